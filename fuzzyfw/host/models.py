"""The kinds `model` and `format`: building a system, and translating other tools' files."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.notes import Table
from fuzzyfw.core.system import System
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.host.context import Context
from fuzzyfw.host.method import Method


class Model(Method, ABC):
    """Builds a system. Its options are the keys under a study's `model`."""

    kind = "model"
    default_time_unit: ClassVar[str | None] = None
    """The unit of time, such as "hours", of a study of this model that names none."""

    @abstractmethod
    def build(self, context: Context) -> System:
        """Return the system that this model's keys describe.

        Parameters
        ----------
        context : Context
            The rest of the study.

        Returns
        -------
        System
        """

    @classmethod
    def recognises_sheet(cls, headers: Sequence[str]) -> bool:
        """Return whether a table with these headers describes a model of this kind.

        It is asked of the first rows of every sheet and CSV file, so it must be quick and strict.
        """
        return False

    @classmethod
    def read_sheet(cls, sheet: Sheet) -> Document:
        """Return a study's keys for a table that `recognises_sheet` accepted.

        Returns
        -------
        Document
            Keys of a study, such as `model`, with its `kind`, and `labels`.
        """
        raise NotImplementedError

    @classmethod
    def write_sheets(cls, study: Mapping[str, Any]) -> Sequence[Table]:
        """Return the model's own sheets, for a study that is written as a workbook.

        Keys of the model that `read_sheet` does not give back go on the sheet Settings.
        """
        return ()

    @classmethod
    def study_from(cls, source: object) -> Mapping[str, Any] | None:
        """Return a study's keys for another library's object, or None if it is not known."""
        return None


class Format(Method, ABC):
    """Translates another tool's files, known by their `suffixes`, to and from a study's keys."""

    kind = "format"
    suffixes: ClassVar[tuple[str, ...]]
    joins_files: ClassVar[bool] = False
    """Whether one model may be spread over several files."""

    @abstractmethod
    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        """Return the keys of a study that these files describe.

        Parameters
        ----------
        files : sequence of Path
        times : sequence of float
            Those of the study that names the files; it may have none.

        Returns
        -------
        Document
        """

    def for_model(self, keys: Mapping[str, Any]) -> "Format":
        """Return the reader to use for a study that writes these keys under `model`.

        Override it to return a copy if such a key changes what must be read from the files.
        """
        return self

    def write(self, study: Mapping[str, Any]) -> str:
        """Return the text of one file for a study's keys. By default, raise NotApplicable."""
        raise NotApplicable(f"the format '{self.name}' can be read but not written")
