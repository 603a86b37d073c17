"""A table that one input names as its `file`, as a form of evidence sees it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import Place


class DataTable(ABC):
    """The columns of a text file, a sheet or a DataFrame. Give it as the type of the key `file`.

    Attributes
    ----------
    headers : sequence of str
    chosen : sequence of str or None
        For each column, what the user's option `columns` says that it stands for.
    """

    headers: Sequence[str]
    chosen: Sequence[str | None]

    @abstractmethod
    def __len__(self) -> int:
        """Return the number of rows below the header."""

    @abstractmethod
    def cells(self, column: int) -> Sequence[str]:
        """Return the text of each cell of a column."""

    @abstractmethod
    def counts(self, column: int) -> Array:
        """Return a column that should hold whole numbers, with NaN for an empty cell."""

    @abstractmethod
    def times(self, column: int, texts: Sequence[str] | None = None) -> Array:
        """Return a column in the study's unit of time, with NaN for an empty cell.

        `texts` replaces the cells, for a reader that has taken signs of its own off them.
        """

    @abstractmethod
    def place(self, row: int | None = None) -> Place:
        """Return where the row with this index stands, or else the header."""

    @abstractmethod
    def advice(self, header: str, meaning: str) -> str:
        """Return how the user says what a column stands for, for the hint of an error."""

    @abstractmethod
    def leave_unread(self, column: int, consequence: str) -> None:
        """Warn that a column was not read, or refuse it if the reading is strict."""

    @abstractmethod
    def summarise(self, sentence: str) -> None:
        """Say how the table was read, in a line that is shown below the results."""
