"""The group of all commands, and the exit status and message in which any of them ends."""

import errno
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from fuzzyfw.cli import console
from fuzzyfw.core.errors import FuzzyfwError, InputError, unknown

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
COMMANDS = (
    "run",
    "compare",
    "calibrate",
    "solve",
    "fit",
    "infer",
    "learn",
    "show",
    "verify",
    "diff",
    "check",
    "convert",
    "examples",
    "plugins",
    "schema",
    "new-plugin",
)


class _Commands(click.Group):
    """Imports the one command that is asked for, so that start-up stays quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            raise unknown("command", cmd_name, COMMANDS)
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"fuzzyfw.cli.{name}"), name)
        return command


def _show_completion(context: click.Context, _: click.Parameter, shell: str | None) -> None:
    if shell:
        from click.shell_completion import shell_complete

        context.exit(shell_complete(app, {}, "fuzzyfw", "_FUZZYFW_COMPLETE", f"{shell}_source"))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fuzzyfw", message="%(prog)s %(version)s")
@click.option("--debug", is_flag=True, expose_value=False, help="Show the traceback of an error.")
@click.option(
    "--show-completion",
    type=click.Choice(["bash", "zsh", "fish"]),
    callback=_show_completion,
    expose_value=False,
    help="Print the script that completes commands in this shell.",
)
def app() -> None:
    """Fuzzy inference and reliability analysis. `fuzzyfw examples` lists studies to try."""


def run_command(arguments: Sequence[str]) -> int:
    """Run the command that the arguments name, show any error, and return the exit status."""
    console.tolerate_any_encoding()
    try:
        app([word for word in arguments if word != "--debug"], prog_name="fuzzyfw", obj=arguments)
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else 1
    except BrokenPipeError:
        _discard_unwritten_output()
    except Exception as error:
        if "--debug" in arguments:
            raise
        _discard_unwritten_output()
        console.error(_message_for(error))
        return 2 if isinstance(error, InputError) else 1
    return 1


def _discard_unwritten_output() -> None:
    """Drop what standard output cannot take, or Python would fail to write it again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _message_for(error: Exception) -> str:
    if isinstance(error, FuzzyfwError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Try fewer times, trials or jobs."
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        reason = os.strerror(error.errno).lower()
        what = error.filename or "the output or a temporary file"
        return f"cannot write {what}: {reason}. Free some space, or write to another disk."
    return f"unexpected {type(error).__name__}: {error}. Add --debug to see where."
