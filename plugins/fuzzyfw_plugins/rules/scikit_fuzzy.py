"""Running a rule base through `skfuzzy.control`."""

from collections.abc import Mapping
from functools import cached_property, reduce
from operator import and_, or_
from threading import Lock
from typing import Any

import networkx
import numpy as np
import skfuzzy
from skfuzzy import control

from fuzzyfw.plugin import Array, Defuzzifier, NotApplicable, floats, listing, warn
from fuzzyfw.rules import Clause, Junction, Rule, RuleBase, Variable
from fuzzyfw_plugins.rules.aggregate import as_lines
from fuzzyfw_plugins.rules.control_system import DEFUZZIFIERS
from fuzzyfw_plugins.rules.standard import standard_name

_POINTS_OF_A_CURVE = 1001
_SPIKE_SLOTS = 1e8  # a Sugeno constant becomes a spike one slot wide
_SMALLEST_AREA = 1e-13  # scikit-fuzzy divides by the machine epsilon in place of a smaller area


class _ControlSystem(control.ControlSystem):  # type: ignore[misc]
    """A control system that is built and ordered once, not again for every rule and row."""

    def __init__(self, rules: list[Any]) -> None:
        super().__init__()
        self.graph = networkx.compose_all([rule.graph for rule in rules])
        self._rules = rules

    @cached_property
    def rules(self) -> list[Any]:
        """Return the rules in the order in which they were given."""
        return self._rules


class _Simulation(control.ControlSystemSimulation):  # type: ignore[misc]
    """A simulation that gives NaN where no rule fires, never an error or an earlier answer."""

    def defuzz_consequents(self) -> dict[str, Array]:
        """Return each output's defuzzified values, by its label."""
        return {output.label: self._defuzzify(output) for output in self.ctrl.consequents}

    def _defuzzify(self, output: Any) -> Array:
        """Return one output's value in each row, or NaN where its set is empty."""
        calculator = control.controlsystem.CrispValueCalculator(output, self)
        levels = [term.membership_value[self] for term in output.terms.values()]
        # Rows that give every term the same strength share their answer.
        _, firsts, copies = np.unique(levels, axis=1, return_index=True, return_inverse=True)
        answers = np.full(firsts.size, np.nan)
        for index, row in enumerate(firsts):
            x, grades = calculator.find_memberships_nd(row)
            if grades.any():
                answers[index] = skfuzzy.defuzz(x, grades, output.defuzzify_method)
                if np.trapezoid(grades, x) < _SMALLEST_AREA:
                    warn(f"rules for {output.label} fire so weakly that scikit-fuzzy is unreliable")
        return answers[copies.ravel()]


