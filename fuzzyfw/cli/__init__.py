"""The command line: thin commands over the API, one module each."""

import os
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from fuzzyfw.cli import check, compare, console, convert, examples, infer, run
from fuzzyfw.core.errors import FuzzyfwError, InputError

app = typer.Typer(
    name="fuzzyfw",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run.run)
app.command()(compare.compare)
app.command()(infer.infer)
app.command()(check.check)
app.command()(convert.convert)
app.command()(examples.examples)


def _tell_version(asked: bool) -> None:
    if asked:
        print(f"fuzzyfw {metadata.version('fuzzyfw')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_tell_version, is_eager=True, help="Show the version."),
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    """Fuzzy inference and reliability analysis. `fuzzyfw examples` lists studies to try."""


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 0 when done, 2 if the user's input is at fault, and else 1."""
    arguments = sys.argv[1:] if arguments is None else arguments
    console.tolerate_any_encoding()
    try:
        app([word for word in arguments if word != "--debug"], prog_name="fuzzyfw")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush fails
    except Exception as error:
        if "--debug" in arguments:
            raise
        console.error(_explained(error))
        return 2 if isinstance(error, InputError) else 1
    return 1


def _explained(error: Exception) -> str:
    if isinstance(error, FuzzyfwError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Try fewer times, trials or jobs."
    return f"unexpected {type(error).__name__}: {error}. Add --debug to see where."
