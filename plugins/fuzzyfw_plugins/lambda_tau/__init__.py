"""The Lambda-Tau method: a repairable system's failure rate and repair time."""

from typing import Literal

from fuzzyfw.plugin import BooleanSystem, Evaluator, System, hookimpl, option


class LambdaTau(Evaluator):
    """The failure rate, repair time, MTBF and availability of a system of repairable components.

    Formula: OR gives λ = Σλᵢ and τ = Σλᵢτᵢ / λ. AND gives λ = D·Πλᵢ and τ = Πτᵢ / D, with
    D = Σᵢ Πⱼ≠ᵢ τⱼ. The system is the OR of its minimal cut sets. At the top, with μ = 1/τ and
    s = λ + μ: MTBF = 1/λ + τ, R = exp(−λt), A = μ/s + (λ/s)·exp(−st), and the expected failures
    are the integral of λA.

    Assumes: every λτ is small, and each component has its own repair crew.

    Source: the Lambda-Tau rules. The papers that apply them to fuzzy numbers use interval
    arithmetic, which is wider than the true extremes.
    """

    name = "lambda-tau"
    takes_batches = True
    bounds = "approximate"
    arithmetic: Literal["exact", "interval"] = option(
        "exact", "Each cut's true extremes, or interval arithmetic gate by gate, as in the papers."
    )

    def accepts(self, system: System) -> bool:
        """Return whether the system is a Boolean model with one top."""
        return isinstance(system, BooleanSystem) and not system.structure.tops

    def prepare(self, system: System) -> System:
        """Return the system whose outputs are the Lambda-Tau measures of this one."""
        from fuzzyfw_plugins.lambda_tau.intervals import IntervalSystem
        from fuzzyfw_plugins.lambda_tau.system import LambdaTauSystem

        assert isinstance(system, BooleanSystem)
        return (IntervalSystem if self.arithmetic == "interval" else LambdaTauSystem)(system)


@hookimpl
def fuzzyfw_evaluators() -> list[type[Evaluator]]:
    """Return the evaluators that this plugin offers."""
    return [LambdaTau]
