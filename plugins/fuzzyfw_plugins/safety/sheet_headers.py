"""What the headers of vendors' data sheets mean, and which unknown ones may bear on the answer."""

import re
import unicodedata
from typing import NamedTuple

_LAMBDA = r"(?:λ|lambda|lamda) ?"
_BETA = r"(?:β|ß|beta) ?"
_DANGEROUS = r"(?:(?:fail )?dangerous )?"
_RATE = r"(?: failures?)?(?: rates?)?"
# A header has one or more spellings of one key, such as "Proof test interval T1", and then a unit.
_SPELLINGS = {
    "undetected": rf"(?:{_LAMBDA}|l)?du|{_DANGEROUS}undetected(?: dangerous)?{_RATE}",
    "detected": rf"(?:{_LAMBDA}|l)?dd|{_DANGEROUS}detected(?: dangerous)?{_RATE}",
    "dangerous": rf"{_LAMBDA}d(?:angerous)?|(?:total )?dangerous{_RATE}",
    "diagnostic_coverage": r"dc ?(?:d|avg)?|diag(?:nostics?|\.)? coverage(?: factor)?",
    "beta_detected": rf"{_BETA}(?:dd?|detected)(?: factor)?",
    "beta": rf"{_BETA}(?:du|u|undetected)?(?: ?factor)?|(?:ccf|common cause(?: failures?)?)"
    r"(?: factor)?",
    "test_coverage": r"ptc|c ?pt|(?:proof )?test (?:coverage|effectiveness)",
    "test_interval": r"t ?[1i]|pti|t ?proof|τ|(?:proof )?test (?:interval|period)",
    "repair_time": r"mttr|(?:mean )?(?:repair|restoration) time"
    r"|mean time to (?:repair|restore|restoration)",
    "mission_time": r"mission(?: time)?|mt|t ?[m2]",
    "vote": r"vot(?:e|ing)(?: logic)?|arch(?:itecture)?|[mk]oon|config(?:uration)?|redundancy",
    "fault_tolerance": r"hft|(?:hardware )?fault tolerance",
    "function": r"(?:sif|safety(?: instrumented)? function|function|loop)(?: (?:id|name|no|tag))?",
    "name": r"sub ?system(?: name)?",
    "part": r"name|element|component|device|equipment|item|group|tag|part",
    "label": r"description|label",
}
_PATTERNS = {key: re.compile(rf"(?<![^\W_])(?:{x})(?![^\W_])") for key, x in _SPELLINGS.items()}
_GROUP_TITLE = re.compile(r"\b(?:failure (?:rates?|data)|proof test(?:ing)?|rates?|in)\b")
_WITHOUT_UNIT = ("vote", "fault_tolerance", "function", "name", "part", "label")
_HARMLESS = re.compile(
    rf"(?:{_LAMBDA}(?:s|sd|su|safe|ne|total)|s[du]|(?:fail )?safe|no (?:effect|part)|sff|sil|sc"
    r"|pf[dh]\w*|rrf|systematic|type|route|manufacturer|vendor|make|model|certificate|report"
    r"|source|ref\w*|date|rev\w*|page|id|notes?|remarks?|comments?|status)(?![^\W_]).*"
    # Alone, these number the rows. With more words, as in "No. of valves", they count devices.
    r"|(?:no|#)\W*"
)
_BEARING = re.compile(r"\b(?:units?|pst|partial|bypass\w*|stagger\w*|divers\w+|enabled|included)\b")


class Header(NamedTuple):
    """The key that a column holds, and the rest of its header, which must be a unit."""

    key: str
    unit: str


def read_header(header: str) -> Header | None:
    """Return what a header means, or None if it names nothing that a subsystem has."""
    text = _plain(header)
    # A title over several columns, as in "Failure rates (FIT) / λDU", may come first.
    starts = [0, *(found.end() for found in re.finditer(r" / |^failure rates? \(?", text))]
    for start in reversed(starts):
        matches = {key: x.match(text, start) for key, x in _PATTERNS.items()}
        if ends := {key: found.end() for key, found in matches.items() if found}:
            key = max(ends, key=lambda each: ends[each])
            rest = f"{text[:start].removesuffix(' / ')} {text[ends[key] :]}"
            rest = _GROUP_TITLE.sub(" ", _PATTERNS[key].sub(" ", rest))
            rest = re.sub(r"\(\s*\)|\[\s*\]|[,:;]\s", " ", f"{rest} ").strip()
            rest = rest.removesuffix("/").strip()
            return None if rest and key in _WITHOUT_UNIT else Header(key, rest)
    return None


def is_harmless(header: str) -> bool:
    """Return whether a column, such as a safe failure rate, cannot change the PFDavg or PFH."""
    text = _plain(header)
    return any(map(_HARMLESS.fullmatch, (text, text.rpartition(" / ")[2])))


def may_bear(header: str, cells: list[str]) -> bool:
    """Return whether an unknown column may change the answer: by its header, or by its figures."""
    has_figures = any(re.match(r"[(\[<>~≤≥]? ?\.?\d", cell) for cell in cells)
    return has_figures or (any(cells) and bool(_BEARING.search(_plain(header))))


def _plain(header: str) -> str:
    """Return a header in lower case, with plain letters for subscripts and spaces for hyphens."""
    raised = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", header[:200])
    text = unicodedata.normalize("NFKC", raised).lower()
    return " ".join(re.sub(r"_|(?<=[^\W\d])-(?=[^\W\d])", " ", text).split())
