"""Repeating the command that a stored result names, without trusting it.

The command is never executed. Its words are parsed, and only the options that are known to decide
the answer are handed to the Python API. So no option can make it write, load or connect.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fuzzyfw.api.result import Result
from fuzzyfw.cli.compare import files_by_design, values_to_try, with_observation_file
from fuzzyfw.cli.options import open_study
from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.results.network_paths import network_path_in

_COMMANDS = ("run", "compare", "calibrate")
_OF_STUDY = {"files", "settings", "spread", "strict", "vary"}
_OF_QUESTION = {
    *("importance", "cut_sets", "of", "all", "max_combinations", "against", "observations"),
    *("columns", "sheet", "decimal", "encoding", "trials", "seed", "truths"),
}
_NEVER_OBEYED = {
    *("json", "csv", "explain", "report", "xlsx", "latex", "figure", "digits"),
    *("plugins", "jobs", "scheduler", "require_targets"),
}
KNOWN_OPTIONS = _OF_STUDY | _OF_QUESTION | _NEVER_OBEYED


@dataclass(frozen=True)
class StoredCommand:
    """A command's name, and the options that were typed after it."""

    name: str
    options: Mapping[str, Any]

    @classmethod
    def parse(cls, line: str) -> "StoredCommand":
        """Return the command in a line, or raise InputError if it cannot be repeated."""
        try:
            words = [word for word in shlex.split(line) if word != "--debug"]
        except ValueError as error:
            raise InputError(f"its command cannot be read: {error}") from None
        if len(words) < 2 or words[0] != "fuzzyfw" or words[1] not in _COMMANDS:
            hint = f"Only fuzzyfw's {listing(_COMMANDS)} are repeated."
            raise InputError(f"its command {line!r:.80} was not run", hint)
        if remote := network_path_in(" ".join(words)):
            raise InputError(f"its command names {remote!r:.80}, which is on another machine")
        command = getattr(import_module(f"fuzzyfw.cli.{words[1]}"), words[1])
        try:  # A stored --help must be an error, or it would end the program with status 0.
            context = command.make_context(words[1], words[2:], help_option_names=[])
        except click.ClickException as error:
            raise InputError(f"its command cannot be read: {error.format_message()}") from None
        options = {
            key: value
            for key, value in context.params.items()
            if context.get_parameter_source(key) is ParameterSource.COMMANDLINE
        }
        if others := options.keys() - KNOWN_OPTIONS:
            raise InputError(f"its command has options that are not repeated: {listing(others)}")
        return cls(words[1], options)

    def repeat(
        self, study: Mapping[str, Any] | None, plugins: Sequence[Path], **workforce: Any
    ) -> Result:
        """Return the command's result, with only the plugins and workers that the user gives.

        A `study` takes the place of the files that the command names.
        """
        options = self.options
        for file in options["files"] if study is None else ():
            if not file.is_file():  # a pipe or a device could be read for ever
                raise InputError(f"its command names '{file}', which is not a file here")
        groups: Sequence[Any] = [options["files"] if study is None else [study]]
        if self.name == "compare" and study is None:
            groups = files_by_design(options["files"], plugins)
        opened, *designs = (
            open_study(
                files,
                options.get("settings"),
                options.get("spread"),
                plugins,
                options.get("strict", False),
            )
            for files in groups
        )
        keys = {key: value for key, value in options.items() if key in _OF_QUESTION}
        if self.name == "run":
            return opened.run(**keys)
        if "observations" in keys and not keys["observations"].is_file():
            raise InputError(
                f"its command names '{keys['observations']}', which is not a file here"
            )
        keys = with_observation_file(keys)
        keys |= {"designs": designs} if designs else {}
        varied = values_to_try(options.get("vary", ()), opened)
        result: Result = getattr(opened, self.name)(**keys, **workforce, **varied)
        return result
