"""A dynamic fault tree as a system."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Context,
    Extremes,
    FuzzyNumber,
    FuzzyParameter,
    InputError,
    Meaning,
    NotApplicable,
    Point,
    System,
    extend,
    extend_curve,
    floats,
    listing,
    show,
    warn,
)
from fuzzyfw.reliability import BooleanSystem, Events, Solver, Structure, TreeDrawing, rank_events
from fuzzyfw_plugins.dynamic.importance import cofactors_of
from fuzzyfw_plugins.dynamic.keys import TreeKeys
from fuzzyfw_plugins.dynamic.modules import events_in_order
from fuzzyfw_plugins.dynamic.monotonicity import known_signs
from fuzzyfw_plugins.dynamic.ranges import Ranges, in_batch
from fuzzyfw_plugins.dynamic.reading import Tree, read_structure
from fuzzyfw_plugins.dynamic.solver import TreeSolver
from fuzzyfw_plugins.dynamic.tree import CONSTRAINTS, DYNAMIC_GATES, of_kind

_FEW_STATES = 300  # a module with more, were it not symmetric, keeps its symmetry in a search
_SURVEY_EFFORT, _MOST_EXTRA_POINTS = 40_000, 32
_TIMES_IN_AN_MTTF = 20  # An MTTF by integration costs about as much as this many times.
_ADD_TIMES = "Add `times`, such as `times: [1000]`."


def build_system(model: TreeKeys, context: Context) -> System:
    """Return the tree's system: a plain Boolean one where it needs no Markov chain."""

    def solve(structure: Structure) -> Solver:
        """Return the decision-diagram solver of a static structure."""
        from fuzzyfw.reliability import DiagramSolver

        return DiagramSolver(structure, model.node_limit)

    structure = read_structure(model, context.inputs)
    tree = Tree(model, structure, context)
    sources = [node.source or "" for node in tree.nodes[: len(structure.events)]]
    dynamic = of_kind(tree.nodes, *DYNAMIC_GATES, *CONSTRAINTS) or model.phases
    if not dynamic and (context.times or all(isinstance(source, str) for source in sources)):
        return BooleanSystem(structure, sources, True, context.times, solve, model.mttf)
    _warn_of_results_without_a_rate(tree, context)
    solver = partial(TreeSolver, tree, solve, model.max_states)
    return DynamicSystem(tree, solver, TreeDrawing(structure, sources), context.times, model.mttf)


def _warn_of_results_without_a_rate(tree: Tree, context: Context) -> None:
    """Warn where a probability of failing by some time stands for an event whose order matters."""
    for event in events_in_order(tree.nodes):
        if isinstance(event.source, str) and context.is_for_one_time(event.source):
            warn(
                f"{event.name}: this input is another study's probability at one time, but in a "
                "dynamic module it counts as that of being failed from the start; give the event "
                "a rate, or write its own gates in this tree"
            )


