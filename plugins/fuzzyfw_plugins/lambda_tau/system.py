"""A Boolean model of repairable components, as a system with the Lambda-Tau measures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    BooleanSystem,
    Component,
    Extremes,
    FuzzyNumber,
    FuzzyParameter,
    Lifetime,
    Meaning,
    NotApplicable,
    Point,
    System,
    extend,
    floats,
    listing,
    search_extremes,
    show,
    warn,
)
from fuzzyfw.reliability import CutSetSummary, Importance
from fuzzyfw_plugins.lambda_tau.importance import importance_for_downtime, importance_for_rate
from fuzzyfw_plugins.lambda_tau.outages import Outage, OutageRules, not_applicable

_SMALL_LOAD = 0.1
_NEARLY_ZERO, _TINY_SHARE = 1e-30, 1e-15
_MOST_ROWS_SHOWN = 200
_SAMPLES = 16
# The top's rate and load both rise with every parameter, which settles these outputs.
_MONOTONICITY = {"failure_rate": 1, "availability": -1, "reliability": -1}
_MEANINGS: Mapping[str, Meaning] = {
    "failure_rate": "rate",
    "repair_time": "time",
    "mtbf": "time",
    "availability": "reliability",
    "reliability": "reliability",
    "expected_failures": "number",
}


class LambdaTauSystem(System):
    """The Lambda-Tau measures of a Boolean model, with the true extremes of each in its cuts."""

    def __init__(self, system: BooleanSystem) -> None:
        """Refuse a model that the method has no rule for, and declare the outputs."""
        self.boolean = system
        self.components = _repairable_components(system)
        self.rules = OutageRules(system)
        uses = [(x, key, name) for x in self.components for key, name in x.parameters.items()]
        self._rates = {name for _, key, name in uses if key.partition(":")[0] == "rate"}
        signs: dict[str, set[int | None]] = {}
        for component, key, name in uses:
            own = component.distribution.parameters[key].monotonicity if ":" in key else 1
            signs.setdefault(name, set()).add(own)
        self._signs = {name: x for name, (x, *others) in signs.items() if x and not others}
        """1 for each parameter that only raises rates and repair times, and -1 if it lowers."""
        self._time = floats(system.times)[:, None]
        self.parameters = system.parameters
        self.timed = ("availability", "reliability", "expected_failures") if system.times else ()
        self._outputs = ("failure_rate", "repair_time", "mtbf", *(self.timed or ["availability"]))

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return each measure of the system at these values of the parameters."""
        with np.errstate(all="ignore"):
            top = self.rules.top_outage(self._event_outages(values))
            outputs = self.measures(top)
            if np.any(top.rate == 0):
                limit = self._repair_time_in_the_limit(values)
                outputs["repair_time"] = np.where(top.rate == 0, limit, outputs["repair_time"])
            return outputs

    def measures(self, top: Outage) -> dict[str, Array]:
        """Return each output, given the system's rate and load."""
        rate, load, time = *top, self._time
        outputs = {"failure_rate": rate, "repair_time": load / rate, "mtbf": (1 + load) / rate}
        if not self.timed:
            return outputs | {"availability": 1 / (1 + load)}
        settling_time = np.where(rate > 0, load / rate / (1 + load), 0.0)
        settled = np.where(time > 0, -np.expm1(-time / settling_time), 0.0)
        return outputs | {
            "availability": 1 - load * settled / (1 + load),
            "reliability": np.exp(-rate * time),
            "expected_failures": rate * (time + load * settling_time * settled) / (1 + load),
        }

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return each output's range over boxes of parameters."""
        return {name: self._output_range(name, lower, upper)[name] for name in self._outputs}

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return each output's alpha-cuts, at levels of its own, since each has its own kinks."""
        smooth = _MONOTONICITY if len(self._signs) == len(self.parameters) else ()
        return {
            x: extend(partial(self._output_range, x), inputs, smooth=x in smooth)[x]
            for x in self._outputs
        }

    def meaning_of(self, output: str) -> Meaning:
        """Return what the output stands for."""
        return _MEANINGS[output]

    def explain(self, values: Point) -> None:
        """Show λ and τ for the events and named gates, and warn where λτ is not small."""
        self.check()
        structure, events = self.boolean.structure, self._event_outages(values)
        *names, top = [*structure.events, *(gate.name for gate in structure.gates)]
        nodes = zip(names, self.rules.node_outages(events), self.rules.is_tree, strict=False)
        outages = [(name, outage) for name, outage, is_tree in nodes if name and is_tree]
        outages.append((top or "top", self.rules.top_outage(events)))
        named = [(name, outage.rate.item(), outage.load.item()) for name, outage in outages]
        if heavy := [name for name, rate, load in named if rate and load > _SMALL_LOAD]:
            warn(
                f"rate × repair time is above {_SMALL_LOAD} for {listing(heavy)}, so lambda-tau is "
                "rough; the evaluator 'exact' gives the true availability"
            )
        rows = [(name, rate, load / rate if rate else None) for name, rate, load in named]
        show("Lambda-Tau, gate by gate", ["event", "rate", "repair time"], rows[-_MOST_ROWS_SHOWN:])

    def check(self) -> None:
        """Warn if the model asks for an average, which this method does not give."""
        if self.boolean.wants_average:
            warn("lambda-tau gives no `average`; the evaluator 'exact' does")

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber
    ) -> Sequence[Importance]:
        """Return the events' importance for the steady downtime or for the failure rate."""
        if output == "repair_time":
            cause = "there is no importance for 'repair_time', which is a ratio"
            raise NotApplicable(cause, "Ask for that of 'failure_rate' or 'availability'.")
        if not all(np.array_equal(*x.number.support) for x in parameters.values()):
            warn("lambda-tau gives importance at the best estimates only")
        names = self.boolean.structure.events
        best = {name: floats(x.best) for name, x in parameters.items()}
        rates, repair_times = (
            floats([x.resolved(best)[key] for x in self.components]).reshape(-1, 1)
            for key in ("rate", "repair_time")
        )
        events = Outage(rates, rates * repair_times)
        if output == "availability":
            return importance_for_downtime(names, self.rules, events)
        return importance_for_rate(names, self.rules, events, repair_times)

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> CutSetSummary:
        """Return the minimal cut sets, each with its probability in the steady state."""
        solver = self.boolean.solver
        steady = replace(self.boolean, times=(), wants_average=False, solve=lambda _: solver)
        return steady.cut_sets_of(steady.output, parameters, most)

    def _output_range(self, output: str, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return one output's range over boxes of parameters, under its name."""

        def evaluate(values: Point) -> dict[str, Array]:
            """Return that output alone."""
            return {output: self.evaluate(values)[output]}

        if output == "repair_time":  # As a rate falls to 0, those that are always 0 stay below it.
            lower = {
                name: np.maximum(x, _TINY_SHARE * upper[name]) if name in self._rates else x
                for name, x in lower.items()
            }
        direction = _MONOTONICITY.get(output)
        signs = {name: direction * x for name, x in self._signs.items()} if direction else None
        return search_extremes(evaluate, lower, upper, monotonicity=signs, samples=_SAMPLES)

    def _event_outages(self, values: Point) -> list[Outage]:
        """Return the rate and the load of each event."""
        arguments = (component.resolved(values) for component in self.components)
        return [Outage(own["rate"], own["rate"] * own["repair_time"]) for own in arguments]

    def _repair_time_in_the_limit(self, values: Point) -> Array:
        """Return the limit of the system's repair time as the parameters that are 0 approach 0."""
        near = {name: np.maximum(x, _NEARLY_ZERO) for name, x in values.items()}
        rate, load = self.rules.top_outage(self._event_outages(near))
        limit = np.where(load > 1e6 * _NEARLY_ZERO * rate, load / rate, 0.0)
        return np.where(rate > 0, limit, np.nan)


def _repairable_components(system: BooleanSystem) -> list[Component]:
    """Return the component of each event, or refuse a model with one that is not repairable."""
    lifetimes = {x.base for x in system.sources if isinstance(x, Component)}
    if any(lifetime.name == "share β" for lifetime in lifetimes):
        raise not_applicable("lambda-tau takes no `common_cause`", "Use the evaluator 'exact'.")
    repairable = set(filter(_has_constant_rates, lifetimes))
    components = {
        event: source
        for event, source in zip(system.structure.events, system.sources, strict=True)
        if isinstance(source, Component) and source.base in repairable
    }
    if others := [event for event in system.structure.events if event not in components]:
        raise not_applicable(
            f"lambda-tau needs a rate and a repair time for {listing(others)}",
            "Write each as {rate: ..., repair_time: ...}, or use the evaluator 'exact'.",
        )
    return list(components.values())


def _has_constant_rates(lifetime: Lifetime) -> bool:
    """Return whether a lifetime computes what a constant `rate` and `repair_time` give."""
    if lifetime.parameters.keys() != {"rate", "repair_time"}:
        return False
    time, rate, repair_time = np.meshgrid(*[np.geomspace(1e-3, 1e3, 5)] * 3)
    total = rate + 1 / repair_time
    failed = lifetime.condition(time, rate=rate, repair_time=repair_time).failed
    return np.allclose(failed, -np.expm1(-total * time) * rate / total, rtol=1e-6, atol=1e-12)
