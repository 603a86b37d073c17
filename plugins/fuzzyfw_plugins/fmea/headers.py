"""What each header of an FMEA sheet or a risk register says, taken by itself."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fuzzyfw_plugins.fmea.criticality import is_criticality_sheet

RATINGS = ("severity", "occurrence", "detection")

_RATING_WORDS = {
    "severity": "s|sev|severity",
    "occurrence": "o|oc|occ|occur|occurr?[ae]nces?",
    "detection": "d|det|detect?|detection|detect[ai]bility",
}
# These name a rating only if no word above does: "Likelihood of detection" is a detection.
_LOOSE_RATING_WORDS = {
    "severity": "impact|consequences?|gravity|seriousness|i|c",
    "occurrence": "likelihood|probability|prob|frequency|freq|l|p|f",
}
_FILLERS = re.compile(
    r"ratings?|rank|ranking|score|index|risk|of|the|fuzzy|assessment|analysis|evaluation"
    r"|effects?|failure|cause|fe|fc|fm|[dp]?fmea|non|level|value|ease|scale"
)
_BEFORE = re.compile(
    r"initial|current|before|existing|pre|original|inherent|gross|unmitigated|without|baseline"
)
_AFTER = re.compile(
    r"revised|rev|new|after|results?|resulting|residual|post|final|target|net|mitigated|updated"
    r"|optimi[sz](?:ed|ation)|re|reassessed|rescored?|improved|expected|future|with"
)
_ACTION = re.compile(
    r"actions?|mitigations?|measures?|treatment|countermeasures?|recommendations?"
    "|improvements?|fix|remedy"
)
_CONTEXT = re.compile(r"controls?|conditions?|state|taken|corrective|recommended")
_SCALE = re.compile(r"\b(\d{1,12}) ?(?:-|–|to|\.\.\.?|…) ?(\d{1,12})\b")
# A plural such as Effect(s), and the numbering of the AIAG-VDA form, carry no meaning.
_NOISE = re.compile(
    r"(?<=\w{3})(?<!rating)(?<!score)(?<!rank)(?:\(s\)|['\u2019]s\b)"
    r"|(?<=effect|.cause) ?(?-i:\(s\)|/s\b)"
    r"|\(step \d\)|\bstep \d\b|(?:^|(?<=/ ))\d\. ",
    re.IGNORECASE,
)
_SPELT_OUT = re.compile(r"\b(?:[a-wA-W][ .]){2,}[a-zA-Z]\b")  # R.P.N., or S e v set upright
_LEGEND = re.compile(r"\(\d+ ?=[^()]*\)")
_POINTS = (
    "low|lower|lowest|min|minimum|l|a",
    "likely|most likely|mode|mid|middle|best|m|b",
    "high|upper|highest|max|maximum|u|c",
)
_LONGEST_HEADER = 300
_KIND = r"(?:potential |possible |local |end |system |next higher level )?(?:failure |root )?"
_ROLES = {
    "rpn": r"(?:\w+ ){0,2}(?:rpn|risk priority (?:number|no))(?: \w+){0,2}"
    r"|(?:(?:initial|inherent|gross|residual|net|revised) )?(?:(?:risk |total )?score|risk rating)"
    "|rr?",
    "foreign rpn": "rpz|ipr|npr|rpi|rpl",
    "id": r"(?:(?:failure )?mode |fm |failure |risk |hazard |issue |s |sr |sl |line )?"
    r"(?:id|no|nr|ref|code|number)|fm",
    "mode": r"(?:potential |possible )?(?:failure )?modes?(?: of failure| name| description)?"
    r"|(?:potential )?failures?|name|failure mode fm\b.*",
    "item": r"item|component|part|equipment|subsystem|process step|step|(?:item )?function",
    "risk": r"(?:risk|hazard|threat)(?: name| title| description| event)?",
    "cause": rf"{_KIND}causes?(?: s)?(?: mechanisms?)?(?: of failure)?|failure cause fc\b.*",
    "effect": rf"{_KIND}effects?(?: of (?:the )?failure)?|failure effects? fe\b.*",
    "other item": r"focus element|process step station\b.*|process (?:step )?function|asset"
    r"|(?:item|component|part|equipment) (?:name|no|number|id)",
    "description": r"(?:failure )?description",
    "expert": r"expert|rater|assessor|team member|member",
    "weight": r".*\bweight(?:s|ing)?\b.*",
}
_DESCRIPTIVE = re.compile(
    r"\b(?:controls?|prevention|preventive|method|means|functions?|requirements?|responsib\w+|owner"
    r"|dates?|due|deadline|status|remarks?|notes?|comments?|history|filter|class|classification"
    r"|category|characteristics?|level|element|system|process|ap|priority|rank|criticality"
    r"|provisions?|safeguards?|response|mechanisms?)\b"
)


class Header(NamedTuple):
    """The meaning of one header. It names a `rating`, or has a `role`, or neither."""

    rating: str | None = None
    role: str | None = None
    qualifier: str = ""
    """The words beside a rating's name, such as the name of an expert."""
    is_loose: bool = False
    """Whether the rating is named by a word that may mean something else, such as Frequency."""
    is_after_action: bool = False
    scale: tuple[int, int] | None = None
    is_action: bool = False
    is_descriptive: bool = False
    """Whether the column only describes, unless it proves to hold a rating."""


