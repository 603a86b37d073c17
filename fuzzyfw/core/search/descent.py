"""Many local minimisations in the unit cube, stepped together so that each step is one batch.

Each step probes around a point, fits a quadratic and tries its minimum. Smooth functions end in
a few Newton steps. At a kink the probes shrink as in a pattern search, and Nelder–Mead takes over.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array

Indices: TypeAlias = NDArray[np.intp]
Cost: TypeAlias = Callable[[Indices, Array], Array]
"""`cost(tasks, spots[task, trial, axis]) -> [task, trial]`"""

FINE = 1e-5
"""A step over which a smooth function is a parabola, yet still moves by more than round-off."""
NOISE = 1e-13
FEW_AXES = 6
"""Up to this many, every corner can be visited."""

_TOLERANCE = 1e-11
_WIDEST = 0.25
_NARROWEST = 1e-10
_MOST_STEPS = 120
_MOST_COUPLED_AXES = 8
_STRIDES = np.array([1.0, 0.25])[:, None]
_SIMPLEX = 0.03
_SIMPLEX_MOVES = np.array([1.0, 2.0, 0.5, -0.5])[:, None]


def descend(cost: Cost, spots: Array, costs: Array, reach: float) -> Array:
    """Return the costs of the local minima near `spots[task, axis]`. `reach` is the first step."""
    best = _Progress(cost, spots.copy(), costs.copy())
    tasks = np.flatnonzero(np.isfinite(costs))
    reaches = np.full(costs.shape, min(reach, _WIDEST))
    if spots.shape[1] > FEW_AXES:
        _flip_axes(best, tasks)
        reaches[_is_corner(best.spots)] = FINE
    stalled = _newton_descent(best, tasks, reaches)
    if 1 < spots.shape[1] <= _MOST_COUPLED_AXES:
        _nelder_mead(best, stalled)
    return best.costs


class _Progress(NamedTuple):
    """The best spot of each task so far."""

    cost: Cost
    spots: Array
    costs: Array

    def consider(self, tasks: Indices, trials: Array) -> Array:
        """Return the costs of `trials[task, trial, axis]`, and move each task to a better one."""
        trials = np.clip(trials, 0, 1)
        tried = self.cost(tasks, trials)
        best, least, now = tried.argmin(axis=1), tried.min(axis=1), self.costs[tasks]
        with np.errstate(invalid="ignore", over="ignore"):
            moves = np.flatnonzero(least < now - NOISE * np.abs(now))
        self.spots[tasks[moves]] = trials[moves, best[moves]]
        self.costs[tasks[moves]] = least[moves]
        return tried


def _flip_axes(best: _Progress, tasks: Indices) -> None:
    """Try each axis at its far end, then all the changes that helped at once."""
    each_axis = np.eye(best.spots.shape[1], dtype=bool)
    for _ in range(_MOST_STEPS):
        if not tasks.size:
            return
        here, now = best.spots[tasks], best.costs[tasks]
        far = 1 - here.round()
        helped = best.consider(tasks, np.where(each_axis, far[:, None], here[:, None]))
        best.consider(tasks, np.where(helped < now[:, None], far, here)[:, None])
        tasks = tasks[best.costs[tasks] < now]


def _newton_descent(best: _Progress, tasks: Indices, reaches: Array) -> Indices:
    """Take Newton steps, and return the tasks that did not settle since no quadratic fits."""
    settled = ~np.isfinite(best.costs)
    for _ in range(_MOST_STEPS):
        tasks = tasks[~settled[tasks] & (reaches[tasks] > _NARROWEST)]
        if not tasks.size:
            break
        here, now, step = best.spots[tasks], best.costs[tasks], reaches[tasks]
        leap, gain, change = _fit_quadratic(best, tasks, step)
        leapt = best.consider(tasks, here[:, None] + leap[:, None] * _STRIDES)
        there, then = best.spots[tasks], best.costs[tasks]
        distance = np.abs(there - here).max(axis=1)
        reaches[tasks] = _next_reach(step, distance, leapt[:, 0] == then, _is_corner(there))
        with np.errstate(invalid="ignore", over="ignore"):
            enough = _TOLERANCE * np.abs(now)
            converged = (step <= 30 * FINE) & (gain <= enough) & (now - then <= enough)
        settled[tasks] = converged | (change <= NOISE * np.abs(now)) | ~np.isfinite(then)
    return np.flatnonzero(~settled)


def _is_corner(spots: Array) -> NDArray[np.bool_]:
    """Return whether each spot is a corner of the unit cube."""
    return np.asarray(np.all((spots == 0) | (spots == 1), axis=-1))


def _next_reach(
    step: Array, distance: Array, by_newton: NDArray[np.bool_], cornered: NDArray[np.bool_]
) -> Array:
    """Return each task's next probing step, from how far and in which way it last moved."""
    after_move = np.where(
        by_newton, np.maximum(distance / 8, step / 64), np.clip(distance, step / 2, step * 2)
    )
    reach = np.where(distance > 0, after_move, step / 6)
    return np.minimum(reach, np.where(cornered & (distance == 0), FINE, _WIDEST))


