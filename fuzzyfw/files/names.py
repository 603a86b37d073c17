"""Giving a study's names the spelling that another tool's format allows."""

from collections.abc import Callable, Iterable


def legal_names(names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    """Return a distinct legal name for each name. A name that is legal already is kept.

    Parameters
    ----------
    names : iterable of str
    spell : callable
        Returns a name as the format allows it. Where two names come out alike, the later one
        gets `_2`, `_3` and so on, so the format must allow such an ending.

    Returns
    -------
    dict

    Examples
    --------
    >>> legal_names(["pump A", "pump_A"], lambda name: name.replace(" ", "_"))
    {'pump A': 'pump_A_2', 'pump_A': 'pump_A'}
    """
    spelt = {name: spell(name) for name in names}
    taken = {name for name, new in spelt.items() if name == new}
    last_number: dict[str, int] = {}
    for name, stem in spelt.items():
        while name != stem and spelt[name] in taken:
            last_number[stem] = last_number.get(stem, 1) + 1
            spelt[name] = f"{stem}_{last_number[stem]}"
        taken.add(spelt[name])
    return spelt
