"""A table of a workbook or a CSV file, as a model's plugin sees it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import NotApplicable, Place
from fuzzyfw.files.tables.grid import Row


class Sheet(ABC):
    """A table that a model has recognised by its headers. See `Model.read_sheet`.

    Attributes
    ----------
    headers : sequence of str
        One for each column. A header on two rows is joined, as in "Rate / Expert 1".
    rows : sequence
        Each has its `line`, and its `cells`: one text for each header. Merged cells are filled,
        and titles, comments and empty rows are left out.
    title : str
        The name of the sheet, or of a text file without its suffix.
    earlier : mapping
        The keys of the study that earlier tables gave.
    """

    headers: Sequence[str]
    rows: Sequence[Row]
    title: str = ""
    earlier: Mapping[str, Any] = MappingProxyType({})

    @abstractmethod
    def place(self, row: Row | None = None) -> Place:
        """Return where a row stands, or else the header: for errors and a `Document`'s places."""

    @abstractmethod
    def use(self, column: int, meaning: str) -> None:
        """Say what a column is read as. The user is warned of columns that are not used."""

    @abstractmethod
    def input(self, cells: str | Mapping[str, str]) -> Any:
        """Return a cell as an input: a number, a fuzzy number or opinions; None if empty.

        A mapping from experts' names to their cells gives one input that pools them.
        """

    def quantity(self, cell: str, unit: str, meaning: Meaning) -> tuple[Any, bool]:
        """Return a cell as an input, or None if it is empty, and whether it has a unit of time.

        `unit` is what the header gives, such as "FIT" or "%", and the cell may have its own. A
        "rate" with a unit is returned per hour, and a "time" in hours. Any other meaning is a plain
        number. A unit that is unknown or does not fit is refused. A name is returned as it is.
        """
        raise NotApplicable("quantities with a unit cannot be read here")

    @abstractmethod
    def leave(self, row: Row) -> None:
        """Have a row read as an input, by its unused columns and those used as name or label."""

    def describe(self, column: int) -> None:  # noqa: B027
        """Say that a column only describes its rows, so that no warning is given of it."""

    def leave_unread(self, part: int | Row, reason: str, remedy: str = "") -> None:  # noqa: B027
        """Say that a column, given by its index, or a row is not read.

        The `reason` completes "the column 'X' ..." or "the row 'X' ...". Give a `remedy` if the
        part may bear on the answer: the table is then refused. Without one the user is warned.
        """

    def summarise(self, sentence: str) -> None:  # noqa: B027
        """Add a line to the reading that is shown below the results, such as a row in words."""
