"""The result of running, comparing or calibrating a study."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.results import Output, Run, Skipped
from fuzzyfw.results.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """The result of running, comparing or calibrating a study.

    Attributes
    ----------
    title : str
        The study's title.
    runs : sequence of Run
        One for each combination of methods that gave an answer.
    skipped : sequence of Skipped
        The other combinations, each with its reason.

    Examples
    --------
    >>> import fuzzyfw
    >>> model = {"kind": "blocks", "top": "parallel(a, b)"}
    >>> study = fuzzyfw.load({"inputs": {"a": 0.9, "b": 0.8}, "model": model}, spread=0.1)
    >>> result = study.run()
    >>> round(result.output().crisp, 4)
    0.98
    >>> result.to_dict()["runs"][0]["outputs"][0]["name"]
    'reliability'
    """

    def __init__(self, record: Record) -> None:
        self._record = record

    @property
    def title(self) -> str:
        """Return the study's title."""
        return self._record.title

    @property
    def runs(self) -> Sequence[Run]:
        """Return a run for each combination of methods that gave an answer."""
        return self._record.runs

    @property
    def skipped(self) -> Sequence[Skipped]:
        """Return the combinations that gave no answer, each with its reason."""
        return self._record.skipped

    @property
    def warnings(self) -> Sequence[str]:
        """Return each warning once, with the combinations that it concerns."""
        from fuzzyfw.report.comparison import warnings

        return warnings(self._record)

    @property
    def interrupted(self) -> bool:
        """Return whether Ctrl-C, or the loss of a cluster, left some combinations unfinished."""
        return bool(self._record.settings.get("interrupted"))

    def output(self, name: str | None = None, time: float | None = None) -> Output:
        """Return one output of a single run.

        Parameters
        ----------
        name : str, optional
            By default the first output.
        time : float, optional
            One of the study's times; by default the last.

        Returns
        -------
        Output
            With `value`, `crisp`, `support`, the fuzzy `number` and its `bounds`.
        """
        return self._as_input().output(name, time)

    def _as_input(self) -> Run:
        """Return the only run, as another study takes it. Raise InputError if there are several."""
        if len(self.runs) != 1:
            raise InputError(f"this result has {len(self.runs)} runs", "Use runs[i].output().")
        if self._record.stored is None:
            return self.runs[0]
        from fuzzyfw.results.opening import as_chained

        return as_chained(self._record)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON result as Python data."""
        from fuzzyfw.results.json import as_dict

        return as_dict(self._record)

    def to_json(self) -> str:
        """Return the JSON result as text, as `--json` prints it."""
        from fuzzyfw.results.json import as_json

        return as_json(self._record)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write or return the report, which is one HTML page that needs no network.

        Parameters
        ----------
        path : str or path, optional
            The file to write. Without it, the page is returned as text.
        """
        from fuzzyfw.report.html import page, write_page

        if path is None:
            return page(self._record)
        write_page(self._record, Path(path))
        return None

    def plot(
        self,
        kind: str | None = None,
        *,
        output: str | None = None,
        time: float | None = None,
        ax: Any = None,
    ) -> "Figure":
        """Draw the result in your matplotlib style, and return the figure.

        Parameters
        ----------
        kind : str, optional
            One of membership, time, inputs, ranges, ranking, sweep, coverage, diagonal, importance,
            probability, terms, firing and surfaces. By default, the one that suits the result.
        output, time : optional
            The output to draw, as in `output`.
        ax : matplotlib.axes.Axes or a list of them, optional
            Where to draw, with one for each panel. A single one gets the first output.

        Returns
        -------
        matplotlib.figure.Figure
            That of `ax`, or else a new one, which is not registered with pyplot.
        """
        from fuzzyfw.report.plots import plot
        from fuzzyfw.report.subject import Subject

        return plot(Subject(self._record, output, time), kind, ax)

    def _repr_html_(self) -> str:
        """Return the short form of the report that a notebook shows."""
        from fuzzyfw.report.html import fragment

        return fragment(self._record)

    def to_csv(self, table: str = "outputs") -> str:
        """Return CSV text, by default with a row for each combination, output and time.

        Parameters
        ----------
        table : str, optional
            As in `to_frame`.
        """
        from fuzzyfw.report.frames import as_csv

        return as_csv(self._record, table)

    def to_xlsx(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook of the outputs, rankings, cut sets, assessments, inputs and warnings.

        Parameters
        ----------
        path : str or path
            It ends in .xlsx. A file there that fuzzyfw did not write is kept as a backup.
        """
        from fuzzyfw.report.workbook import write_workbook

        write_workbook(self._record, Path(path))

    def to_frame(
        self,
        table: str = "outputs",
        *,
        digits: int | None = None,
        columns: Sequence[str] | None = None,
        pivot: str | None = None,
    ) -> Any:
        """Return one of the result's tables as a pandas DataFrame.

        Parameters
        ----------
        table : str, optional
            One of outputs, ranking, inputs, importance, cut_sets and alpha_cuts, or the name of an
            assessment. An assessment's further tables are `NAME.2`, `NAME.3` and so on.
        digits : int, optional
            Round the figures to this many significant digits. Times and choices are not rounded.
        columns : sequence of str, optional
            Keep only these columns, in this order.
        pivot : str, optional
            A column, such as `shape` or `time`, each of whose values becomes a column. The cells
            hold the figures named in `columns`, by default `value`.
        """
        from fuzzyfw.report.paper import shaped_frame

        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        return pandas.DataFrame(shaped_frame(self._record, table, digits, columns, pivot).columns)

    def to_latex(
        self,
        table: str = "outputs",
        *,
        caption: str | None = None,
        label: str | None = None,
        digits: int | None = None,
        columns: Sequence[str] | None = None,
        pivot: str | None = None,
    ) -> str:
        """Return one of the result's tables as LaTeX, which needs the package booktabs.

        Parameters
        ----------
        table : str, optional
            As in `to_frame`.
        caption : str, optional
            Plain text; by default the study's title.
        label : str, optional
            The name by which the paper refers to the table.
        digits, columns, pivot : optional
            As in `to_frame`.
        """
        from fuzzyfw.report.latex import table_as_latex

        title = caption or self.title
        return table_as_latex(
            self._record, table, title, label, digits=digits, columns=columns, pivot=pivot
        )

    def __repr__(self) -> str:
        from fuzzyfw.report.terminal import as_text

        return as_text(self._record)


def open_result(path: str | os.PathLike[str]) -> Result:
    """Return the result that is stored in a JSON file, without running its study or any code.

    Every export works. A report leaves out what needs the live model, and says so.

    Parameters
    ----------
    path : str or path
        A file that holds what `--json` printed, or `Result.to_json` returned, in any release.

    Raises
    ------
    InputError
        If the file is not a result, is damaged, or has the format of a newer release.
    """
    from fuzzyfw.results.opening import open_record

    return Result(open_record(Path(path)))
