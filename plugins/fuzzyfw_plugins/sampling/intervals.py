"""The confidence intervals of a system's results at every level, one case at a time."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Ends,
    FuzzyParameter,
    InputError,
    floats,
    listing,
    warn,
)
from fuzzyfw_plugins.sampling import base, directions, quantiles, small_records
from fuzzyfw_plugins.sampling.bias import biased_outputs
from fuzzyfw_plugins.sampling.curvature import LARGE_SHIFT, Correction, Curvature
from fuzzyfw_plugins.sampling.cut_sets import WorstCutSets
from fuzzyfw_plugins.sampling.fits import FitColumns, recentre
from fuzzyfw_plugins.sampling.simulation import (
    Outcome,
    Scenarios,
    Simulation,
    between,
    quantiles_of,
)
from fuzzyfw_plugins.sampling.stopped_records import StoppedRecords

_LOW, _MIDDLE, _HIGH = range(3)
_SIDES: tuple[quantiles.Side, ...] = ("lower", "middle", "upper")
_MEDIAN = quantiles.LEVELS.size // 2
_SAMPLED_LEVELS = np.linspace(0, 1, 5)


class _Corner(NamedTuple):
    """The scenarios in which each parameter is on the side that `pattern` gives, as 1 or -1.

    `tables[scenario, parameter, entry]` are the distributions of the measured parameters, and
    `paths` holds each other parameter's value at each level.
    """

    pattern: Array
    tables: Array
    paths: Mapping[str, Array]


class Intervals:
    """Finds the intervals, given the `measured` parameters, which have evidence.

    The other parameters are `held` at the ends of their cuts.

    A scenario puts each parameter on its low or its high side. A result's lower end is its least
    lower quantile over the scenarios, and its upper end the greatest upper quantile.

    Attributes
    ----------
    approximate : set of str
        The outputs whose level was found to be only approximate, in any case so far.
    """

    def __init__(
        self,
        simulation: Simulation,
        measured: Mapping[str, FuzzyParameter],
        held: Mapping[str, AlphaCuts],
        tails: Array,
        by_cut_sets: bool,
    ) -> None:
        self._stopped = StoppedRecords(measured)
        measured = self._stopped.measured
        self._simulation, self._measured, self._tails = simulation, measured, tails
        self.approximate: set[str] = set()
        distinct = set(held.values())
        height = min((cuts.height for cuts in distinct), default=1.0)
        self.levels = base.levels_for(tails, height, {x for cuts in distinct for x in cuts.knots})
        self._wanted = base.probabilities_at(self.levels, tails)
        ends = {x: floats(x.at(self.levels)).reshape(2, -1, self.levels.size) for x in distinct}
        self._held = {name: ends[cuts] for name, cuts in held.items()}
        self._fuzzy = [name for name, x in self._held.items() if (x[0] != x[1]).any()]
        self._names = [*measured, *self._fuzzy]
        self._declared = directions.declared_signs(simulation, self._names)
        self._is_record = np.array([quantiles.is_count(x) for x in measured.values()])
        self._records = [name for name, x in zip(measured, self._is_record, strict=True) if x]
        self._fits = FitColumns(measured)
        self._worst: WorstCutSets | None = None
        self.method, self._why_boxes = "confidence boxes", ""
        if by_cut_sets and len(self._records) > 1:
            try:
                self._worst = WorstCutSets(simulation.system, self._records)
                self.method = "the cut-set method (supported by simulation, not proved)"
            except InputError as error:
                self._use_boxes(error)

    def of_case(self, case: int, draws: int | None, accuracy: float) -> Outcome:
        """Return the ends of every row's cut at every level, for one case of a batch."""
        tables = self._tables(case)
        held = {name: ends[:, case % ends.shape[1]] for name, ends in self._held.items()}
        bands = self._fits.as_bands(tables)
        signs = self._signs(bands, held)
        signs[:, self._fits.draws] = signs[:, self._fits.positions]
        corners = [
            self._corner(pattern, tables, held)
            for pattern in directions.corners(np.nan_to_num(signs))
        ]
        fewer = partial(self._stopped.with_fewer_failures, self._simulation, case)
        corners = [x._replace(tables=fewer(x.tables, x.pattern, x.paths)) for x in corners]
        chosen = np.concatenate([corner.tables for corner in corners])
        paths = {x: floats([y.paths[x] for y in corners for _ in y.tables]) for x in held}
        outcome = self._sample(chosen, paths, draws, accuracy)
        lower, upper = outcome.ends
        nonmonotone = np.isnan(signs)
        if len(self._fits) > 1:
            self._recentre(outcome, corners, bands)
        # A fit's draws are right however the result curves in them, so the rest holds it still.
        tables = self._fits.at_best(tables)
        if len(self._measured) > max(1, 2 * len(self._fits)):
            cores = {name: ends[:, -1].mean() for name, ends in held.items()}
            curvature = Curvature(
                self._simulation, [*self._measured], tables[_LOW], tables[_HIGH], cores
            )
            self._correct_for_curvature(outcome, corners, signs, bands, curvature)
            if self._worst is not None:
                gradients, short = curvature.gradients, np.zeros(len(signs), dtype=bool)
                for corner in corners:
                    self._hold_spread_risk(outcome, corner, signs, tables, gradients)
                    short |= self._short_rows(case, outcome, corner, signs, tables, gradients)
                self._warn_of_small_records(case, tables, cores, gradients, short)
        if nonmonotone.any():
            rows = nonmonotone.any(axis=1)
            lower[rows], upper[rows] = self._extension(bands, held, nonmonotone)[:, rows]
            outcome.errors[:, rows] = 0.0
        if self._why_boxes and not nonmonotone.any(axis=1).all():
            warn(f"{self._why_boxes}, so `confidence` uses confidence boxes, which are wider")
        crisp = self._simulation.crisp[case, :, None]
        lower = np.fmin.accumulate(np.fmin(lower, crisp)[:, ::-1], axis=1)[:, ::-1]
        upper = np.fmax.accumulate(np.fmax(upper, crisp)[:, ::-1], axis=1)[:, ::-1]
        if np.count_nonzero(~self._is_record) - len(self._fits) > 1:
            self._warn_of_bias(tables, held, upper - lower)
        return outcome._replace(ends=(lower, upper))

    def _sample(
        self, tables: Array, paths: Mapping[str, Array], draws: int | None, accuracy: float
    ) -> Outcome:
        """Return the widest quantiles over scenarios.

        `tables[scenario, parameter, entry]` are the distributions of the measured parameters, and
        `paths[name][scenario, level]` the values of the others.
        """
        nodes, piece, share = self._interpolation(tables, paths)
        wanted = np.concatenate(self._wanted)

        def ends_of(values: Array) -> Ends:
            found = quantiles_of(values, wanted).reshape(len(tables), nodes.size, -1, 2, piece.size)
            ends = found[:, 0]
            if nodes.size > 1:
                by_node = (
                    np.take_along_axis(found, x[None, None, None, None], 1)
                    for x in (piece, piece + 1)
                )
                start, end = (x[:, 0] for x in by_node)
                ends = between(start, end, share[:, :, None])
            return np.fmin.reduce(ends[:, :, 0]), np.fmax.reduce(ends[:, :, 1])

        fixed = {name: path[:, nodes].ravel() for name, path in paths.items()}
        sampled = Scenarios([*self._measured], np.repeat(tables, nodes.size, axis=0), fixed)
        return self._simulation.run(sampled, ends_of, draws, accuracy)

    def _recentre(self, outcome: Outcome, corners: Sequence[_Corner], bands: Array) -> None:
        """Widen ends, in place, for the bias that several fits give the draws, and warn of it."""
        simulation, at_medians, limits = self._simulation, [], []
        for corner in corners:
            medians = self._fits.at_medians(corner.tables)
            point = {name: medians[:, i, None, None] for i, name in enumerate(self._measured)}
            point |= {name: path[None, None, :1] for name, path in corner.paths.items()}
            at_medians.append(simulation.evaluate(point)[..., 0])
            point = {name: path[None, None] for name, path in corner.paths.items()}
            for column, name in enumerate(self._measured):
                side = int(corner.pattern[column] > 0)
                table = bands[_HIGH if side else _LOW, column]
                point[name] = np.interp(self._wanted[side], quantiles.LEVELS, table)[None, None]
            limits.append(simulation.evaluate(point)[0])
        centres = np.concatenate(at_medians)
        at_support = outcome._replace(values=outcome.values[:: len(outcome.values) // len(centres)])
        recentre(simulation, at_support, centres, floats([np.min(limits, 0), np.max(limits, 0)]))
        self.approximate.update(simulation.times)
        warn(
            f"the result rests on {len(self._fits)} separate fits, so its confidence level is only "
            "approximate; check it with `calibrate`, or choose the wider evaluator `exact`"
        )

    def _correct_for_curvature(
        self,
        outcome: Outcome,
        corners: Sequence[_Corner],
        signs: Array,
        tables: Array,
        curvature: Curvature,
    ) -> None:
        """Widen, in place, the end of each row that its curvature leaves too narrow."""
        waiting = ~np.isnan(signs).any(axis=1)
        large = waiting & (np.abs(curvature.shifts) > LARGE_SHIFT)
        for corner in corners:
            rows = waiting & np.all(curvature.shifts[:, None] * signs * corner.pattern >= 0, axis=1)
            waiting &= ~rows
            for correction in curvature.corrections(np.flatnonzero(rows)):
                reweighted = curvature.reweighted(correction.rows[0], corner.tables)
                paths = {k: np.tile(x, (len(reweighted), 1)) for k, x in corner.paths.items()}
                found = self._sample(reweighted, paths, outcome.values.shape[-1], 0.0)
                limits = self._at_support_ends(corner, tables)
                _widen(outcome, found, curvature, correction, limits)
        if outputs := self._simulation.outputs_where(large):
            self.approximate.update(outputs)
            warn(
                f"{self._simulation.describe(large)}: the result is strongly curved in its "
                "records, so its confidence level is only approximate; check it with `calibrate`"
            )

    def _hold_spread_risk(
        self, outcome: Outcome, corner: _Corner, signs: Array, tables: Array, gradients: Array
    ) -> None:
        """Widen ends, in place, to the results with the risk spread over records without failures.

        It is spread over the 2, 4, 8... most influential of them, and over all.
        """
        rising = corner.pattern[: len(self._measured)] > 0
        adverse = np.where(rising[:, None], tables[_HIGH], tables[_LOW])
        favourable = np.where(rising[:, None], tables[_LOW], tables[_HIGH])
        is_clean = (np.ptp(favourable, axis=1) == 0) & (np.ptp(adverse, axis=1) > 0)
        clean = np.flatnonzero(self._is_record & is_clean)
        if clean.size < 2:
            return
        influence = np.abs(gradients).max(axis=0) * ((adverse - favourable) @ quantiles.WEIGHTS)
        clean = clean[np.argsort(-np.abs(influence[clean]), kind="stable")]
        sizes = 2 ** np.arange(1, (clean.size - 1).bit_length() + 1)
        for side, sign in enumerate((-1, 1)):
            rows = np.all(sign * signs * corner.pattern >= 0, axis=1)
            if not rows.any():
                continue
            tails = 1 - self._wanted[1] if side else self._wanted[0]
            points = np.tile(tables[_MIDDLE, :, _MEDIAN, None], (sizes.size, 1, tails.size))
            for point, size in zip(points, sizes, strict=True):
                some = clean[:size]
                point[some] = small_records.spread_risk(adverse[some], rising[some], tails)
            values = {name: points[:, None, i] for i, name in enumerate(self._measured)}
            values |= {name: path[None, None] for name, path in corner.paths.items()}
            furthest = np.fmax.reduce(sign * self._simulation.evaluate(values))
            ends = outcome.ends[side]
            ends[rows] = sign * np.fmax(sign * ends, furthest)[rows]

    def _short_rows(
        self,
        case: int,
        outcome: Outcome,
        corner: _Corner,
        signs: Array,
        tables: Array,
        gradients: Array,
    ) -> NDArray[np.bool_]:
        """Return the rows whose support leaves out a result that small records together allow."""
        assert self._worst is not None
        short = np.zeros(len(signs), dtype=bool)
        pattern = corner.pattern[: len(self._measured)]
        trials = small_records.few_trials([*self._measured.values()], case)
        groups = small_records.similar_groups(np.abs(gradients) / trials)
        if not len(groups) or not np.array_equal(pattern[self._is_record], self._worst.adverse):
            return short
        estimates = tables[_MIDDLE] @ quantiles.WEIGHTS
        for side, sign in enumerate((-1, 1)):
            rows = np.all(sign * signs * corner.pattern >= 0, axis=1)
            if not rows.any():
                continue
            tail = 1 - self._wanted[1][0] if side else self._wanted[0][0]
            points = np.tile(tables[_MIDDLE, :, _MEDIAN], (len(groups), 1))
            for point, group in zip(points, groups, strict=True):
                point[group] = small_records.pooled_limit(
                    estimates[group], trials[group], pattern[group] > 0, tail
                )
            values = {name: points[:, i, None, None] for i, name in enumerate(self._measured)}
            values |= {name: path[None, None, :1] for name, path in corner.paths.items()}
            allowed = np.fmax.reduce(sign * self._simulation.evaluate(values))[:, 0]
            end = sign * outcome.ends[side][:, 0]
            short |= rows & (allowed > end + outcome.errors[side])
        return short

    def _warn_of_small_records(
        self,
        case: int,
        tables: Array,
        cores: Mapping[str, float],
        gradients: Array,
        short: NDArray[np.bool_],
    ) -> None:
        """Warn of the rows that fall `short` or whose draws lack spread, unless in series."""
        parameters = [*self._measured.values()]
        rows = small_records.understated_rows(parameters, case, tables, gradients)
        if rows.any() or short.any():
            # Records in series have Lindstrom and Madden's bound, however small they are.
            gradients = np.where(self._fails_alone(tables, cores), 0.0, gradients)
            rows &= small_records.understated_rows(parameters, case, tables, gradients)
            is_small = np.isfinite(small_records.few_trials(parameters, case))
            rows |= short & (gradients[:, is_small] != 0).any(axis=1)
        if outputs := self._simulation.outputs_where(rows):
            self.approximate.update(outputs)
            warn(
                f"{self._simulation.describe(rows)}: the result rests on several records of few "
                "trials each, so its confidence level is only approximate; check it with "
                "`calibrate`, or choose the wider `method: boxes`"
            )

    def _fails_alone(self, tables: Array, cores: Mapping[str, float]) -> NDArray[np.bool_]:
        """Return `[row, parameter]`: whether a pass/fail record's event alone settles the row."""
        assert self._worst is not None
        adverse = dict(zip(self._records, self._worst.adverse, strict=True))
        values = {name: np.full((1, 1, 1), core) for name, core in cores.items()}
        means = tables.mean(axis=0) @ quantiles.WEIGHTS
        for index, (name, parameter) in enumerate(self._measured.items()):
            values[name] = np.full((1, 1, means.size), means[index])
            if hasattr(parameter.origin.evidence, "trials"):
                values[name][..., index] = adverse[name] > 0
        results = self._simulation.evaluate(values)[0]
        return np.isin(np.where(results > 0.5, results.round(15), results), (0, 1))

    def _at_support_ends(self, corner: _Corner, tables: Array) -> Array:
        """Return each row with every input at the end of its own interval, as `exact` has it."""
        levels = self._wanted[0][0], self._wanted[1][0]
        sides = (corner.pattern[: len(self._measured)] > 0).astype(int)
        point = {name: path[:1] for name, path in corner.paths.items()}
        for column, (name, side) in enumerate(zip(self._measured, sides, strict=True)):
            table = tables[_HIGH if side else _LOW, column]
            point[name] = np.interp([levels[side]], quantiles.LEVELS, table)
        return floats(self._simulation.evaluate({k: x[None, None] for k, x in point.items()})[0])

    def _tables(self, case: int) -> Array:
        """Return `tables[low | middle | high, parameter, entry]`, which differ by one outcome."""
        tables = np.empty((3, len(self._measured), quantiles.LEVELS.size))
        for column, (name, parameter) in enumerate(self._measured.items()):
            domain = self._simulation.system.parameters[name]
            for index, side in enumerate(_SIDES):
                table = quantiles.from_evidence(parameter, case, side)
                tables[index, column] = quantiles.clipped(table, domain)[0]
        return tables

    def _warn_of_bias(self, tables: Array, held: Mapping[str, Array], widths: Array) -> None:
        means = tables[_HIGH] @ quantiles.WEIGHTS
        varied = np.where(self._is_record[:, None], means[:, None], tables[_MIDDLE])
        cores = {name: ends[:, -1].mean() for name, ends in held.items()}
        width = widths[:, np.abs(self.levels - 0.5).argmin()]
        if outputs := biased_outputs(self._simulation, [*self._measured], varied, cores, width):
            self.approximate.update(outputs)
            warn(
                f"{listing(outputs)}: the errors of several samples add up on one side, so the "
                "cuts may hold the truth less often than they promise; check with `calibrate`"
            )

    def _signs(self, tables: Array, held: Mapping[str, Array]) -> Array:
        """Return `signs[row, parameter]`, probing a little beyond the support where needed."""
        if not np.isnan(self._declared).any():
            return self._declared
        tails = np.minimum(self._tails, 0.025) / 5
        first, last = np.searchsorted(quantiles.LEVELS[:-1], [tails[0], 1 - tails[1]])
        ranges = np.column_stack([tables[_LOW, :, first], tables[_HIGH, :, last]])
        box = dict(zip(self._measured, ranges, strict=True)) | {k: x[:, 0] for k, x in held.items()}
        return directions.probed_signs(self._simulation, self._declared, self._names, box)

    def _corner(self, pattern: Array, tables: Array, held: Mapping[str, Array]) -> _Corner:
        """Return a scenario for each of the worst cut sets, or else the one of confidence boxes."""
        count, records = len(self._measured), self._is_record
        high = dict(zip(self._fuzzy, pattern[count:] > 0, strict=True))
        paths = {name: ends[int(high.get(name, 0))] for name, ends in held.items()}
        table = np.where(pattern[:count, None] > 0, tables[_HIGH], tables[_LOW])
        if self._worst is None or not np.array_equal(pattern[:count][records], self._worst.adverse):
            return _Corner(pattern, table[None], paths)
        means, raised = tables[_MIDDLE] @ quantiles.WEIGHTS, table @ quantiles.WEIGHTS
        others = dict(zip(self._measured, tables[_MIDDLE, :, _MEDIAN], strict=True))
        others |= {name: path[0] for name, path in paths.items()}
        try:
            found = self._worst.find(self._simulation, means[records], raised[records], others)
        except InputError as error:
            self._use_boxes(error)
            return _Corner(pattern, table[None], paths)
        masks = np.zeros((len(found), count, 1), dtype=bool)
        masks[:, records, 0] = found
        return _Corner(pattern, np.where(masks, table, tables[_MIDDLE]), paths)

    def _use_boxes(self, reason: InputError) -> None:
        self._worst, self.method = None, "confidence boxes"
        self._why_boxes = reason.cause

    def _interpolation(self, tables: Array, paths: Mapping[str, Array]) -> tuple[Any, Any, Array]:
        """Return the few levels at which held inputs are sampled, and each level's place in them.

        Between those, a quantile follows the result at the medians of the measured parameters.
        That is exact for sums and products, and keeps the kinks of the held inputs.
        """
        levels = self.levels
        if all((paths[name] == paths[name][:, :1]).all() for name in self._fuzzy):
            return np.zeros(1, np.intp), np.zeros(levels.size, np.intp), levels
        nodes = np.abs(levels - levels[-1] * _SAMPLED_LEVELS[:, None]).argmin(axis=1)
        piece = np.searchsorted(nodes[1:-1], np.arange(levels.size), side="right")
        medians = {x: tables[:, i, _MEDIAN, None, None] for i, x in enumerate(self._measured)}
        guide = self._simulation.evaluate(medians | {k: x[:, None] for k, x in paths.items()})

        def shares(x: Array) -> Array:
            start, end = x[..., nodes[piece]], x[..., nodes[piece + 1]]
            return floats((x - start) / (end - start))

        share = shares(guide)
        return nodes, piece, np.where(np.isfinite(share), share.clip(0, 1), shares(levels))

    def _extension(self, tables: Array, held: Mapping[str, Array], nonmonotone: Array) -> Array:
        """Return each result's range while every input lies in its own confidence interval."""
        simulation = self._simulation
        outputs = simulation.outputs_where(nonmonotone.any(axis=1))
        varying = np.setdiff1d(np.flatnonzero(nonmonotone.any(axis=0)), self._fits.draws)
        inputs = [self._names[column] for column in varying]
        self.approximate.update(outputs)
        warn(
            f"{listing(outputs)} may rise or fall with {listing(inputs)}, so `confidence` does not "
            "apply: the cuts are the range over the inputs' own intervals, and promise no level"
        )
        box = []
        for side, (wanted, own) in enumerate(zip(self._wanted, tables[::2], strict=True)):
            ends = [np.interp(wanted, quantiles.LEVELS, table) for table in own]
            point = dict(zip(self._measured, ends, strict=True)) | {
                k: x[side] for k, x in held.items()
            }
            box.append({name: x[None, None] for name, x in point.items()})
        found = simulation.system.extremes(*box)
        sides = ({name: floats(x[:2])[side] for name, x in found.items()} for side in (0, 1))
        return floats([simulation.as_rows(x, 1, self.levels.size)[0] for x in sides])


def _widen(
    outcome: Outcome,
    corrected: Outcome,
    curvature: Curvature,
    correction: Correction,
    limits: Array,
) -> None:
    """Move the ends in `outcome` outward to the `corrected` ones, but not past `limits[row, 0]`."""
    for side, sign in enumerate((-1, 1)):
        chosen = correction.directions == sign
        rows, shares = correction.rows[chosen], correction.shares[chosen, None]
        old, new = sign * outcome.ends[side][rows], sign * corrected.ends[side][rows]
        moved = np.fmax(between(old, new, shares), sign * curvature.shifted(rows, sign * old))
        outcome.ends[side][rows] = sign * np.fmax(old, np.fmin(moved, sign * limits[rows]))
        outcome.errors[side, rows] = between(
            outcome.errors[side, rows], corrected.errors[side, rows], shares[:, 0]
        )
