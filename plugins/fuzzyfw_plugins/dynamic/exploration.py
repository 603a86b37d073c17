"""Finding all the states of a module, breadth first and many at a time."""

from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, InputError, progress
from fuzzyfw_plugins.dynamic.modules import Module
from fuzzyfw_plugins.dynamic.races import conflicts
from fuzzyfw_plugins.dynamic.semantics import (
    FAILED,
    FORGOTTEN,
    SAFE,
    WORKING,
    Codes,
    Flags,
    Indices,
    Semantics,
    States,
)
from fuzzyfw_plugins.dynamic.state_space import CHOICE, COIN, ONE, TIMED, ZERO, StateSpace
from fuzzyfw_plugins.dynamic.symmetry import Symmetries
from fuzzyfw_plugins.dynamic.tree import of_kind

_CELLS_AT_ONCE = 8_000_000
_QUIET_STATES = 20_000
_TASK = "Finding the states"


class _Moves(NamedTuple):
    """Transitions to the states in `codes`. Each weight is the product of two rows of the table."""

    sources: Indices
    codes: Codes
    first: Indices
    second: Indices


def explore(module: Module, table: Array, most_states: int) -> StateSpace:
    """Return a module's state space.

    It serves any table that has its zeros, its ones and its symmetries where `table` has them.
    """
    return _Explorer(module, table).run(most_states)


