"""The layered layout of a graph: where each node stands across its layer."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean
from typing import TypeVar

import numpy as np

Key = TypeVar("Key", bound=Hashable)

_SWEEPS = 6


def positions_across(
    layers: Sequence[Sequence[Key]], links: Iterable[tuple[Key, Key]], size: Callable[[Key], float]
) -> dict[Key, float]:
    """Return the centre of each node across its layer, counted from 0, with no two overlapping.

    Sweeps back and forth move each node towards the mean of its neighbours, as in Sugiyama's
    method. A link may lead either way, and one that stays within a layer has no effect.
    """
    ordered = [list(layer) for layer in layers]
    depth = {node: index for index, layer in enumerate(layers) for node in layer}
    before, after = defaultdict(list), defaultdict(list)
    for one, other in dict.fromkeys((a, b) if depth[a] < depth[b] else (b, a) for a, b in links):
        if depth[one] < depth[other]:
            after[one].append(other)
            before[other].append(one)
    place: dict[Key, float] = {x: i for layer in layers for i, x in enumerate(layer)}
    for sweep in range(_SWEEPS):
        neighbours, order = (before, ordered) if sweep % 2 else (after, ordered[::-1])
        for layer in order:
            wanted = {x: fmean(place[y] for y in neighbours[x] or after[x] or [x]) for x in layer}
            if sweep < _SWEEPS - 1:  # the last keeps an order in which trees have no crossing
                layer.sort(key=wanted.__getitem__)
            sizes = np.array([size(x) for x in layer])
            offsets = np.cumsum(sizes) - sizes / 2
            shifts = _nearest_rising(([wanted[x] for x in layer] - offsets).tolist())
            place |= zip(layer, (shifts + offsets).tolist(), strict=True)
    start = min(y - size(x) / 2 for x, y in place.items())
    return {x: y - start for x, y in place.items()}


def _nearest_rising(values: Sequence[float]) -> list[float]:
    """Return the sequence that never falls and is nearest to the values, by least squares.

    scipy has this isotonic regression too, but takes longer to import than a drawing to make.
    """
    pools: list[list[float]] = []
    for value in values:
        pools.append([value])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return [mean for pool in pools for mean in [fmean(pool)] * len(pool)]
