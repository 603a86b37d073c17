"""What a comparison shows: how far results range, which choice causes that, and which are equal."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.results import Run
from fuzzyfw.host.method_keys import METHOD_KEYS, NUMBER_KEYS

_ACCURACY = 1e-6
_ROUND_OFF = 1e-13
_MOST_FACTORS = 10
_SHARES_OF_HEIGHT = floats([0.0, 0.13, 0.37, 0.5, 0.61, 0.89, 1.0])

_Codes = NDArray[np.intp]


@dataclass(frozen=True)
class Range:
    """A figure's extremes over the combinations, and by varied key what causes its changes.

    `shares` of the variance sum to 1, unless there is none. `changes` holds the most that a key
    moves the figure while all others stay, and None where it never changes alone.
    """

    lowest: float
    highest: float
    shares: Mapping[str, float]
    changes: Mapping[str, float | None]


@dataclass(frozen=True)
class Spread:
    """How an output's value, and the width of its support, range."""

    name: str
    time: float | None
    value: Range
    width: Range


@dataclass(frozen=True)
class Contrast:
    """One output of the design `name`, set against that of a `baseline`.

    `ratio` and `difference` are the supports of design ÷ baseline and of design − baseline, while
    each of the uncertain inputs in `shared` has one value in both.
    """

    name: str
    baseline: str
    output: str
    time: float | None
    ratio: tuple[float, float]
    difference: tuple[float, float]
    crisp_ratio: float
    bounds: Bounds
    shared: Sequence[str]


@dataclass(frozen=True)
class Summary:
    """`identical` holds groups of runs, by their index, with the same cuts and values."""

    varied: Sequence[str]
    outputs: Sequence[Spread]
    identical: Sequence[Sequence[int]]


def summarise(runs: Sequence[Run]) -> Summary:
    """Return the keys that vary, how each output ranges, and which runs are equal."""
    factors = varied(runs)
    codes = {key: _as_codes(list(map(repr, column))) for key, column in factors.items()}
    return Summary(list(factors), _spreads(runs, codes), _identical_groups(runs))


def varied(runs: Sequence[Run]) -> dict[str, list[Any]]:
    """Return each swept key or choice that differs among the runs, with its value in each run.

    Where the method stays and its options form a grid, they count apart, as `shape.shoulder`.
    """
    keys = [*METHOD_KEYS, *NUMBER_KEYS]
    columns = {key: [run.methods.get(key) for run in runs] for key in keys}
    even = all(tails is None or tails[0] == tails[1] for tails in columns.get("tails", ()))
    columns.pop("tails" if even else "confidence", None)
    whole = {key: column for key, column in columns.items() if _has_differences(column)}
    split = {
        k: x for key, column in whole.items() for k, x in _split_by_option(key, column).items()
    }
    paths = dict.fromkeys(path for run in runs for path in run.settings)
    swept = {path: [run.settings.get(path, "as written") for run in runs] for path in paths}
    swept = {path: column for path, column in swept.items() if _has_differences(column)}
    return swept | (split if len(swept) + len(split) <= _MOST_FACTORS else whole)


def _has_differences(column: Sequence[Any]) -> bool:
    """Return whether the values are not all equal."""
    return any(value != column[0] for value in column)


def _split_by_option(key: str, column: list[Any]) -> dict[str, list[Any]]:
    """Return a column for each option that varies, or else the key's own column unchanged.

    The options are split only if the method stays the same and their values form a full grid.
    """
    if not all(isinstance(choice, Mapping) for choice in column):
        return {key: column}
    if _has_differences([choice.get("name") for choice in column]):
        return {key: column}
    names = dict.fromkeys(option for choice in column for option in choice)
    options = {f"{key}.{name}": [choice.get(name) for choice in column] for name in names}
    differing = {path: values for path, values in options.items() if _has_differences(values)}
    grid = math.prod(len({*map(repr, values)}) for values in differing.values())
    return differing if grid == len({*map(repr, column)}) else {key: column}


def _as_codes(values: Any) -> _Codes:
    """Return a whole number for each value, such that equal values get the same number."""
    return np.unique(values, return_inverse=True)[1]


def _spreads(runs: Sequence[Run], codes: Mapping[str, _Codes]) -> list[Spread]:
    """Return how the value and the width of each output, at each time, range over the runs."""
    found: dict[tuple[str, float | None], Array] = {}
    for index, run in enumerate(runs):
        for output in run.outputs:
            if (output.name, output.time) not in found:
                found[output.name, output.time] = np.full((2, len(runs)), np.nan)
            found[output.name, output.time][:, index] = output.value, _support_width(output.number)
    design = _Design(codes, len(runs))
    spreads = []
    for key, (values, widths) in found.items():
        noise = float(np.max(_tolerance(values, widths), initial=0.0))
        spreads.append(Spread(*key, design.range_of(values, noise), design.range_of(widths, noise)))
    return spreads


def _support_width(number: FuzzyNumber) -> float:
    """Return the width of the number's support, which is 0 even for a point at infinity."""
    lower, upper = map(float, number.cuts.support)
    return 0.0 if lower == upper else upper - lower


