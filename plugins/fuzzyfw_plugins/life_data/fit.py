"""A lifetime fitted to life data: the best parameters, and their joint distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from fuzzyfw.plugin import (
    Array,
    Condition,
    Evidence,
    Fit,
    FitSummary,
    InputError,
    Meaning,
    Side,
    Values,
    floats,
)
from fuzzyfw_plugins.life_data.band import Band
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.families import FAMILIES
from fuzzyfw_plugins.life_data.joint import LOG_SLOPE_LIMITS, SCORES, JointTable, grid_for
from fuzzyfw_plugins.life_data.likelihood import Likelihood, maximise
from fuzzyfw_plugins.life_data.simulation import fresh_data

_ADDED_FAILURES: Mapping[Side, float] = {"lower": 0, "middle": 0, "belief": 0.5, "upper": 1}
_NOTABLE_AT_HIGHEST_SLOPE = 0.1  # of the density's peak


class LifeFit(Fit):
    """The maximum likelihood fit of one family, which refuses data that cannot settle it.

    Attributes
    ----------
    shift, slope, centre : float
        The best fit is z = slope × (ln age − centre) − shift. Without failures the shift is
        infinite.
    weight_at_lowest_slope : float
        The density of the slope at its lower limit, as a share of the density's peak.
    """

    def __init__(self, data: LifeData, lifetime: str, known_slope: float | None) -> None:
        self.data, self.lifetime, self.known_slope = data, lifetime, known_slope
        self.family = FAMILIES[lifetime]
        self._tables: dict[float, JointTable] = {}
        self._bands: dict[float, Band] = {}
        self._binning_error = 0.0, 0.0
        self._check_counts()
        with np.errstate(all="ignore"):
            self._binned = Likelihood(data, self.family, binned=True)
            self.centre = self._binned.centre
            self._grid = grid_for(self._log_density, self._binned.age_range, known_slope)
            self._on_grid = self._log_density(self._grid.shifts, self._grid.slopes)
            masses = self._grid.row_masses(self._on_grid)
            self.weight_at_lowest_slope, at_highest = np.exp(masses[[0, -1]] - masses.max())
            if known_slope is None and not at_highest <= _NOTABLE_AT_HIGHEST_SLOPE:
                raise self._cannot_tell("all the failures could have come at one age")
            self.shift, self.slope, self.log_likelihood = self._maximum()
        if known_slope is None and not self.slope > np.exp(LOG_SLOPE_LIMITS[0]):
            raise self._cannot_tell("the share that has failed does not rise with age")

    @cached_property
    def best(self) -> Mapping[str, float]:
        """Return the lifetime's parameters at the maximum of the likelihood."""
        return {key: float(x) for key, x in self._parameters(self.shift, self.slope).items()}

    def draw(self, first: Array, second: Array, side: Side) -> Mapping[str, Array]:
        """Return the slope that the first score gives, and with it the location of the second."""
        table = self.table(side)
        if table is None:
            return self._parameters(np.full(first.shape, np.inf), np.full(first.shape, self.slope))
        return self._parameters(*table.draw(first, second))

    def band(self, time: Array, position: Array, age: float = 0.0) -> Condition:
        """Return the condition on the curve at this position in the confidence band."""
        if age not in self._bands:
            line = self.shift, self.slope, self.centre
            tables = self.table("lower"), self._pessimistic_table
            self._bands[age] = Band(self.family, line, *tables, age)
        return self._bands[age].condition(time, position)

    def marginal(self, parameter: str) -> Evidence:
        """Return the evidence about one parameter, whatever the other may be."""
        sides = self._quantiles(lambda shift, slope: self._parameters(shift, slope)[parameter])
        return _Marginal(self.best[parameter], *sides, self, parameter)

    def simulate(self, truth: Mapping[str, float], generator: np.random.Generator) -> "LifeFit":
        """Return the fit to fresh lives of as many units, watched and censored as these were."""
        data = fresh_data(self.data, self.family, *self.family.line(truth), generator)
        return LifeFit(data, self.lifetime, self.known_slope)

    def summary(self, tails: tuple[float, float]) -> FitSummary:
        """Return the figures by which this fit is compared with others, and its plot."""
        from fuzzyfw_plugins.life_data.plot import probability_plot

        z = self.family.at_share(0.1)

        def b10(shift: Values, slope: Values) -> Values:
            """Return the age by which a tenth has failed."""
            return np.exp(self.centre + (shift + z) / slope)

        lives = _Marginal(float(b10(self.shift, self.slope)), *self._quantiles(b10), self, "b10")
        figures = {name: self.marginal(name) for name in self.best} | {"b10": lives}
        free = 2 if self.known_slope is None else 1
        plot = probability_plot(self, self.data, self.family, tails)
        return FitSummary(self.log_likelihood, free, self.data.units, figures, plot)

    def table(self, side: Side) -> JointTable | None:
        """Return the joint distribution for this side, or None if it says that nothing fails."""
        added = _ADDED_FAILURES[side] if self.data.incomplete_share else 0
        if not self.data.failures and not added:
            return None
        if added not in self._tables:
            with np.errstate(all="ignore"):
                self._tables[added] = self._table_with(added)
        return self._tables[added]

    @property
    def _pessimistic_table(self) -> JointTable:
        """Return the joint distribution with one failure added, which always exists."""
        table = self.table("upper")
        assert table is not None
        return table

    def _table_with(self, added: float) -> JointTable:
        """Return the joint distribution with this many failures added to the data's."""
        # Without failures, the first grid's density has one added already.
        extra = added if self.data.failures else added - 1
        if not extra:
            return JointTable(self._grid.moved(*self._binning_error), self._on_grid)

        def log_density(shift: Array, slope: Array) -> Array:
            """Return the log density with the added failures."""
            expected = self._binned.log_expected_failures(shift, slope)
            found = self._log_density(shift, slope) + extra * expected
            return np.where(np.isfinite(found), found, -np.inf)

        grid = self._grid
        if self.known_slope is not None:  # a grid of its own costs little
            grid = grid_for(log_density, self._binned.age_range, self.known_slope)
        return JointTable(grid.moved(*self._binning_error), log_density(grid.shifts, grid.slopes))

    def _log_density(self, shift: Array, slope: Array) -> Array:
        """Return the optimistic log density of (shift, ln slope), or without failures the other."""
        found = self._binned(shift, slope) + (self.data.incomplete_share - 1) * np.log(slope)
        if not self.data.failures:
            found += self._binned.log_expected_failures(shift, slope)
        return found

    def _maximum(self) -> tuple[float, float, float]:
        """Return the shift and the slope with the greatest likelihood, and its logarithm."""
        grid = self._grid
        if not self.data.failures:
            return np.inf, grid.slopes.item(), 0.0
        heights = self._binned(grid.shifts, grid.slopes)
        row, column = np.unravel_index(heights.argmax(), heights.shape)
        start, slope = grid.shifts[row, column], grid.slopes[row, 0]
        # The search follows the ridge of the likelihood, in steps of about one standard error.
        shift_step, log_slope_step = np.ptp(grid.shifts[row]) / 14, np.ptp(grid.log_slopes) / 14
        ridge = 0.0
        if self.known_slope is None:
            rows = np.clip([row - 1, row + 1], 0, len(heights) - 1)
            peaks = grid.shifts[rows, heights[rows].argmax(axis=1)]
            ridge = (np.diff(peaks) / np.diff(grid.slopes[rows, 0])).item()

        def line_at(points: Array) -> tuple[Array, Array]:
            """Return the shifts and the slopes of the search's points."""
            slopes = slope * np.exp(points[:, -1] * log_slope_step)
            return start + points[:, 0] * shift_step + ridge * (slopes - slope), slopes

        likelihood = Likelihood(self.data, self.family, binned=False)
        origin = np.zeros(2 if self.known_slope is None else 1)
        near = maximise(lambda points: self._binned(*line_at(points)), origin)
        best = line_at(maximise(lambda points: likelihood(*line_at(points)), near)[None])
        # The grid comes from binned ages, so its tables are moved to the maximum of the true ones.
        rough = line_at(near[None])
        self._binning_error = (best[0] - rough[0]).item(), np.log(best[1] / rough[1]).item()
        return best[0].item(), self.known_slope or best[1].item(), likelihood(*best).item()

    def _parameters(self, shift: Values, slope: Values) -> dict[str, Values]:
        """Return the lifetime's parameters for these shifts and slopes."""
        with np.errstate(over="ignore"):
            return self.family.parameters(self.centre + shift / slope, slope)

    def _quantiles(
        self, quantity: Callable[[Values, Values], Values]
    ) -> tuple[Array, Array, Array]:
        """Return a quantity's quantiles at `SCORES`: the lesser, those of belief, the greater."""

        def of_side(side: Side) -> Array:
            """Return the quantiles under one side's distribution."""
            if (table := self.table(side)) is None:
                return np.full(SCORES.size, quantity(np.inf, self.slope))
            return floats(table.quantiles(lambda a, b: quantity(a, b)[None], SCORES)[0])

        with np.errstate(all="ignore"):
            sides = of_side("lower"), of_side("belief"), of_side("upper")
        return np.min(sides, axis=0), sides[1], np.max(sides, axis=0)

    def _check_counts(self) -> None:
        """Raise InputError if there are too few failures, or no unit that was seen to work."""
        if self.known_slope is None and self.data.failures < 2:
            seen = "only one unit has failed" if self.data.failures else "no unit has failed"
            raise self._cannot_tell(f"{seen}, and it takes two")
        if not (self.data.lower > self.data.entry).any():
            cause = "every unit had failed by its first inspection, so the life has no lower limit"
            raise InputError(cause, "Add the units that survived, or an earlier inspection.")

    def _cannot_tell(self, reason: str) -> InputError:
        """Return the error for data from which the slope cannot be estimated."""
        example = "sigma: 0.5" if self.lifetime == "lognormal" else "shape: 2"
        hint = f"Give it from earlier experience, as in `{example}`, or fit a constant `rate`."
        return InputError(f"these data cannot tell the shape of the lifetime: {reason}", hint)


