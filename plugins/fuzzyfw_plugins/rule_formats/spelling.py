"""A study's terms in another tool's words."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from fuzzyfw.plugin import InputError, KeyPath
from fuzzyfw_plugins.rule_formats import formulas
from fuzzyfw_plugins.rule_formats.export import Export, ExportedVariable
from fuzzyfw_plugins.rule_formats.terms import FUZZYLITE, TermKeys, Vocabulary

_SYNONYMS = {"triangular": "trimf", "trapezoidal": "trapmf"}
_TSUKAMOTO_KINDS = ("ramp", "sigmf", "smf", "zmf", "concave", "arc")
_INF = math.inf
# By the grades of a polyline's points, which of them are a trapezoid's; 4 and 5 are -inf and inf.
_OUTLINES: dict[tuple[float, ...], tuple[int, ...]] = {
    (0, 1, 0): (0, 1, 2),
    (0, 1, 1, 0): (0, 1, 2, 3),
    (0, 1): (0, 1, 5, 5),
    (1, 0): (4, 4, 0, 1),
}


class Spelt(NamedTuple):
    """A term as a tool lists it. For a formula `parameters` is its text."""

    word: str
    parameters: list[float] | str
    height: float = 1.0

    def text(self) -> str:
        if isinstance(self.parameters, str):
            return self.parameters
        return numerals([*self.parameters, *([self.height] if self.height != 1 else [])])

    def points(self) -> str:
        numbers = self.text().split()
        return " ".join(f"({x}, {y})" for x, y in zip(numbers[::2], numbers[1::2], strict=True))


def numerals(values: Sequence[Any], separator: str = " ") -> str:
    """Return the numbers as text, in the fewest digits that lose nothing."""
    return separator.join(repr(float(value)).removesuffix(".0") for value in values)


def spell_term(
    export: Export, variable: ExportedVariable, name: str, *vocabularies: Vocabulary
) -> Spelt:
    """Return the term, or an equivalent one, in the first vocabulary that has it."""
    term = dict(variable.terms[name])
    height = float(term.pop("height", 1))
    at = (*variable.at, "terms", variable.true_terms[name])
    for vocabulary in vocabularies:
        words = {signature.kind: word for word, signature in vocabulary.items()}
        if "trapmf" in words and "TRAPE" not in vocabulary:  # jFuzzyLogic has no infinity
            words["open-trapmf"] = words["trapmf"]
        for kind, parameters in _equivalents(term, variable, export):
            if kind not in words or (variable.is_tsukamoto and kind not in _TSUKAMOTO_KINDS):
                continue
            word = words[kind]
            if kind == "formula":
                return Spelt(word, _formula(parameters, export, vocabulary, at))
            if kind in ("polyline", "discrete"):
                return Spelt(word, [n for x, grade in parameters for n in (x, grade * height)])
            if height == 1 or vocabulary is FUZZYLITE:
                order = vocabulary[word].parameters
                listed = (
                    map(parameters.get, order.split()) if isinstance(order, str) else parameters
                )
                return Spelt(word, list(map(float, listed)), height)
    what = f"a {next(iter(term))} term"
    if height != 1:
        what += " with a height"
    if variable.is_tsukamoto:
        what += " on a Tsukamoto output"
    raise export.target.refuse(what, at, "Write it as another kind of term.")


def _formula(formula: str, export: Export, vocabulary: Vocabulary, at: KeyPath) -> str:
    functions = formulas.JFUZZYLOGIC if "FUNCTION" in vocabulary else formulas.FUZZYLITE
    try:
        return formulas.write_formula(formula, export.names, functions)
    except InputError as error:
        error.at = at
        raise


def _equivalents(
    term: TermKeys, variable: ExportedVariable, export: Export
) -> Iterator[tuple[str, Any]]:
    """Yield the kind and the parameters of each way to write the term, the closest first."""
    if "linear" in term:
        yield from _linear(term, export)
        return
    if len(term) != 1:
        return
    ((kind, given),) = term.items()
    kind = _SYNONYMS.get(kind, kind)
    if kind in ("polyline", "discrete"):
        points = [(float(x), float(grade)) for x, grade in given]
        yield from _points(kind, points, variable)
    elif kind in ("trimf", "trapmf", "linsmf", "linzmf"):
        yield from _straight(kind, list(map(float, given)))
    else:
        yield kind, [given] if kind == "constant" else str(given) if kind == "formula" else given
    if kind == "cosine":
        yield "half-cosine", [float(given["width"]) / 2, given["center"]]


def _linear(term: TermKeys, export: Export) -> Iterator[tuple[str, Any]]:
    coefficients = {str(name): float(value) for name, value in term["linear"].items()}
    constant = float(term.get("constant", 0))
    yield "linear", [*(coefficients.get(x.true_name, 0) for x in export.inputs), constant]
    products = [f"({value}) * `{name}`" for name, value in coefficients.items()]
    yield "formula", " + ".join([*products, f"({constant})"])


def _points(
    kind: str, points: list[tuple[float, float]], variable: ExportedVariable
) -> Iterator[tuple[str, Any]]:
    if kind == "discrete":
        if variable.is_output:
            yield kind, points
            return
        points = sorted(points)
        points = [(points[0][0], 0), *points, (points[-1][0], 0)]
        points = [point for point, _ in groupby(points)]
    jumps = len({x for x, _ in points}) < len(points)  # tools differ on the grade at a jump
    if not jumps:
        yield "polyline", points
    corners = _without_level_ends(points)
    if outline := _OUTLINES.get(tuple(grade for _, grade in corners)):
        xs = [*(x for x, _ in corners), *[0.0] * (4 - len(corners)), -_INF, _INF]
        yield from _straight("trimf" if len(outline) == 3 else "trapmf", [xs[i] for i in outline])
    yield "polyline", points


def _without_level_ends(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    runs = [list(run) for _, run in groupby(points, key=lambda point: point[1])]
    inner = [point for run in runs[1:-1] for point in dict.fromkeys([run[0], run[-1]])]
    return [runs[0][-1], *inner, runs[-1][0]]


def _straight(kind: str, xs: list[float]) -> Iterator[tuple[str, Any]]:
    if kind in ("linsmf", "linzmf"):
        rising = kind == "linsmf"
        if xs[0] < xs[1]:
            yield "ramp", xs if rising else xs[::-1]
        kind, xs = "trapmf", [*xs, _INF, _INF] if rising else [-_INF, -_INF, *xs]
    open_left, open_right = xs[0] == -_INF, xs[-1] == _INF
    left = [(xs[0], 0), (xs[1], 1)] if not open_left else []
    right = [(xs[-2], 1), (xs[-1], 0)] if not open_right else []
    polyline = [point for point, _ in groupby(left + right)] or [(0, 1)]
    if open_left or open_right:  # MATLAB needs both points of an open side at infinity
        ends = [-_INF] * 2 if open_left else xs[:2], [_INF] * 2 if open_right else xs[-2:]
        yield "open-trapmf", ends[0] + ends[1]
    else:
        yield kind, xs
    yield "polyline", polyline
