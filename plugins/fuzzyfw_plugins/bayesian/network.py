"""A network as numbered variables, each with a probability table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Component, InputError, Meaning, parse_number, reachable

MOST_CELLS = 30_000_000
"""The most cells in the network's tables, and in those that inference makes from them."""

YES_NO = ("yes", "no")
_AFFIRMATIVE = ("yes", "true", "t", "y", "present", "occurred", "failed", "failure")
_NEGATIVE = ("no", "false", "f", "n", "absent")
_WORKING = (
    *("works", "working", "ok", "up", "good", "success", "successful", "safe", "intact"),
    *("operating", "operational", "available", "functional", "functioning", "healthy", "reliable"),
)
_FAILED = ("failed", "fails", "fail", "failure", "faulty", "fault", "broken", "down")


def is_working(state: int, states: Sequence[str]) -> bool:
    """Return whether the names of the states tell that a component works in this one."""
    words = [word.casefold() for word in states]
    return words[state] in _WORKING or (len(words) == 2 and words[1 - state] in _FAILED)


def is_failed(state: int, states: Sequence[str]) -> bool:
    """Return whether the state's own name tells that a component has failed."""
    return states[state].casefold() in _FAILED


def meaning_of_state(state: int, states: Sequence[str]) -> Meaning:
    """Return what the probability of a state stands for, as far as the states' names tell.

    It is a plain number where they tell nothing, and for "no", which may mean working or failed.
    """
    if is_working(state, states):
        return "reliability"
    another_works = any(is_working(other, states) for other in range(len(states)))
    is_yes = state == state_for_truth(True, states)
    return "probability" if is_failed(state, states) or another_works or is_yes else "number"


def find_state(word: str, states: Sequence[str]) -> int | None:
    """Return the index of the one state with this name, letter case or number, or else None."""
    if word in states:
        return states.index(word)
    alike = [i for i, state in enumerate(states) if state.casefold() == word.casefold()]
    if not alike and (number := parse_number(word)) is not None:  # YAML reads 2.50 as 2.5
        alike = [i for i, state in enumerate(states) if parse_number(state) == number]
    return alike[0] if len(alike) == 1 else None


def state_for_truth(truth: bool, states: Sequence[str]) -> int | None:
    """Return which of two states stands for true (or for false), or None if neither does."""
    words = [state.casefold() for state in states]
    if len(words) != 2:
        return None
    yes = [i for i, word in enumerate(words) if word in _AFFIRMATIVE]
    # A lone F may as well mean "failed".
    no = [i for i, word in enumerate(words) if word in _NEGATIVE and len(word) > 1]
    if len(yes) == 1:
        return yes[0] if truth else 1 - yes[0]
    return (1 - no[0] if truth else no[0]) if len(no) == 1 else None


class FuzzyRow(NamedTuple):
    """A row whose `columns` hold the probabilities of `events`, beside its plain `numbers`.

    What the events leave is divided by `shares`: among the plain numbers in proportion or, with
    `has_rest`, all to one cell. A row of events alone has no shares, and is scaled to sum to 1.
    """

    position: int
    columns: list[int]
    events: list[int]
    numbers: Array
    shares: Array | None
    given: str = ""
    has_rest: bool = False

    def cells(self, true: Array, false: Array) -> Array:
        """Return the row as [state, point], from the events' probabilities [event, point]."""
        own = true[self.events]
        if self.shares is None:
            return np.asarray(own / own.sum(axis=0))
        fixed = self.numbers * self.has_rest
        rest = (false[self.events[0]] if len(own) == 1 else 1 - own.sum(axis=0)) - fixed.sum()
        rest = np.where(rest > -1e-12, np.maximum(rest, 0), np.nan)
        cells = fixed[:, None] + self.shares[:, None] * rest
        cells[self.columns] = own
        return np.asarray(cells)

    def derivatives(self, by_cell: Array, true: Array) -> Array:
        """Return the derivatives by the row's events, from those by its cells."""
        if self.shares is not None:
            return np.asarray(by_cell[self.columns] - self.shares @ by_cell)
        own = true[self.events]
        total = own.sum(axis=0)
        return np.asarray((by_cell - (by_cell * own).sum(axis=0) / total) / total)


class ProbabilityTable(NamedTuple):
    """A variable's table. `cells` has an axis for each of `variables`: parents, then the child."""

    variables: tuple[int, ...]
    cells: Array
    fuzzy: Sequence[FuzzyRow] = ()
    node: str = ""


class NetworkNode(NamedTuple):
    """A named variable. `kind` tells the reader of a drawing how it follows from its parents."""

    variable: int
    states: Sequence[str]
    parents: Sequence[str] = ()
    kind: str = ""


@dataclass
class Network:
    """A network's variables and tables. Gates add variables that are not among the `nodes`.

    An event is a probability that an input supplies. It is among the `successes` in a state such
    as "works", and the `failures` in a state such as "failed" or otherwise at a two-state root.
    `neutral_cells` names a cell for each event that stands in a state that tells neither.
    """

    nodes: dict[str, NetworkNode] = field(default_factory=dict)
    sizes: list[int] = field(default_factory=list)
    tables: dict[int, ProbabilityTable] = field(default_factory=dict)
    events: dict[str | int, int] = field(default_factory=dict)
    sources: list[str | Component] = field(default_factory=list)
    failures: set[int] = field(default_factory=set)
    successes: set[int] = field(default_factory=set)
    neutral_cells: dict[int, str] = field(default_factory=dict)
    _cells: int = 0

    def variable(self, size: int) -> int:
        """Add a variable with so many states, and return its number."""
        self.sizes.append(size)
        return len(self.sizes) - 1

    def event(self, source: str | Component) -> int:
        """Return the number of the event for this parameter or component, adding it if new."""
        key = source if isinstance(source, str) else id(source)
        if key not in self.events:
            self.events[key] = len(self.sources)
            self.sources.append(source)
        return self.events[key]

    def reserve(self, variables: Sequence[int]) -> tuple[int, ...]:
        """Return the shape of a new table, or refuse it if it would pass the limit on cells."""
        shape = tuple(self.sizes[variable] for variable in variables)
        self._cells += math.prod(shape)
        if self._cells > MOST_CELLS:
            cause = f"the network's tables pass the limit of {MOST_CELLS:,} cells"
            raise InputError(cause, "Use gates or noisy-OR, or for gates alone a fault tree.")
        return shape

    def add(self, table: ProbabilityTable) -> None:
        """Make this the table of its last variable."""
        self.tables[table.variables[-1]] = table

    def tables_above(self, variables: Iterable[int]) -> list[ProbabilityTable]:
        """Return the tables of these variables and their ancestors, which alone affect them."""
        found = reachable(variables, lambda variable: self.tables[variable].variables[:-1])
        return [self.tables[variable] for variable in sorted(found)]
