"""A sum of products of tables, compiled once, and its derivatives by the tables' cells."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, InputError
from fuzzyfw_plugins.bayesian.network import MOST_CELLS
from fuzzyfw_plugins.bayesian.orders import Scope, best_order

_POINTS = -1  # the last axis of every table that is not constant


class Sum(NamedTuple):
    """At each point the sum is `total` × 2^`exponent`. The derivatives share that exponent."""

    total: Array
    exponent: NDArray[np.intc]
    derivatives: dict[int, Array]


class Contraction:
    """The product of tables over `scopes`, summed over all their variables, a pair at a time.

    Tables are numbered as their scopes, and those made on the way get the next numbers. With
    `rescale`, each is scaled by a power of 2, so that many rare observations cannot underflow.
    """

    def __init__(
        self,
        scopes: Sequence[Scope],
        sizes: Sequence[int],
        constants: Mapping[int, Array],
        *,
        rescale: bool,
    ) -> None:
        order = best_order(scopes, sizes)
        self._scopes, pairs = order.scopes, order.pairs
        cells = [order.cells(table) for table in range(len(order.scopes))]
        if sum(cells) > MOST_CELLS:
            cause = f"exact inference needs {Decimal(sum(cells)):.1e} cells on this network"
            hint = "Query fewer nodes, cut some loops or, for gates alone, use a fault tree."
            raise InputError(f"{cause}, beyond the limit of {MOST_CELLS:,}", hint)
        self._rescale, self._exponent = rescale, 0
        self._constants = dict(constants)
        self._steps = []
        for made, (a, b) in enumerate(pairs, len(scopes)):
            if a in self._constants and b in self._constants:
                operands = (self._constants.pop(a), self._scopes[a], self._constants.pop(b))
                table = _product(*operands, self._scopes[b], self._scopes[made])
                exponent = int(np.frexp(table.max())[1])
                self._constants[made] = np.ldexp(table, -exponent)
                self._exponent += exponent
            else:
                self._steps.append((a, b, made))
        varying = [i not in self._constants for i in range(len(cells))]
        self._scopes = [
            (*x, _POINTS) if y else x for x, y in zip(self._scopes, varying, strict=True)
        ]
        self.cells = 1 + sum(cells[a] + cells[b] for a, b, _ in self._steps)
        """A measure of the time and the memory that one point takes."""

    def sum(self, varying: Mapping[int, Array], points: int, *, derivatives: bool) -> Sum:
        """Return the sum at each point, and its derivatives by the tables if they are asked for.

        `varying` holds the tables that are not constant, with a last axis of `points`.
        """
        tables, scopes = {**self._constants, **varying}, self._scopes
        exponents = {}
        for a, b, made in self._steps:
            table = _product(tables[a], scopes[a], tables[b], scopes[b], scopes[made])
            if self._rescale:
                exponents[made] = np.frexp(table.reshape(-1, points).max(axis=0))[1]
                table = np.ldexp(table, -exponents[made])
            tables[made] = table
        last = len(scopes) - 1
        by: dict[int, Array] = {last: np.ones(points)}
        for a, b, made in reversed(self._steps) if derivatives else ():
            outer = np.ldexp(by.pop(made), -exponents[made]) if self._rescale else by.pop(made)
            for one, other in (a, b), (b, a):
                if one not in self._constants:
                    by[one] = _product(
                        outer, scopes[made], tables[other], scopes[other], scopes[one]
                    )
        exponent = sum(exponents.values(), np.full(points, self._exponent, np.intc))
        return Sum(np.broadcast_to(tables[last], points), exponent, by)


def _product(a: Array, a_scope: Scope, b: Array, b_scope: Scope, scope: Scope) -> Array:
    """Return the product of two tables, summed over the variables that are not in `scope`."""
    return np.asarray(np.einsum(_subscripts(a_scope, b_scope, scope), a, b))


@lru_cache(maxsize=2**14)
def _subscripts(*scopes: Scope) -> str:
    """Return einsum's subscripts for two tables and their product."""
    letters = dict(zip(dict.fromkeys(scopes[0] + scopes[1]), ascii_letters, strict=False))
    return "{},{}->{}".format(*("".join(letters[x] for x in scope) for scope in scopes))
