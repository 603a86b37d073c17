"""An uncertain expression as the `distribution` of an input, which `monte-carlo` draws from."""

from typing import Any

import numpy as np

from fuzzyfw.plugin import Array, floats
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm, in_order

_DRAWS = 1 << 15
_SMOOTH, _STEPPED = 41, 401  # entries in a table; a histogram's steps need many


def deviates_of(term: ExpressionTerm) -> list[ExpressionTerm]:
    """Return the random deviates that an expression depends on."""
    return [x for x in in_order([term], lambda one: one.uncertain) if x.quantile]


def distributions(term: ExpressionTerm, count: int) -> list[dict[str, Any]]:
    """Return the key `distribution` for the term's input, at each of `count` times."""
    from scipy.special import ndtr, ndtri

    deviates, family = deviates_of(term), term.element.tag.removesuffix("-deviate")
    if deviates == [term] and family != "histogram" and not term.timed:
        numbers = [np.asarray(argument.best).item() for argument in term.arguments]
        if len(numbers) == 2:
            return [{"distribution": {family: numbers}}]
        mean, factor, level = numbers
        if mean > 0:
            sigma = float(np.log(factor) / ndtri(level))
            return [{"distribution": {family: [float(np.log(mean)) - sigma**2 / 2, sigma]}}]
    stepped = any(deviate.element.tag == "histogram" for deviate in deviates)
    levels = ndtr(np.linspace(-5, 5, _STEPPED if stepped else _SMOOTH))
    if len(deviates) == 1:
        tables = _rows(term.at_levels({deviates[0]: levels[None, None]}), count)
    else:
        generator, strata = np.random.default_rng(0), (np.arange(_DRAWS) + 0.5) / _DRAWS
        drawn = term.at_levels({x: generator.permutation(strata)[None, None] for x in deviates})
        tables = np.quantile(_rows(drawn, count), levels, axis=1).T
    return [{"distribution": {"table": _short(x)}} if np.isfinite(x).all() else {} for x in tables]


def _rows(values: Array, count: int) -> Array:
    return np.broadcast_to(floats(values)[0], (count, values.shape[-1]))


def _short(table: Array) -> list[float]:
    return [float(f"{value:.9g}") for value in table]