class ScikitFuzzyEngine:
    """A `conclude` function that leaves every step to scikit-fuzzy."""

    def __init__(self, base: RuleBase, defuzzifier: Defuzzifier, resolution: int | None) -> None:
        self.base, self.resolution = base, resolution
        self.lock = Lock()  # scikit-fuzzy keeps a simulation's state in the variables
        self.terms: dict[Clause, Any] = {}
        self.scales: dict[str, tuple[float, float]] = {}
        ends = [clause for rule in base.rules for clause in rule.conclusions]
        read = [_without_leading_not(clause) for rule in base.rules for clause in rule.clauses]
        for name, variable in base.inputs.items():
            if clauses := [clause for clause in dict.fromkeys(read) if clause.variable == name]:
                self._add_terms(
                    control.Antecedent(self._universe(variable, clauses), name), clauses
                )
        for name, output in base.outputs.items():
            clauses = [clause for clause in dict.fromkeys(ends) if clause.variable == name]
            if any(clause.hedges for clause in clauses) and output.hedges == "strength":
                raise _unsupported_error("hedges on a rule's strength")
            if clauses and output.weighted:
                self._add_spikes(name, output, clauses)
            elif clauses:
                self._add_sets(name, output, clauses, base.defuzzifier_of(name, defuzzifier))
        self.system = _ControlSystem(list(map(self._rule, base.rules)))

    def __call__(self, inputs: Mapping[str, Array], strengths: Array) -> Mapping[str, Array]:
        """Return each output as scikit-fuzzy computes it from the inputs. `strengths` is unused."""
        with self.lock:
            simulation = _Simulation(self.system, cache=False)
            for variable in self.system.antecedents:
                simulation.input[variable.label] = inputs[variable.label]
            simulation.compute()
        answers = {name: floats(simulation.output.get(name, np.nan)) for name in self.base.outputs}
        for name, (origin, unit) in self.scales.items():
            answers[name] = origin + unit * answers[name]
        return answers

    def _universe(self, variable: Variable, clauses: list[Clause]) -> Array:
        """Return the points at which to sample a variable: even steps and its terms' corners.

        For an input they reach past the range.
        """
        low, high = variable.range
        is_input = clauses[0].variable in self.base.inputs
        terms = [as_lines(term) for term in variable.terms.values()]
        curved = any(x.form == "curved" for x in terms) or any(x.hedges for x in clauses)
        count = self.resolution or max(variable.resolution, _POINTS_OF_A_CURVE if curved else 0)
        steps = np.linspace(low, high, count)
        knots = np.unique(np.hstack([low, high, *(term.knots for term in terms)]))
        if is_input and curved:
            beyond = (high - low) * np.geomspace(1e-3, 100, _POINTS_OF_A_CURVE)
            knots = np.union1d(knots, [low - beyond, high + beyond])
        knots = knots if is_input else knots.clip(low, high)
        nearest = knots[knots.searchsorted(steps - 1e-9 * (high - low))]
        return np.union1d(knots, steps[nearest > steps + 1e-9 * (high - low)])

    def _add_terms(self, peer: Any, clauses: list[Clause]) -> None:
        """Give the scikit-fuzzy variable `peer` a sampled term for each clause."""
        terms = {**self.base.inputs, **self.base.outputs}[peer.label].terms
        for clause in clauses:
            x = peer.universe
            grades = np.ones(x.size) if clause.term is None else terms[clause.term].grade(x)
            peer[str(clause)] = clause.hedged(grades)
            self.terms[clause] = peer[str(clause)]

    def _add_sets(
        self, name: str, output: Variable, clauses: list[Clause], defuzzifier: Defuzzifier
    ) -> None:
        """Add a Mamdani output, or raise NotApplicable if scikit-fuzzy lacks what it needs."""
        methods = {ours: theirs for theirs, ours in DEFUZZIFIERS.items()}
        method = methods.get(standard_name(defuzzifier, output) or "")
        if method is None:
            raise _unsupported_error(
                f"the defuzzifier '{defuzzifier.name}'", f"It has: {listing(methods)}."
            )
        if output.aggregation != "max":
            raise _unsupported_error(f"the aggregation '{output.aggregation}'")
        if any(term.form == "discrete" for term in output.terms.values()):
            raise _unsupported_error("discrete output terms")
        peer = control.Consequent(self._universe(output, clauses), name, method)
        peer.accumulation_method = self.base.norm(output.accumulation or "max")
        self._add_terms(peer, clauses)

    def _add_spikes(self, name: str, output: Variable, clauses: list[Clause]) -> None:
        """Add a Sugeno output as thin rectangles, whose centroid is the weighted average."""
        equations = [output.equations.get(str(clause.term)) for clause in clauses]
        values = floats([x.constant for x in equations if x and not x.formula and not x.names])
        if values.size < len(clauses) or output.weighted != "average":
            raise _unsupported_error("Sugeno outputs other than an average of constants")
        self.scales[name] = origin, unit = float(values.min()), float(np.ptp(values)) / _SPIKE_SLOTS
        slots: dict[object, float] = {}
        keys = list(values if output.merge == "value" else range(values.size))
        last = -2.0
        for index in values.argsort():
            place = round((values[index] - origin) / (unit or 1))
            last = slots.setdefault(keys[index], max(place, last + 2))
        edges = np.add.outer(list(slots.values()), [-0.500001, -0.5, 0.5, 0.500001])
        peer = control.Consequent(edges.ravel(), name)
        peer.accumulation_method = self.base.norm(output.aggregation)
        for slot in slots.values():
            peer[str(slot)] = floats(np.abs(peer.universe - slot) <= 0.5)
        self.terms |= {x: peer[str(slots[key])] for x, key in zip(clauses, keys, strict=True)}

    def _rule(self, rule: Rule) -> Any:
        """Return the rule as a `skfuzzy.control.Rule`."""
        operators = {**self.base.operators, **rule.operators}
        is_own_blend = getattr(operators["conjunction"], "compensates", False)
        if is_own_blend or operators["conjunction"] in ("compensatory", "gamma-product"):
            raise _unsupported_error(f"the conjunction '{operators['conjunction']}'")
        ends = []
        for clause in rule.conclusions:
            output = self.base.outputs[clause.variable]
            if not output.weighted and operators["implication"] != "min":
                raise _unsupported_error(f"the implication '{operators['implication']}'")
            # A sum of strengths must stay below the spike's height, and an average allows scaling.
            summed = output.weighted and output.aggregation == "sum"
            ends.append(
                self.terms[clause] % (rule.weight / (len(self.base.rules) if summed else 1))
            )
        norms = (self.base.norm(operators[key]) for key in ("conjunction", "disjunction"))
        both, either = (lambda a, b, norm=norm: norm(floats(a), floats(b)) for norm in norms)
        return control.Rule(self._condition(rule.condition), ends, and_func=both, or_func=either)

    def _condition(self, part: Clause | Junction) -> Any:
        """Return the condition as a combination of scikit-fuzzy's terms."""
        if isinstance(part, Junction):
            parts = list(map(self._condition, part.parts))
            return (
                ~parts[0]
                if part.word == "not"
                else reduce(and_ if part.word == "and" else or_, parts)
            )
        if part != _without_leading_not(part):
            return ~self._condition(Clause(part.variable, part.term, part.hedges[1:]))
        output = self.base.outputs.get(part.variable)
        if output and (part.hedges or output.weighted or part not in self.terms):
            raise _unsupported_error(f"a way to read '{part}' in a condition")
        return self.terms[part]


def _without_leading_not(clause: Clause) -> Clause:
    """Return the clause without any `not` at the start of its hedges."""
    hedges = clause.hedges
    while hedges[:1] == ("not",):
        hedges = hedges[1:]
    return Clause(clause.variable, clause.term, hedges)


def _unsupported_error(what: str, hint: str = "Choose 'mamdani' or 'sugeno'.") -> NotApplicable:
    """Return the error that says that `skfuzzy.control` lacks a feature."""
    return NotApplicable(f"skfuzzy.control lacks {what}", hint, at=("methods", "inference"))
