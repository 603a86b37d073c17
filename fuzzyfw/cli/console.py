"""Results go to standard output; warnings, errors and progress to standard error."""

import codecs
import io
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from fuzzyfw.cli.plain_signs import spell_plainly
from fuzzyfw.core.notes import following_progress

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.progress import Progress, TaskID

_PATIENCE = 0.5  # seconds of work before a bar appears
_LOG_PATIENCE = 10.0  # seconds between lines of progress, where no bar can be drawn


def tolerate_any_encoding() -> None:
    """Let the standard streams print any character, whatever their encoding."""
    codecs.register_error("fuzzyfw.spell_plainly", spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fuzzyfw.spell_plainly")


def buffer_output() -> None:
    """Give standard output a buffer if it has none, as under `python -u`.

    Without one, Python drops in silence what a full disk does not take of a single write.
    """
    stream = sys.stdout
    if isinstance(stream, io.TextIOWrapper) and isinstance(stream.buffer, io.FileIO):
        raw = io.FileIO(stream.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, line_buffering=True)


def show(renderable: "RenderableType") -> None:
    """Print a rich renderable to standard output, with no spaces at the ends of its lines."""
    from rich.console import Console

    console = Console()
    with console.capture() as captured:
        console.print(renderable)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()).rstrip(), flush=True)


def write(data: str) -> None:
    """Write data to standard output, in UTF-8 unless that is a terminal."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    sys.stdout.write(data)
    sys.stdout.flush()


def warn(messages: Iterable[str]) -> None:
    """Print each message to standard error as a warning."""
    for message in messages:
        _say("warning", message, "yellow")


def error(message: str) -> None:
    """Print a message to standard error as an error."""
    _say("error", message, "red")


def _say(word: str, message: str, colour: str) -> None:
    """Print a message to standard error, after a coloured word such as "warning"."""
    from rich.console import Console

    from fuzzyfw.report.terminal_text import text

    Console(stderr=True).print(text(f"{word}: ", colour) + text(message), soft_wrap=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Return a context that shows the progress of long work, as bars or as lines in a log."""
    with ExitStack() as stack:
        listener = _Bars(stack) if sys.stderr.isatty() else _Log()
        with following_progress(listener):
            yield


class _Bars:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._due = stack, time.monotonic() + _PATIENCE
        self._bars: Progress | None = None
        self._tasks: dict[str, TaskID] = {}

    def __call__(self, task: str, done: float, total: float | None) -> None:
        """Update the task's bar, once the work has lasted long enough to need one."""
        if time.monotonic() < self._due:
            return
        self._bars = self._bars or self._stack.enter_context(self._new_bars())
        if task not in self._tasks:
            self._tasks[task] = self._bars.add_task(task, total=total)
        self._bars.update(self._tasks[task], completed=done, total=total, visible=done != total)

    @staticmethod
    def _new_bars() -> "Progress":
        """Return a set of progress bars on standard error, which vanish when they are done."""
        from rich.console import Console
        from rich.progress import (
            BarColumn,
            Progress,
            TaskProgressColumn,
            TextColumn,
            TimeElapsedColumn,
        )

        name = TextColumn("{task.description}", markup=False)
        columns = (name, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        return Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )


class _Log:
    def __init__(self) -> None:
        self._due = time.monotonic() + _LOG_PATIENCE

    def __call__(self, task: str, done: float, total: float | None) -> None:
        """Print a line of progress, if enough time has passed since the last."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _LOG_PATIENCE
            _say("progress", f"{task}: {done / total:.0%}" if total else f"{task}: {done:,.0f}", "")
