"""What a method says beside its answer: warnings, workings and progress."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeAlias

from fuzzyfw.core.errors import MOST_NAMES_LISTED, listing

Cell: TypeAlias = str | float | None
ProgressListener: TypeAlias = Callable[[str, float, float | None], None]


@dataclass(frozen=True)
class Table:
    """Intermediate figures that a reader may want to check or to print in a paper."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass
class Notes:
    """The warnings and tables of one piece of work, each once, in order."""

    warnings: dict[str, None] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    _by_title: dict[str, list[Table]] = field(default_factory=dict, repr=False, compare=False)

    def repeat(self, subject: str = "") -> None:
        """Give each warning and table again in the current context, with `subject` before it."""
        prefix = f"{subject}: " if subject else ""
        for message in self.warnings:
            warn(prefix + message)
        for table in self.tables:
            show(prefix + table.title, table.columns, table.rows)


_notes: ContextVar[Notes | None] = ContextVar("notes", default=None)
_listener: ContextVar[ProgressListener | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    """Add a warning to the result. Outside a study it is an ordinary Python warning.

    Parameters
    ----------
    message : str
        A repeated message is given once.
    """
    notes = _notes.get()
    if notes is None:
        warnings.warn(message, stacklevel=2)
    else:
        notes.warnings[message] = None


def show(title: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    """Add a table of workings to the result, for `--explain`, the JSON and the report.

    Parameters
    ----------
    title : str
    columns : sequence of str
    rows : sequence of sequences
        Each cell is text, a number or None.
    """
    notes, table = _notes.get(), Table(title, columns, rows)
    if notes is not None and table not in (namesakes := notes._by_title.setdefault(title, [])):
        namesakes.append(table)
        notes.tables.append(table)


def progress(task: str, done: float, total: float | None = None) -> None:
    """Report how far long work has come, for a progress bar.

    Parameters
    ----------
    task : str
    done : float
    total : float, optional
        The task ends when `done` reaches it.
    """
    listener = _listener.get()
    if listener is not None:
        listener(task, done, total)


def repeat_about(subjects: Mapping[str, Notes]) -> None:
    """Repeat the notes of many subjects, with one warning for all that share it."""
    sharing: dict[str, list[str]] = {}
    for subject, notes in subjects.items():
        for message in notes.warnings:
            sharing.setdefault(message, []).append(subject)
        if notes.tables:
            Notes(tables=notes.tables).repeat(subject)
    for message, names in sharing.items():
        if len(names) <= MOST_NAMES_LISTED:
            warn(f"{listing(names)}: {message}")
        else:
            warn(f"{listing(names)}: {message} (--explain lists them all)")
            show(f"Where {message}", ("input",), [[name] for name in names])


@contextmanager
def taking_notes() -> Iterator[Notes]:
    """Within a `with` block, collect warnings and tables in the Notes that this yields."""
    notes = Notes()
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


@contextmanager
def following_progress(listener: ProgressListener | None) -> Iterator[None]:
    """Within a `with` block, send each report of progress to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
