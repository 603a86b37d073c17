"""What each tool calls the terms, in which order it lists their parameters, and reading them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from fuzzyfw.plugin import InputError

TermKeys: TypeAlias = dict[str, Any]


class Signature(NamedTuple):
    """A kind of term and its parameters: their names in the tool's order, or their count."""

    kind: str
    parameters: str | int = 0  # 0: any number

    @property
    def size(self) -> int:
        return self.parameters if isinstance(self.parameters, int) else len(self.parameters.split())


Vocabulary: TypeAlias = Mapping[str, Signature]

_TWO_BELLS = "mean1 sigma1 mean2 sigma2"
_TWO_SIGMOIDS = "slope1 center1 slope2 center2"

FUZZYLITE = {
    "Triangle": Signature("trimf", 3),
    "Trapezoid": Signature("trapmf", 4),
    "Rectangle": Signature("rectangle", 2),
    "Ramp": Signature("ramp", 2),
    "Binary": Signature("binary", 2),
    "Discrete": Signature("polyline"),
    "SShape": Signature("smf", 2),
    "ZShape": Signature("zmf", 2),
    "PiShape": Signature("pimf", 4),
    "Gaussian": Signature("gaussmf", "mean sigma"),
    "GaussianProduct": Signature("gauss2mf", _TWO_BELLS),
    "Bell": Signature("gbellmf", "center width slope"),
    "Sigmoid": Signature("sigmf", "center slope"),
    "SigmoidDifference": Signature("dsigmf", "center1 slope1 slope2 center2"),
    "SigmoidProduct": Signature("psigmf", "center1 slope1 slope2 center2"),
    "Concave": Signature("concave", "inflection end"),
    "Cosine": Signature("cosine", "center width"),
    "Spike": Signature("spike", "center width"),
    "Arc": Signature("arc", "start end"),
    "SemiEllipse": Signature("semi-ellipse", "start end"),
    "Constant": Signature("constant", 1),
    "Linear": Signature("linear"),
    "Function": Signature("formula"),
}
MATLAB = {
    "trimf": Signature("trimf", 3),
    "trapmf": Signature("trapmf", 4),
    "linsmf": Signature("linsmf", 2),
    "linzmf": Signature("linzmf", 2),
    "smf": Signature("smf", 2),
    "zmf": Signature("zmf", 2),
    "pimf": Signature("pimf", 4),
    "gaussmf": Signature("gaussmf", "sigma mean"),
    "gauss2mf": Signature("gauss2mf", "sigma1 mean1 sigma2 mean2"),
    "gbellmf": Signature("gbellmf", "width slope center"),
    "sigmf": Signature("sigmf", "slope center"),
    "dsigmf": Signature("dsigmf", _TWO_SIGMOIDS),
    "psigmf": Signature("psigmf", _TWO_SIGMOIDS),
    "constant": Signature("constant", 1),
    "linear": Signature("linear"),
}
FUZZYLITE_FIS = {
    "rectmf": FUZZYLITE["Rectangle"],
    "rampmf": FUZZYLITE["Ramp"],
    "binarymf": FUZZYLITE["Binary"],
    "discretemf": FUZZYLITE["Discrete"],
    "concavemf": FUZZYLITE["Concave"],
    "cosinemf": FUZZYLITE["Cosine"],
    "spikemf": FUZZYLITE["Spike"],
    "function": FUZZYLITE["Function"],
}
JFUZZYLOGIC = {
    "TRIAN": Signature("trimf", 3),
    "TRAPE": Signature("trapmf", 4),
    "GAUSS": Signature("gaussmf", "mean sigma"),
    "GAUSS2": Signature("gauss2mf", _TWO_BELLS),
    "GBELL": Signature("gbellmf", "width slope center"),
    "SIGM": Signature("sigmf", "slope center"),
    "DSIGM": Signature("dsigmf", _TWO_SIGMOIDS),
    "COSINE": Signature("half-cosine", 2),
    "SINGLETONS": Signature("discrete"),
    "FUNCTION": Signature("formula"),
}


def is_sugeno(term: TermKeys) -> bool:
    return "constant" in term or "linear" in term or "formula" in term


def may_coincide(terms: Mapping[str, TermKeys]) -> bool:
    """Return whether two of these Sugeno terms can have the same value."""
    values = {term["constant"] for term in terms.values() if term.keys() == {"constant"}}
    return len(terms) > max(len(values), 1)


def depends_on_inputs(part: Any) -> bool:
    """Return whether a set's parameters name an input."""
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return isinstance(part, str) or any(map(depends_on_inputs, inner))


def read_number(word: str) -> float:
    """Return the number that a word stands for, which may be infinite."""
    try:
        number = float(word.replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        hint = "Write a decimal point, and spaces between numbers." if "," in word else ""
        raise InputError(f"expected a number, not '{word[:60]}'", hint)
    return number


def read_term(word: str, signature: Signature, numbers: Sequence[Any]) -> TermKeys:
    """Return a study's keys for a term. A linear one keeps its coefficients as a list for now."""
    kind, parameters = signature
    if kind in ("polyline", "discrete"):
        if len(numbers) % 2 or not numbers:
            raise InputError("the points must be pairs of a value and a grade")
        return {kind: [list(point) for point in zip(numbers[::2], numbers[1::2], strict=True)]}
    if parameters and len(numbers) != signature.size:
        names = f" ({parameters})" if isinstance(parameters, str) else ""
        plural = "s" if signature.size > 1 else ""
        raise InputError(f"{word} takes {signature.size} number{plural}{names}, not {len(numbers)}")
    if isinstance(parameters, str):
        return {kind: dict(zip(parameters.split(), numbers, strict=True))}
    if not depends_on_inputs(list(numbers)):
        return _listed_term(kind, list(numbers))
    if kind == "half-cosine" and not isinstance(numbers[0], str):
        return _listed_term(kind, list(numbers))
    return {kind: list(numbers)}


def read_fuzzylite_term(word: str, numbers: Sequence[float]) -> TermKeys:
    """Return a study's keys for a term. One number more than the set takes is its height."""
    signature = FUZZYLITE[word]
    spare = len(numbers) % 2 if word == "Discrete" else len(numbers) - signature.size
    if spare == 1 and word not in ("Constant", "Linear"):
        return read_term(word, signature, numbers[:-1]) | {"height": numbers[-1]}
    return read_term(word, signature, numbers)


def _listed_term(kind: str, numbers: list[float]) -> TermKeys:
    match kind, numbers:
        case "constant", [value]:
            return {"constant": value}
        case "half-cosine", [half_width, center]:
            return {"cosine": {"center": center, "width": 2 * half_width}}
        case "ramp", [start, end] if start == end:
            return {"polyline": [[start, 0.0]]}
        case "ramp", [start, end]:
            return {"linsmf": [start, end]} if start < end else {"linzmf": [end, start]}
        case "binary", [start, direction]:
            return {"linsmf" if direction > start else "linzmf": [start, start]}
        case "rectangle", _:
            return _straight_sided(sorted(numbers * 2))
        case "trimf" | "trapmf", _:
            return _straight_sided(numbers)
    return {kind: numbers}


def _straight_sided(points: list[float]) -> TermKeys:
    """Return a triangle or a trapezoid, or a ramp if it is open at one end."""
    if points == sorted(points):
        match points[0] == -math.inf, points[-1] == math.inf:
            case True, True:
                return {"polyline": [[0.0, 1.0]]}
            case True, False:
                return {"linzmf": points[-2:]}
            case False, True:
                return {"linsmf": points[:2]}
    return {"triangular" if len(points) == 3 else "trapezoidal": points}
