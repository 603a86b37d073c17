"""The format's lifetime distributions and random deviates, with the domains of their arguments."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import LAWS, Domain, LifetimeParameter
from fuzzyfw_plugins.openpsa.terms import Function, Value


class Distribution(NamedTuple):
    """`function` gives a lifetime's probability or a deviate's mean.

    A study writes the same arguments as the parameters of `lifetime`, in their order.
    """

    arguments: tuple[Domain, ...]
    function: Function
    quantile: Function | None = None
    lifetime: str = ""
    optional_keys: tuple[str, ...] = ()


_LIFETIMES = {lifetime.name: lifetime for lifetime in LAWS}
PERFECT_TEST = {
    "rate_in_test": 0.0,
    "test_harm": 0.0,
    "test_duration": 0.0,
    "available_in_test": 1.0,
    "test_coverage": 1.0,
    "bad_restart": 0.0,
}
"""The further keys of a <periodic-test> of 11 arguments, with the values that change nothing."""


def parameters_of(lifetime: str, keys: Sequence[str]) -> Mapping[str, LifetimeParameter]:
    """Return the parameters of a lifetime that has these keys, in the order of its arguments."""
    return _LIFETIMES[lifetime].for_keys(keys).parameters


def _from_lifetime(name: str, *optional_keys: str) -> Distribution:
    lifetime = _LIFETIMES[name].for_keys(optional_keys)

    def probability(*values: Value) -> Value:
        return lifetime.condition(
            values[-1], **dict(zip(lifetime.parameters, values, strict=False))
        ).failed

    return Distribution(
        (*(parameter.domain for parameter in lifetime.parameters.values()), _TIME),
        probability,
        lifetime=name,
        optional_keys=optional_keys,
    )


def _delayed_weibull(scale: Value, shape: Value, delay: Value, time: Value) -> Value:
    return (
        _LIFETIMES["weibull"]
        .condition(np.maximum(time - delay, 0), scale=scale, shape=shape)
        .failed
    )


def _normal(level: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    from scipy.special import ndtri

    return mean + sd * ndtri(level)


def _lognormal(level: Value, mean: Value, error_factor: Value, confidence: Value) -> Value:
    sigma = np.log(error_factor) / _normal(confidence)
    return mean * np.exp(_normal(level, -(sigma**2) / 2, sigma))


def _gamma(level: Value, shape: Value, scale: Value) -> Value:
    from scipy.special import gammaincinv

    return gammaincinv(shape, level) * scale


def _beta(level: Value, alpha: Value, beta: Value) -> Value:
    from scipy.special import betaincinv

    return betaincinv(alpha, beta, level)


def _bins(values: tuple[Value, ...]) -> tuple[Value, Value]:
    """From the first bound and the pairs of a bound and a value: each bin's share and value."""
    stacked = np.stack(np.broadcast_arrays(*values))
    widths = np.diff(np.concatenate([stacked[:1], stacked[1::2]]), axis=0)
    return widths / widths.sum(axis=0), stacked[2::2]


def histogram_mean(*values: Value) -> Value:
    shares, outcomes = _bins(values)
    return (shares * outcomes).sum(axis=0)


def histogram_quantile(level: Value, *values: Value) -> Value:
    shares, outcomes = _bins(np.broadcast_arrays(level, *values)[1:])
    order = outcomes.argsort(axis=0)
    reached = np.take_along_axis(shares, order, axis=0).cumsum(axis=0) >= level
    return np.where(reached, np.sort(outcomes, axis=0), np.inf).min(axis=0)


def _positive(noun: str) -> Domain:
    return Domain(noun, 0.0, open_below=True)


_ANY, _TIME = Domain(), Domain("a time", 0.0)
_SD, _SHAPE = Domain("a standard deviation", 0.0), _positive("a shape")

DISTRIBUTIONS: Mapping[str, list[Distribution]] = {
    "exponential": [_from_lifetime("exponential"), _from_lifetime("glm")],
    "GLM": [_from_lifetime("glm")],
    "Weibull": [
        _from_lifetime("weibull"),
        Distribution((_positive("a scale"), _SHAPE, _TIME, _TIME), _delayed_weibull),
    ],
    "periodic-test": [
        _from_lifetime("periodic_test"),
        _from_lifetime("periodic_test", "repair_rate"),
        _from_lifetime("periodic_test", *PERFECT_TEST),
    ],
    "uniform-deviate": [
        Distribution((_ANY, _ANY), lambda a, b: (a + b) / 2, lambda u, a, b: a + u * (b - a))
    ],
    "normal-deviate": [Distribution((_ANY, _SD), lambda mean, _: mean, _normal)],
    "lognormal-deviate": [
        Distribution(
            (_ANY, _SD),
            lambda mu, sigma: np.exp(mu + sigma**2 / 2),
            lambda level, mu, sigma: np.exp(_normal(level, mu, sigma)),
        ),
        Distribution(
            (
                Domain("a lognormal mean", 0.0),
                Domain("an error factor", 1.0),
                Domain("an error factor's confidence level", 0.5, 1.0, open_below=True),
            ),
            lambda mean, *_: mean,
            _lognormal,
        ),
    ],
    "gamma-deviate": [Distribution((_SHAPE, _positive("a scale")), np.multiply, _gamma)],
    "beta-deviate": [Distribution((_SHAPE, _SHAPE), lambda a, b: a / (a + b), _beta)],
}
"""By tag, its forms, which differ in their number of arguments."""
