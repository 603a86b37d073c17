"""The command line: thin commands over the API, one module each.

This module imports nothing slow, so that `program` is already running if Ctrl-C comes early.
"""

import gc
import signal
import sys
from collections.abc import Sequence
from importlib import import_module


def program() -> int:
    """Return the exit status of `main`, in a process that ends with it."""
    # There is nothing to tidy during start-up, so Ctrl-C may simply end the process.
    interruptible = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if interruptible:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    for module in ("fuzzyfw.cli.commands", "fuzzyfw.api.study"):
        import_module(module)
    import_module("fuzzyfw.cli.console").buffer_output()
    # Modules live to the end. Searching them for garbage would take a fifth of a small run.
    gc.freeze()
    try:
        if interruptible:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        return main()
    except KeyboardInterrupt:  # outside a command, as while an error is being shown
        return 1
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 when it is done, 2 if the user's input is at fault, and else 1."""
    from fuzzyfw.cli.commands import run_command

    return run_command(sys.argv[1:] if arguments is None else arguments)
