"""Working safely with oxidd: its memory, the stack for its recursion, and export to arrays."""

import contextvars
import threading
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.process import environment_default
from fuzzyfw.reliability.diagram.layers import Diagram, Layer, as_rows

T = TypeVar("T")

_LEVELS_ON_ANY_STACK = 600
_STACK_BYTES_A_LEVEL = 1024
_MEGABYTE = 1 << 20
_MOST_NODES = (1 << 31) - 3
_MOST_CACHE_ENTRIES = 1 << 23
_MANAGER_BYTES = 160 * _MEGABYTE  # address space for its two threads
_NODE_BYTES, _CACHE_ENTRY_BYTES = 16, 20
_EXPORT_BYTES_A_NODE = 64

_starting_a_thread = threading.Lock()


def require_memory(size: int) -> None:
    """Raise an error unless `size` bytes can be allocated now.

    oxidd would abort the interpreter if one of its own allocations failed.
    """
    try:
        np.empty(size + 16 * _MEGABYTE, np.uint8)  # untouched pages cost nothing
    except MemoryError:
        raise FuzzyfwError(
            "out of memory while building the decision diagram. Allow the process more memory, "
            "or simplify the model."
        ) from None


def require_room_to_grow(nodes: int) -> None:
    """Raise an error unless there is memory for the hash tables of so many nodes."""
    require_memory(nodes * _NODE_BYTES)


def new_manager(levels: int, nodes: int) -> Any:
    """Return an oxidd manager with room for so many nodes. When full, it raises MemoryError."""
    from oxidd.bdd import BDDManager

    # Spare room keeps the garbage collector from running, which would make results vary.
    capacity = min(nodes + nodes // 8 + 4 * levels, _MOST_NODES)
    cache = min(nodes, _MOST_CACHE_ENTRIES)  # with less, an operation can take 25 times as long
    cache_bytes = _CACHE_ENTRY_BYTES << (cache - 1).bit_length()
    require_memory(_MANAGER_BYTES + 2 * capacity * _NODE_BYTES + cache_bytes)
    # Its worker thread stays idle here, yet would reserve a gigabyte of stack.
    with environment_default("OXIDD_STACK_SIZE", str(8 * _MEGABYTE)):
        manager = BDDManager(capacity, cache, 1)
    manager.add_vars(levels)
    return manager


def run_with_deep_stack(levels: int, work: Callable[[threading.Event], T]) -> T:
    """Return the result of `work`, run in a thread with a large stack if `levels` needs one.

    oxidd recurses once a level on its caller's stack. `work` must stop when the event that it is
    given is set, as it is after Ctrl-C.
    """
    cancelled = threading.Event()
    if levels <= _LEVELS_ON_ANY_STACK:
        return work(cancelled)
    from concurrent.futures import ThreadPoolExecutor

    stack = (8 + levels * _STACK_BYTES_A_LEVEL // _MEGABYTE) * _MEGABYTE
    require_memory(stack)
    pool = ThreadPoolExecutor(1)
    try:
        with _starting_a_thread:
            usual = threading.stack_size(stack)
            try:
                outcome = pool.submit(contextvars.copy_context().run, work, cancelled)
            finally:
                threading.stack_size(usual)
        return outcome.result()
    finally:
        cancelled.set()
        pool.shutdown(wait=False)


def _dddmp_text(function: Any) -> bytes:
    """Return an oxidd function as the bytes of a DDDMP file."""
    import tempfile

    require_memory(function.manager.num_inner_nodes() * _EXPORT_BYTES_A_NODE)
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "diagram")
            function.manager.export_dddmp(path, [function], ascii=True)
            text = path.read_bytes()
    except OSError:
        text = b""
    if not text.endswith(b".end\n"):  # oxidd does not report a failure of its last write
        raise FuzzyfwError(
            "the decision diagram could not be written to the temporary folder, which may be "
            "full. Make room there, or name another folder in the environment variable TMPDIR."
        )
    return text


def export_diagram(function: Any, order: Sequence[int]) -> Diagram:
    """Return an oxidd function as a `Diagram`. Its variables stand for the nodes in `order`.

    A DDDMP file is much the fastest way out. It lists the terminals, then the levels from the
    bottom up, a node a line: number, place of its variable among those in use, high, low.
    """
    head, _, body = _dddmp_text(function).partition(b".nodes\n")
    used = [int(word) for word in head.partition(b".ids")[2].partition(b"\n")[0].split()]
    true_first = body.split(b" ", 2)[1] == b"T"
    if not used:
        return Diagram([], int(true_first))
    body = body.split(b"\n", 2)[-1].removesuffix(b".end\n")
    table = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4)
    renumbered = np.arange(-1, len(table) + 2)
    renumbered[1:3] = true_first, not true_first
    high, low = renumbered[table[:, 2]], renumbered[table[:, 3]]
    edges = [0, *(np.flatnonzero(np.diff(table[:, 1])) + 1).tolist(), len(table)]
    layers = [
        Layer(2 * order[variable], slice(a + 2, b + 2), as_rows(high[a:b]), as_rows(low[a:b]))
        for variable, (a, b) in zip(reversed(used), pairwise(edges), strict=True)
    ]
    return Diagram(layers, len(table) + 1)
