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
from fuzzyfw_plugins.rules.refinement import trace_curved_sets
from fuzzyfw_plugins.rules.sampling import defuzzifier_or_variant, grid_points
from fuzzyfw_plugins.rules.standard import standard_name

_NUMBERS_AT_ONCE = 250_000
_POINTS_OF_A_CURVE = 1000
_NUMBERS_OF_A_FLANK = 30


class DefuzzifiedOutput:
    """Computes a Mamdani output whose terms do not depend on the inputs."""

    def __init__(self, base: RuleBase, name: str, defuzzifier: Defuzzifier) -> None:
        self.aggregate = Aggregate(base, name)
        self.method = _fastest_method(self.aggregate, base.defuzzifier_of(name, defuzzifier))

    def __call__(self, inputs: Mapping[str, Array], strengths: Array) -> Array:
        """Return the output's defuzzified value in each row."""
        levels = self.aggregate.levels(strengths)
        return _in_chunks(*self.method, levels, strengths.shape[1])


def _in_chunks(answer: Answers, numbers: int, levels: Levels, rows: int) -> Array:
    """Return `answer` for all rows, in chunks that bound memory. A row takes `numbers` floats."""
    answers, at_once = np.empty(rows), max(_NUMBERS_AT_ONCE // numbers, 1)
    for chunk in chunks(rows, at_once):
        answers[chunk] = answer([own[:, chunk] for own in levels], answers[chunk].size)
    return answers


def _fastest_method(aggregate: Aggregate, defuzzifier: Defuzzifier) -> tuple[Answers, int]:
    """Return the fastest function that defuzzifies rows, and about how many floats a row takes."""
    if not _is_plain_centroid(aggregate, defuzzifier):
        return _method_through_sets(aggregate, defuzzifier)
    if any(consequent.term.form == "curved" for consequent in aggregate.consequents):
        traced = _method_through_sets(aggregate, defuzzifier)
        flanks = Flanks.of(aggregate, partial(_in_chunks, *traced))
        return (flanks, _NUMBERS_OF_A_FLANK) if flanks else traced
    if Layers.applies_to(aggregate):
        layers = Layers(aggregate)
        return layers, layers.size
    return _method_through_sets(aggregate, defuzzifier)


def _is_plain_centroid(aggregate: Aggregate, defuzzifier: Defuzzifier) -> bool:
    """Return whether the output is a centroid under min and max, which has a closed form."""
    return (
        aggregate.output.aggregation == "max"
        and all(consequent.implication == "min" for consequent in aggregate.consequents)
        and _fixed_points(aggregate) is None
        and standard_name(defuzzifier, aggregate.output) == "centroid"
    )


def _method_through_sets(aggregate: Aggregate, defuzzifier: Defuzzifier) -> tuple[Answers, int]:
    """Return a function that builds and defuzzifies each row's set, and a row's size in floats."""
    sets, numbers = set_builder(aggregate)
    method = defuzzifier_or_variant(aggregate.output, defuzzifier)
    return lambda levels, rows: method(sets(levels, rows)), numbers


def set_builder(
    aggregate: Aggregate, *, find_support: bool = False
) -> tuple[Callable[[Levels, int], FuzzySet], int]:
    """Return a function that builds each row's FuzzySet, and a row's size in floats.

    With `find_support`, a traced set also has close ends to its support.
    """
    points = _fixed_points(aggregate)
    if points is not None:
        return _SampledSets(aggregate, points), points.size
    if Corners.applies_to(aggregate):
        corners = Corners(aggregate)
        return partial(_exact_sets, aggregate, corners), 4 * corners.size
    knots = aggregate.knots()
    trace = partial(trace_curved_sets, aggregate, knots, find_support=find_support)
    return trace, _POINTS_OF_A_CURVE + 8 * knots.size


def _fixed_points(aggregate: Aggregate) -> Array | None:
    """Return the points at which all rows' sets are sampled, or None if the sets are continuous."""
    output = aggregate.output
    low, high = output.range
    if aggregate.discrete and aggregate.consequents:
        return np.unique(np.concatenate([term.knots for term in output.terms.values()]))
    if output.grid != "exact":
        return grid_points(output, low, high)
    return None if low < high else np.array([low])


def _exact_sets(aggregate: Aggregate, corners: Corners, levels: Levels, rows: int) -> FuzzySet:
    """Return each row's aggregate as the straight lines between its corners."""
    x = corners(levels, rows)
    return FuzzySet(x.T, aggregate.grades(x, levels).T)


class _SampledSets:
    """Builds the aggregate at fixed points. Each term is evaluated only on its support."""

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
        """Return each row's aggregate as a discrete fuzzy set."""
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