@lru_cache(maxsize=1024)
def parse_header(text: str) -> Header:
    """Return what a header says."""
    text = _tidied(text)
    words = _words(_SCALE.sub(" ", text))
    lowered = [word.lower() for word in words]
    is_action = any(map(_ACTION.fullmatch, lowered))
    is_before = any(map(_BEFORE.fullmatch, lowered))
    own_words = " ".join(_words(text.rpartition(" / ")[2])).lower()
    own_words = "id" if text == "#" else own_words
    header = Header(
        role=next((role for role in _ROLES if re.fullmatch(_ROLES[role], own_words)), None),
        is_after_action=not is_before and (is_action or any(map(_AFTER.fullmatch, lowered))),
        is_action=is_action,
        is_descriptive=is_action or bool(_DESCRIPTIVE.search(" ".join(lowered))),
    )
    named = _ratings_among(lowered, _RATING_WORDS)
    is_loose = not named
    named = named or _ratings_among(lowered, _LOOSE_RATING_WORDS)
    if len(named) > 1:  # as in "S x O"
        return header._replace(is_descriptive=True)
    if not named or (header.role and not (header.role == "effect" and not is_loose)):
        return header
    [rating] = named
    synonyms = "|".join(_LOOSE_RATING_WORDS.values())
    if not is_loose:  # Beside S, a letter names an expert or the point of a triangle.
        synonyms = f"(?=..)(?:{synonyms})"
    patterns = (_RATING_WORDS[rating], synonyms, _FILLERS, _BEFORE, _AFTER, _ACTION, _CONTEXT)
    rest = [word for word in words if not any(re.fullmatch(x, word.lower()) for x in patterns)]
    ends = sorted(map(int, found.groups())) if (found := _SCALE.search(text)) else None
    scale = (ends[0], ends[1]) if ends else None
    return header._replace(rating=rating, qualifier=" ".join(rest), is_loose=is_loose, scale=scale)


def _tidied(text: str) -> str:
    """Return a header without what carries no meaning, and with its words spelt as usual."""
    text = " ".join(text[:_LONGEST_HEADER].split())
    text = re.sub(r"[^/]*\? ?\(([SOD])\)$", r" \1", text)  # How severe is it? (S)
    text = re.sub(r"\bp(SEV|OCC|DET|RPN)\b", r"revised \1", text)  # p stands for predicted
    text = _SPELT_OUT.sub(lambda letters: re.sub("[ .]", "", letters[0]), text)
    return _NOISE.sub(" ", _LEGEND.sub(" ", text))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", text)


def _ratings_among(words: Sequence[str], patterns: dict[str, str]) -> set[str]:
    return {x for x in patterns if any(re.fullmatch(patterns[x], word) for word in words)}


def rating_named(name: str) -> str | None:
    """Return the rating that a name such as "S", "Occ." or "Detection (D)" stands for."""
    header = parse_header(name)
    is_doubtful = header.qualifier or header.is_after_action or (header.is_loose and len(name) < 2)
    return None if is_doubtful else header.rating


def point(qualifier: str) -> int | None:
    """Return which point of a triangle a qualifier names, from 1 for the lowest."""
    named = (at for at, words in enumerate(_POINTS, 1) if re.fullmatch(words, qualifier.lower()))
    return next(named, None)


def is_fmea(texts: Sequence[str]) -> bool:
    """Return whether these are the headers of an FMEA or a risk register, even in part.

    A table of inputs may have a probability and a severity too. So unless all three ratings have
    their usual names, the headers must also speak of risks or failure modes.
    """
    headers = [parse_header(text) for text in texts if text]
    roles = {header.role for header in headers}
    rated = [x for x in headers if x.rating and not (x.is_loose and x.qualifier)]
    named = {x.rating for x in rated}
    surely_named = {x.rating for x in rated if not x.is_loose}
    has_name = not roles.isdisjoint(("id", "mode", "item", "cause", "risk", "description"))
    if len(surely_named) == len(RATINGS):
        return has_name or not roles.isdisjoint(("rpn", "foreign rpn"))
    if ("foreign rpn" in roles and len(headers) > 4) or is_criticality_sheet(texts):
        return True
    if "risk" in roles and len({x.rating for x in headers if x.rating}) > 1:
        return True
    if len(named) < 2 or not (has_name or "rpn" in roles):
        return False
    if "rpn" in roles:
        return True
    is_rated = "occurrence" in surely_named or any("likelihood" in x.lower() for x in texts)
    names_modes = any(re.search("mode", text, re.IGNORECASE) for text in texts)
    return names_modes and "severity" in named and (is_rated or len(named) == len(RATINGS))
