"""An event tree as a system: one Boolean structure with a top for each output."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import prod

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Extremes,
    FuzzyNumber,
    FuzzyParameter,
    InputError,
    Meaning,
    Point,
    System,
    floats,
    listing,
    search_extremes,
    warn,
)
from fuzzyfw.reliability import (
    BooleanSystem,
    CutSetSummary,
    DiagramSolver,
    Events,
    EventTreeDrawing,
    Gate,
    Importance,
    Structure,
    TreeDrawing,
)
from fuzzyfw_plugins.event_trees.checks import check_sequences
from fuzzyfw_plugins.event_trees.drawings import drawings_of
from fuzzyfw_plugins.event_trees.tree import ParsedEventTree, WeightedTerm
from fuzzyfw_plugins.event_trees.weighting import LARGEST_WEIGHT, SCALE, WeightedStructure


class EventTreeSystem(System):
    """An event tree's sequences and consequences, solved on shared decision diagrams."""

    def __init__(
        self,
        tree: ParsedEventTree,
        times: Sequence[float],
        node_limit: int | None,
        *,
        wants_average: bool = False,
    ) -> None:
        """Turn each output into one top, and declare the parameters."""
        self._tree, self._times, self._node_limit = tree, times, node_limit
        self._weighted = WeightedStructure(tree.structure, tree.outputs)
        self._tops = self._boolean_system(self._weighted)
        self._sums = {name: terms for name, terms in tree.outputs.items() if len(terms) > 1}
        self._averaged = {f"{name}.average": name for name in tree.outputs if wants_average}
        """For each output that is a mean over time, the output whose mean it is."""
        self._means = {
            name: self._boolean_system(self._weighted, x) for name, x in self._averaged.items()
        }
        self.timed = (*self._averaged, *self._tops.timed)
        domains = Events(list(tree.sources.values()), true_fails=True).domains()
        self._in_both_roles = domains.keys() & tree.factors.keys()
        self.parameters = domains | {x: domains.get(x, d) & d for x, d in tree.factors.items()}

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return each sequence and consequence at these values of the parameters."""
        tops = self._tops.evaluate(self._with_weights(values))
        found = {name: _unscale(top, self._weighted.scales[name]) for name, top in tops.items()}
        if bounded := self._bounded_sums():
            warn(
                f"past the node limit, the terms of {listing(bounded)} are solved one by one and "
                "added up, which may be far closer than the stated width"
            )
            added = self._weighted_sums(self._term_system.evaluate(values), values)
            found |= {name: added[name] for name in bounded}
        means = {
            name: _unscale(x.evaluate(self._with_weights(values))["average"], self._scale(name))
            for name, x in self._means.items()
        }
        return means | found

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return the range of each sequence and consequence over boxes of parameters."""
        tops = self._tops.extremes(self._with_weights(lower), self._with_weights(upper))
        found = {
            name: _divide_extremes(top, self._weighted.scales[name]) for name, top in tops.items()
        }
        if self._bounded_sums():
            found |= self._narrow_by_terms(found, lower, upper)
        box = self._with_weights(lower), self._with_weights(upper)
        found = {
            name: _divide_extremes(_range_of_mean(system, *box), self._scale(name))
            for name, system in self._means.items()
        } | found
        varying = {x for x in self._in_both_roles if np.any(lower[x] != upper[x])}
        for name in found if varying else ():
            signs = self.monotonicity(name)
            # Past the node limit, a search would only find the range of the bounds' midpoint.
            base = self._averaged.get(name, name)
            is_bounded = self._tops.solver.gave_bounds_for(base)
            if varying & self._factors_of(base) - signs.keys() and not is_bounded:
                output = partial(self._evaluate_one, name)
                found |= search_extremes(output, lower, upper, monotonicity=signs)
        return found

    def monotonicity(self, output: str) -> dict[str, int]:
        """Return 1 for each parameter that the output rises with, and -1 if it falls.

        An output rises with each factor, unless it also falls with it as the input of an event.
        """
        output = self._averaged.get(output, output)
        signs = self._tops.monotonicity(output)
        signs = {name: sign for name, sign in signs.items() if name in self.parameters}
        for name in self._factors_of(output):
            if name not in self._factors_used_by_events(output):
                signs[name] = 1
            elif signs.get(name) == -1:
                del signs[name]
        return signs

    def meaning_of(self, output: str) -> Meaning:
        """Return whether the output is a rate, a probability or a plain number."""
        return self._tree.meanings[self._averaged.get(output, output)]

    def explain(self, values: Point) -> None:
        """Give the warnings of the underlying Boolean system."""
        self._tops.explain(self._with_weights(values))

    def check(self) -> None:
        """Refuse lifetimes with no times, and warn of sequences that overlap or leave a gap."""
        self._tops.check()
        check_sequences(self._tree)

    def drawings(self) -> Sequence[EventTreeDrawing | TreeDrawing]:
        """Return the drawing of the event tree, and that of its fault trees."""
        return drawings_of(self._tree)

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber | None
    ) -> Sequence[Importance]:
        """Return the basic events' importance for one output, the most critical first."""
        is_mean, output = output in self._averaged, self._averaged.get(output, output)
        sums = {output: self._tree.outputs[output]}
        weighted = WeightedStructure(self._tree.structure, sums, self._constant_events(parameters))
        weights = {
            name: _weight_parameter([parameters[factor] for factor in factors])
            for name, factors in weighted.weights.items()
        }
        scale = weighted.scales[output]
        given = {**parameters, **weights}
        system = self._boolean_system(weighted, output if is_mean else None)
        ranked = system.importance_of(
            "average" if is_mean else output, given, result and result * scale
        )
        both_roles = self._factors_of(output) & self._factors_used_by_events(output)
        if both_roles:
            warn("importance holds the factors fixed, though some are also the inputs of events")
        # The diagram lets each weight vary alone, which is too wide if two share a fuzzy factor.
        uses = Counter(factor for factors in weighted.weights.values() for factor in set(factors))
        shared = (parameters[factor].number.support for factor, count in uses.items() if count > 1)
        is_outer = bool(both_roles) or any(lower != upper for lower, upper in shared)
        return [_unscale_importance(x, scale, is_outer) for x in ranked if x.name not in weights]

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> CutSetSummary:
        """Return the minimal cut sets of the OR of the output's sequences.

        Their probabilities leave out the frequency and the factors.
        """
        is_mean, output = output in self._averaged, self._averaged.get(output, output)
        whole = self._tree.structure
        either = Gate("or", tuple(term.node for term in self._tree.outputs[output]))
        structure = Structure(whole.events, (*whole.gates, either))
        sums = {output: [WeightedTerm(structure.top_nodes[0], ())]}
        weighted = WeightedStructure(structure, sums, self._constant_events(parameters))
        system = self._boolean_system(weighted, output if is_mean else None)
        return system.cut_sets_of("average" if is_mean else output, parameters, most)

    def _scale(self, mean: str) -> float:
        """Return what the top behind a mean over time was multiplied by."""
        return self._weighted.scales[self._averaged[mean]]

    def _bounded_sums(self) -> list[str]:
        """Return the outputs of several terms whose diagrams have passed the node limit."""
        return [name for name in self._sums if self._tops.solver.gave_bounds_for(name)]

    def _boolean_system(
        self, weighted: WeightedStructure, mean_of: str | None = None
    ) -> BooleanSystem:
        """Return the Boolean system of these weighted sums, or of the mean over time of one."""
        structure = weighted.structure
        if mean_of is not None:
            structure = structure.under(structure.tops[mean_of])
        sources = [self._tree.sources.get(event, event) for event in structure.events]
        solve = partial(DiagramSolver, node_limit=self._node_limit)
        return BooleanSystem(
            structure,
            sources,
            True,
            self._times,
            solve,
            wants_mttf=False,
            wants_average=mean_of is not None,
        )

    def _with_weights(self, values: Point) -> Point:
        """Return the values together with the probability of each event that is a weight."""
        weights = {
            name: prod((values[factor] for factor in factors), start=floats([[[SCALE]]]))
            for name, factors in self._weighted.weights.items()
        }
        if any((weight > LARGEST_WEIGHT * SCALE).any() for weight in weights.values()):
            cause = f"a frequency times its weights passes {LARGEST_WEIGHT:g}"
            raise InputError(cause, "Choose a larger unit.", at=("model",))
        return {**values, **weights}

    @cached_property
    def _term_system(self) -> BooleanSystem:
        """Return a Boolean system with a top for each term of each sum, without weights.

        It is needed past the node limit, where pruning may lose the tiny weights of a sum.
        """
        nodes = {
            str(x.node): [WeightedTerm(x.node, ())] for own in self._sums.values() for x in own
        }
        return self._boolean_system(WeightedStructure(self._tree.structure, nodes))

    def _weighted_sums(self, terms: Point, values: Point) -> dict[str, Array]:
        """Return each output of several terms, from the terms' probabilities and the factors."""
        return {
            name: floats(sum(terms[str(x)] * prod(values[f] for f in own) for x, own in added))
            for name, added in self._sums.items()
        }

    def _narrow_by_terms(
        self, found: Mapping[str, Extremes], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Return the bounds of each sum past the node limit, narrowed by those of its terms."""
        terms = self._term_system.extremes(lower, upper)
        least = self._weighted_sums({node: ends.lower for node, ends in terms.items()}, lower)
        most = self._weighted_sums({node: ends.upper for node, ends in terms.items()}, upper)
        narrowed = {}
        for name in self._bounded_sums():
            top, parts = found[name], (terms[str(term.node)] for term in self._sums[name])
            is_searched = any(part.bounds == "searched" for part in parts)
            ends = np.maximum(top.lower, least[name]), np.minimum(top.upper, most[name])
            narrowed[name] = Extremes(*ends, "searched" if is_searched else top.bounds)
        return narrowed

    def _evaluate_one(self, output: str, values: Point) -> dict[str, Array]:
        """Return just one output at these values, under its name."""
        return {output: self.evaluate(values)[output]}

    def _factors_of(self, output: str) -> set[str]:
        """Return the parameters that multiply any term of the output."""
        return {factor for term in self._tree.outputs[output] for factor in term.factors}

    def _factors_used_by_events(self, output: str) -> set[str]:
        """Return the tree's factors that are also inputs of this output's events."""
        if not self._in_both_roles:
            return set()
        structure = self._weighted.structure
        events = structure.under(structure.tops[output]).events
        sources = [self._tree.sources[x] for x in events if x in self._tree.sources]
        return self._in_both_roles & Events(sources, true_fails=True).domains().keys()

    def _constant_events(self, parameters: Mapping[str, FuzzyParameter]) -> dict[str, bool]:
        """Return the events whose probability is exactly 0 or 1, each with its truth value."""
        supports = {
            event: parameters[source].number.support
            for event, source in self._tree.sources.items()
            if isinstance(source, str) and source in parameters
        }
        return {
            event: ends == (1, 1) for event, ends in supports.items() if ends in ((0, 0), (1, 1))
        }


def _range_of_mean(system: BooleanSystem, lower: Point, upper: Point) -> Extremes:
    """Return the range of a Boolean system's `average`, over those parameters that it has."""
    if system.parameters:
        lower, upper = ({name: end[name] for name in system.parameters} for end in (lower, upper))
    return system.extremes(lower, upper)["average"]


def _weight_parameter(factors: Sequence[FuzzyParameter]) -> FuzzyParameter:
    """Return the product of the factors and SCALE, as the parameter of a weight's event."""
    number = prod((factor.number for factor in factors), start=FuzzyNumber.crisp(SCALE))
    return FuzzyParameter(number, prod((factor.best for factor in factors), start=SCALE))


def _unscale(top: Array, scale: float) -> Array:
    """Return the top divided by its scale, with a warning if the scaling made it underflow."""
    if scale < 1 and np.any((top > 0) & (top < np.finfo(float).smallest_normal)):
        warn(
            "a result with a frequency or weights is below 1e-187, where it may lose digits "
            "or become 0"
        )
    return top / scale


def _divide_extremes(top: Extremes, scale: float) -> Extremes:
    """Return the extremes divided by the scale."""
    reached = top.reached and (top.reached[0] / scale, top.reached[1] / scale)
    return Extremes(_unscale(top.lower, scale), _unscale(top.upper, scale), top.bounds, reached)


def _unscale_importance(event: Importance, scale: float, loose: bool) -> Importance:
    """Return an event's importance in the output's own unit, and with `outer` bounds if `loose`.

    The Birnbaum importance, FIM and FUIM are divided by the scale. The other measures are ratios.
    """
    ranges = None
    if event.ranges:
        least, most = event.ranges["birnbaum"]
        ranges = {**event.ranges, "birnbaum": (least / scale, most / scale)}
    bounds = "outer" if loose and event.bounds == "exact" else event.bounds
    fim, fuim = (x and x / scale for x in (event.fim, event.fuim))
    birnbaum = event.birnbaum / scale
    return replace(event, birnbaum=birnbaum, fim=fim, fuim=fuim, ranges=ranges, bounds=bounds)
