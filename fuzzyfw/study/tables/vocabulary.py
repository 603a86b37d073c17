"""The words that engineers use in headers, and the keys that they stand for.

The keys of evidence, such as `failures` and `exposure`, come from the installed forms of evidence.
So `key_of` works only within `using_vocabulary`, which the table reader enters.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import msgspec.inspect

from fuzzyfw.files.tables.grid import fold
from fuzzyfw.host.evidence import InputKey

Dimension: TypeAlias = Literal["rate", "time", "probability", "input", "count", "ratio", "text"]
"""What decides the units that a key may have. "input" is the input's own, whatever that is."""

SHAPES = ("triangular", "trapezoidal", "pentagon", "vague", "intuitionistic")
PROBABILITIES = ("reliability", "failure_probability")
RATES = ("rate", "repair_rate", "frequency")
TIMES = ("mttf", "repair_time", "scale", "location", "test_interval")
QUANTITIES = (*PROBABILITIES, *RATES, *TIMES, "shape")
"""What a column may measure. A statistic belongs to one of these, or to the input as it is."""
BOUNDS = ("lower", "upper", "points", *SHAPES)
STATISTICS = ("value", "mean", "sd", "spread", "error_factor", *BOUNDS)
SAMPLE_KEYS = ("sample", "samples", "variance")
TEXT_KEYS = (
    *("name", "label", "expert", "opinion", "unit", "measure", "definition"),
    *("estimator", "aggregator", "conversion", "study", "output", "source", "note"),
)
OPTION_ONLY_KEYS = ("location", "factor", "unit", "measure", "source", "note", "ignore")
"""The keys that the option `columns` takes, but that no header stands for by its words alone."""

_DIMENSIONS: dict[str, Dimension] = {
    **dict.fromkeys((*STATISTICS, *SAMPLE_KEYS), "input"),
    **dict.fromkeys(TEXT_KEYS, "text"),
    **dict.fromkeys(PROBABILITIES, "probability"),
    **dict.fromkeys(RATES, "rate"),
    **dict.fromkeys(TIMES, "time"),
    **dict.fromkeys(("spread", "error_factor", "heights", "weight", "shape", "factor"), "ratio"),
    "quantity": "count",
}
_DIMENSION_OF_UNIT: dict[str | None, Dimension] = {
    "count": "count",
    "time": "time",
    "quantity": "input",
}

# Of several columns of names, the one with the earlier word wins, unless the model uses another.
_USUAL_WORDS = {
    "name": "component name, event name, component, event, basic event, input, part name, part, "
    "item, equipment, machine, element, subsystem, component id, event id, id, tag, code, "
    "device, unit, be, identifier, symbol, event code, event no, event number, tag no, tag number, "
    "item no, primary event, failure event, barrier, safeguard, ipl, failure mode, cause, ref, no, "
    "block",
    "label": "description, event description, basic event description, component description, desc",
    "variance": "sample variance, var",
    "sample": "observation, obs, measurement, reading, sample value",
    "value": "probability, prob, p, estimate, point estimate, best estimate, best, nominal, "
    "nominal value, median, mode, most likely, likely, peak, middle, medium, mid, modal, m, "
    "most probable, most possible, most likely value, central, typical, expected, best guess, "
    "ml, point value, event probability, probability of occurrence, occurrence probability, "
    "fuzzy probability, likelihood",
    "reliability": "availability, success probability, probability of success",
    "failure_probability": "probability of failure, unreliability, unavailability, pfd, pfdavg, "
    "probability of failure on demand, failure prob, pof, hep, human error probability, "
    "fuzzy failure probability, fp, ffp",
    "frequency": "freq, event frequency, initiating frequency, failure frequency",
    "spread": "relative spread",
    "error_factor": "ef, range factor",
    "lower": "l, low, min, minimum, lower bound, lower limit, left, lowest, lb, lcl, lo, "
    "lower value, lower estimate, low estimate, min value, minimum value",
    "upper": "u, high, max, maximum, upper bound, upper limit, right, highest, ub, ucl, hi, "
    "upper value, upper estimate, high estimate, max value, maximum value",
    "points": "point, a, b, c, d, e, fuzzy number, fuzzy value, fuzzy set, membership function",
    "triangular": "triangle, tfn, triangular fuzzy number",
    "trapezoidal": "trapezoid, trfn, trapezoidal fuzzy number",
    "pentagon": "pentagonal",
    "heights": "height",
    "rate": "failure rate, hazard rate, lambda, λ, fr, λdu, lambda du",
    "mttf": "mtbf, mean time to failure, mean time between failures, mean life",
    "repair_time": "mttr, mean time to repair, mean repair time, tau, τ",
    "test_interval": "proof test interval, inspection interval, test period, pti, ti",
    "scale": "weibull scale, scale parameter, eta, η, characteristic life",
    "shape": "weibull shape, shape parameter, beta, β",
    "quantity": "qty, number off, no off, number of parts, no of parts, part count, parts count",
    "opinion": "opinions, judgement, judgment, expert opinion, expert judgement, expert judgment",
    "expert": "assessor, rater, judge, respondent, specialist, panelist, decision maker, sme",
    "weight": "weights, expert weight, weighting, weighting factor, weight factor, "
    "relative weight, normalised weight, normalized weight, importance weight",
    **dict.fromkeys(("vague", "intuitionistic", "repair_rate", "definition"), ""),
    **dict.fromkeys(("estimator", "aggregator", "conversion", "study", "output"), ""),
}

