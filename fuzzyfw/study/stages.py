"""The stages of a run, kept so that combinations of methods can share them."""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import Notes, taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.system import System
from fuzzyfw.study.propagate import Propagated

T = TypeVar("T")


@dataclass
class Stages:
    """Does each piece of work once, and repeats its notes, or its fault, when asked again."""

    _done: dict[Hashable, tuple[Any, Notes]] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Return the answer of `work`, which is called only the first time for this key."""
        if key not in self._done:
            with taking_notes() as notes:
                try:
                    self._done[key] = work(), notes
                except FuzzyfwError as error:
                    self._done[key] = copy(error), notes  # its callers will add to its place
                    raise
        answer: T
        answer, notes = self._done[key]
        if isinstance(answer, FuzzyfwError):
            raise copy(answer)
        notes.repeat()
        return answer

    def keep(self, key: Hashable, answer: object, notes: Notes) -> None:
        """Store an answer that was found another way, so that `once` returns it for this key."""
        self._done[key] = answer, notes


class Solved(NamedTuple):
    """All but the last stage. `used` holds the keys of the methods that played a part."""

    system: System
    parameters: Mapping[str, FuzzyParameter]
    outputs: Propagated
    used: frozenset[str]
    estimator: str


def estimator_of(parameters: Mapping[str, FuzzyParameter]) -> str:
    """Return the name of the one estimator that made the inputs, or else `by-evidence`."""
    names = {x.methods["estimator"] for x in parameters.values() if "estimator" in x.methods}
    return names.pop() if len(names) == 1 else "by-evidence"