class _Explorer:
    def __init__(self, module: Module, table: Array) -> None:
        self.nodes = nodes = module.nodes
        self.events = np.array(of_kind(nodes, "event"), np.intp)
        self.phases = np.array([node.k for node in nodes])
        rows = np.arange(2, len(table)).reshape(2, -1)
        alike = np.unique(table, axis=0, return_inverse=True)[1].ravel()[rows]
        labels = [(x == module.top, *pair) for x, pair in enumerate(alike.T.tolist())]
        self.symmetries = Symmetries(nodes, labels)
        rows = rows[:, self.symmetries.orbits()]
        is_one = np.all(table[rows] == 1, axis=2)
        is_one[0, self.events] = False  # a rate of 1 is nothing special
        self.rows = np.where(is_one, ONE, np.where(table[rows].any(axis=2), rows, ZERO))
        self.value_rows, self.dormancy_rows = self.rows
        self.rules = rules = Semantics(module, set(np.flatnonzero(self.dormancy_rows == ONE)))
        self.conflicts = conflicts(nodes).astype(np.float32)
        self.certain = self.value_rows[rules.dependencies] == ONE
        restricted = [x for events in rules.restricted.values() for x in events]
        self.unhindered = self.certain & ~np.isin(rules.dependents, restricted)

    def run(self, most_states: int) -> StateSpace:
        failed = np.full((len(self.nodes), 1), FORGOTTEN, np.uint16)
        failed[self.rules.top] = FAILED
        self.numbers: dict[bytes, int] = {failed.tobytes(): 0}
        self.unexplored: list[Codes] = []
        start = int(self._numbers_of(self._start())[0])
        kinds, transitions = [np.array([TIMED])], [np.zeros((4, 0), np.int32)]
        at_once, done = max(1, _CELLS_AT_ONCE // len(self.nodes) // max(1, self.events.size)), 1
        while self.unexplored:
            layer, self.unexplored = np.hstack(self.unexplored), []
            for first in range(0, layer.shape[1], at_once):
                kind, moves = self._expand(layer[:, first : first + at_once])
                found = [done + moves.sources, self._numbers_of(moves.codes), *moves[2:]]
                transitions.append(np.array(found, np.int32))
                kinds.append(kind)
                done += kind.size
                if len(self.numbers) > most_states:
                    raise self._too_many(most_states)
                if done > _QUIET_STATES:
                    progress(_TASK, done)
        if done > _QUIET_STATES:
            progress(_TASK, done, done)
        assumed = np.concatenate([[ZERO, ONE], self.rows.ravel()])
        graph = np.concatenate(kinds), np.hstack(transitions)
        return StateSpace(*graph, start, assumed, self.symmetries)

    def _start(self) -> Codes:
        """Return the code of the state at time 0."""
        rules, never = self.rules, self.value_rows == ZERO
        inert = set(self.events[never[self.events]]) - set(rules.dependents)
        states = rules.start(inert | set(rules.dependencies[never[rules.dependencies]]))
        if not rules.update(states).all():
            cause = (
                "an order or an exclusion is broken from the start, by a gate that is always true"
            )
            raise InputError(cause, "Take that gate out of it.", at=("model",))
        return self._settle(states)

    def _numbers_of(self, codes: Codes) -> Indices:
        """Return the number of each state, and queue those that have not been seen before."""
        self.symmetries.sort(codes)
        keys = np.ascontiguousarray(codes.T).view(f"V{2 * len(codes)}").ravel().tolist()
        numbers, known = self.numbers, len(self.numbers)
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
        new = np.flatnonzero(found >= known)
        if new.size:
            self.unexplored.append(codes[:, new[np.unique(found[new], return_index=True)[1]]])
        return found

    def _expand(self, codes: Codes) -> tuple[Indices, _Moves]:
        """Return the kind of each state, and the transitions that leave them."""
        states, kinds = States.of(codes), np.full(codes.shape[1], TIMED)
        parts = []
        if (pending := self.rules.pending(states)).any():
            drawing = states.step[self.rules.dependencies] > 0
            parts = [self._draws(codes, drawing)]
            parts.append(self._choices(codes, pending & ~drawing.any(axis=0)))
            kinds[parts[0].sources], kinds[parts[1].sources] = COIN, CHOICE
        parts.append(self._failures(codes, states, kinds == TIMED))
        return kinds, _Moves(*(np.concatenate(x, axis=-1) for x in zip(*parts, strict=True)))

    def _failures(self, codes: Codes, states: States, timed: Flags) -> _Moves:
        """Return the transitions in which an event goes through one more phase on its own."""
        events = self.events[self.value_rows[self.events] != ZERO]
        dormant = self.rules.standby[events, None] & ~states.awake[events]
        factors = np.where(dormant, self.dormancy_rows[events, None], ONE)
        able = (states.status[events] == WORKING) & (factors != ZERO) & timed
        which, sources = np.nonzero(able)
        cells = events[which], np.arange(sources.size)
        after = States.of(codes.take(sources, axis=1))
        after.step[cells] += 1
        after.status[cells] = np.where(after.step[cells] == self.phases[cells[0]], FAILED, WORKING)
        allowed = self.rules.update(after)
        moves = _Moves(sources, self._settle(after), self.value_rows[cells[0]], factors[able])
        return _Moves(sources[allowed], moves.codes[:, allowed], *(x[allowed] for x in moves[2:]))

    def _choices(self, codes: Codes, pending: Flags) -> _Moves:
        """Return the transitions in which one of the pending dependencies acts next.

        If the order of one cannot matter, only that one is tried.
        """
        which, sources = np.nonzero(pending)
        after = States.of(codes.take(sources, axis=1))
        after.status[self.rules.dependents[which], np.arange(which.size)] = FAILED
        able = np.zeros_like(pending)
        able[pending] = self.rules.update(after)
        harmless = able & (self.conflicts @ pending == 0)
        first = harmless & (harmless.cumsum(axis=0) == 1)
        chosen = np.where(harmless.any(axis=0), first, able)[pending]
        drawing = States.of(codes.take(sources, axis=1))
        drawing.step[self.rules.dependencies[which], np.arange(which.size)] = 1
        targets = np.where(self.certain[which], self._settle(after), drawing.codes())
        ones = np.full(chosen.sum(), ONE)
        return _Moves(sources[chosen], targets[:, chosen], ones, ones)

    def _draws(self, codes: Codes, drawing: Flags) -> _Moves:
        """Return the two transitions in which a dependency with a probability acts or does not."""
        which, sources = (np.tile(x, 2) for x in np.nonzero(drawing))
        columns, dependencies = np.arange(which.size), self.rules.dependencies[which]
        acts = columns < which.size // 2
        after = States.of(codes.take(sources, axis=1))
        after.status[dependencies, columns] = SAFE
        after.status[self.rules.dependents[which[acts]], columns[acts]] = FAILED
        self.rules.update(after)
        rows = self.value_rows[dependencies]
        return _Moves(sources, self._settle(after), np.where(acts, rows, -rows), 0 * rows + ONE)

    def _settle(self, states: States) -> Codes:
        """Return the states' codes after dependencies with no choice or draw have acted."""
        rules = self.rules
        rules.forget(states)
        codes = states.codes()
        columns = np.arange(codes.shape[1])
        while (pending := rules.pending(states)).any():
            acting = pending & self.unhindered[:, None] & (self.conflicts @ pending == 0)
            if not (moved := acting.any(axis=0)).any():
                break
            columns = columns[moved]
            states = States.of(codes.take(columns, axis=1))
            which, where = np.nonzero(acting[:, moved])
            states.status[rules.dependents[which], where] = FAILED
            rules.update(states)
            rules.forget(states)
            codes[:, columns] = states.codes()
        return codes

    def _too_many(self, most_states: int) -> InputError:
        top = self.nodes[self.rules.top]
        return InputError(
            f"the dynamic module under {top}, with {self.events.size} events, has more states "
            f"than the limit of {most_states:,}",
            "Let its components share fewer spares and triggers, or raise `max_states`.",
            at=top.at,
        )
