"""Finding and replacing names in the formulas that the reader has written. All are as quoted."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from fuzzyfw.plugin import quote_name, reachable

_TOKEN = re.compile(r'at_least\(\d+|\w+\(|("(?:[^"\\]|\\.)*"|[\w.-]+)')


def names_in(formula: str) -> list[str]:
    """Return the names that a formula uses, as they are quoted in it."""
    return [name for name in _TOKEN.findall(formula) if name]


def renamed(formula: str, new_name: Callable[[str], str]) -> str:
    """Return the formula with `new_name` applied to each quoted name."""
    return _TOKEN.sub(lambda token: new_name(token[1]) if token[1] else token[0], formula)


def joined(connective: str, formulas: Sequence[str]) -> str:
    """Return the formulas under one `and` or `or`, which is left out if there is only one."""
    distinct = list(dict.fromkeys(formulas)) or ["true" if connective == "and" else "false"]
    return f"{connective}({', '.join(distinct)})" if distinct[1:] else distinct[0]


def users_of(gates: Mapping[str, str]) -> dict[str, list[str]]:
    """Return for each name the gates whose formulas use it."""
    users = defaultdict(list)
    for gate, formula in gates.items():
        quoted = quote_name(gate)
        for name in names_in(formula):
            users[name].append(quoted)
    return users


def above(names: Iterable[str], users: Mapping[str, Sequence[str]]) -> set[str]:
    """Return these names, and those of all the gates that depend on them."""
    return reachable(names, lambda name: users.get(name, ()))


def unused_name(wanted: str, *taken: Collection[str]) -> str:
    """Return the wanted name, with a number added if it is taken."""
    name, number = wanted, 1
    while any(name in names for names in taken):
        number += 1
        name = f"{wanted} ({number})"
    return name
