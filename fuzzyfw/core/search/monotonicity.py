"""Which way each output moves with each parameter, as seen along lines through a box."""

from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.search.descent import Indices

_NEAR_END = 1e-4  # a stop this close to each end catches a turning point beside it
_SHORT_STEP = 1e-3
_EVEN_STEPS, _MOST_EVEN_STEPS = 4, 16
_STOPS_PER_DECADE, _MOST_DECADES = 4, 8
_MOST_AXES_WITH_ALL_CORNERS = 4
_MOST_BASES = 8
_FEWEST_SHORT_BASES, _MOST_SHORT_BASES = 3, 35
_ZOOMS, _STOPS_IN_A_ZOOM = 4, 13
_SUSPICIOUS_DIP = 0.6  # a slope below this share of the slopes on both sides may hide two turns
_ROUND_OFF = 1e-14
_HUGE = 1e300
_NUMBERS_AT_ONCE = 2_000_000


def probe_monotonicity(
    evaluate: Callable[[Point], Mapping[str, Array]],
    lower: Point,
    upper: Point,
    *,
    known: Mapping[str, int] | None = None,
    budget: int | None = None,
    noise: float = 1e-10,
) -> dict[str, Array]:
    """Return whether each output rises or falls with each parameter, within a box.

    Each parameter is moved across its range while the others stay at a corner or at an inner
    point. The slope is read at both ends of each such line, so a single turning point on it is
    found unless it lies within a ten-thousandth of an end. Where the slope dips and recovers, the
    line is examined more closely for a pair of turning points. A narrow spike, or a turn that no
    line meets, can still go unseen.

    Parameters
    ----------
    evaluate
        As `System.evaluate`.
    lower, upper
        The ends of each parameter. Of several boxes, the smallest that holds them all is probed.
    known
        The parameters with which every output is known to rise (1) or to fall (-1).
    budget
        About how many points may be evaluated. A large budget buys closer points on the lines. If
        it is too small for whole lines, only the slopes are read: at the centre, at four corners,
        and at as many other points as it allows.
    noise
        A change smaller than this share of an output is not taken for a turn.

    Returns
    -------
    dict
        For each output, `signs[time, parameter]`, in the order of `lower`. A sign is 1 if the
        output rises, -1 if it falls, 0 if it does not move, and NaN if it both rises and falls.
    """
    probe = _Probe(evaluate, lower, upper, known or {}, noise)
    axes = probe.axes.size
    bases, stops = _bases(probe.low, probe.high), _stops(probe.low, probe.high)
    if not axes:
        probe.values_at(probe.low[None])
    elif budget is None or len(bases) * axes * len(stops) <= budget:
        spare = budget // (len(bases) * axes) - len(stops) if budget else 0
        stops = _stops(probe.low, probe.high, min(_EVEN_STEPS + spare, _MOST_EVEN_STEPS))
        probe.follow_lines(bases, stops)
        if np.count_nonzero(probe.low < probe.high) > _MOST_AXES_WITH_ALL_CORNERS:
            probe.follow_lines(probe.extreme_corners(), stops)
    else:
        count = np.clip(budget // (axes + 1) - 2, _FEWEST_SHORT_BASES, _MOST_SHORT_BASES)
        probe.read_slopes(_scattered_shares(probe.low.size, int(count)))
        probe.check_extreme_corners()
    starts = np.cumsum(list(probe.times.values()))[:-1]
    return dict(zip(probe.times, np.split(probe.signs(), starts), strict=True))


class _Probe:
    """What has been seen so far. A row is one output at one time, and `axes` are being probed."""

    def __init__(
        self,
        evaluate: Callable[[Point], Mapping[str, Array]],
        lower: Point,
        upper: Point,
        known: Mapping[str, int],
        noise: float,
    ) -> None:
        self._evaluate, self._names, self._noise = evaluate, list(lower), noise
        self.low = floats([np.min(lower[name]) for name in lower])
        self.high = floats([np.max(upper[name]) for name in lower])
        self._known = floats([known.get(name, 0) for name in lower])
        self.axes = np.flatnonzero((self.low < self.high) & (self._known == 0))
        self.times: dict[str, int] = {}
        self._steps: list[tuple[Indices, Array]] = []
        self._least, self._most = floats(np.inf), floats(-np.inf)
        self._contradicted = np.zeros(1, dtype=bool)

    def values_at(self, points: Array) -> Array:
        """Return `values[row, point]` for `points[point, parameter]`."""
        found = self._evaluate(dict(zip(self._names, points.T[:, None, None], strict=True)))
        shaped = {name: np.atleast_3d(values)[0] for name, values in found.items()}
        self.times = {name: len(values) for name, values in shaped.items()}
        rows = [np.broadcast_to(x, (len(x), max(len(points), 1))) for x in shaped.values()]
        values = floats(np.concatenate(rows).clip(-_HUGE, _HUGE))
        self._least = np.fmin(self._least, np.fmin.reduce(values, axis=1))
        self._most = np.fmax(self._most, np.fmax.reduce(values, axis=1))
        return values

    def follow_lines(self, bases: Array, stops: Array) -> None:
        """Move each probed parameter through its `stops[stop, parameter]`, from each base."""
        for axes in self._groups_of_axes(len(bases) * len(stops)):
            on_axis = (axes[:, None] == np.arange(self.low.size))[:, None]
            lines = np.where(on_axis, stops, bases[:, None, None])
            points = lines.reshape(-1, self.low.size)
            if self.low.size <= 4 * _MOST_AXES_WITH_ALL_CORNERS:  # lines share many points
                points, which = np.unique(points, axis=0, return_inverse=True)
                values = self.values_at(points)[:, which.reshape(lines.shape[:3])]
            else:
                values = self.values_at(points).reshape(-1, *lines.shape[:3])
            self._record(axes, values)
            for column, axis in enumerate(axes):
                self._zoom_into_dip(axis, lines[:, column], values[:, :, column])

    def read_slopes(self, shares: Array) -> Array:
        """Take a short step along each probed axis, from points given as shares of the sides.

        Returns `values[row, point]` at those points.
        """
        for axes in self._groups_of_axes(len(shares)):
            inward = np.where(shares[:, axes] > 0.5, -1, 1)
            moved = np.repeat(shares[:, None], 1 + axes.size, axis=1)
            moved[:, 1 + np.arange(axes.size), axes] += _SHORT_STEP * inward
            points = self._points_at(moved.reshape(-1, self.low.size))
            values = self.values_at(points).reshape(-1, *moved.shape[:2])
            pairs = np.stack(np.broadcast_arrays(values[..., :1], values[..., 1:]), axis=-1)
            self._record(axes, np.where(inward[..., None] > 0, pairs, pairs[..., ::-1]))
        return values[..., 0]

    def extreme_corners(self) -> Array:
        """Return the corners at which the signs seen so far put the least and greatest values."""
        rising = np.unique(self.signs() > 0, axis=0)[:_MOST_BASES]
        return np.where(np.concatenate([rising, ~rising]), self.high, self.low)

    def check_extreme_corners(self) -> None:
        """Read the slopes at the two corners that the signs point to.

        A row's signs are distrusted if a value was seen beyond those at its extreme corners.
        """
        before = np.nan_to_num(self.signs())
        rising = before[np.abs(before).sum(axis=1).argmax()] > 0
        values = self.read_slopes(floats([~rising, rising]))
        agreement = self.signs() * np.where(rising, 1, -1)
        are_extreme = np.all(agreement >= 0, axis=1) | np.all(agreement <= 0, axis=1)
        slack = 10 * self._noise * np.abs(values).max(axis=1)
        below = self._least < values.min(axis=1) - slack
        self._contradicted = are_extreme & (below | (self._most > values.max(axis=1) + slack))

    def signs(self) -> Array:
        """Return `signs[row, parameter]`, as `probe_monotonicity` does."""
        seen = np.zeros((3, sum(self.times.values()), self.low.size))
        for axes, steps in self._steps:
            seen[:, :, axes] += steps
        rises, falls, faint = np.sign(seen)
        signs = np.where(rises + falls > 0, rises - falls, faint) + self._known
        signs[rises + falls == 2] = np.nan
        signs[:, self.axes] = np.where(self._contradicted[:, None], np.nan, signs[:, self.axes])
        return floats(signs)

    def _record(self, axes: Indices, values: Array) -> None:
        """Note the rises and falls in `values[row, base, axis, stop]`, whose stops rise."""
        steps, sizes = np.diff(values), np.abs(values)
        noise = self._noise * np.maximum(sizes[..., 1:], sizes[..., :-1])
        rises, falls = (np.any(sign * steps > noise, axis=(1, 3)) for sign in (1, -1))
        # A faint slope counts too, since an availability of 1 − 1e-12 has its digits there.
        drift = np.nansum(steps, axis=(1, 3))
        faint = np.sign(drift) * (np.abs(drift) > _ROUND_OFF * np.fmax.reduce(sizes, axis=(1, 3)))
        self._steps.append((axes, floats([rises, falls, faint])))

    def _zoom_into_dip(self, axis: int, lines: Array, values: Array) -> None:
        """Look for two turning points where a slope dips most between steeper ones.

        `lines[base, stop, parameter]` are the points of `values[row, base, stop]`.
        """
        for _ in range(_ZOOMS):
            steps, sizes = np.diff(values), np.abs(values)
            clear = np.abs(steps) > self._noise * np.maximum(sizes[..., 1:], sizes[..., :-1])
            turns = np.any(clear & (steps > 0), axis=(1, 2)) & np.any(clear & (steps < 0), (1, 2))
            with np.errstate(all="ignore"):
                slopes = np.abs(steps) / np.diff(lines[..., axis])
                steep = np.where(clear, slopes, 0.0)
                before = np.fmax.accumulate(steep, axis=-1)[..., :-2]
                after = np.fmax.accumulate(steep[..., ::-1], axis=-1)[..., ::-1][..., 2:]
                dips = slopes[..., 1:-1] / np.minimum(before, after)
            usable = np.isfinite(dips) & clear[..., 1:-1] & ~turns[:, None, None]
            dips = np.where(usable, dips, 1.0)
            if dips.min() > _SUSPICIOUS_DIP:
                return
            _, base, stop = np.unravel_index(dips.argmin(), dips.shape)
            first, last = lines[base, stop], lines[base, stop + 3]
            lines = np.linspace(first, last, _STOPS_IN_A_ZOOM).clip(first, last)[None]
            values = self.values_at(lines[0])[:, None]
            self._record(np.array([axis]), values[:, :, None])

    def _groups_of_axes(self, points_for_each: int) -> list[Indices]:
        """Return the probed axes, in groups whose points fit in memory together."""
        at_once = max(1, _NUMBERS_AT_ONCE // (points_for_each * self.low.size))
        return [self.axes[some] for some in chunks(self.axes.size, at_once)]

    def _points_at(self, shares: Array) -> Array:
        """Return the points at these shares of the sides. A wide side is divided geometrically."""
        return _interpolate(
            self.low, self.high, _geometric_shares(shares, _decades_spanned(self.low, self.high))
        )


def _decades_spanned(low: Array, high: Array) -> Array:
    """Return how many decades each side spans, up to a limit. With negative values it is 0."""
    with np.errstate(all="ignore"):
        return np.where(low >= 0, np.nan_to_num(np.log10(high / low)), 0).clip(0, _MOST_DECADES)


def _geometric_shares(shares: Array, decades: Array) -> Array:
    """Return where points lie along a range, as shares of it, given their shares on a log scale."""
    with np.errstate(all="ignore"):
        return np.where(decades > 0, (10 ** (decades * shares) - 1) / (10**decades - 1), shares)


def _interpolate(low: Array, high: Array, shares: Array) -> Array:
    """Return the points at these shares of the way from `low` to `high`, never beyond them."""
    return floats(np.clip(low * (1 - shares) + high * shares, low, high))


def _stops(low: Array, high: Array, even_steps: int = _EVEN_STEPS) -> Array:
    """Return rising `stops[stop, parameter]`: evenly spaced, and geometric too on a wide side."""
    decades = _decades_spanned(low, high)
    count = int(_STOPS_PER_DECADE * decades.max(initial=0))
    geometric = _geometric_shares(
        np.append(_NEAR_END, np.arange(1, count) / count)[:, None], decades
    )
    even = np.append(np.linspace(0, 1, even_steps + 1), 1 - _NEAR_END)[:, None] + np.zeros(low.size)
    return _interpolate(low, high, np.sort(np.concatenate([even, geometric]), axis=0))


def _bases(low: Array, high: Array) -> Array:
    """Return `bases[base, parameter]`, the corners and inner points that the lines run through."""
    fuzzy, random = np.flatnonzero(low < high), np.random.default_rng(0)
    if fuzzy.size <= _MOST_AXES_WITH_ALL_CORNERS:
        sides = np.array(list(product((0, 1), repeat=fuzzy.size)))
    else:
        half = random.integers(2, size=(_MOST_BASES // 2, fuzzy.size))
        sides = np.concatenate([half, 1 - half])
    at_top = np.zeros((len(sides), low.size), dtype=bool)
    at_top[:, fuzzy] = sides
    # A narrow box gets its middle, and a wide one a Latin hypercube of its stops.
    inner = _stops(low, high)[2:-2]
    inner = inner[1:2] if len(inner) == 3 else random.permuted(inner, axis=0)[:_MOST_BASES]
    return np.concatenate([np.where(at_top, high, low), inner])


def _scattered_shares(parameters: int, count: int) -> Array:
    """Return the centre, two opposite corners and a Latin hypercube, as shares of the sides."""
    extra = count - _FEWEST_SHORT_BASES
    ranks = np.random.default_rng(0).random((extra, parameters)).argsort(axis=0)
    scattered = (ranks + 0.5) / max(extra, 1)
    scattered[::4] = scattered[::4].round()
    return np.vstack([np.outer([0.5, 0, 1], np.ones(parameters)), scattered])