class DynamicSystem(System):
    """A dynamic fault tree's probability of failure and MTTF, as functions of its parameters.

    Where the order of simultaneous failures matters, `evaluate` gives the worst case, and the
    extremes span all orders.
    """

    def __init__(
        self,
        tree: Tree,
        solver: Callable[[], TreeSolver],
        drawing: TreeDrawing,
        times: Sequence[float],
        mttf: bool,
    ) -> None:
        self.tree, self._make_solver, self._drawing = tree, solver, drawing
        self.times, self._time_column = times, floats(times or [0.0])[:, None]
        self._order_matters = False
        events = Events(drawing.sources, true_fails=True)
        self.parameters = domains = events.domains()
        domains |= {name: x & domains.get(name, x) for name, x in tree.domains.items()}
        self.timed = ("probability",) if times else ()
        # Without a lifetime nothing happens in time, and the one answer holds at any time.
        timeless = not events.components and not times
        coherent = not of_kind(tree.nodes, "not", "xor")
        final = coherent and all(x.distribution.has_mttf for x in events.components.values())
        self.outputs = list(self.timed)
        if mttf and final and events.components:
            self.outputs.append("mttf")
        if timeless:
            self.outputs = ["probability"]
        if not self.outputs:
            raise InputError("without the MTTF, the tree needs times to be read at", _ADD_TIMES)

    @cached_property
    def solver(self) -> TreeSolver:
        """Return the tree's solver, which is made on first use.

        That is after the model is built, so that a refusal can point at an input's own line.
        """
        return self._make_solver()

    def check(self) -> None:
        """Make the solver, so that `fuzzyfw check` reports a tree that it refuses."""
        self.solver  # noqa: B018

    def _for_output(self, output: str) -> "DynamicSystem":
        """Return the same tree with only this output."""
        narrowed = copy(self)
        narrowed.outputs = [output]
        return narrowed

    def _work_per_draw(self, values: Point) -> int:
        """Return the modules' transitions, multiplied by the times at which they are solved."""
        tables = self.solver.tables({name: x.ravel()[:1] for name, x in values.items()})
        transitions = sum(family.space(table).rows.size for family, table in tables.items())
        times = {"probability": len(self._time_column), "mttf": _TIMES_IN_AN_MTTF}
        return int(transitions * sum(times[output] for output in self.outputs))

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return each output by name, for the worst order of simultaneous failures."""
        worst = {"probability": -1, "mttf": 0}
        return {x: in_batch(partial(self._solve, x), values)[worst[x]] for x in self.outputs}

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return each output's range over the boxes, and over all orders of failures."""
        return {
            x: self._extremes_of(x, self._range_finder(x, lower, upper), lower, upper)
            for x in self.outputs
        }

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return each output's alpha-cuts by name. Monotonicity is probed once for all levels."""
        levels = np.linspace(0, min((x.height for x in inputs.values()), default=1), 8)
        ends = {cuts: cuts.at(levels) for cuts in set(inputs.values())}
        lower, upper = ({name: ends[x][side] for name, x in inputs.items()} for side in (0, 1))
        found = {}
        for output in self.outputs:
            ranges = self._range_finder(output, lower, upper)
            if ranges.free and output in self.timed:
                found[output] = extend_curve(ranges, inputs, self._time_column)
            else:
                found |= extend(
                    partial(self._extremes_by_name, output, ranges), inputs, smooth=True
                )
        return found

    def meaning_of(self, output: str) -> Meaning:
        """Return "time" for the MTTF, and else "probability"."""
        return "time" if output == "mttf" else "probability"

    def monotonicity(self, output: str) -> dict[str, int]:
        """Return 1 or -1 for each parameter whose direction follows from the tree's gates."""
        flip = -1 if output == "mttf" else 1
        return {name: flip * x for name, x in self._signs.items() if name in self.parameters}

    def explain(self, values: Point) -> None:
        """Show each dynamic module's events and its number of states."""
        if self.outputs == ["mttf"]:
            warn("the study has no `times`, so only the MTTF is given")
        flat = {name: value.ravel()[:1] for name, value in values.items()}
        rows = [
            (listing(x.name for x in module.nodes if x.name and x.source), space.size)
            for family, table in self.solver.tables(flat).items()
            for space in [family.space(table)]
            for module in family.modules
        ]
        if rows:
            show("Dynamic modules", ["events", "states"], rows)

    def drawings(self) -> list[TreeDrawing]:
        """Return a list that holds the drawing of the tree."""
        return [self._drawing]

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber
    ) -> Sequence[Any]:
        """Return the events' importance for `probability`, at the best estimates and last time."""
        if output != "probability":
            hint = "Ask for that of `probability`." if self.timed else _ADD_TIMES
            raise NotApplicable("a dynamic tree gives no importance for its MTTF", hint)
        if self._order_matters and not self.solver.is_coherent:
            cause = "a tree with both races and NOT or XOR gates has no importance"
            raise NotApplicable(cause, "Ask for that of the gate under them, with `model.top`.")
        if not all(np.array_equal(*x.number.support) for x in parameters.values()):
            warn("a dynamic tree gives importance at the best estimates only")
        best = {name: floats(x.best).reshape(1) for name, x in parameters.items()}
        time = float(self._time_column[-1, 0])
        return rank_events(*cofactors_of(self.solver, best, time), time if self.timed else None)

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> NoReturn:
        """Raise NotApplicable, since cut sets cannot express the order of failures."""
        cause = "a dynamic tree has no cut sets, since the order of its failures matters"
        raise NotApplicable(cause, "Ask for the importance instead.")

    @cached_property
    def _signs(self) -> dict[str, int]:
        """Return 1 or -1 for each parameter known to raise or lower the top's probability."""
        return known_signs(self.tree.nodes, self.tree.top)

    def _solve(self, output: str, values: Point, times: Array | None) -> Array:
        """Return one output as `[side, time, point]`. Warn if the order of failures matters."""
        if output == "mttf":
            found = self.solver.mttf(values)
        else:
            found = self.solver.probability(values, self._time_column if times is None else times)
        if not np.allclose(found[0], found[-1], rtol=1e-7, atol=0):
            self._order_matters = True
            warn(
                "the order of simultaneous failures matters: `crisp` is the worst case, "
                "and the cuts span all orders"
            )
        return found

    def _extremes_by_name(
        self, output: str, ranges: Ranges, lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Return the output's extremes under its name, as `extend` needs them."""
        return {output: self._extremes_of(output, ranges, lower, upper)}

    def _extremes_of(self, output: str, ranges: Ranges, lower: Point, upper: Point) -> Extremes:
        """Return the output's least and greatest value over the boxes."""
        found = ranges(
            lower, upper, self._time_column if ranges.free and output in self.timed else None
        )
        # The worst order for one time may not be that for another, so the integral is a bound.
        loose = output == "mttf" and self._order_matters and not self.solver.whole
        return found._replace(bounds="outer") if loose and ranges.is_exact else found

    def _range_finder(self, output: str, lower: Point, upper: Point) -> Ranges:
        """Return the object that finds the output's extremes within the hull of these boxes."""
        low = {name: float(x.min()) for name, x in lower.items()}
        high = {name: float(x.max()) for name, x in upper.items()}
        known, function = self.monotonicity(output), partial(self._solve, output)
        if all(name in known or low[name] == high[name] for name in low):
            return Ranges(function, low, high, known, {}, 0)
        both = np.broadcast_arrays(*lower.values(), *upper.values())
        ends = dict(zip(lower, np.reshape(both, (2, len(lower), -1)).swapaxes(0, 1), strict=True))
        ties, effort = self._symmetric_ties({name: x.ravel() for name, x in ends.items()})
        extra = min(_MOST_EXTRA_POINTS, _SURVEY_EFFORT // (effort + 1))
        ranges = Ranges(function, low, high, known, ties, extra)
        if leaders := [name for name in ranges.free if name in ties.values()]:
            warn(f"the search keeps {listing(leaders)} equal to their like in symmetric branches")
        return ranges

    def _symmetric_ties(self, ends: Point) -> tuple[dict[str, str], int]:
        """Return the parameters to keep equal in a search, and the cost of probing one point.

        The dict maps a parameter to its counterpart in a symmetric branch. Keeping the two equal
        spares a large module its full state space. The cost is about how many transitions it takes
        to find the slopes at one point.
        """
        families = self.solver.families
        uses = Counter(name for x in families for names in x.parameters for name in names)
        uses.update(use.parameter for use in self.solver.events.uses)
        for component in (x for family in families for x in family.formulas.values()):
            uses.update(component.parameters.values())
        ties, effort = dict[str, str](), 0
        for family, table in self.solver.tables(ends).items():
            space = family.space(table)
            large = space.size * space.symmetries.order > _FEW_STATES
            for names in family.parameters:
                pairs = ((x, names[row]) for x, row in zip(names, space.assumed, strict=True))
                ties |= {
                    name: leader
                    for name, leader in pairs
                    if large
                    and name
                    and leader
                    and name != leader
                    and {name, leader} <= ends.keys()
                    if uses[name] == uses[leader] == 1
                }
                unknown = {x for x in names if x in ends and x not in self._signs and x not in ties}
                effort += space.rows.size * (1 + len(unknown))
        return ties, effort