def _tolerance(figures: Array, widths: Array | float) -> Array:
    """Return the numerical error to allow in each figure, which grows with the support's width."""
    sizes = np.nan_to_num(np.abs(figures), posinf=0.0)
    return floats(_ACCURACY * np.fmin(sizes, widths) + _ROUND_OFF * sizes)


class _Design:
    """The combinations as a factorial design, for the analysis of variance."""

    def __init__(self, codes: Mapping[str, _Codes], size: int) -> None:
        self._codes = codes
        self._groups: dict[tuple[str, ...], _Codes] = {(): np.zeros(size, dtype=np.intp)}

    def range_of(self, figures: Array, noise: float) -> Range:
        """Return the extremes of one figure over the runs, and each key's part in its changes."""
        finite = np.isfinite(figures)
        lowest, highest = np.fmin.reduce(figures), np.fmax.reduce(figures)
        changes = {key: self._greatest_change(key, figures, finite, noise) for key in self._codes}
        shares = dict.fromkeys(self._codes, 0.0)
        if finite.any() and np.ptp(figures[finite]) > noise:
            causes = tuple(key for key, change in changes.items() if change != 0)
            shares |= self._shapley_shares(causes or tuple(changes), figures[finite], finite)
        return Range(float(lowest), float(highest), shares, changes)

    def _groups_by(self, keys: tuple[str, ...]) -> _Codes:
        """Return a group number for each run, shared by runs that agree in all these keys."""
        if keys not in self._groups:
            last = self._codes[keys[-1]]
            self._groups[keys] = _as_codes(self._groups_by(keys[:-1]) * len(last) + last)
        return self._groups[keys]

    def _greatest_change(self, key: str, figures: Array, finite: Any, noise: float) -> float | None:
        """Return the most that this key alone moves the figure, or None if it is never alone."""
        groups = self._groups_by(tuple(other for other in self._codes if other != key))[finite]
        distinct = np.count_nonzero(np.bincount(self._groups_by(tuple(self._codes))[finite]))
        if np.count_nonzero(np.bincount(groups)) == distinct:
            return None
        least, most = np.full(len(figures), np.inf), np.full(len(figures), -np.inf)
        np.minimum.at(least, groups, figures[finite])
        np.maximum.at(most, groups, figures[finite])
        change = float(np.max(most - least))
        return change if change > noise else 0.0

    def _shapley_shares(
        self, keys: tuple[str, ...], figures: Array, finite: Any
    ) -> dict[str, float]:
        """Return each key's share of the variance: its mean gain over all orders of the keys."""
        deviations = (figures - figures.mean()) / np.ptp(figures)

        def explained(subset: tuple[str, ...]) -> float:
            """Return the share of the variance that grouping the runs by these keys explains."""
            groups = self._groups_by(subset)[finite]
            sums, counts = np.bincount(groups, deviations), np.bincount(groups)
            return float(np.sum(sums**2 / np.maximum(counts, 1)) / (deviations @ deviations))

        worth = {s: explained(s) for n in range(len(keys) + 1) for s in combinations(keys, n)}
        shares = dict.fromkeys(keys, 0.0)
        for subset, value in worth.items():
            for key in subset:
                gain = value - worth[tuple(other for other in subset if other != key)]
                shares[key] += (
                    max(gain, 0.0) / len(keys) / math.comb(len(keys) - 1, len(subset) - 1)
                )
        return shares


def _identical_groups(runs: Sequence[Run]) -> list[list[int]]:
    """Return the groups of runs, by index, whose cuts and values are equal within round-off.

    Sorting by a checksum avoids comparing every pair.
    """
    if not all(run.outputs for run in runs):  # they were only scored against observations
        return []
    outline = cache(_sampled_ends)  # runs that differ only in the defuzzifier share their numbers
    fingerprints, noises = [], []
    for run in runs:
        parts = [np.append(outline(x.number), x.value) for x in run.outputs]
        widths = np.repeat([_support_width(x.number) for x in run.outputs], list(map(len, parts)))
        fingerprints.append(np.concatenate(parts))
        noises.append(_tolerance(fingerprints[-1], widths))
    sums = [float(figures[np.isfinite(figures)].sum()) for figures in fingerprints]
    groups: list[list[int]] = []
    for index in sorted(range(len(runs)), key=sums.__getitem__):
        least = sums[index] - 2 * float(noises[index].sum())
        near = groups[bisect_left(groups, least, key=lambda group: sums[group[0]]) :]
        same = (
            x for x in near if _are_close(fingerprints[x[0]], fingerprints[index], noises[index])
        )
        if group := next(same, None):
            group.append(index)
        else:
            groups.append([index])
    return sorted(sorted(group) for group in groups if len(group) > 1)


def _sampled_ends(number: FuzzyNumber) -> Array:
    """Return the ends of a few cuts of each layer, and the heights, as one flat array."""
    cuts = [np.append(x.at(_SHARES_OF_HEIGHT * x.height), x.height) for x in number.layers]
    return np.concatenate(cuts)


def _are_close(first: Array, second: Array, noise: Array) -> bool:
    """Return whether two arrays have the same shape and differ by no more than `noise`."""
    return first.shape == second.shape and np.allclose(first, second, 0, noise, equal_nan=True)
