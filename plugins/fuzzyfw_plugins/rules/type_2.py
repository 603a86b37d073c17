"""Interval type-2 inference: the type-1 code runs once on each layer of the vague terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, Ends, FuzzySet, NotApplicable, chunks
from fuzzyfw.rules import Clause, Junction, Rule, RuleBase, Term, Variable
from fuzzyfw_plugins.rules.aggregate import Aggregate
from fuzzyfw_plugins.rules.defuzzified import set_builder
from fuzzyfw_plugins.rules.karnik_mendel import centroid_interval, mean_interval
from fuzzyfw_plugins.rules.weighted import WeightedOutput

_Columns: TypeAlias = Mapping[str, Array]
_Reducer: TypeAlias = Callable[[_Columns, Array, Array], Ends]
"""From the inputs and the lower and upper strengths to an output's interval."""

_LAYERS = ("lower", "upper")
_NUMBERS_AT_ONCE = 130_000


@dataclass(frozen=True, eq=False, kw_only=True)
class IntervalRuleBase(RuleBase):
    """A rule base under interval type-2 inference, held as one type-1 rule base for each layer."""

    lower: RuleBase
    upper: RuleBase
    reducers: Mapping[str, _Reducer]

    uses_layers = True

    def grades(self, values: _Columns) -> dict[str, dict[str, Array]]:
        """Return each input's grade in each term, with both layers of a vague term listed."""
        return self.upper.grades(values)

    def strengths(self, values: _Columns) -> Array:
        """Return the upper end of each rule's firing interval, in the shape (rules, rows)."""
        return self.upper.strengths(values)

    def intervals(self, values: _Columns) -> dict[str, Ends]:
        """Return each rule's firing interval and each output's interval, by name."""
        lower, upper = self.lower.strengths(values), self.upper.strengths(values)
        firing = {f"rule {n}": ends for n, ends in enumerate(zip(lower, upper, strict=True), 1)}
        strengths = np.nan_to_num(lower), np.nan_to_num(upper)
        return firing | {name: find(values, *strengths) for name, find in self.reducers.items()}


def interval_system(base: RuleBase) -> RuleBase:
    """Return the rule base whose outputs are the middles of their type-2 intervals."""
    lower, upper = _rule_base_for_layer(base, 0), _rule_base_for_layer(base, 1)
    reducers = {
        name: (_sugeno_reducer if output.weighted else _mamdani_reducer)(lower, upper, name)
        for name, output in base.outputs.items()
    }

    def conclude(inputs: _Columns, strongest: Array) -> _Columns:
        """Return the middle of each output's interval, given the rules' upper strengths."""
        weakest = lower.strengths(inputs)
        if np.isnan(weakest.sum()):  # those rows get no answer anyway
            weakest = np.nan_to_num(weakest)
        ends = {name: find(inputs, weakest, strongest) for name, find in reducers.items()}
        return {name: (left + right) / 2 for name, (left, right) in ends.items()}

    own = {field.name: getattr(base, field.name) for field in fields(base)}
    return IntervalRuleBase(**own, lower=lower, upper=upper, reducers=reducers).concluding(conclude)


def _rule_base_for_layer(base: RuleBase, side: int) -> RuleBase:
    """Return the type-1 rule base that gives the lower (0) or upper (1) bound of every grade."""

    def bound(part: Clause | Junction, wanted: int, concluded: bool = False) -> Any:
        """Return the condition with each vague term replaced by its `wanted` layer."""
        if isinstance(part, Junction):
            inner = wanted ^ (part.word == "not")
            return Junction(part.word, tuple(bound(x, inner) for x in part.parts))
        wanted ^= part.hedges.count("not") % 2  # 1 − the upper layer is the lower layer
        output = base.outputs.get(part.variable)
        if output and wanted != side and not (concluded and output.hedges == "term"):
            cause = f"interval-type-2 cannot negate the strength of a rule, as in '{part}'"
            raise NotApplicable(cause, "Reword the rule.", at=("model", "rules"))
        term = (output or base.inputs[part.variable]).terms.get(part.term or "")
        return (
            replace(part, term=f"{part.term} ({_LAYERS[wanted]})") if term and term.layers else part
        )

    def rule_bound(rule: Rule) -> Rule:
        """Return the rule with each vague term replaced by the layer that this side needs."""
        ends = tuple(bound(clause, side, concluded=True) for clause in rule.conclusions)
        return replace(rule, condition=bound(rule.condition, side), conclusions=ends)

    return replace(
        base,
        inputs={name: _with_layers(variable) for name, variable in base.inputs.items()},
        outputs={name: _with_layers(variable) for name, variable in base.outputs.items()},
        rules=list(map(rule_bound, base.rules)),
    )


def _with_layers(variable: Variable) -> Variable:
    """Return the variable with each vague term replaced by two plain terms, one for each layer."""
    terms: dict[str, Term] = {}
    for name, term in variable.terms.items():
        named = zip((f"{name} ({layer})" for layer in _LAYERS), term.layers or (), strict=False)
        terms |= dict(named) or {name: term}
    return replace(variable, terms=terms)


def _mamdani_reducer(lower: RuleBase, upper: RuleBase, name: str) -> _Reducer:
    """Return the function that finds a Mamdani output's interval of centroids."""
    aggregates = Aggregate(lower, name), Aggregate(upper, name)
    lower_sets, _ = set_builder(aggregates[0])
    # Where the lower layer is empty, the interval is the support of the upper one.
    upper_sets, size = set_builder(aggregates[1], find_support=True)
    at_once = max(_NUMBERS_AT_ONCE // size, 256)

    def reduce(inputs: _Columns, weakest: Array, strongest: Array) -> Ends:
        """Return the least and the greatest centroid in each row."""
        below, above = aggregates[0].levels(weakest), aggregates[1].levels(strongest)
        ends = np.empty((2, weakest.shape[1]))
        for part in chunks(ends.shape[1], at_once):
            rows = ends[0, part].size
            sets: tuple[FuzzySet, FuzzySet] = (
                lower_sets([own[:, part] for own in below], rows),
                upper_sets([own[:, part] for own in above], rows),
            )
            ends[:, part] = centroid_interval(*sets)
        return ends[0], ends[1]

    return reduce


def _sugeno_reducer(lower: RuleBase, upper: RuleBase, name: str) -> _Reducer:
    """Return the function that finds the interval of a Sugeno output's weighted value."""
    if upper.outputs[name].terms:
        cause = f"interval-type-2 cannot take the Tsukamoto output {name}"
        raise NotApplicable(cause, "Choose 'sugeno'.", at=("model", "variables", name))
    output = WeightedOutput(upper, name)

    def reduce(inputs: _Columns, weakest: Array, strongest: Array) -> Ends:
        """Return the least and the greatest weighted average, or weighted sum, in each row."""
        values = output.values(inputs, strongest.shape[1])
        least, most = output.weights(values, weakest), output.weights(values, strongest)
        values = np.where(most > 0, values, 0.0)  # a formula may fail where its rule is off
        if output.output.weighted == "average":
            order = values.argsort(axis=0)
            return mean_interval(*(np.take_along_axis(x, order, 0) for x in (values, least, most)))
        products = np.where(most.any(axis=0), [values * least, values * most], np.nan)
        return products.min(axis=0).sum(axis=0), products.max(axis=0).sum(axis=0)

    return reduce
