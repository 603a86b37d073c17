"""Many local minimisations in the unit cube, stepped together so that each step is one batch.

Each step probes around a point, fits a quadratic and tries its minimum. Smooth functions end in
a few Newton steps; at a kink the probes close in as a pattern search does.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array

Indices: TypeAlias = NDArray[np.intp]
Cost: TypeAlias = Callable[[Indices, Array], Array]
"""`cost(tasks, spots[task, trial, axis]) -> [task, trial]`"""

FINE = 1e-5
"""A step over which a smooth function is a parabola, yet still moves by more than round-off."""
NOISE = 1e-13

_WIDEST = 0.25
_NARROWEST = 1e-10
_MOST_STEPS = 120
_MOST_COUPLED_AXES = 8
_STRIDES = np.array([1.0, 0.25])[:, None]


def descend(cost: Cost, spots: Array, costs: Array, reach: float) -> tuple[Array, Array]:
    """The local minima near `spots[task, axis]`, and their costs. `reach` is the first step."""
    spots, costs = spots.copy(), costs.copy()
    trail = spots.copy()
    reaches = np.full(costs.shape, min(reach, _WIDEST))
    tasks = np.flatnonzero(np.isfinite(costs))
    for turn in range(_MOST_STEPS):
        if not tasks.size:
            break
        here, now, step = spots[tasks], costs[tasks], reaches[tasks]
        probes, probed, leap, gain = _explore(cost, tasks, here, now, step)
        leaps = np.clip(here[:, None] + _ventures(leap, here - trail[tasks], step, turn), 0, 1)
        trials = np.concatenate([leaps, probes], axis=1)
        tried = np.concatenate([cost(tasks, leaps), probed], axis=1)
        best = tried.argmin(axis=1)
        there, then = trials[np.arange(tasks.size), best], tried.min(axis=1)
        noise = NOISE * np.abs(now)
        moved = then < now - noise
        spots[tasks[moved]], costs[tasks[moved]] = there[moved], then[moved]
        trail[tasks] = (trail[tasks] + here) / 2
        distance = np.where(moved, np.abs(there - here).max(axis=1), 0.0)
        reaches[tasks] = _next_reach(step, distance, best == 0, _is_corner(spots[tasks]))
        with np.errstate(invalid="ignore", over="ignore"):
            foreseen = (step <= 30 * FINE) & (gain <= 100 * noise) & (now - then <= 100 * noise)
            level = np.abs(tried - now[:, None]).max(axis=1) <= noise
        tasks = tasks[~(foreseen | level) & (reaches[tasks] > _NARROWEST) & np.isfinite(then)]
    return spots, costs


def _is_corner(spots: Array) -> NDArray[np.bool_]:
    return np.asarray(np.all((spots == 0) | (spots == 1), axis=-1))


def _next_reach(
    step: Array, distance: Array, by_newton: NDArray[np.bool_], cornered: NDArray[np.bool_]
) -> Array:
    after_move = np.where(
        by_newton, np.maximum(distance / 8, step / 64), np.clip(distance, step / 2, step * 2)
    )
    reach = np.where(distance > 0, after_move, step / 6)
    return np.minimum(reach, np.where(cornered & (distance == 0), FINE, _WIDEST))


def _explore(
    cost: Cost, tasks: Indices, here: Array, now: Array, step: Array
) -> tuple[Array, Array, Array, Array]:
    """Probes and their costs; the way to the fitted minimum, and the gain that it promises."""
    axes = here.shape[1]
    step = step[:, None]
    back = np.where(here >= step, -step, 2 * step)
    forth = np.where(here + step <= 1, step, -2 * step)
    first, second = np.triu_indices(axes if axes <= _MOST_COUPLED_AXES else 0, 1)
    unit = np.eye(axes)
    pairs = unit[first] + unit[second]
    offsets = [back[:, None] * unit, forth[:, None] * unit, forth[:, None] * pairs]
    probes = np.clip(here[:, None] + np.concatenate(offsets, axis=1), 0, 1)
    probed = cost(tasks, probes)
    with np.errstate(all="ignore"):
        rises = probed - now[:, None]
        size = np.abs(rises).max(axis=1, keepdims=True)
        behind, ahead, across = np.split(np.nan_to_num(rises / size), [axes, 2 * axes], axis=1)
    bend = 2 * (ahead / forth - behind / back) / (forth - back)
    slope = ahead / forth - bend * forth / 2
    free = ~(((here == 0) & (slope >= 0)) | ((here == 1) & (slope <= 0)))
    slope = slope * free
    if first.size:
        twist = (across - ahead[:, first] - ahead[:, second]) / (forth[:, first] * forth[:, second])
        hessian = bend[:, None] * unit
        hessian[:, first, second] = hessian[:, second, first] = twist
        bend, frame = np.linalg.eigh(hessian * free[:, None] * free[:, :, None])
        along = _newton(np.einsum("tij,ti->tj", frame, slope), bend)
        leap = np.einsum("tij,tj->ti", frame, along) * free
    else:
        leap = _newton(slope, bend)
    with np.errstate(all="ignore"):
        return probes, probed, leap, np.abs((slope * leap).sum(axis=1)) * size[:, 0]


def _newton(slope: Array, bend: Array) -> Array:
    """To the bottom of each parabola, or right across the cube where there is none in it."""
    return -slope / np.maximum(bend, np.abs(slope) / 2 + 1e-300)


def _ventures(leap: Array, travelled: Array, step: Array, turn: int) -> Array:
    """Moves to try. The onward and the slanting ones follow a crease, which stalls the others."""
    moves = [leap[:, None] * _STRIDES]
    if turn >= 3 and leap.shape[1] > 1:
        slants = np.random.default_rng(turn).normal(size=(4, leap.shape[1]))
        slants = np.concatenate([slants, -slants])
        moves += [travelled[:, None] * _STRIDES, step[:, None, None] * slants]
    return np.concatenate(moves, axis=1)
