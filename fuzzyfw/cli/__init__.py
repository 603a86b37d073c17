"""The command line: thin commands over the API, one module each.

This module imports nothing slow, so that `program` is already running if Ctrl-C comes early.
"""

import gc
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module, util

_OBJECTS_BETWEEN_COLLECTIONS = 10_000  # Python's own 700 would take a tenth of a small run
_LARGEST_REUSED_BLOCK = 31 << 20  # just under the most that glibc's allocator will adapt to


def program() -> int:
    """Return the exit status of `main`, in a process that ends with it."""
    # There is nothing to tidy during start-up, so Ctrl-C may simply end the process.
    interruptible = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if interruptible:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    for module in ("fuzzyfw.cli.commands", "fuzzyfw.api.study"):
        import_module(module)
    _defer_unused_parts_of_numpy()
    import_module("fuzzyfw.cli.console").buffer_output()
    # Modules live to the end. Searching them for garbage would take a fifth of a small run.
    gc.freeze()
    gc.enable()
    tune_memory()
    try:
        if interruptible:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        return main()
    except KeyboardInterrupt:  # outside a command, as while an error is being shown
        return 1
    finally:
        gc.freeze()


def _defer_unused_parts_of_numpy() -> None:
    """Let numpy's Fortran wrapper and its test helpers load only when something reads from them.

    scipy takes every name from numpy, which loads both and costs a quarter of its own import.
    """
    import numpy

    for part in ("f2py", "testing"):
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := util.find_spec(name)) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            sys.modules[name] = vars(numpy)[part] = module = util.module_from_spec(spec)
            spec.loader.exec_module(module)


def tune_memory() -> None:
    """Collect garbage less often, and keep the memory of temporary arrays for the next ones.

    glibc hands freed memory back to the system, and must then fault in every page again, which can
    take a quarter of a simulation's time. It stops doing so for blocks up to the size of the
    largest that it has seen freed. The block made here is never touched, so it costs nothing.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with suppress(MemoryError):
        bytes(_LARGEST_REUSED_BLOCK)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 when it is done, 2 if the user's input is at fault, and else 1."""
    from fuzzyfw.cli.commands import run_command

    return run_command(sys.argv[1:] if arguments is None else arguments)
