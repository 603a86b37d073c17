"""The rule files of MATLAB, jFuzzyLogic and fuzzylite."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from fuzzyfw.plugin import Document, Format, hookimpl, option, read_text


class Fis(Format):
    """A rule base as MATLAB, Octave's fuzzy-logic-toolkit or fuzzylite saves it.

    Assumes: a type-1 system whose membership functions and operators are built in.

    Source: the readers of Octave's fuzzy-logic-toolkit and of fuzzylite.
    """

    name = "fis"
    suffixes = (".fis",)

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.rule_formats.fis_reader import read_fis

        return read_fis(*_text_and_name(files))

    def write(self, study: Mapping[str, Any]) -> str:
        from fuzzyfw_plugins.rule_formats.fis_writer import write_fis

        return write_fis(study)


class Fcl(Format):
    """A rule base in the Fuzzy Control Language of IEC 61131-7, jFuzzyLogic or fuzzylite.

    Assumes: one function block, whose terms are given in numbers.

    Source: jFuzzyLogic's grammar and fuzzylite's reader.
    """

    name = "fcl"
    suffixes = (".fcl",)
    dialect: Literal["fuzzylite", "jfuzzylogic"] = option(
        "fuzzylite", "The tool to write for, since neither reads the other's files. Both are read."
    )

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.rule_formats.fcl_reader import read_fcl

        return read_fcl(*_text_and_name(files))

    def write(self, study: Mapping[str, Any]) -> str:
        from fuzzyfw_plugins.rule_formats.fcl_writer import for_fuzzylite, for_jfuzzylogic

        return for_fuzzylite(study) if self.dialect == "fuzzylite" else for_jfuzzylogic(study)


class Fll(Format):
    """A rule base in the FuzzyLite Language.

    Assumes: every rule fires to its own degree, and no answer depends on an earlier one.

    Source: the readers of fuzzylite and pyfuzzylite.
    """

    name = "fll"
    suffixes = (".fll",)

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.rule_formats.fll_reader import read_fll

        return read_fll(*_text_and_name(files))

    def write(self, study: Mapping[str, Any]) -> str:
        from fuzzyfw_plugins.rule_formats.fll_writer import write_fll

        return write_fll(study)


def _text_and_name(files: Sequence[Path]) -> tuple[str, str]:
    return read_text(files[0]), str(files[0])


@hookimpl
def fuzzyfw_formats() -> list[type[Format]]:
    return [Fis, Fcl, Fll]