@dataclass(frozen=True, eq=False)
class _Marginal(Evidence):
    """One quantity of a fit, with its quantiles at `SCORES` along the last axis of each table."""

    estimate: Values
    lesser: Array
    belief: Array
    greater: Array
    fit: LifeFit
    name: str

    sampling = "censored lifetime"

    @property
    def meaning(self) -> Meaning | None:
        """Return "rate" for a constant rate, and otherwise None."""
        return "rate" if self.name == "rate" else None

    @property
    def best(self) -> Values:
        """Return the quantity at the maximum of the likelihood."""
        return self.estimate

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return quantiles by interpolation, which is linear in their logarithms."""
        table = {"upper": self.greater, "belief": self.belief}.get(side, self.lesser)
        levels = floats(levels)
        with np.errstate(divide="ignore", over="ignore"):
            logs = np.log(table).reshape(-1, SCORES.size).clip(-1e3, 1e3)
            scores = ndtri(levels.clip(ndtr(SCORES[0]), ndtr(SCORES[-1])))
            found = np.exp([np.interp(scores, SCORES, row) for row in logs])
        found = found.reshape(len(table), 1, -1) if table.ndim == 3 else found[0]
        if (table == table[..., :1]).all():  # a known parameter keeps all its digits
            return np.broadcast_to(table[..., :1] if table.ndim == 3 else table[0], found.shape)
        return np.where(levels <= 0, 0.0, np.where(levels >= 1, np.inf, found))

    def simulate(
        self, truth: float, generator: np.random.Generator, size: tuple[int, ...]
    ) -> "_Marginal":
        """Return the evidence from a batch of fresh data sets, censored as these data were."""
        fit, trials = self.fit, list[Evidence]()
        for _ in range(size[0] if truth else 1):  # at a rate of 0, every trial is the same
            fresh = fit.simulate({**fit.best, self.name: truth}, generator)
            trials.append(fresh.marginal(self.name))
        trials *= size[0] // len(trials)
        fields = ("estimate", "lesser", "belief", "greater")
        stacked = [floats([vars(x)[key] for x in trials]).reshape(size[0], 1, -1) for key in fields]
        return _Marginal(stacked[0], stacked[1], stacked[2], stacked[3], fit, self.name)
