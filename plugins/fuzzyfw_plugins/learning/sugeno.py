"""The arithmetic of a first-order Sugeno system with Gaussian terms, on standardised data."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from fuzzyfw.plugin import Array, chunks, floats

_NUMBERS_AT_ONCE = 1_000_000


class Rows(NamedTuple):
    """Inputs in the shape (rows, inputs), and for each row the value to be fitted."""

    x: Array
    y: Array

    def take(self, chosen: "np.typing.NDArray[np.intp] | slice") -> "Rows":
        """Return the chosen rows."""
        return Rows(self.x[chosen], self.y[chosen])


class Premises(NamedTuple):
    """The Gaussian terms, in the shape (rules, inputs). A term of infinite width always holds."""

    centres: Array
    log_widths: Array

    def shares(self, x: Array) -> Array:
        """Return each rule's share of the total firing strength, in the shape (rows, rules)."""
        precisions = np.exp(-2 * self.log_widths)
        weighted = precisions * self.centres
        logs = x @ weighted.T - 0.5 * (x * x @ precisions.T + (weighted * self.centres).sum(axis=1))
        # The floor keeps products of shares away from subnormal numbers, which are very slow.
        strengths = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -100))
        return floats(strengths / strengths.sum(axis=1, keepdims=True))

    def typical(self, x: Array, values: Array) -> Array:
        """Return each rule's mean of the rows' `values`, weighted by its share in each row."""
        shares = self.shares(x)
        return floats((shares / shares.sum(axis=0)).T @ values)

    def design(self, x: Array) -> Array:
        """Return the matrix whose product with the flattened conclusions gives the answers."""
        return _design(self.shares(x), with_constant(x))


def with_constant(x: Array) -> Array:
    """Return the inputs with a last column of ones."""
    return np.column_stack([x, np.ones(len(x))])


def _design(shares: Array, extended: Array) -> Array:
    """Return each row's products of a rule's share and an input, side by side."""
    return floats(np.einsum("nr,ni->nri", shares, extended)).reshape(len(shares), -1)


def normal_equations(premises: Premises, rows: Rows) -> tuple[Array, Array]:
    """Return both sides of the least-squares equations for the conclusions, in bounded memory."""
    size = len(premises.centres) * (rows.x.shape[1] + 1)
    gram, moments = np.zeros((size, size)), np.zeros(size)
    for part in chunks(len(rows.y), max(_NUMBERS_AT_ONCE // size, 1)):
        design = premises.design(rows.x[part])
        gram += design.T @ design
        moments += rows.y[part] @ design
    return gram, moments


def solve_ridge(gram: Array, moments: Array, shrinkage: float) -> Array:
    """Return the coefficients that minimise the squared error plus `shrinkage` × their squares."""
    ridge = max(shrinkage, 1e-13 * float(np.trace(gram)))  # rounding must not make it indefinite
    factor = cho_factor(gram + ridge * np.eye(len(gram)), check_finite=False)
    return floats(cho_solve(factor, moments, check_finite=False))


def loss_and_gradient(premises: Premises, rows: Rows, shrinkage: float) -> tuple[float, Premises]:
    """Return the logarithm of the penalised squared error, and its gradient by the premises.

    The conclusions are the best for these premises, so their own change adds nothing to it.
    """
    shares, extended = premises.shares(rows.x), with_constant(rows.x)
    design = _design(shares, extended)
    conclusions = solve_ridge(design.T @ design, rows.y @ design, shrinkage)
    values = extended @ conclusions.reshape(shares.shape[1], -1).T
    answers = np.einsum("nr,nr->n", shares, values)
    errors = answers - rows.y
    loss = errors @ errors + shrinkage * conclusions @ conclusions + 1e-30
    by_log_strength = shares * (values - answers[:, None]) * (2 * errors / loss)[:, None]
    total = by_log_strength.sum(axis=0)[:, None]
    first, second = by_log_strength.T @ rows.x, by_log_strength.T @ (rows.x * rows.x)
    centres, precisions = premises.centres, np.exp(-2 * premises.log_widths)
    return float(np.log(loss)), Premises(
        precisions * (first - centres * total),
        precisions * (second - 2 * centres * first + centres * centres * total),
    )
