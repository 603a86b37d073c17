"""Evaluating a system on quasi-random draws, until the ends of the support are settled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Ends, InputError, Point, System, floats, listing, progress
from fuzzyfw_plugins.sampling.quantiles import SCORES

BLOCKS = 8
"""The sampling error comes from the scatter among this many parts of the draws."""

_CHUNK = 1024
_FIRST_DRAWS = 8192
_MOST_DRAWS = 1 << 18
_CELLS_WORTH_MORE_DRAWS = 1 << 25
_CELLS_WORTH_A_BAR = 1 << 24
_MOST_CELLS_HELD = 1 << 27
_CELLS_AT_ONCE = 1 << 21


class Scenarios(NamedTuple):
    """Several joint distributions of the parameters, which all get the same draws.

    `tables[scenario, parameter, entry]` holds the quantiles of the parameters in `random`.
    `fixed` holds each other parameter's value in each scenario.
    """

    random: Sequence[str]
    tables: Array
    fixed: Mapping[str, Array]


class Outcome(NamedTuple):
    """`values[scenario, row, draw]`, `ends[row, level]`, and the support's `errors[side, row]`."""

    values: Array
    ends: Ends
    errors: Array


class Simulation:
    """A system's outputs at all times, as the rows of one array.

    `streams` gives the coordinate of the random points that each random parameter draws from.
    With `reuse`, the points are kept for the next case of a batch.
    """

    def __init__(
        self, system: System, best: Point, streams: Sequence[int], seed: int, reuse: bool
    ) -> None:
        self.system, self._streams, self._seed = system, list(streams), seed
        self._kept: list[tuple[Any, Array]] | None = [] if reuse else None
        self._source = self._new_points()
        found = {name: np.atleast_3d(x) for name, x in system.evaluate(best).items()}
        self.times = {name: values.shape[1] for name, values in found.items()}
        self.rows = [(name, time) for name, size in self.times.items() for time in range(size)]
        cases = max((len(values) for values in best.values()), default=1)
        self.crisp = self.as_rows(found, cases, 1)[..., 0]

    def evaluate(self, values: Point) -> Array:
        """Return the system's outputs as `[case, row, point]`."""
        shape = np.broadcast_shapes((1, 1, 1), *{x.shape for x in values.values()})
        whole = {k: x if x.shape == shape else np.broadcast_to(x, shape) for k, x in values.items()}
        return self.as_rows(self.system.evaluate(whole), shape[0], shape[2])

    def outputs_where(self, rows: Any) -> list[str]:
        """Return the names of the outputs that have a row in this mask."""
        return list({self.rows[row][0]: None for row in np.flatnonzero(rows)})

    def describe(self, rows: Any) -> str:
        """Return the outputs in this mask of rows, with the times if only some are in it."""
        times, parts = np.ravel(getattr(self.system, "times", ())), []
        for output in self.outputs_where(rows):
            own = [self.rows[row][1] for row in np.flatnonzero(rows) if self.rows[row][0] == output]
            some = len(own) < self.times[output] == times.size
            parts.append(f"{output} at {listing(f'{x:g}' for x in times[own])}" if some else output)
        return listing(parts)

    def run(
        self,
        scenarios: Scenarios,
        ends_of: Callable[[Array], Ends],
        draws: int | None,
        accuracy: float,
    ) -> Outcome:
        """Return the drawn results, with the ends that `ends_of` finds in them.

        Without a number of `draws`, they are doubled until `accuracy` or a limit is reached.
        """
        size, points = len(scenarios.tables), self._points()
        held, work = size * len(self.rows), size * max(len(self.rows), len(scenarios.random))
        values, wanted = np.empty((size, len(self.rows), 0)), draws or _FIRST_DRAWS
        if held * wanted > _MOST_CELLS_HELD:
            cause = f"{wanted:,} draws of {len(self.rows):,} results are over the memory limit"
            raise InputError(cause, "Ask for fewer `draws` or fewer times.")
        while True:
            parts: list[Array] = [values]
            for done in range(values.shape[-1], wanted, _CHUNK):
                index, share = (x[:, : wanted - done] for x in next(points))
                parts.append(self._evaluate_draws(scenarios, index, share))
                if work * wanted >= _CELLS_WORTH_A_BAR:
                    progress("Sampling", min(done + _CHUNK, wanted), wanted)
            values = np.concatenate(parts, axis=-1)
            ends = ends_of(values)
            if draws and self._kept is not None:
                return Outcome(values, ends, np.zeros((2, len(self.rows))))
            blocks = floats([ends_of(x) for x in np.array_split(values, BLOCKS, axis=-1)])
            outcome = Outcome(values, ends, standard_error(blocks[..., 0]))
            at_limit = wanted >= _MOST_DRAWS or work * wanted >= _CELLS_WORTH_MORE_DRAWS
            if draws or at_limit or relative_error(outcome) <= accuracy:
                return outcome
            wanted *= 2

    def _evaluate_draws(self, scenarios: Scenarios, index: Any, share: Array) -> Array:
        random, tables, fixed = scenarios
        step, parts = max(1, _CELLS_AT_ONCE // max(index.size, 1)), []
        for start in range(0, len(tables), step):
            some = tables[start : start + step]
            flat = some.reshape(len(some), -1)
            drawn = flat.take(index, axis=1)
            drawn += share * (flat.take(index + 1, axis=1) - drawn)
            values = {name: x[start : start + step, None, None] for name, x in fixed.items()}
            parts.append(
                self.evaluate(values | {x: drawn[:, None, i] for i, x in enumerate(random)})
            )
        return np.broadcast_to(np.concatenate(parts), (len(tables), len(self.rows), share.shape[1]))

    def as_rows(self, outputs: Mapping[str, Array], cases: int, points: int) -> Array:
        """Return outputs that are given by name as one array, `[case, row, point]`."""
        shaped = [np.broadcast_to(outputs[x], (cases, n, points)) for x, n in self.times.items()]
        return np.concatenate(shaped, axis=1)

    def _points(self) -> Iterator[tuple[Any, Array]]:
        """Yield the points from the first on, so that every run has the same draws."""
        if self._kept is None:
            yield from self._new_points()
            return
        for chunk in count():
            if chunk == len(self._kept):
                self._kept.append(next(self._source))
            yield self._kept[chunk]

    def _new_points(self) -> Iterator[tuple[Any, Array]]:
        """Yield, by parameter and draw, an index into the flattened tables and a fraction."""
        from scipy.special import ndtri
        from scipy.stats.qmc import Sobol

        needed, generator = max(self._streams, default=0) + 1, np.random.default_rng(self._seed)
        sobol = Sobol(min(needed, Sobol.MAXDIM), seed=generator)
        offsets = SCORES.size * np.arange(len(self._streams))[:, None]
        while True:
            rest = generator.random((needed - sobol.d, _CHUNK))
            scores = ndtri(np.vstack([sobol.random(_CHUNK).T, rest])[self._streams])
            place = ((scores - SCORES[0]) / (SCORES[1] - SCORES[0])).clip(0, SCORES.size - 1.001)
            index = place.astype(np.intp)
            yield index + offsets, place - index


def quantiles_of(values: Array, levels: Array) -> Array:
    """Return the quantiles along the last axis. NaN is left out, and infinity is allowed."""
    rising = np.sort(values, axis=-1)
    answered = np.count_nonzero(~np.isnan(rising), axis=-1, keepdims=True)
    place = np.minimum(levels * answered - 0.5, answered - 1).clip(0)
    below, above = (
        np.take_along_axis(rising, x(place).astype(np.intp), axis=-1) for x in (np.floor, np.ceil)
    )
    return between(below, above, place % 1)


def between(start: Array, end: Array, share: Array) -> Array:
    """Return a point on a line, exact at its ends and where it is level, even at infinity."""
    inner = np.where(share == 1, end, start * (1 - share) + end * share)
    return np.where((share == 0) | (start == end), start, inner)


def standard_error(blocks: Array) -> Array:
    """Return the standard error of the mean over the first axis. It overstates Sobol's."""
    error = blocks.std(axis=0, ddof=1) / np.sqrt(len(blocks))
    return np.where((blocks == blocks[0]).all(axis=0), 0.0, error)


def relative_error(outcome: Outcome) -> float:
    """Return the largest error of an end, as a share of that end or, if less, of the width."""
    lower, upper = (end[:, 0] for end in outcome.ends)
    ends = np.abs([lower, upper])
    scale = np.where(lower * upper > 0, np.fmin(ends, upper - lower), upper - lower)
    shares = outcome.errors / np.fmax(scale, 1e-9 * ends)
    return float(np.max(shares, where=np.isfinite(shares), initial=0.0))
