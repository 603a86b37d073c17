"""The mean reward of a chain at given times, by whichever of three methods suits its size.

Squaring and uniformisation never subtract, so small probabilities keep their digits beside fast
repairs.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.reliability.markov.chain import MarkovChain

_NUMBERS_AT_ONCE = 1_000_000
_FIRST_PART, _GROWTH = 24, 4
_ROUND_OFF, _LONGEST = 1e-16, 1e300
_SMALL, _MOST_DENSE = 48, 600
_MOST_JUMPS = 20_000
_MOST_JUMPS_IF_WIDE, _WIDE = 1_000_000, 400  # factors of a wide graph fill the memory
_POISSON_COST, _NOTICEABLE = 10, 1e6  # in sparse entries
_DENSE_SPEED = 20  # multiplications in a matrix product, for the price of one sparse entry

_SUBSTEPS, _TERMS = 16, 10  # (1/16)^9 / 9! is below round-off
_PADE_ORDER = 5
_MOST_STEPS = 4096
_TOLERANCE, _FLOOR = 1e-10, 1e-13


def transient_reward(chain: MarkovChain, rates: Array, times: Array) -> Array:
    """Return the expected reward at each time. With rewards of 0 and 1, it is a probability.

    Parameters
    ----------
    rates
        `[row, point]`: a column for each set of rates.
    times
        `[time, 1]`, or `[time, point]` if each point has times of its own.

    Returns
    -------
    Array
        `[time, point]`
    """
    # Most large chains stay near their start, so the states around it are tried first.
    for part in _truncations(chain):
        if _choose_method(part, rates, times).solve is by_implicit_steps:
            break
        escaped = _escape_probability(part, rates, times)
        if escaped.max() <= _ROUND_OFF:
            mean = _solve(part, rates, times)
            if np.all(escaped <= _ROUND_OFF * mean):
                return mean
    return _solve(chain, rates, times)


def transient_effort(chain: MarkovChain, rates: Array, times: Array, *, each_reward: bool) -> float:
    """Return about how many sparse matrix entries `transient_reward` visits for one point.

    With `each_reward`, the chain is taken to be solved once for each distinct reward.
    """
    small = islice(_truncations(chain), 2)
    chain = next(
        (x for x in small if _escape_probability(x, rates, times).max() <= _ROUND_OFF), chain
    )
    solutions = np.unique(chain.rewards).size if each_reward else 1
    return _choose_method(chain, rates, times).effort * solutions


def _truncations(chain: MarkovChain) -> Iterator[MarkovChain]:
    """Yield ever larger parts of the chain, each made of the states nearest to the start."""
    count = _FIRST_PART
    while _GROWTH * count <= chain.size:
        near = np.argsort(chain.distances % (chain.size + 1), kind="stable")[:count]
        yield chain.within(near, chain.rewards[near])
        count *= _GROWTH


def _escape_probability(part: MarkovChain, rates: Array, times: Array) -> Array:
    """Return the probability of having left a truncated chain by each time."""
    return _solve(replace(part, rewards=np.eye(1, part.size, part.size - 1)[0]), rates, times)


class _MethodChoice(NamedTuple):
    """The quickest method, with the numbers that it holds and its effort for one point."""

    solve: Callable[..., Array]
    numbers: int
    effort: float


def _choose_method(chain: MarkovChain, rates: Array, times: Array) -> _MethodChoice:
    """Return the quickest of the three methods for this chain, these rates and these times."""
    fastest = chain.exits(rates.max(axis=1, keepdims=True)).max()
    if (mean := float(fastest) * float(times.max())) > _LONGEST:
        cause = f"a rate of {fastest:g} times a time of {times.max():g} is beyond {_LONGEST:g}"
        raise InputError(cause, "Check the units of both.", at=("times",))
    jumps = _enough_jumps(mean)
    size, entries = chain.size, chain.size + chain.rows.size
    products = (_TERMS + math.log2(_SUBSTEPS * jumps)) * size**2 * (size + len(times))
    dense, sparse = products / _DENSE_SPEED, float(jumps) * entries
    # Squaring keeps more digits, so a small chain gives it up only to save much time.
    weighing = _POISSON_COST * jumps * len(times)
    worthwhile = dense * rates.shape[1] > _NOTICEABLE and 2 * (sparse + weighing) < dense
    if size <= _SMALL and worthwhile:  # the farthest states need jumps to spare
        worthwhile = chain.distances.max() + _TERMS < jumps - mean
    if (size <= _SMALL and not worthwhile) or (size <= _MOST_DENSE and dense < sparse):
        return _MethodChoice(by_squaring, (size + _TERMS) * (size + len(times)), dense)
    if size <= _MOST_DENSE or jumps <= (_MOST_JUMPS_IF_WIDE if _is_wide(chain) else _MOST_JUMPS):
        return _MethodChoice(by_uniformisation, 8 * entries + jumps, sparse)
    return _MethodChoice(by_implicit_steps, _NUMBERS_AT_ONCE, math.inf)


def _solve(chain: MarkovChain, rates: Array, times: Array) -> Array:
    """Return the expected reward of the whole chain, as `[time, point]`, by the quickest method."""
    solve, numbers, _ = _choose_method(chain, rates, times)
    task = "Solving the chain" if chain.size > _MOST_DENSE else None
    parts = []
    for chunk in chunks(rates.shape[1], _NUMBERS_AT_ONCE // numbers, task):
        some, when = rates[:, chunk], times[:, chunk] if times.shape[1] > 1 else times
        parts.append(solve(chain, some, chain.exits(some), when))
    return floats(np.minimum(np.concatenate(parts, axis=1), chain.rewards.max()))


def by_squaring(chain: MarkovChain, rates: Array, exits: Array, times: Array) -> Array:
    """Return the expected reward, as `[time, point]`, by dense scaling and squaring.

    A time is a whole number of short steps and a remainder. The binary digits of that number pick
    the squares of the step's matrix to multiply by.
    """
    size, fastest = chain.size, exits.max(axis=0)
    tick = 2.0 ** np.floor(-np.log2(np.clip(fastest, 1e-200, None)))
    jump = np.zeros((tick.size, size, size))
    np.add.at(jump.transpose(1, 2, 0), (chain.sources, chain.targets), rates[chain.rows] * tick)
    jump[:, range(size), range(size)] = np.maximum(1 - exits * tick, 0).T
    shares, whole = np.modf((times * _SUBSTEPS / tick).T)

    step = term = np.broadcast_to(np.eye(size), jump.shape)
    firsts = [term[:, chain.start]]
    for order in range(1, _TERMS):
        term = term @ jump / (order * _SUBSTEPS)
        step = step + term
        firsts.append(term[:, chain.start].copy())
    powers = np.vander(shares.ravel(), _TERMS, increasing=True).reshape(*shares.shape, _TERMS)
    probabilities = powers @ np.stack(firsts, axis=1)
    while whole.any():
        # Rows that sum to 1 exactly keep round-off from doubling at each squaring.
        step /= step.sum(axis=2, keepdims=True)
        if size > _SMALL:
            step[step < 1e-150] = 0  # their products would be subnormal, and very slow
        halves = np.floor(whole / 2)
        np.copyto(probabilities, probabilities @ step, where=(whole > 2 * halves)[..., None])
        step, whole = step @ step, halves
    return _mean_reward(probabilities, chain).T


def by_uniformisation(chain: MarkovChain, rates: Array, exits: Array, times: Array) -> Array:
    """Return the expected reward, as `[time, point]`, by sparse uniformisation.

    It is the mean reward after each number of jumps, weighted by the Poisson distribution.
    """
    from scipy.special import gammaln, xlogy

    clock = max(float(exits.max()), 1e-300)
    jump = _transposed_block_matrix(chain, rates / clock, 1 - exits / clock).tocsr()
    probabilities = np.zeros((rates.shape[1], chain.size))
    probabilities[:, chain.start] = 1
    counts = np.arange(_enough_jumps(clock * times.max()))[:, None]
    means = np.empty((counts.size, len(probabilities)))
    for count in range(counts.size):
        means[count] = _mean_reward(probabilities, chain)
        probabilities = (jump @ probabilities.ravel()).reshape(probabilities.shape)
        if count % 8 == 0:
            probabilities[probabilities < 1e-250] = 0
    log_factorials = gammaln(counts + 1)
    rows = (np.exp(xlogy(counts, mean) - mean - log_factorials) for mean in clock * times)
    return np.array([(weights * means).sum(axis=0) / weights.sum(axis=0) for weights in rows])


def by_implicit_steps(chain: MarkovChain, rates: Array, exits: Array, times: Array) -> Array:
    """Return the expected reward at each time, for one point of a large and stiff chain.

    It takes Padé steps, which are halved until the answer converges.
    """
    from scipy.sparse import identity
    from scipy.sparse.linalg import splu

    generator, unit = (
        _transposed_block_matrix(chain, rates, -exits).tocsc(),
        identity(chain.size, format="csc"),
    )
    poles, residues = _pade_fractions()

    @lru_cache(maxsize=2)
    def factors(step: float) -> list[Any]:
        """Return the LU factors that a step of this length needs, one for each pole."""
        return [splu((step * generator - pole * unit).astype(complex)) for pole in poles]

    def advance(probabilities: Array, span: float, steps: int) -> Array:
        """Return the probabilities of the states after `span`, taken in so many steps."""
        for _ in range(steps):
            parts = zip(residues, factors(span / steps), strict=True)
            probabilities = np.sum(
                [(r * lu.solve(probabilities + 0j)).real for r, lu in parts], axis=0
            )
            probabilities[np.abs(probabilities) < 1e-100] = 0
        return np.asarray(probabilities / probabilities.sum())

    ordered, which = np.unique(times, return_inverse=True)
    probabilities, means, steps = np.eye(1, chain.size, chain.start)[0], [], 1
    for span in np.diff(ordered, prepend=0.0):
        steps = max(steps // 4, 1)
        fine = advance(probabilities, span, steps)
        while True:
            steps *= 2
            coarse, fine = fine, advance(probabilities, span, steps)
            if np.abs(fine - coarse).sum() <= _TOLERANCE or steps >= _MOST_STEPS:
                break
        probabilities = fine
        means.append(min(float(probabilities @ chain.rewards), 1.0))
        if np.abs(fine - coarse).sum() > 1e4 * _TOLERANCE or means[-1] < 1e6 * _FLOOR:
            warn("the chain is both large and stiff, so some results have under six right digits")
    return np.where(np.array(means) < _FLOOR, 0.0, means)[which.reshape(times.shape)]


def _mean_reward(probabilities: Array, chain: MarkovChain) -> Array:
    """Return the mean reward under these probabilities of the states, scaled to sum to 1."""
    success = probabilities @ chain.rewards
    return np.asarray(success / (success + probabilities @ (1 - chain.rewards)))


def _enough_jumps(mean: float) -> int:
    """Return a count that a Poisson variable of this mean passes with negligible probability."""
    return int(mean + 9 * math.sqrt(mean)) + 25


def _is_wide(chain: MarkovChain) -> bool:
    """Return whether very many states lie at one and the same distance from the start."""
    return bool(np.bincount(chain.distances + 1)[1:].max() > _WIDE)


def _transposed_block_matrix(chain: MarkovChain, rates: Array, diagonal: Array) -> Any:
    """Return the transposed sparse matrix of these rates, with a diagonal block for each point."""
    from scipy.sparse import coo_matrix

    states = np.arange(chain.size)
    offsets = chain.size * np.arange(rates.shape[1])
    rows, columns = (
        (np.append(ends, states)[:, None] + offsets).ravel()
        for ends in (chain.targets, chain.sources)
    )
    entries = np.concatenate([rates[chain.rows], diagonal]).ravel()
    return coo_matrix((entries, (rows, columns)), shape=(diagonal.size, diagonal.size))


@lru_cache
def _pade_fractions() -> tuple[Any, Any]:
    """Return the poles and residues of the L-stable Padé approximant of exp(z).

    With them, exp(z) ≈ Re Σ residue / (z − pole).
    """

    def polynomial(degree: int, sign: int) -> Polynomial:
        """Return the approximant's numerator (sign 1) or denominator (sign −1)."""
        total = 2 * _PADE_ORDER - 1
        return Polynomial(
            [sign**k * math.comb(degree, k) / math.perm(total, k) for k in range(degree + 1)]
        )

    above, below = polynomial(_PADE_ORDER - 1, 1), polynomial(_PADE_ORDER, -1)
    poles = below.roots()
    poles = poles[poles.imag >= 0]
    poles = poles - below(poles) / below.deriv()(poles)
    return poles, above(poles) / below.deriv()(poles) * np.where(poles.imag > 0, 2, 1)
