"""Reading the terms of FCL."""

import re
from collections.abc import Mapping

from fuzzyfw.plugin import InputError, parse_number
from fuzzyfw_plugins.rule_formats import terms, words
from fuzzyfw_plugins.rule_formats.draft import Draft, DraftVariable
from fuzzyfw_plugins.rule_formats.renaming import substituted
from fuzzyfw_plugins.rule_formats.sentences import declared_name

_TYPES = terms.JFUZZYLOGIC | terms.FUZZYLITE  # COSINE and Cosine differ, so case comes first
_TERM = re.compile(r"([^\s:=]++)\s*+(?::\s*+=|[:=])\s*+([^\W\d]\w*+)?\s*+(.*)", re.DOTALL)
_LOG = re.compile(r"\blog(?=\s*\()", re.IGNORECASE)


def read_term(
    value: str, draft: Draft, constants: Mapping[str, float]
) -> tuple[str, terms.TermKeys]:
    """Return a term's name and keys. A parameter is a number, a constant or an input."""

    def parameter(word: str) -> float | str:
        if parse_number(word) is not None:  # even if an input has this numeral as its name
            return terms.read_number(word)
        name = declared_name(word, [*constants, *draft.inputs])
        if name in constants:
            return constants[name]
        return name if name in draft.inputs else terms.read_number(word)

    parts = _TERM.fullmatch(value)
    if parts and parts[2] and not parts[3] and parts[2].upper() not in terms.JFUZZYLOGIC:
        point = parameter(parts[2])
        return parts[1], {"formula" if isinstance(point, str) else "constant": point}
    if parts is None or not parts[3]:
        raise InputError("cannot read this term", "Write it as TERM low := (0, 1) (5, 0);")
    name, word, parameters = parts.groups()
    word = word and words.known("term type", word, _TYPES)
    if word in ("FUNCTION", "Function"):
        # jFuzzyLogic's LOG is to base 10.
        formula = _LOG.sub("log10", parameters) if word == "FUNCTION" else parameters
        values = {key: f"({number!r})" for key, number in constants.items()}
        return name, {"formula": substituted(" ".join(formula.split()), values)}
    if word in terms.FUZZYLITE:
        draft.fuzzylite |= draft.tool is None
        return name, terms.read_fuzzylite_term(word, [*map(terms.read_number, _words(parameters))])
    signature = _TYPES[word or ("Discrete" if "(" in parameters else "Constant")]
    numbers = [parameter(number) for number in _words(parameters)]
    return name, terms.read_term(word or "a singleton", signature, numbers)


def _words(parameters: str) -> list[str]:
    if "(" not in parameters:
        listed = parameters.replace(", ", " ").split()
        return parameters.split(",") if len(listed) == 1 and parameters.count(",") > 1 else listed
    groups = parameters.replace("(", " ").split(")")
    points = [group.strip().lstrip(",").replace(",", " ").split() for group in groups]
    if groups[2:] and any(len(point) != 2 for point in points[:-1]):
        raise InputError("each point must be (value, grade)", "Write decimals with a point.")
    return [number for point in points for number in point]


def read_singletons(variable: DraftVariable) -> None:
    """Make each lone number a set of one point, unless the output is a weighted average."""
    method = variable.keys.get("defuzzifier", "centroid")
    sets = [name for name, term in variable.terms.items() if "discrete" in term]
    if sets and not variable.is_output:
        variable.draft.line = variable.term_lines[sets[0]]
        raise InputError("SINGLETONS is not supported on an input", "Give a term for each point.")
    if method == "centroid" and not all(map(terms.is_sugeno, variable.terms.values())):
        sets = list(variable.terms)
    if method in ("centroid", "average") and "defuzzifier" in variable.keys:
        weighted = variable.is_sugeno and not sets
        variable.wants_sugeno = method == "average" and not sets
        variable.keys["defuzzifier"] = (
            "average" if weighted or variable.wants_sugeno else "centroid"
        )
    if variable.is_output and not sets and method in ("centroid", *words.WEIGHTED):
        if variable.keys.get("aggregation", "sum") != "sum" and terms.may_coincide(variable.terms):
            variable.keys["merge"] = "value"  # singletons at one place are one point of the set
        return
    for name, term in variable.terms.items():
        if (point := term.get("constant")) is not None:
            on_output = variable.is_output
            variable.terms[name] = (
                {"discrete": [[point, 1.0]]} if on_output else {"trimf": [point] * 3}
            )