_COUNTING = re.compile(r"^(?:total)?(?:numberof|numof|noof|nof|of|number|num|no|n)?")
_NAMING = re.compile(r"^names?of(?:the)?|s?(?:names?|ids?|no|number|code)$|s$")
_EXPERT = re.compile(
    r"(?:expert|assessor|rater|judge|respondent|specialist|panell?ist|decisionmaker|sme|dm|tm"
    r"|member|engineer|opinion|exp?|e)(?:no)?(\d+)|expert([a-r])"
)
_PERCENTILE = re.compile(
    r"(?:(?:lower|upper) )?(?:[pq] ?(0?5|2\.5|\d\d(?:\.\d)?)|(\d\d?(?:\.\d)?) ?"
    r"(?:%|th|(?:st|nd|rd|th|%)? ?(?:percentile|pctl?|%-?ile|quantile|fractile)))(?: value| bound)?"
)
_CONFIDENCE_LEVEL = re.compile(r"\d\d(?:\.\d)? ?%|\b(?:ci|cl|confidence|interval|credible)\b")
_LONGEST_HEADER = 200

WEIGHTS_ROW = re.compile(
    r"(?:experts?|assessors?|relative|normali[sz]ed|importance)*"
    r"(?:weight(?:s|ings?|age)?|wt|w[ije]?|wf|importance|credibility)"
    r"(?:factors?|scores?|coefficients?|values?|of(?:the|each)?experts?|w[ije]?)*"
)


