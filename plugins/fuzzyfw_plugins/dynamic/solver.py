"""A whole tree at crisp parameters: its modules' curves, joined on the decision diagram."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from fuzzyfw.plugin import Array, InputError, Point, chunks, floats
from fuzzyfw.reliability import Events, Probabilities, Solver, Structure, mean_time_to_failure
from fuzzyfw_plugins.dynamic.families import Curves, Family
from fuzzyfw_plugins.dynamic.modules import Module, decompose, whole_module
from fuzzyfw_plugins.dynamic.reading import Tree
from fuzzyfw_plugins.dynamic.tree import of_kind

_CELLS_AT_ONCE = 2_000_000
_POINTS_AT_ONCE = 2_000
_TIMES_OF_AN_MTTF = 64
_FEW_EVENTS, _FEW_STATES = 12, 1000
_STATES_AT_ONCE = 2_000_000
NEARLY_CERTAIN = 0.99


class TreeSolver:
    """Computes a dynamic tree's probability of failure and MTTF at crisp parameters.

    Values are flat arrays of one length. Answers are `[side, time, point]`. A tree in which the
    order of simultaneous failures may matter has two sides: the least and the greatest value over
    all orders. Any other has one.
    """

    def __init__(self, tree: Tree, solve: Callable[[Structure], Solver], most_states: int) -> None:
        self.constants, self._solve = tree.constants, solve
        self.structure, self.static, self.modules = decompose(tree.nodes, tree.top)
        self.events = Events([node.source or "" for node in self.static], true_fails=True)
        shapes: dict[object, dict[int, Module]] = {}
        for row, module in enumerate(self.modules, len(self.static)):
            shapes.setdefault(module.shape, {})[row] = module
        self.families = {Family([*x.values()], most_states): [*x] for x in shapes.values()}
        """Each family of like modules, with their rows among the structure's events."""
        self.sides = 1 + any(family.may_race for family in self.families)
        self.is_one_module = not self.structure.gates and not self.static
        self.is_coherent = self.structure.is_coherent
        self.whole = next(iter(self.families)) if self.is_one_module else None
        """The tree as one chain, if it is small enough. Its MTTF then needs no integration."""
        if not self.whole and len(of_kind(tree.nodes, "event")) <= _FEW_EVENTS:
            with suppress(InputError):
                self.whole = Family([whole_module(tree.nodes, tree.top)], _FEW_STATES)

    @cached_property
    def diagram(self) -> Solver:
        """Return the solver for the top's failure, over the static events and the modules."""
        return self._solve(self.structure)

    @cached_property
    def _survival_diagram(self) -> Solver:
        """Return the solver for the top's survival, which keeps the digits of a small one."""
        return self._solve(self.structure.negated())

    def tables(self, values: Point) -> dict[Family, Array]:
        """Return for each family of modules its table of parameters at these values."""
        values = self._with_constants(values)
        return {family: family.table(values, _point_count(values)) for family in self.families}

    def probability(self, values: Point, times: Array) -> Array:
        """Return the probability that the top has failed, as `[side, time, point]`.

        `times` has one column for all points, or a column for each.
        """
        parts = []
        for chunk, some in self._chunks(values, len(times)):
            curves = [x.curves(table, failed=True) for x, table in self.tables(some).items()]
            own = times[:, chunk] if times.shape[1] > 1 else times
            parts.append(self._top_probability(some, own, curves, failed=True))
        return np.concatenate(parts, axis=2)

    def mttf(self, values: Point) -> Array:
        """Return the mean time to failure, as `[side, 1, point]`."""
        points = _point_count(values)
        if self.whole:
            try:
                found = self.whole.mean_time(self.whole.table(self._with_constants(values), points))
                return np.broadcast_to(found[[0, -1][: self.sides], None], (self.sides, 1, points))
            except InputError:  # too many states
                if self.is_one_module:
                    raise
                self.whole = None
        parts = [
            self._mttf_by_integration(some) for _, some in self._chunks(values, _TIMES_OF_AN_MTTF)
        ]
        return np.concatenate(parts, axis=2)

    def probabilities(
        self,
        values: Point,
        times: Array,
        curves: Sequence[Curves],
        *,
        failed: bool,
        keep_digits: bool = False,
    ) -> Probabilities:
        """Return the probabilities that each static event or module has failed and has not.

        Each is `[side, event, time, point]`. The `curves` give the modules' probabilities of
        failure if `failed` is true, and else those of survival. A module's small survival keeps its
        digits in a tree with NOT or XOR, and in any tree with `keep_digits`.
        """
        points, keep_digits = _point_count(values), keep_digits or not self.is_coherent
        shape = (self.sides, len(self.structure.events), len(times), points)
        true, false = np.empty((2, *shape))
        if self.static:
            columns = {name: x[None, None] for name, x in self._with_constants(values).items()}
            static = self.events.probabilities(columns, times)
            true[:, : len(self.static)], false[:, : len(self.static)] = (x[:, 0] for x in static)

        def by_module(curve: Curves) -> Array:
            """Return a family's curve at the times, as `[side, module, time, point]`."""
            found = curve(times)
            return found.reshape(len(found), len(times), -1, points).swapaxes(1, 2)

        for curve, (family, rows) in zip(curves, self.families.items(), strict=True):
            found = by_module(curve)
            rest = 1 - found
            if failed and keep_digits and (found > NEARLY_CERTAIN).any():
                # The survival itself counts here, and 1 − (almost 1) has lost its digits.
                table = family.table(self._with_constants(values), points)
                survival = by_module(family.curves(table, failed=False, keep_digits=True))[::-1]
                rest = np.where(found > NEARLY_CERTAIN, survival, rest)
            true[:, rows], false[:, rows] = (found, rest) if failed else (rest, found)
        return Probabilities(true, false)

    def _top_probability(
        self, values: Point, times: Array, curves: Sequence[Curves], *, failed: bool
    ) -> Array:
        """Return `[side, time, point]`: the probability of failure if `failed`, else survival."""
        true, false = self.probabilities(values, times, curves, failed=failed)
        if self.is_one_module:
            return (true if failed else false)[:, 0]
        diagram, shape = self.diagram if failed else self._survival_diagram, true.shape[2:]
        sides = [
            Probabilities(*(x.reshape(len(x), shape[0] * shape[1]) for x in pair))
            for pair in zip(true, false, strict=True)
        ]
        if self.sides == 2 and not self.is_coherent:
            found: Sequence[Array] = diagram.extremes(*sides)[:2]
        else:
            found = [diagram.probability(side) for side in sides]
        require_exact(diagram)
        return floats(found).reshape(-1, *shape)

    def _mttf_by_integration(self, values: Point) -> Array:
        """Return the MTTF as `[side, 1, point]`, by integrating the survival over time."""
        tables, shape = self.tables(values), (self.sides, 1, _point_count(values))
        curves = [family.curves(table, failed=False) for family, table in tables.items()]
        scales = [x for family, table in tables.items() for x in family.time_scales(table)]

        def survival(times: Array) -> Array:
            """Return the probability that the top has not failed by these times."""
            return self._top_probability(values, times[0], curves, failed=False)

        # The sides take the place of the cases, and share their times.
        components = list(self.events.components.values())
        columns = {name: np.broadcast_to(x, shape) for name, x in values.items()}
        lives = [(np.full(shape, scale), np.ones(shape)) for scale in scales or [np.inf]]
        return mean_time_to_failure(survival, components, columns, lives)

    def _with_constants(self, values: Point) -> Point:
        """Return the values by name, with a column added for each of the tree's constants."""
        points = _point_count(values)
        return {**values, **{name: np.full(points, x) for name, x in self.constants.items()}}

    def _chunks(self, values: Point, times: int) -> Iterator[tuple[slice, Point]]:
        """Yield a slice of the points and their values, in chunks that bound the memory."""
        points, cells = _point_count(values), times * max(1, len(self.structure.events))
        # All points of a chunk share a state space, so one is found that suits them all.
        states = sum(x.space(table).size for x, table in self.tables(values).items())
        at_once = (
            min(_POINTS_AT_ONCE, _CELLS_AT_ONCE // cells, _STATES_AT_ONCE // (states + 1)) or 1
        )
        for chunk in chunks(points, at_once, "Solving the tree" if points > at_once else None):
            yield chunk, {name: x[chunk] for name, x in values.items()}


def require_exact(diagram: Solver) -> None:
    """Raise InputError if the diagram passed its node limit, and so answered from bounds.

    A dynamic tree does not carry such bounds on.
    """
    if diagram.gave_bounds:
        cause = "the static part of this dynamic tree passes the limit on nodes"
        raise InputError(cause, "Raise `node_limit`.", at=("model", "node_limit"))


def _point_count(values: Point) -> int:
    """Return the number of points at which the values are given."""
    return next((x.size for x in values.values()), 1)
