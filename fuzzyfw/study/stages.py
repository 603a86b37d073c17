"""The stages of a run, kept so that combinations of methods can share them."""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import Notes, taking_notes
from fuzzyfw.core.system import System
from fuzzyfw.study.propagate import Propagated
from fuzzyfw.study.quantify import Known

T = TypeVar("T")


@dataclass
class Stages:
    """Does each piece of work once, and repeats its notes, or its fault, when asked again."""

    _done: dict[Hashable, tuple[Any, Notes]] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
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


class Solved(NamedTuple):
    """All but the last stage. `used` holds the keys of the methods that played a part."""

    system: System
    knowns: Mapping[str, Known]
    outputs: Propagated
    used: frozenset[str]
