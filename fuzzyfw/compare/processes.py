"""Worker processes that are replaced after a crash, and that end when their parent does."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from fuzzyfw.core.errors import InputError

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_IDLE_SECONDS = 300  # frees a cluster's memory after a client that vanished

_children: dict[tuple[str, int], "Pool"] = {}
"""On a Dask worker: the child process of each client and thread."""


class Pool:
    """loky starts fresh interpreters on every system, and never runs the user's script again."""

    def __init__(self, jobs: int) -> None:
        from multiprocessing import Pipe

        self._jobs = jobs
        self._lifeline = Pipe(duplex=False)  # the workers see it close, however this process ends
        self._start()

    def _start(self) -> None:
        """Start a fresh set of worker processes."""
        from loky import ProcessPoolExecutor

        self._executor = ProcessPoolExecutor(
            self._jobs,
            timeout=_IDLE_SECONDS,
            initializer=_start_worker,
            initargs=self._lifeline[:1],
            env=_ONE_THREAD,
        )

    def submit(self, work: bytes, task: bytes) -> "Future[list[Any]]":
        """Start a pickled task with pickled work, and return the future of its answers."""
        future: Future[list[Any]]
        with _blocking_ctrl_c():
            try:
                future = self._executor.submit(_answer_task, work, task)
            except BrokenExecutor:
                self._executor.shutdown()
                self._start()
                future = self._executor.submit(_answer_task, work, task)
        return future

    def close(self) -> None:
        """Kill the worker processes."""
        self._executor.shutdown(kill_workers=True)
        for end in self._lifeline:
            end.close()


def do_in_child(client: str, work: bytes, task: bytes) -> list[Any]:
    """Return a task's answers from a child process of this Dask worker.

    Dask would otherwise retry a crashing task until the cluster had no workers.
    """
    from multiprocessing import current_process

    current_process().daemon = False  # or it may start no children, lest they outlive it
    key = client, threading.get_ident()
    if key not in _children:
        _children[key] = Pool(1)
    return _children[key].submit(work, task).result()


def close_children(client: str) -> None:
    """End a client's child processes on this Dask worker, when it is done or interrupted."""
    for key in list(_children):
        if key[0] == client:
            _children.pop(key).close()


@contextmanager
def _blocking_ctrl_c() -> Iterator[None]:
    """Return a context that blocks Ctrl-C, so that processes started in it are not interrupted."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(lifeline: Any) -> None:
    """Make a new worker ignore Ctrl-C, print to standard error, and end with its parent."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # a plugin that prints must not spoil JSON output
    threading.Thread(target=end_with_parent, daemon=True).start()


def _answer_task(work: bytes, task: bytes) -> list[Any]:
    """Return the answers of pickled work to a pickled task."""
    import pickle

    try:
        function, items = _unpickled(work), pickle.loads(task)
    except ImportError as error:
        raise InputError(f"a worker lacks a plugin: {error}", "Install it there too.") from None
    return list(function(items))


@lru_cache(maxsize=1)
def _unpickled(work: bytes) -> Any:
    """Return the work in a pickle. It is kept between tasks, so that the model is compiled once."""
    import pickle

    return pickle.loads(work)
