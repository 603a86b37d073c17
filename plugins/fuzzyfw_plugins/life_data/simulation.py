"""Fresh life data of the same units, watched and censored as the written ones were."""

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, NotApplicable, floats
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.families import Family

_MOST_UNITS = 1_000_000


def fresh_data(
    data: LifeData, family: Family, location: float, slope: float, generator: np.random.Generator
) -> LifeData:
    """Return what would have been recorded if the units had had other lives from this lifetime."""
    if data.units > _MOST_UNITS:
        raise NotApplicable(f"life data of over {_MOST_UNITS:,} units are too many to simulate")
    rows = np.repeat(np.arange(data.count.size), data.count.astype(np.intp))
    entry = data.entry[rows]
    with np.errstate(all="ignore"):
        survived = np.nan_to_num(family.hazard(slope * (np.log(entry) - location)))
        z = family.at_hazard(survived + generator.exponential(size=rows.size))
        life = np.exp(location + z / slope)
    if data.stopped_at_failure:
        end = np.full(rows.size, np.sort(life)[data.failures - 1])
    elif _is_one_inspection_each(data):
        end = data.last_age[rows]
    else:
        end = _ends_of_watching(data, rows, generator)
    failed = life <= end
    lower, upper = np.minimum(life, end), np.where(failed, life, np.inf)
    if _is_one_inspection_each(data):
        lower, upper = np.where(failed, entry, end), np.where(failed, end, np.inf)
    elif data.is_interval.any():
        share = data.count[data.is_interval].sum() / data.failures
        by_chance = data.is_survivor[rows] & (generator.random(rows.size) < share)
        found = failed & (data.is_interval[rows] | by_chance)
        ages = np.sort([0, *data.lower[data.is_interval], *data.upper[data.is_interval], np.inf])
        after = np.searchsorted(ages, life).clip(1)
        lower = np.where(found, np.maximum(ages[after - 1], entry), lower)
        upper = np.where(found, np.minimum(ages[after], end), upper)
    return LifeData(lower, upper, np.ones(rows.size), entry, data.stopped_at_failure)


def _is_one_inspection_each(data: LifeData) -> bool:
    """Return whether every unit was looked at just once, and found failed or working."""
    first_look = data.is_survivor | (data.is_interval & (data.lower == data.entry))
    return bool(data.is_interval.any() and first_look.all())


def _ends_of_watching(
    data: LifeData, rows: NDArray[np.intp], generator: np.random.Generator
) -> Array:
    """Return the age at which each unit would have left the record if it had not failed.

    A survivor keeps its own. A failed unit draws one, no earlier than its failure, from the
    Kaplan–Meier estimate of the ages at which the survivors left.
    """
    ages, index = np.unique(data.lower[data.is_survivor], return_inverse=True)
    left = np.bincount(index, data.count[data.is_survivor], minlength=ages.size)
    staying = 1 - left / units_at_risk(data, ages)
    hazards = np.append(0.0, np.cumsum(-np.log(staying.clip(1e-12))))
    own = data.last_age[rows]
    drawn = hazards[np.searchsorted(ages, own)] + generator.exponential(size=rows.size)
    # Beyond all survivors, a test that had some is taken to end at the greatest age in it.
    latest = data.last_age.max() if ages.size else np.inf
    ends = np.append(ages, latest)[np.searchsorted(hazards[1:], drawn)]
    return np.where(data.is_survivor[rows], own, ends)


def units_at_risk(data: LifeData, ages: Array) -> Array:
    """Return how many units were being watched just before each of these ages."""

    def before(own: Array) -> Array:
        """Return how many units have an own age below each of the ages."""
        order = np.argsort(own)
        return floats(np.append(0, data.count[order].cumsum())[np.searchsorted(own[order], ages)])

    return before(data.entry) - before(data.last_age)
