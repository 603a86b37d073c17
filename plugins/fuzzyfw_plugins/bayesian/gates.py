"""Gates as chains of small tables, so that n arguments cost n tables and not 2ⁿ cells."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.reliability import Gate
from fuzzyfw_plugins.bayesian.network import Network, ProbabilityTable

Integers: TypeAlias = NDArray[np.int_]
Argument: TypeAlias = tuple[int, Integers]
"""A variable, and what each of its states adds to a running total."""


def add_gate(network: Network, child: int, gate: Gate, arguments: Sequence[Argument]) -> None:
    """Add the tables that make `child` the gate's output, with yes as its first state.

    Each state of an argument counts as 1 if it is true, and otherwise as 0.
    """
    match gate.connective:
        case "and":
            _add_chain(network, child, arguments, 1, np.minimum, lambda total: 1 - total)
        case "xor":
            _add_chain(network, child, arguments, 0, np.bitwise_xor, lambda total: 1 - total)
        case "not":
            _add_chain(network, child, arguments, 0, np.maximum, lambda total: total)
        case _:
            k = gate.k or 1

            def count(total: Integers, value: Integers) -> Integers:
                return np.asarray(np.minimum(total + value, k))

            _add_chain(network, child, arguments, 0, count, lambda total: 1 - total // k)


def add_worst_of(network: Network, child: int, effects: Sequence[int]) -> None:
    """Add the tables that give `child` the earliest of the states that the `effects` are in."""
    states = np.arange(network.sizes[child])
    arguments = [(effect, states) for effect in effects]
    _add_chain(network, child, arguments, len(states) - 1, np.minimum, lambda total: total)


def _add_chain(
    network: Network,
    child: int,
    arguments: Sequence[Argument],
    start: int,
    combine: Callable[[Integers, Integers], Integers],
    state_of: Callable[[Integers], Integers],
) -> None:
    """Add a chain of variables, each holding the running total after one more argument."""

    def add_link(variables: tuple[int, ...], states: Integers) -> None:
        shape = network.reserve(variables)
        network.add(ProbabilityTable(variables, np.eye(shape[-1])[states].reshape(shape)))

    totals = np.array([start])
    parents: tuple[int, ...] = ()
    for variable, values in arguments:
        if parents:
            totals, states = np.unique(totals, return_inverse=True)
            link = network.variable(len(totals))
            add_link((*parents, link), states)
            parents = (link,)
        totals, parents = combine(totals[:, None], values).ravel(), (*parents, variable)
    add_link((*parents, child), state_of(totals))
