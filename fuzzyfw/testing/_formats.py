"""The promises of formats. Their examples are model files."""

from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, as_point, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.files.text import read_text
from fuzzyfw.host.method import choice_of
from fuzzyfw.host.models import Format
from fuzzyfw.rules.base import RuleBase
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.convert import as_format
from fuzzyfw.study.definition import Source
from fuzzyfw.testing._contract import Contract, promise, require, require_close

_MOST_LINES_DAMAGED = 25


def _on_each_file(check: Callable[[Any, Path, Path], None]) -> Callable[[Any], None]:
    """Return a promise that runs `check` on each example, with a temporary path for a copy."""

    @promise
    @wraps(check)
    def check_each_file(self: "FormatContract") -> None:
        """Run the check on each example file."""
        for example in map(Path, map(str, self.examples)):
            with self.trying(example.name, may_refuse=False), TemporaryDirectory() as folder:
                check(self, example, Path(folder, example.name))

    return check_each_file


class FormatContract(Contract):
    """The checks of a format."""

    def analysis(self, study: Source, spread: float | None = None) -> Analysis:
        """Return the analysis of a model file that is read by the checked format."""
        choice = choice_of(self.method) | {"name": self.full_name}
        return super().analysis({"model": {"file": study, "format": choice}})

    def _answers(self, file: Path) -> dict[str, Array]:
        """Return a file's crisp outputs: along a rule base's ranges, else at the best estimates."""
        analysis = self.analysis(file)
        choices, original = analysis.choose(), analysis.system
        system = analysis.pipeline(choices).system()
        values: dict[str, Array]
        if isinstance(original, RuleBase):
            values = {x: np.linspace(*original.inputs[x].range, 9) for x in system.parameters}
        else:
            parameters = analysis.pipeline(choices).quantifier().parameters(system.parameters)
            values = {name: floats(x.best) for name, x in parameters.items()}
        return dict(system.evaluate(as_point(values)))

    def _require_same(self, copy: Path, example: Path, what: str) -> None:
        """Break the current promise unless both files give the same outputs."""
        found, expected = self._answers(copy), self._answers(example)
        require(found.keys() == expected.keys(), f"the outputs {what} are {list(found)}")
        for name in expected:
            require_close(found[name], expected[name], f"'{name}' {what}")

    @_on_each_file
    def runs_its_examples(self, example: Path, _: Path) -> None:
        """`read` gives the keys of a study, so they must make a model that can be evaluated, from
        a file with one of the `suffixes`."""
        self._answers(example)
        require(example.suffix.lower() in self.method.suffixes, "its suffix is not declared")

    @_on_each_file
    def reads_files_from_windows(self, example: Path, copy: Path) -> None:
        """Editors add byte-order marks and other line ends. `read_text` sees to them."""
        copy.write_text(read_text(example), encoding="utf-8-sig", newline="\r\n")
        self._require_same(copy, example, "with a byte-order mark and CRLF")

    @_on_each_file
    def refuses_damaged_files(self, example: Path, copy: Path) -> None:
        """A missing or damaged file is the user's to correct. Raise InputError with
        `place=Place(str(file), line)`, so that they see where, and never a traceback."""
        for damage in _write_damaged_copies(read_text(example), copy):
            with self.trying(f"a copy {damage}"):
                try:
                    self.method.read([copy], ())
                except InputError as error:
                    require(error.place, f"the error has no place: {error}")

    @_on_each_file
    def survives_a_round_trip(self, example: Path, copy: Path) -> None:
        """What `write` gives must read back as the same model, with all its digits. Refuse or
        `warn` of what the format cannot hold."""
        if self.declared.write is not Format.write:  # type: ignore[attr-defined]
            copy.write_text(as_format(self.analysis(example), self.method), encoding="utf-8")
            self._require_same(copy, example, "after writing and reading")


def _write_damaged_copies(text: str, copy: Path) -> Iterator[str]:
    """Write one damaged copy after another to `copy`, and yield a description of each."""
    yield "that is missing"
    lines = text.splitlines(keepends=True)
    for i in range(0, len(lines), 1 + len(lines) // _MOST_LINES_DAMAGED):
        before, line, after = "".join(lines[:i]), lines[i], "".join(lines[i + 1 :])
        for damage, damaged in {
            f"that ends within line {i + 1}": before + line[: len(line) // 2],
            f"without line {i + 1}": before + after,
            f"with x for each 0 in line {i + 1}": before + line.replace("0", "x") + after,
        }.items():
            copy.write_text(damaged, encoding="utf-8")
            yield damage
