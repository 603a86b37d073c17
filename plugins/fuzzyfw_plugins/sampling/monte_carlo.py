"""The evaluator `monte-carlo`."""

from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Ends,
    FuzzyNumber,
    FuzzyParameter,
    NotApplicable,
    System,
    floats,
    listing,
    warn,
)
from fuzzyfw_plugins.sampling import base, quantiles
from fuzzyfw_plugins.sampling.simulation import (
    BLOCKS,
    Outcome,
    Scenarios,
    Simulation,
    quantiles_of,
    standard_error,
)

_SHAPE_LEVELS = np.append(np.linspace(0, 1, 201), np.geomspace(1e-4, 0.05, 30))
_NOTABLY_CLIPPED = 1e-4
_PERCENTILES = floats([0.05, 0.5, 0.95])
_LEVELS_PASSED_ON = quantiles.LEVELS[np.abs(quantiles.SCORES) < 5.01]  # to a chained study


class MonteCarlo(base.Sampling):
    """Every input as a probability distribution, as in probabilistic risk assessment.

    Formula: the cut at α is the central 1 − α interval of the sampled results, and the support is
    that of the study's confidence. A record is its Jeffreys posterior, a sample its t
    distribution, an error factor a lognormal, and an Open-PSA deviate itself. Any other fuzzy
    number is the density of its shape.

    Assumes: independent inputs. The interval states a belief. It is no confidence interval, and
    on many records with few failures it can miss the truth every time.
    """

    name = "monte-carlo"
    takes_batches = True

    def propagate_parameters(
        self, system: System, parameters: Mapping[str, FuzzyParameter]
    ) -> dict[str, FuzzyNumber]:
        random = {name: x for name, x in parameters.items() if _is_random(x)}
        simulation, tails = (
            self._simulation(system, parameters, [*random]),
            base.tails_of(parameters),
        )
        levels = base.levels_for(tails)
        wanted = np.concatenate(base.probabilities_at(levels, tails))

        def ends_of(values: Array) -> Ends:
            found = quantiles_of(values[0], wanted)
            return found[:, : levels.size], found[:, levels.size :]

        _warn_of_approximations(random)
        fixed = {
            name: x.number.cuts.support[0] for name, x in parameters.items() if name not in random
        }
        cases, distributions = [], []
        for case in range(len(simulation.crisp)):
            values = {name: floats([quantiles.of_case(x, case)]) for name, x in fixed.items()}
            scenario = Scenarios([*random], _tables(system, random, case), values)
            outcome = simulation.run(scenario, ends_of, self.draws, self.accuracy)
            self._warn_of_sampling(simulation, outcome, tails)
            cases.append(outcome.ends)
            distributions.append(quantiles_of(outcome.values[0], _LEVELS_PASSED_ON))
        if len(cases) == 1:
            _show(simulation, outcome)
        found = base.cuts_by_output(simulation, levels, cases, distributions)
        self._check_gap_between_bounds(system, parameters, found)
        return {name: FuzzyNumber(cuts) for name, cuts in found.items()}


def _is_random(parameter: FuzzyParameter) -> bool:
    lower, upper = parameter.number.cuts.support
    return bool(parameter.origin.evidence or parameter.origin.quantiles or (lower != upper).any())


def _tables(system: System, random: Mapping[str, FuzzyParameter], case: int) -> Array:
    made: dict[int, Array] = {}  # a large tree gives many events the same input
    tables, outside = np.empty((1, len(random), quantiles.LEVELS.size)), []
    for row, (name, parameter) in enumerate(random.items()):
        if id(parameter) not in made:
            made[id(parameter)] = _distribution(name, parameter, case)
        tables[0, row], share = quantiles.clipped(made[id(parameter)], system.parameters[name])
        if share > _NOTABLY_CLIPPED:
            outside.append(name)
    if outside:
        warn(f"{listing(outside)}: some draws passed the input's limits, and were clipped there")
    return tables


def _distribution(name: str, parameter: FuzzyParameter, case: int) -> Array:
    origin = parameter.origin
    if origin.evidence is not None:
        return quantiles.from_evidence(parameter, case, "belief")
    if origin.quantiles is not None:
        table = floats(origin.quantiles(quantiles.LEVELS))
        return 1 - table if origin.complemented else table
    cuts = parameter.number.cuts
    levels = np.union1d(_SHAPE_LEVELS * cuts.height, cuts.knots)
    ends = floats(cuts.at(levels)).reshape(2, -1, levels.size)
    if not np.isfinite(ends).all():
        cause = f"'{name}' has no finite support, so its shape gives no density"
        raise NotApplicable(cause, "Use the evaluator 'exact'.")
    lower, upper = ends[:, case % ends.shape[1]]
    table = quantiles.from_membership(lower, upper, levels)
    # A shared draw is a quantile of the value as written, and the number is 1 minus that value.
    return table[::-1] if origin.complemented and origin.record else table


def _pools_a_distribution(parameter: FuzzyParameter) -> bool:
    """Return whether a pool holds, at any depth, an estimate with a distribution or shared draw."""
    return any(
        x.origin.quantiles
        or (x.origin.record and not x.origin.evidence)
        or _pools_a_distribution(x)
        for x in parameter.origin.members
    )


def _warn_of_approximations(random: Mapping[str, FuzzyParameter]) -> None:
    shaped = {k: x for k, x in random.items() if not (x.origin.evidence or x.origin.quantiles)}
    if vague := [name for name, x in shaped.items() if x.number.truth_cuts]:
        warn(f"{listing(vague)}: a vague number is drawn from its outer layer alone")
    if pools := [name for name, x in shaped.items() if _pools_a_distribution(x)]:
        warn(
            f"{listing(pools)}: a pool is drawn from the density of its shape, so the "
            "distributions of its estimates, and any draws that they share, are not used"
        )
    apart = (name for name, x in random.items() if not x.origin.record)
    if outer := [name for name in apart if random[name].number.cuts.bounds == "outer"]:
        warn(
            f"{listing(outer)}: each is known only within outer bounds and is drawn independently, "
            "so the result may be too wide or too narrow"
        )


def _show(simulation: Simulation, outcome: Outcome) -> None:
    values = outcome.values[0]
    answered = ~np.isnan(values)
    sums, counts = (
        floats([part.sum(axis=1) for part in np.array_split(x, BLOCKS, axis=1)])
        for x in (np.where(answered, values, 0.0), answered)
    )
    mean = sums.sum(axis=0) / counts.sum(axis=0)
    squares = np.where(answered, (values - mean[:, None]) ** 2, 0.0).sum(axis=1)
    title = f"Monte Carlo, from {values.shape[1]:,} draws"
    moments = {
        "mean": mean,
        "standard error": standard_error(sums / counts),
        "standard deviation": np.sqrt(squares / (counts.sum(axis=0) - 1)),
    }
    base.show_by_row(title, simulation, moments)
    percentiles = dict(
        zip(("5%", "median", "95%"), quantiles_of(values, _PERCENTILES).T, strict=True)
    )
    base.show_by_row("Percentiles", simulation, percentiles)
    base.show_errors(simulation, outcome)