def _fit_quadratic(best: _Progress, tasks: Indices, step: Array) -> tuple[Array, Array, Array]:
    """Return the step to a fitted quadratic's minimum, its gain, and the greatest change probed."""
    here, now = best.spots[tasks], best.costs[tasks]
    axes = here.shape[1]
    step = step[:, None]
    back = np.where(here >= step, -step, 2 * step)
    forth = np.where(here + step <= 1, step, -2 * step)
    first, second = np.triu_indices(axes if axes <= _MOST_COUPLED_AXES else 0, 1)
    unit = np.eye(axes)
    pairs = unit[first] + unit[second]
    offsets = [back[:, None] * unit, forth[:, None] * unit, forth[:, None] * pairs]
    probed = best.consider(tasks, here[:, None] + np.concatenate(offsets, axis=1))
    with np.errstate(all="ignore"):
        rises = probed - now[:, None]
        size = np.abs(rises).max(axis=1, keepdims=True)
        behind, ahead, across = np.split(np.nan_to_num(rises / size), [axes, 2 * axes], axis=1)
    curvature = 2 * (ahead / forth - behind / back) / (forth - back)
    slope = ahead / forth - curvature * forth / 2
    free = ~(((here == 0) & (slope >= 0)) | ((here == 1) & (slope <= 0)))
    slope = slope * free
    if first.size:
        mixed = (across - ahead[:, first] - ahead[:, second]) / (forth[:, first] * forth[:, second])
        hessian = curvature[:, None] * unit
        hessian[:, first, second] = hessian[:, second, first] = mixed
        curvature, frame = np.linalg.eigh(hessian * free[:, None] * free[:, :, None])
        along = _newton_step(np.einsum("tij,ti->tj", frame, slope), curvature)
        leap = np.einsum("tij,tj->ti", frame, along) * free
    else:
        leap = _newton_step(slope, curvature)
    with np.errstate(all="ignore"):
        return leap, np.abs((slope * leap).sum(axis=1)) * size[:, 0], size[:, 0]


def _newton_step(slope: Array, curvature: Array) -> Array:
    """Return the step to each parabola's minimum, or across the cube if it has none there."""
    return -slope / np.maximum(curvature, np.abs(slope) / 2 + 1e-300)


def _nelder_mead(best: _Progress, tasks: Indices) -> None:
    """Move the tasks downhill by the Nelder–Mead method, which can follow a slanting kink."""
    if not tasks.size:
        return
    here = best.spots[tasks, None]
    axes = here.shape[2]
    simplex = here + np.where(here > 0.5, -_SIMPLEX, _SIMPLEX) * np.eye(axes + 1, axes)
    heights = best.consider(tasks, simplex)
    for _ in range(_MOST_STEPS * axes):
        rows, order = np.arange(tasks.size), heights.argsort(axis=1)
        simplex, heights = simplex[rows[:, None], order], heights[rows[:, None], order]
        centre = simplex[:, :-1].mean(axis=1, keepdims=True)
        trials = centre + (centre - simplex[:, -1:]) * _SIMPLEX_MOVES
        tried = best.consider(tasks, trials)
        reflected, expanded, *_ = tried.T
        move = np.select(
            [reflected < heights[:, 0], reflected < heights[:, -2], reflected < heights[:, -1]],
            [np.where(expanded < reflected, 1, 0), 0, 2],
            3,
        )
        stuck = tried[rows, move] >= heights[:, -1]
        simplex[:, -1], heights[:, -1] = trials[rows, move], tried[rows, move]
        if stuck.any():
            simplex[stuck] = (simplex[stuck] + simplex[stuck, :1]) / 2
            heights[stuck] = best.consider(tasks[stuck], simplex[stuck])
        going = np.ptp(simplex, axis=1).max(axis=1) > _NARROWEST
        going &= np.any(heights != heights[:, :1], axis=1)
        tasks, simplex, heights = tasks[going], simplex[going], heights[going]
        if not tasks.size:
            return