class Vocabulary:
    """The keys that columns may stand for, with those that the forms of evidence declare."""

    def __init__(
        self, evidence: Mapping[str, InputKey], key_sets: Sequence[tuple[str, ...]]
    ) -> None:
        self.joining_keys = {
            fold(header): key for key, x in evidence.items() if x.joins_rows for header in x.headers
        }
        self.every_key_set = tuple(key_sets)
        evidence = {key: x for key, x in evidence.items() if _fits_a_cell(x)}
        self.switch_keys = {key for key, x in evidence.items() if x.type is bool}
        self.evidence_keys = [key for key in evidence if key not in ("mean", "sd")]
        self.key_sets = tuple(keys for keys in key_sets if evidence.keys() >= set(keys))
        sets = [set(keys) for keys in self.key_sets]
        least = [keys for keys in sets if not any(other < keys for other in sets)]
        self.adding_keys = set(evidence).difference(*least)
        words = {key: text.split(", ") for key, text in _USUAL_WORDS.items()}
        for name, declared in evidence.items():
            words[name] = [*words.get(name, ()), *declared.headers]
        self.keys = [*words, *OPTION_ONLY_KEYS]
        self._key_of_word: dict[str, str] = {}
        for key, texts in words.items():
            for text in filter(None, (key, *texts)):
                self._key_of_word.setdefault(fold(text), key)
        self._ranks = {word: rank for rank, word in enumerate(self._key_of_word)}
        self.dimensions = {key: _dimension_of(x) for key, x in evidence.items()} | _DIMENSIONS
        self.list_keys = {*SHAPES, "heights", "points", "sample", "opinion"}
        self.list_keys |= {key for key, x in evidence.items() if _is_list(x.type)}
        self.key_of = lru_cache(maxsize=4096)(self._key_of)

    def rank_of(self, words: str) -> int:
        """Return how far down the usual words these stand. A key's own name comes first."""
        return self._ranks.get(fold(words), len(self._ranks))

    def key_chosen_by(self, choice: str) -> str | None:
        """Return the key that a value of the option `columns` names."""
        return (
            fold(choice)
            if fold(choice) in OPTION_ONLY_KEYS
            else self._key_of_word.get(fold(choice))
        )

    def _key_of(self, words: str) -> str | None:
        plain = " ".join(words.lower().split())
        if found := _PERCENTILE.fullmatch(plain):
            if plain[:5] in ("lower", "upper"):
                return plain[:5]
            level = float(found[1] or found[2])
            return "lower" if level < 50 else "upper" if level > 50 else "value"
        if key := self._key_of_variant(fold(words)):
            return key
        bound = self._key_of_word.get(fold(_CONFIDENCE_LEVEL.sub("", plain)))
        return bound if bound in ("lower", "upper") else None

    def _key_of_variant(self, word: str) -> str | None:
        """Return the key of a folded word, which may be numbered, plural or "number of ..."."""
        keys = self._key_of_word
        if word in keys:
            return keys[word]
        if _EXPERT.fullmatch(word):
            return "opinion"
        unnumbered = word.rstrip("0123456789")
        if keys.get(unnumbered) in self.list_keys and unnumbered not in ("b", "c", "d", "e"):
            return keys[unnumbered]
        if (named := keys.get(_NAMING.sub("", word))) in ("name", "expert") and len(word) > 3:
            return named
        if len(word) > 2 and word.endswith("s") and word[:-1] in keys:
            return keys[word[:-1]]
        counted = keys.get(_COUNTING.sub("", word))
        if counted == "samples":
            return "n"
        is_tally = counted in self.evidence_keys and self.dimensions[counted] in ("count", "time")
        return counted if is_tally else None


def _fits_a_cell(declared: InputKey) -> bool:
    """Return False for a key whose value has keys of its own, which no column can stand for."""
    is_mapping = isinstance(_described(declared.type), msgspec.inspect.DictType)
    return not (is_mapping or declared.joins_rows)


def _is_list(hint: Any) -> bool:
    return isinstance(_described(hint), msgspec.inspect.CollectionType)


def _described(hint: Any) -> msgspec.inspect.Type:
    described = msgspec.inspect.type_info(hint)
    return described.type if isinstance(described, msgspec.inspect.Metadata) else described


def _dimension_of(declared: InputKey) -> Dimension:
    if declared.unit:
        return _DIMENSION_OF_UNIT[declared.unit]
    texts = (msgspec.inspect.StrType, msgspec.inspect.LiteralType, msgspec.inspect.BoolType)
    return "text" if isinstance(_described(declared.type), texts) else "ratio"


_in_use: ContextVar[Vocabulary] = ContextVar("vocabulary")


@contextmanager
def using_vocabulary(words: Vocabulary) -> Iterator[None]:
    """Make `words` the vocabulary of every header that is read within the block."""
    token = _in_use.set(words)
    try:
        yield
    finally:
        _in_use.reset(token)


def vocabulary() -> Vocabulary:
    """Return the vocabulary that is in use."""
    return _in_use.get()


def key_of(words: str) -> str | None:
    """Return the key that some words of a header stand for, or None if they are unknown."""
    return _in_use.get().key_of(str(words)) if len(words) <= _LONGEST_HEADER else None


def dimension_of(key: str | None) -> Dimension | None:
    """Return what kind of number a key holds, or None for a column that is not read."""
    return _in_use.get().dimensions.get(key or "")


def expert_number(name: str) -> str | None:
    """Return what `E1`, `Expert 1` and `1` have in common, or None for another name."""
    if found := _EXPERT.fullmatch(fold(name)):
        return found[1] or found[2]
    return name if name.isdecimal() else None
