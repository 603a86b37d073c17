"""A Mamdani output: the aggregate as a FuzzySet for each row, and then its defuzzified value."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from fuzzyfw.plugin import Array, Defuzzifier, FuzzySet, chunks, warn
from fuzzyfw.rules import RuleBase
from fuzzyfw_plugins.rules.aggregate import Aggregate, Answers, Levels
from fuzzyfw_plugins.rules.corners import Corners
from fuzzyfw_plugins.rules.flanks import Flanks
from fuzzyfw_plugins.rules.layers import Layers
from fuzzyfw_plugins.rules.refinement import refined
from fuzzyfw_plugins.rules.sampling import grid_points, on_grid
from fuzzyfw_plugins.rules.standard import standard_name

_NUMBERS_AT_ONCE = 250_000
_POINTS_OF_A_CURVE = 1000
_NUMBERS_OF_A_FLANK = 30


class DefuzzifiedOutput:
    def __init__(self, base: RuleBase, name: str, defuzzifier: Defuzzifier) -> None:
        self.aggregate = Aggregate(base, name)
        self.method = _method(self.aggregate, base.defuzzifier_of(name, defuzzifier))

    def __call__(self, inputs: Mapping[str, Array], strengths: Array) -> Array:
        levels = self.aggregate.levels(strengths)
        return _in_chunks(*self.method, levels, strengths.shape[1])


def _in_chunks(answer: Answers, numbers: int, levels: Levels, rows: int) -> Array:
    answers, at_once = np.empty(rows), max(_NUMBERS_AT_ONCE // numbers, 1)
    for chunk in chunks(rows, at_once):
        answers[chunk] = answer([own[:, chunk] for own in levels], answers[chunk].size)
    return answers


def _method(aggregate: Aggregate, defuzzifier: Defuzzifier) -> tuple[Answers, int]:
    """The fastest way to defuzzify, and about how many numbers it holds in memory for a row."""
    if not _is_plain_centroid(aggregate, defuzzifier):
        return _of_sets(aggregate, defuzzifier)
    if any(consequent.term.form == "curved" for consequent in aggregate.consequents):
        traced = _of_sets(aggregate, defuzzifier)
        flanks = Flanks.of(aggregate, partial(_in_chunks, *traced))
        return (flanks, _NUMBERS_OF_A_FLANK) if flanks else traced
    if Layers.suffice(aggregate):
        layers = Layers(aggregate)
        return layers, layers.size
    return _of_sets(aggregate, defuzzifier)


def _is_plain_centroid(aggregate: Aggregate, defuzzifier: Defuzzifier) -> bool:
    """Whether this is the built-in centroid under min and max, which has a closed form."""
    return (
        aggregate.output.aggregation == "max"
        and all(consequent.implication == "min" for consequent in aggregate.consequents)
        and _fixed_points(aggregate) is None
        and standard_name(defuzzifier, aggregate.output) == "centroid"
    )


def _of_sets(aggregate: Aggregate, defuzzifier: Defuzzifier) -> tuple[Answers, int]:
    sets, numbers = outliner(aggregate)
    method = on_grid(aggregate.output, defuzzifier)
    return lambda levels, rows: method(sets(levels, rows)), numbers


def outliner(aggregate: Aggregate) -> tuple[Callable[[Levels, int], FuzzySet], int]:
    points = _fixed_points(aggregate)
    if points is not None:
        return _Sampled(aggregate, points), points.size
    if Corners.suffice(aggregate):
        corners = Corners(aggregate)
        return partial(_exact, aggregate, corners), 4 * corners.size
    knots = aggregate.knots()
    return partial(refined, aggregate, knots), _POINTS_OF_A_CURVE + 8 * knots.size


def _fixed_points(aggregate: Aggregate) -> Array | None:
    output = aggregate.output
    low, high = output.range
    if aggregate.discrete and aggregate.consequents:
        return np.unique(np.concatenate([term.knots for term in output.terms.values()]))
    if output.grid != "exact":
        return grid_points(output, low, high)
    return None if low < high else np.array([low])


def _exact(aggregate: Aggregate, corners: Corners, levels: Levels, rows: int) -> FuzzySet:
    x = corners(levels, rows)
    return FuzzySet(x.T, aggregate.grades(x, levels).T)


class _Sampled:
    """The aggregate at fixed points, as a discrete set. A term is used only on its support."""

    def __init__(self, aggregate: Aggregate, points: Array) -> None:
        self.aggregate, self.points = aggregate, points
        self.supports: list[tuple[int, int, Array]] = []
        for index, consequent in enumerate(aggregate.consequents):
            grades = consequent.term.grade(points)
            if (held := np.flatnonzero(grades)).size:
                self.supports.append((held[0], index, grades[held[0] : held[-1] + 1, None].copy()))
            else:
                warn(
                    f"'{consequent.clause}' has grade 0 at every point of the grid, "
                    "so it adds nothing"
                )
        self.supports.sort(key=lambda support: support[0])

    def __call__(self, levels: Levels, rows: int) -> FuzzySet:
        grades, filled = np.empty((self.points.size, rows)), 0
        for start, index, term in self.supports:
            consequent, stop = self.aggregate.consequents[index], start + len(term)
            implication = self.aggregate.norm(consequent.implication)
            shared = len(term)
            if consequent.merge and isinstance(implication, np.ufunc):
                # Points that no earlier term reached are written directly, which saves a pass.
                shared = max(filled - start, 0)
                implication(term[shared:], levels[index], out=grades[start + shared : stop])
            grades[filled : min(start + shared, stop)] = 0
            self.aggregate.add(
                grades[start:stop][:shared], consequent, term[:shared], levels[index]
            )
            filled = max(filled, stop)
        grades[filled:] = 0
        return FuzzySet(self.points, grades.T, discrete=True)
