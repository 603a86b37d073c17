"""Doing tasks in this process, in local ones or on a Dask cluster, even if some crash."""

import logging
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, TypeAlias, TypeVar

from fuzzyfw.compare.processes import Pool, close_children, do_in_child
from fuzzyfw.core.errors import FuzzyfwError, InputError

Item = TypeVar("Item")
Work: TypeAlias = Callable[[Sequence[Item]], Iterable[Any]]
"""Gives an answer for each item of a task, in order."""

_CONNECTING = 5  # seconds
_WITHOUT_WORKERS = 60  # seconds, in which a cluster may start or replace some
_GONE = "the scheduler went away, or cancelled the work"


class WorkersLost(FuzzyfwError):
    """No worker is left to do the tasks."""


def answers(
    work: Work[Item], tasks: Sequence[Sequence[Item]], jobs: int = 1, scheduler: str | None = None
) -> Generator[tuple[Item, Any], None, None]:
    """Yield each item with its answer, as they finish.

    One that crashes its process gets an error.
    """
    if isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"the number of jobs cannot be {jobs!r}", "Give 1 or more.")
    if scheduler is not None and jobs > 1:
        raise InputError("--jobs and --scheduler exclude each other", "Keep one.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("the scheduler's address is empty", "Write it as tcp://HOST:8786.")
    if scheduler is None and min(jobs, len(tasks)) <= 1:
        for task in tasks:
            yield from zip(task, work(task), strict=True)
        return
    packed = _pickled(work)
    workers = _Processes(min(jobs, len(tasks))) if scheduler is None else _Cluster(scheduler)
    with closing(workers):
        suspects: deque[Sequence[Item]] = deque()
        yield from _hand_out(workers, packed, deque(tasks), suspects)
        while suspects:  # a crash fails other tasks too, so find the cause by trying each alone
            task = suspects.popleft()
            fatal: deque[Sequence[Item]] = deque()
            yield from _hand_out(workers, packed, deque([task]), fatal)
            if fatal and len(task) > 1:
                suspects.extend([task[: len(task) // 2], task[len(task) // 2 :]])
            elif fatal:
                yield task[0], FuzzyfwError("its worker died: a plugin crashed, or memory ran out")


class _Workers(ABC):
    death: tuple[type[BaseException], ...] = (BrokenExecutor,)
    room: int
    """How many tasks to keep in flight."""

    @abstractmethod
    def close(self) -> None:
        """Stop the workers, or leave the cluster."""

    @abstractmethod
    def submit(self, work: bytes, task: bytes) -> "Future[list[Any]]":
        """Start a pickled task, and return the future of its list of answers."""

    def check(self) -> None:  # noqa: B027
        """Raise WorkersLost if no worker is left.

        It is called about once a second while none ends.
        """


def _hand_out(
    workers: _Workers, packed: bytes, tasks: deque[Sequence[Item]], lost: deque[Sequence[Item]]
) -> Iterator[tuple[Item, Any]]:
    """Run the tasks, and yield each item with its answer.

    A task whose worker dies goes to `lost`.
    """
    running: dict[Future[list[Any]], Sequence[Item]] = {}
    while tasks or running:
        while tasks and len(running) < workers.room:
            task = tasks.popleft()
            running[workers.submit(packed, _pickled(task))] = task
        done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
        for future in done:
            task = running.pop(future)
            if future.cancelled():
                raise WorkersLost(_GONE)
            if isinstance(future.exception(), workers.death):
                lost.append(task)
            else:
                yield from zip(task, future.result(), strict=True)
        if not done:
            workers.check()


class _Processes(_Workers):
    def __init__(self, jobs: int) -> None:
        self._pool, self.room = Pool(jobs), 2 * jobs

    def submit(self, work: bytes, task: bytes) -> "Future[list[Any]]":
        """Start a pickled task in a local process, and return the future of its answers."""
        return self._pool.submit(work, task)

    def close(self) -> None:
        """Stop the local processes."""
        self._pool.close()


class _Cluster(_Workers):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            hint = "Install it with: pip install distributed"
            raise InputError("--scheduler needs Dask, which is not installed", hint) from None
        self._exits = ExitStack()
        self._client = Client.__new__(Client)  # so that it can be closed if it fails to connect
        self._exits.enter_context(_silenced("distributed.client", "distributed.core"))
        self._exits.callback(self._client.close)
        try:
            Client.__init__(self._client, address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            self.close()
            hint = "Start one with `dask scheduler`, and give its address, as in tcp://HOST:8786."
            raise InputError(f"no Dask scheduler answers at '{address}'", hint) from error
        self._executor = self._client.get_executor(pure=False)
        self._owner, self.death = self._client.id, (BrokenExecutor, KilledWorker)
        self._exits.callback(self._client.run, close_children, self._owner, on_error="ignore")
        self._address, self._last_seen = address, time.monotonic()
        self.room = 16
        self.check()

    def submit(self, work: bytes, task: bytes) -> "Future[list[Any]]":
        """Start a pickled task on the cluster, and return the future of its answers."""
        if self._client.status != "running":
            raise WorkersLost(_GONE)
        future: Future[list[Any]] = self._executor.submit(do_in_child, self._owner, work, task)
        return future

    def check(self) -> None:
        """Raise WorkersLost if the scheduler has gone, or has had no worker for too long."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise WorkersLost(_GONE) from error
        if threads:
            self._last_seen, self.room = time.monotonic(), max(self.room, 2 * threads)
        elif time.monotonic() - self._last_seen > _WITHOUT_WORKERS:
            raise WorkersLost(
                f"the scheduler at {self._address} has had no worker for {_WITHOUT_WORKERS} s. "
                f"Start some with `dask worker {self._address}`."
            )

    def close(self) -> None:
        """End this client's child processes on the cluster, and disconnect."""
        with suppress(Exception):  # the connection may be lost already
            self._exits.close()


@contextmanager
def _silenced(*names: str) -> Iterator[None]:
    """Return a context that drops these loggers' records, such as Dask's on a lost connection."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    with ExitStack() as stack:
        for logger in map(logging.getLogger, names):
            logger.addFilter(drop)
            stack.callback(logger.removeFilter, drop)
        yield


def _pickled(value: object) -> bytes:
    """Return the value as a pickle, or raise InputError if it cannot be sent to other processes."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        cause = f"the study cannot be sent to other processes: {error}"
        raise InputError(
            cause, "Put its plugins in a file or a package, or use one job."
        ) from error
