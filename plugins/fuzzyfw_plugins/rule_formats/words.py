"""What each tool calls the operators and defuzzifiers.

Each table maps a tool's word to the study's. Of two words for one thing, the first is written.
"""

from collections.abc import Collection, Mapping

from fuzzyfw.plugin import InputError, unknown


def _column(rows: list[tuple[str, ...]], tool: int) -> dict[str, str]:
    return {word: row[0] for row in rows for word in row[tool].split()}


# The study, FLL, FIS, fuzzylite's FCL, jFuzzyLogic's FCL
_ANDS: list[tuple[str, ...]] = [
    ("min", "Minimum", "min", "MIN", "MIN"),
    ("product", "AlgebraicProduct", "prod algebraic_product", "PROD", "PROD"),
    ("bounded-difference", "BoundedDifference", "bounded_difference", "BDIF", "BDIF"),
    ("drastic-product", "DrasticProduct", "drastic_product", "DPROD", "DMIN"),
    ("einstein-product", "EinsteinProduct", "einstein_product", "EPROD", ""),
    ("hamacher-product", "HamacherProduct", "hamacher_product", "HPROD", "HAMACHER"),
    ("nilpotent-min", "NilpotentMinimum", "nilpotent_minimum", "NMIN", "NIPMIN"),
]
_ORS: list[tuple[str, ...]] = [  # each in the row of the AND that it is dual to
    ("max", "Maximum", "max", "MAX", "MAX"),
    ("probabilistic-sum", "AlgebraicSum", "probor algebraic_sum", "ASUM", "ASUM PROBOR"),
    # Both tools normalise one pair of grades at a time, which is the bounded sum.
    ("bounded-sum", "BoundedSum NormalizedSum", "bounded_sum normalized_sum", "BSUM", "BSUM NSUM"),
    ("drastic-sum", "DrasticSum", "drastic_sum", "DSUM", "DMAX"),
    ("einstein-sum", "EinsteinSum", "einstein_sum", "ESUM", "EINSTEIN"),
    ("hamacher-sum", "HamacherSum", "hamacher_sum", "HSUM", ""),
    ("nilpotent-max", "NilpotentMaximum", "nilpotent_maximum", "NMAX", "NIPMAX"),
    ("sum", "UnboundedSum", "sum", "UnboundedSum", "SUM"),
]
_DEFUZZIFIERS: list[tuple[str, ...]] = [
    ("centroid", "Centroid", "centroid centroid_integral", "COG", "COG"),
    ("bisector", "Bisector", "bisector", "COA", "COA"),
    ("mean-of-maxima", "MeanOfMaximum", "mom", "MM", "MM MOM"),
    ("smallest-of-maxima", "SmallestOfMaximum", "som", "LM", "LM"),
    ("largest-of-maxima", "LargestOfMaximum", "lom", "RM", "RM"),
    ("average", "WeightedAverage", "wtaver", "COGS", "COGS COGF"),
    ("sum", "WeightedSum", "wtsum", "COGSS", ""),
]

FCL_OPERATOR_KEYS = {"AND": "conjunction", "OR": "disjunction", "ACT": "implication"}
# In fuzzylite's .fis rules, the hundredths after a term's number
FIS_HEDGES: dict[int, tuple[str, ...]] = {
    0: (),
    1: ("seldom",),
    5: ("somewhat",),
    20: ("very",),
    30: ("extremely",),
    40: ("very", "very"),
}
FIS_ANY = 99

WEIGHTED = ("average", "sum")
DUAL_OR = {conjunction[0]: dual[0] for conjunction, dual in zip(_ANDS, _ORS, strict=False)}
DUAL_AND = {dual: conjunction for conjunction, dual in DUAL_OR.items()}


def _words_of(tool: int) -> dict[str, dict[str, str]]:
    ands, ors = _column(_ANDS, tool), _column(_ORS, tool)
    return {
        "conjunction": ands,
        "disjunction": ors,
        "implication": ands,
        "aggregation": ors,
        "defuzzifier": _column(_DEFUZZIFIERS, tool),
    }


FLL, FIS, FUZZYLITE_FCL, JFUZZYLOGIC = map(_words_of, (1, 2, 3, 4))
ANY_FCL = {key: JFUZZYLOGIC[key] | FUZZYLITE_FCL[key] | FLL[key] for key in FLL}
JFUZZYLOGIC["implication"] = {"MIN": "min", "PROD": "product"}
JFUZZYLOGIC["aggregation"] = {
    word: ANY_FCL["aggregation"][word] for word in ("MAX", "BSUM", "PROBOR", "SUM")
}


def known(what: str, word: str, words: Collection[str]) -> str:
    """Return the one of `words` that `word` is, in any letter case, or raise an error."""
    if word in words:
        return word
    for candidate in words:
        if candidate.lower() == word.lower():
            return candidate
    hint = unknown(what, word, words).hint
    raise InputError(f"the {what} '{word[:60]}' is not supported", hint)


def meaning(key: str, word: str, tool: Mapping[str, Mapping[str, str]]) -> str | None:
    """Return the study's name for a tool's operator or defuzzifier, or None for "none"."""
    return None if word.lower() in ("", "none") else tool[key][known(key, word, tool[key])]
