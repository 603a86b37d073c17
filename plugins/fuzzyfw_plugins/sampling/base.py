"""What the sampling evaluators share: their options, their levels and their workings."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Ends,
    Evaluator,
    FuzzyParameter,
    NotApplicable,
    System,
    floats,
    listing,
    option,
    show,
    warn,
)
from fuzzyfw_plugins.sampling.simulation import Outcome, Simulation, relative_error

_DRAWS_IN_A_TRIAL = 1024
_FEWEST_DRAWS_IN_A_TAIL = 5
_WIDEST_GAP = 0.25  # of the width of the support
_ROUND_OFF = 1e-6


class Sampling(Evaluator):
    """The base of the evaluators that draw random points."""

    bounds = "sampled"
    uses_estimator = False
    draws: int | None = option(
        None, "How many points to draw. By default, as many as `accuracy` needs.", ge=64, le=1 << 24
    )
    accuracy: float = option(0.01, "The sampling error to aim for, as a share.", gt=0, lt=1)
    seed: int = option(0, "The same seed gives the same result.", ge=0)

    def for_calibration(self, seed: int) -> Evaluator:
        rough = copy(self)
        rough.draws, rough.seed = self.draws or _DRAWS_IN_A_TRIAL, self.seed + seed + 1
        return rough

    def _simulation(
        self, system: System, parameters: Mapping[str, FuzzyParameter], random: Sequence[str]
    ) -> Simulation:
        """Return the simulation. Parameters that come from one record share their draws."""
        best = {name: floats(x.best).reshape(-1, 1, 1) for name, x in parameters.items()}
        cases = max(map(len, best.values()), default=1)
        best = {name: np.broadcast_to(x, (cases, 1, 1)) for name, x in best.items()}
        sources = [parameters[name].origin.record or name for name in random]
        stream = {source: index for index, source in enumerate(dict.fromkeys(sources))}
        return Simulation(system, best, [stream[x] for x in sources], self.seed, reuse=cases > 1)

    def _warn_of_sampling(
        self, simulation: Simulation, outcome: Outcome, tails: Array, rough: Collection[str] = ()
    ) -> None:
        """Warn of too few draws. The `rough` outputs already have a graver warning."""
        draws = outcome.values.shape[-1]
        judged = [output not in rough for output, _ in simulation.rows]
        outcome = outcome._replace(errors=np.where(judged, outcome.errors, 0.0))
        if tails.min() * draws < _FEWEST_DRAWS_IN_A_TAIL:
            warn(
                f"{draws:,} draws are too few for a tail of {tails.min():g}, so that end of the "
                "support is only one of the most extreme draws"
            )
        elif self.draws is None and (error := relative_error(outcome)) > 2 * self.accuracy:
            warn(
                f"after {draws:,} draws, an end of the support still has a sampling error of "
                f"{error:.0%}; the evaluator's option `draws` asks for more"
            )
        if names := simulation.outputs_where(np.isnan(outcome.values).any(axis=(0, 2))):
            warn(f"{listing(names)}: some draws gave no answer, and are left out")

    def _check_gap_between_bounds(
        self,
        system: System,
        parameters: Mapping[str, FuzzyParameter],
        found: Mapping[str, AlphaCuts],
    ) -> None:
        """Refuse or warn if the system has only bounds even for crisp inputs.

        A draw gives one value between those bounds, so the cuts do not span them.
        """
        best = {name: floats(x.best).reshape(-1, 1, 1) for name, x in parameters.items()}
        best = dict(zip(best, np.broadcast_arrays(*best.values()), strict=True))
        for name, (least, most, *_) in system.extremes(best, best).items():
            lower, upper = found[name].support
            gap = (most - least - _ROUND_OFF * np.abs(most))[..., 0]
            if np.any(gap > _WIDEST_GAP * (upper - lower)):
                cause = f"even for crisp inputs '{name}' has only bounds, too far apart to sample"
                raise NotApplicable(cause, "Use the evaluator 'exact', whose cuts span them.")
            if np.any(gap > 0):
                warn(
                    f"{name}: each draw is one value between two bounds, which the cuts do not span"
                )


def tails_of(parameters: Mapping[str, FuzzyParameter]) -> Array:
    """Return the probabilities that the support leaves out below and above."""
    given = (x.origin.tails for x in parameters.values() if x.origin.tails)
    return floats(next(given, (0.025, 0.025)))


def levels_for(tails: Array, height: float = 1.0, knots: Iterable[float] = ()) -> Array:
    """Return the levels of the result. They lie closer together where a tail is thin."""
    thin: Any = np.geomspace(max(2 * tails.min(), 1e-5), 0.1, 12) if tails.min() < 0.02 else []
    levels = np.unique(np.round([*np.linspace(0, height, 101), *2 * tails, *thin, *knots], 12))
    return np.append(levels[levels < height - 1e-9], height)


def probabilities_at(levels: Array, tails: Array) -> Ends:
    """Return which quantiles are the two ends of the cut at each level."""
    meeting = np.clip(0.5, tails[0], 1 - tails[1])
    below, above = np.maximum(levels / 2, tails[:, None])
    return np.minimum(below, meeting), np.maximum(1 - above, meeting)


def cuts_by_output(
    simulation: Simulation,
    levels: Array,
    cases: Sequence[Ends],
    distributions: Sequence[Array] = (),
) -> dict[str, AlphaCuts]:
    """Return each output's cuts, from each case's `ends[row, level]`.

    `distributions` may give each case's `quantiles[row, score]`, for chained studies.
    """
    ends, found, start = floats(cases).swapaxes(0, 1), {}, 0
    for name, count in simulation.times.items():
        rows = slice(start, start + count)
        quantiles = [table[rows] for table in distributions] or None
        lower, upper = ends[:, :, rows]
        found[name] = AlphaCuts.from_levels(levels, lower, upper, "sampled", quantiles=quantiles)
        start += count
    return found


def show_by_row(title: str, simulation: Simulation, columns: Mapping[str, Any]) -> None:
    """Show a table of workings with a row for each output and time."""
    system = simulation.system
    heads: dict[str, list[Any]] = {"output": [name for name, _ in simulation.rows]}
    if system.timed:
        times = np.ravel(getattr(system, "times", ())).tolist() or [
            f"no. {i + 1}" for i in range(len(simulation.rows))
        ]
        heads["time"] = [times[i] if x in system.timed else None for x, i in simulation.rows]
    table = heads | {heading: floats(cells).tolist() for heading, cells in columns.items()}
    show(title, list(table), list(zip(*table.values(), strict=True)))


def show_errors(simulation: Simulation, outcome: Outcome, title: str = "The support") -> None:
    """Show each row's support beside its sampling errors."""
    (lower, upper), errors = outcome.ends, outcome.errors
    columns = {"lower": lower[:, 0], "error of lower": errors[0]}
    columns |= {"upper": upper[:, 0], "error of upper": errors[1]}
    show_by_row(f"{title}, and its standard errors from sampling", simulation, columns)
