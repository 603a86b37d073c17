"""Reading the rows of a probability table, each of which must sum to 1."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Context,
    InputError,
    KeyPath,
    floats,
    inside,
    parse_number,
    warn,
)
from fuzzyfw_plugins.bayesian.network import (
    FuzzyRow,
    Network,
    ProbabilityTable,
    is_failed,
    is_working,
    state_for_truth,
)

REST = "rest"
_EXACT = 1e-6  # files written in single precision are off by 1e-7
_ROUNDING = 0.005  # of a cell with two decimals


def require_sum_of_one(total: float, size: int, node: str, given: str = "") -> None:
    """Warn of a sum that rounding can explain, and refuse any other."""
    if abs(total - 1) <= _EXACT:
        return
    if not abs(total - 1) <= _ROUNDING * min(size - 1, 2) + 1e-9:
        cause = f"the probabilities of '{node}'{given} sum to {total:.6g}, not 1"
        raise InputError(cause, f"Correct them, or write one as `{REST}`.")
    warn(f"the probabilities of '{node}' miss a sum of 1 as if by rounding, and are scaled to it")


def require_probabilities(numbers: Sequence[float], node: str, given: str = "") -> None:
    """Raise InputError if a number lies outside [0, 1]."""
    number = next((x for x in numbers if not 0 <= x <= 1 + _EXACT), None)
    if number is not None:
        cause = f"'{node}'{given} has a probability of {number:.6g}"
        raise InputError(cause, "A probability lies between 0 and 1.")


class TableReader:
    """Adds one table of the node `node` to the network."""

    def __init__(self, network: Network, context: Context, node: str, states: Sequence[str]):
        self._network, self._context = network, context
        self._node, self._states = node, states
        self._is_root = False

    def add(
        self, child: int, parents: Sequence[str], rows: Sequence[Any], at: Callable[[int], KeyPath]
    ) -> None:
        """Add the table of `child`. `at` returns where under `model` each row stands."""
        nodes = [self._network.nodes[parent] for parent in parents]
        variables = (*(node.variable for node in nodes), child)
        shape = self._network.reserve(variables)

        def given(index: int) -> str:
            states = zip(parents, nodes, np.unravel_index(index, shape[:-1]), strict=True)
            words = ", ".join(f"{name}={node.states[int(i)]}" for name, node, i in states)
            return f" given {words}" if parents else ""

        self._is_root = variables == (self._network.nodes[self._node].variable,)
        cells, fuzzy = np.zeros((len(rows), shape[-1])), []
        for index, row in enumerate(rows):
            if self._is_root and (overridden := self._row_with_overrides(row, at(index))):
                fuzzy.append(overridden)
            elif _is_plain(row, shape[-1]):  # a file may hold 100,000 such rows
                cells[index] = row
            elif isinstance(found := self._read_row(row, index, given(index), at(index)), FuzzyRow):
                fuzzy.append(found)
            else:
                cells[index] = found
        totals = cells.sum(axis=1, keepdims=True)
        cells /= np.where(totals > 0, totals, 1.0)
        self._network.add(ProbabilityTable(variables, cells.reshape(shape), fuzzy, self._node))

    def _read_row(self, written: Any, index: int, given: str, at: KeyPath) -> FuzzyRow | Array:
        """Return a row's numbers or, if it holds inputs, the row that is filled from them."""
        listed, size = isinstance(written, list), len(self._states)
        row = [*written] if listed else [written]
        rests = [i for i, cell in enumerate(row) if self._is_rest(cell)]
        if len(row) == size - 1 and not rests:
            row, rests = [*row, None], [size - 1]
        numbers = {i: x for i, cell in enumerate(row) if (x := self._number(cell)) is not None}
        columns = [i for i in range(len(row)) if i not in numbers and i not in rests]
        with inside(*at):
            if len(row) != size or len(rests) > 1:
                cause = f"a row of '{self._node}' needs a cell for each of its {size} states"
                raise InputError(cause, f"One of them may be `{REST}`, or the last be left out.")
            require_probabilities([*numbers.values()], self._node, given)
            total = sum(numbers.values())
            if (not rests and not columns) or total > 1:
                require_sum_of_one(total, size, self._node, given)
        cells = floats([numbers.get(i, 0.0) for i in range(size)])
        if not columns:
            cells[rests] = max(1 - total, 0.0)
            return cells
        events = [self._event(row[i], i, given, (*at, i) if listed else at) for i in columns]
        if len(columns) == size:
            return FuzzyRow(index, columns, events, cells, None, given)
        if rests:
            return FuzzyRow(index, columns, events, cells, np.eye(size)[rests[0]], given, True)
        if total == 0:
            cause = f"no cell of '{self._node}'{given} can take what its inputs leave"
            raise InputError(cause, f"Write one as `{REST}`.", at=at)
        return FuzzyRow(index, columns, events, cells, cells / total, given)

    def _row_with_overrides(self, written: Any, at: KeyPath) -> FuzzyRow | None:
        """Return the root's row with the inputs called `ROOT=STATE` in it, or None if none is.

        The other cells keep their ratios.
        """
        names = [f"{self._node}={state}" for state in self._states]
        columns = [i for i, name in enumerate(names) if name in self._context.inputs]
        if not columns:
            return None
        cells = self._read_row(written, 0, "", at)
        if isinstance(cells, FuzzyRow):
            return None
        cells[columns] = 0.0
        events = [self._event(names[i], i, "", at) for i in columns]
        if len(columns) == len(names):
            return FuzzyRow(0, columns, events, cells, None)
        if not cells.any():
            cause = f"no other state of '{self._node}' can take what its inputs leave"
            raise InputError(cause, "Give an input for every state.", at=at)
        return FuzzyRow(0, columns, events, 0 * cells, cells / cells.sum(), has_rest=True)

    def _is_rest(self, cell: Any) -> bool:
        """Return whether the cell takes what the others leave."""
        return cell is None or (cell == REST and REST not in self._context.inputs)

    def _number(self, cell: Any) -> float | None:
        """Return the plain number in a cell, or None if it holds an input."""
        if isinstance(cell, str):
            return None if cell in self._context.inputs else parse_number(cell)
        plain = isinstance(cell, int | float) and not isinstance(cell, bool)
        return float(min(max(cell, -1e300), 1e300)) if plain else None

    def _event(self, written: Any, state: int, given: str, at: KeyPath) -> int:
        """Return the event for the input in a cell, marked with what the state's name tells."""
        name = f"{self._node}={self._states[state]}{given}"
        context = self._context
        source = context.component(written, name, at=at) or context.parameter(written, name, at=at)
        if not isinstance(source, str) and is_working(state, self._states):
            cause = f"a lifetime gives the probability of being failed, not that of {name}"
            hint = f"Move it to the other cell, and write `{REST}` in this one."
            raise InputError(cause, hint, at=at)
        event = self._network.event(source)
        if is_working(state, self._states):
            self._network.successes.add(event)
        elif is_failed(state, self._states):
            self._network.failures.add(event)
        elif not (self._is_root and state == state_for_truth(True, self._states)):
            self._network.neutral_cells.setdefault(event, name)
        return event


def _is_plain(row: Any, size: int) -> bool:
    """Return whether the row is a list of floats that sums to 1, and so needs no more reading."""
    return (
        type(row) is list
        and len(row) == size
        and all(type(cell) is float and cell >= 0 for cell in row)
        and abs(sum(row) - 1) <= _EXACT
    )
