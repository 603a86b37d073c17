"""The evaluator `confidence`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from fuzzyfw.plugin import AlphaCuts, FuzzyNumber, FuzzyParameter, System, listing, option, warn
from fuzzyfw_plugins.sampling import base


class Confidence(base.Sampling):
    """Alpha-cuts that are confidence intervals for the system, from its components' evidence.

    Formula: the cut at α runs from the α/2 quantile of the failure probability, with each record
    drawn from Beta(x, n − x + 1), to the largest 1 − α/2 quantile over the minimal cut sets C, with
    Beta(x + [in C], n − x). A rate is drawn from Gamma(x + [in C]) ÷ exposure, and a sample from
    its t distribution. Other inputs stay at the ends of their own cuts. Where the result f is
    curved in a record θ, the density of θ is also divided by a power of |∂f/∂θ|, and the wider
    end is kept. Of several records that stopped at a failure, each but the largest loses one
    failure at the favourable end.

    Assumes: independent records, no priors, normal samples, and a
    coherent system. Other monotone systems get confidence boxes, which add the failure to every
    record. The cut-set form and the correction for curvature are fuzzyfw's own: simulation
    supports them, and they are not proved.

    For one record it is the Clopper–Pearson interval, and for rates in series with equal exposures
    the Poisson interval of their total. The boxes are Balch's confidence structures, and for two
    parameters the melded intervals of Fay, Proschan and Brittain.
    """

    name = "confidence"
    takes_batches = True
    method: Literal["cut-sets", "boxes"] = option(
        "cut-sets", "Where to add a failure: in the worst cut set, or to every record."
    )

    def propagate_parameters(
        self, system: System, parameters: Mapping[str, FuzzyParameter]
    ) -> Mapping[str, FuzzyNumber]:
        from fuzzyfw_plugins.sampling.intervals import Intervals

        measured = {name: x for name, x in parameters.items() if x.origin.evidence is not None}
        if not measured:
            if pools := [name for name, x in parameters.items() if _holds_evidence(x)]:
                warn(
                    f"{listing(pools)}: `confidence` does not draw from records or samples inside "
                    "a pool, and there are no others, so the cuts are those of `exact` and promise "
                    "no level; if a pool's records are of one population, add them up as one record"
                )
            else:
                warn("no input has a record or a sample, so the cuts are no confidence intervals")
            return super().propagate_parameters(system, parameters)
        others = {name: x.number.layers for name, x in parameters.items() if name not in measured}
        beliefs = [name for name in others if _is_monte_carlo_result(parameters[name])]
        if beliefs:
            warn(
                f"{listing(beliefs)}: a `monte-carlo` result is no confidence interval, so the "
                "level is only approximate; choose the evaluator `confidence` in that study too"
            )
        if priors := [name for name, x in parameters.items() if _rests_on_prior(x)]:
            warn(
                f"{listing(priors)}: a prior gives a credible interval, so the result is no "
                "confidence interval and promises no coverage; `monte-carlo` suits priors"
            )
        tails, layers = base.tails_of(parameters), list[dict[str, AlphaCuts]]()
        for layer in (0, -1)[: max(map(len, others.values()), default=1)]:
            simulation = self._simulation(system, parameters, [*measured])
            held = {name: own[layer] for name, own in others.items()}
            intervals = Intervals(simulation, measured, held, tails, self.method == "cut-sets")
            cases = []
            for case in range(len(simulation.crisp)):
                outcome = intervals.of_case(case, self.draws, self.accuracy)
                self._warn_of_sampling(simulation, outcome, tails, intervals.approximate)
                cases.append(outcome.ends)
            if len(cases) == 1 and layer == 0:
                title = (
                    f"The support by {intervals.method}, from {outcome.values.shape[-1]:,} draws"
                )
                base.show_errors(simulation, outcome, title)
            found = base.cuts_by_output(simulation, intervals.levels, cases)
            doubtful = found if beliefs or priors else intervals.approximate
            rough = {x: replace(found[x], bounds="approximate") for x in doubtful}
            layers.append(found | rough)
        self._check_gap_between_bounds(system, parameters, layers[0])
        return {name: FuzzyNumber(*(cuts[name] for cuts in layers)) for name in layers[0]}


def _holds_evidence(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter is a record or a sample, or pools one at any depth."""
    origin = parameter.origin
    return origin.evidence is not None or any(map(_holds_evidence, origin.members))


def _rests_on_prior(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter is a posterior, or pools one at any depth."""
    origin = parameter.origin
    is_posterior = origin.evidence is not None and origin.evidence.is_posterior
    return is_posterior or any(map(_rests_on_prior, origin.members))


def _is_monte_carlo_result(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter is another study's output that carries a distribution."""
    record = parameter.origin.record
    is_chained = isinstance(record, tuple) and record[:1] == ("study",)
    return is_chained and parameter.origin.quantiles is not None
