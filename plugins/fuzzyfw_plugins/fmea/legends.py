"""Which way a rating's scale runs, by the words that a sheet attaches to its numbers.

The risk grows with each rating. Some scales run the other way: in MIL-STD-1629 the severity 1 is
catastrophic, and some firms give 10 to a failure that is sure to be detected.
"""

import re
from collections.abc import Iterable

_ANCHOR = re.compile(r"\b(\d{1,3}) ?= ?([^\d=()]+)")
_LABEL = re.compile(r"\D*(\d\d?)\D*")
_NEGATION = re.compile(r"\b(?:no|not|non|cannot|less|least)\b|n['\u2019]t\b")
_GRAVE = {
    "severity": "high|severe|catastroph|critical|hazardous|dangerous|serious|major|fatal|death"
    "|extreme|disast",
    "occurrence": "high|frequent|often|always|certain|likely|probable|inevitable|constant|daily"
    "|common|persistent",
    "detection": "hard|difficult|undetect|impossible|never|none|remote|uncertain|unlikely|poor"
    "|rare|hidden|unable|low (?:chance|prob|likel)",
}
_MILD = {
    "severity": "low|minor|negligible|insignificant|none|trivial|slight|minimal|harmless|no effect",
    "occurrence": "low|rare|remote|unlikely|improbable|never|seldom|infrequent|none",
    "detection": r"easy|easily|certain|always|obvious|sure|excellent|detect(?:ed|able)?\b",
}


def legend_of(header: str) -> list[tuple[int, str]]:
    """Return the numbers that a header explains, as in `(1 = minor)`, each with its words."""
    return [(int(n), words) for n, words in _ANCHOR.findall(" ".join(header[:300].split()))]


def labels_of(cells: Iterable[str]) -> list[tuple[int, str]]:
    """Return the number and the text of each labelled rating, such as `4 - Likely`."""
    return [(int(found[1]), cell) for cell in cells if (found := _LABEL.fullmatch(cell))]


def higher_is_worse(rating: str, anchors: Iterable[tuple[int, str]], *, ends: bool) -> bool | None:
    """Return whether a higher number is the worse one, or None if the words do not tell.

    With `ends`, the numbers are those of a legend, which explains the ends of its scale.
    """
    judged = [(number, _is_grave(rating, words.lower())) for number, words in anchors]
    grave = [number for number, is_grave in judged if is_grave]
    mild = [number for number, is_grave in judged if is_grave is False]
    if grave and mild:
        return max(grave) > min(mild)
    if grave:
        return max(grave) > 1
    return min(mild) < 4 if mild and ends else None


def _is_grave(rating: str, words: str) -> bool | None:
    """Return whether words describe the bad end of a scale, or None if they do not tell."""
    if "not applicable" in words:
        return None
    is_negated = bool(_NEGATION.search(words))
    is_grave = re.search(rf"\b(?:worst|bad|{_GRAVE[rating]})", words)
    is_mild = re.search(rf"\b(?:best|good|{_MILD[rating]})", words)
    # Of two words, the grave one decides in "hard to detect", and the mild in "highly unlikely".
    if is_grave and (rating == "detection" or not is_mild):
        return not is_negated
    if is_mild or is_negated:  # "No control" is the worst detection, but "no injury" is mild.
        return is_negated and rating == "detection"
    return None
