"""From the keys that a study writes to a fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfw.plugin import InputError, floats
from fuzzyfw_plugins.life_data.checks import warn_of_weak_data
from fuzzyfw_plugins.life_data.data import LifeData, check_stopping_rule, checked
from fuzzyfw_plugins.life_data.fit import LifeFit
from fuzzyfw_plugins.life_data.tables import read_table

_LISTS = ("failed", "survived", "between")


def fit_written(lifetime: str, keys: Mapping[str, Any]) -> LifeFit:
    """Return the fit of this lifetime to the written data, and warn of its weak points."""
    if "file" not in keys:
        data = _read_lists(keys)
    elif both := [key for key in _LISTS if key in keys]:
        hint = "Put all the ages in the table, or all in the lists."
        raise InputError(f"'{both[0]}' cannot stand beside 'file'", hint, at=(both[0],))
    else:
        data = read_table(keys["file"])
    if keys.get("stopped_at_failure"):
        check_stopping_rule(data)
        data = replace(data, stopped_at_failure=True)
    known_slope = 1 / keys["sigma"] if "sigma" in keys else keys.get("shape")
    fit = LifeFit(data, lifetime, 1.0 if lifetime == "exponential" else known_slope)
    warn_of_weak_data(fit)
    return fit


def _read_lists(keys: Mapping[str, Any]) -> LifeData:
    """Return the data that are written under `failed`, `survived` and `between`."""
    rows, places = [], []
    for key in _LISTS:
        for index, entry in enumerate(keys.get(key, ())):
            if key == "between":
                lower, upper, count = [*entry, 1][:3]
            else:
                lower, count = entry if isinstance(entry, tuple) else (entry, 1)
                upper = lower if key == "failed" else np.inf
            rows.append((lower, upper, count, 0.0))
            places.append((key, index))
    lower, upper, count, entry = floats(rows).reshape(-1, 4).T
    return checked(
        LifeData(lower, upper, count, entry),
        lambda row, cause, hint: InputError(cause, hint, at=places[row]),
    )
