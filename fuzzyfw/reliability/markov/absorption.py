"""The mean time to absorption, by state elimination."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.chunks import chunks
from fuzzyfw.reliability.markov.chain import Indices, MarkovChain

_BLOCK, _MANY_BLOCKS = 24, 25
_NUMBERS_AT_ONCE = 1_000_000


def mean_time_to_absorption(chain: MarkovChain, rates: Array) -> Array:
    """Return the mean time until the chain first enters a state whose reward is 0.

    Each moment counts by the lowest reward met so far, so with rewards of 0 and 1 this is the MTTF.

    Parameters
    ----------
    rates
        `[row, point]`: a column for each set of rates.

    Returns
    -------
    Array
        A value for each point. It is infinite where the chain may never enter such a state.
    """
    return StateElimination(chain).mttf(rates)


class _Block(NamedTuple):
    """States that are removed together, and the transitions that first matter for them."""

    states: range
    transitions: Indices


class StateElimination:
    """The MTTF, by removing the states one by one from the highest reward down.

    Removing a state passes its time and its exits on to those that lead to it, with no subtraction
    (the method of Grassmann, Taksar and Heyman), so stiff chains keep their digits. The time that
    it adds to the walk from the start is time at which the lowest reward seen is its own. Only the
    neighbours of removed states, the front, are held in a matrix, each in a slot.
    """

    def __init__(self, chain: MarkovChain) -> None:
        """Choose the order of removal, which serves for any rates."""
        order = np.lexsort([-chain.distances, -chain.rewards])
        order = order[chain.rewards[order] > 0]
        self.chain = chain = chain.within(order, chain.rewards[order])
        block_of = np.minimum(chain.sources, chain.targets) // _BLOCK
        by_block = np.argsort(block_of, kind="stable")
        firsts = range(0, order.size, _BLOCK)
        groups = np.split(by_block, np.searchsorted(block_of[by_block], np.arange(1, len(firsts))))
        self.blocks = [
            _Block(range(first, min(first + _BLOCK, order.size)), group)
            for first, group in zip(firsts, groups, strict=False)
        ]
        self.slots = self._assign_slots()
        self.width = int(self.slots.max()) + 1

    def _assign_slots(self) -> Indices:
        """Return each state's row and column in the front.

        Column 0 stands for absorption, and row 0 for the start.
        """
        slots = {self.chain.size - 1: 0}
        free: list[int] = []
        unused: Iterator[int] = iter(range(1, self.chain.size))
        for states, transitions in self.blocks:
            ends = np.union1d(self.chain.sources[transitions], self.chain.targets[transitions])
            for state in (*states, *ends.tolist()):
                if state not in slots:
                    slots[state] = free.pop() if free else next(unused)
            free += [slots[state] for state in states]
        return np.array([slots[state] for state in range(self.chain.size)])

    def mttf(self, rates: Array) -> Array:
        """Return the mean time to absorption for each column of `rates`."""
        task = "Finding the MTTF" if len(self.blocks) > _MANY_BLOCKS else None
        parts = chunks(rates.shape[1], _NUMBERS_AT_ONCE // self.width**2, task)
        with np.errstate(all="ignore"):
            return np.concatenate([self._mttf_of_batch(rates[:, chunk]) for chunk in parts])

    def _mttf_of_batch(self, rates: Array) -> Array:
        """Return the mean time to absorption for columns of `rates` that fit in memory."""
        chain, slots, points = self.chain, self.slots, rates.shape[1]
        front = np.zeros((points, self.width, self.width))
        spent = np.zeros((points, self.width))
        total = np.zeros(points)
        for states, new in self.blocks:
            where = slots[chain.sources[new]], slots[chain.targets[new]]
            np.add.at(front.transpose(1, 2, 0), where, rates[chain.rows[new]])
            if chain.start in states:
                front[:, 0, slots[chain.start]] = 1
            total += _remove_states(front, spent, slots[states]) @ chain.rewards[states]
        return total


def _remove_states(front: Array, spent: Array, slots: Indices) -> Array:
    """Remove these slots' states from the front, and return the time that each adds to the walk.

    A state's stay is (1 + spent) / exits. The front is updated once, by a matrix product.
    """
    points, width, _ = front.shape
    inflows, shares = np.zeros((2, points, slots.size, width))
    added = np.empty((points, slots.size))
    for done, slot in enumerate(slots):
        exits = front[:, slot] + (inflows[:, None, :done, slot] @ shares[:, :done])[:, 0]
        inflow = front[:, :, slot] + (shares[:, None, :done, slot] @ inflows[:, :done])[:, 0]
        exits[:, slots[: done + 1]] = inflow[:, slots[: done + 1]] = 0
        leaving = exits.sum(axis=1, keepdims=True)
        passed_on = np.where(inflow > 0, inflow * ((1 + spent[:, slot, None]) / leaving), 0.0)
        spent += passed_on
        added[:, done] = passed_on[:, 0]
        inflows[:, done], shares[:, done] = inflow, np.where(leaving > 0, exits / leaving, 0.0)
    front += inflows.swapaxes(1, 2) @ shares
    front[:, slots] = front[:, :, slots] = spent[:, slots] = 0
    return added
