"""The built-in lifetime distributions."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from fuzzyfw.plugin import (
    LAWS,
    Array,
    Condition,
    Domain,
    InputError,
    Lifetime,
    LifetimeParameter,
    hookimpl,
    listing,
    parse_number,
)

_FAILURE = LifetimeParameter(
    Domain("a probability", 0.0, 1.0, "failures", meaning="probability"), monotonicity=1
)
_TABLE_HINT = "Write {100: X, 200: X}."


class Lognormal(Lifetime):
    """A lifetime whose logarithm is normal, as in fatigue and corrosion.

    Formula: F(t) = Φ(ln(t/median)/sigma). The mean is median·exp(sigma²/2).
    """

    name = "lognormal"
    parameters = {
        "median": LifetimeParameter(
            Domain("a median life", 0.0, open_below=True, meaning="time"), monotonicity=-1
        ),
        # A larger sigma raises F before the median and lowers it after.
        "sigma": LifetimeParameter(
            Domain("a lognormal sigma", 0.0, open_below=True, meaning="number"), monotonicity=0
        ),
    }

    def condition(self, time: Array, median: Array, sigma: Array) -> Condition:
        """Return the probabilities of having failed and of still working at each time."""
        from scipy.special import ndtr

        z = np.log(time / median) / sigma
        return Condition(ndtr(z), ndtr(-z))


class Gamma(Lifetime):
    """With a whole shape, the time that so many exponential stages take in turn (Erlang).

    Formula: F(t) = P(shape, t/scale), the regularised incomplete gamma function. The mean is
    shape·scale.
    """

    name = "gamma"
    parameters = {
        "shape": LifetimeParameter(
            Domain("a gamma shape", 0.0, open_below=True, meaning="number"), monotonicity=-1
        ),
        "scale": LifetimeParameter(
            Domain("a gamma scale", 0.0, open_below=True, meaning="time"), monotonicity=-1
        ),
    }

    def condition(self, time: Array, shape: Array, scale: Array) -> Condition:
        """Return the probabilities of having failed and of still working at each time."""
        from scipy.special import gammainc, gammaincc

        return Condition(gammainc(shape, time / scale), gammaincc(shape, time / scale))


class Tabulated(Lifetime):
    """The probability of being failed at each of some times, written `{100: X, 200: X}`.

    Assumes: the study asks for no other time, since nothing is interpolated.
    """

    name = "tabulated"
    parameters = {}
    has_mttf = False
    _key_at: dict[float, str]

    def for_keys(self, keys: Sequence[str]) -> Lifetime:
        """Return a copy with one parameter for each time that the table lists."""
        if not keys:
            raise InputError("the table is empty", _TABLE_HINT)
        table = copy(self)
        table._key_at = {}
        for key in keys:
            time = parse_number(key)
            if time is None or time < 0 or table._key_at.setdefault(time, key) != key:
                raise InputError(f"'{key}' is not a new time", _TABLE_HINT, at=(key,))
        table.parameters = dict.fromkeys(keys, _FAILURE)
        return table

    def condition(self, time: Array, **table: Array) -> Condition:
        """Return the listed probabilities at these times, or refuse a time that is not listed."""
        wanted = time.ravel().tolist()
        missing = next((one for one in wanted if one not in self._key_at), None)
        if missing is not None:
            cause = f"a tabulated input has no value at time {missing:g}, only at {listing(table)}"
            raise InputError(cause, "Add it: nothing is interpolated.", at=("times",))
        columns = np.broadcast_arrays(*(table[self._key_at[one]] for one in wanted))
        failed = np.concatenate(columns, axis=1)
        return Condition(failed, 1 - failed)


@hookimpl
def fuzzyfw_lifetimes() -> list[type[Lifetime]]:
    """Return the lifetimes that this plugin offers."""
    return [*map(type, LAWS), Lognormal, Gamma, Tabulated]
