"""The figures of each combination, how far they range, and which choice causes that."""

from collections.abc import Sequence

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Output, Run
from fuzzyfw.report.comparison.naming import choices_by_key, output_title
from fuzzyfw.report.wording import TRUTH_SUPPORT, truth_support, without_empty_columns
from fuzzyfw.results.record import Record
from fuzzyfw.results.summary import Range
from fuzzyfw.results.text import figure, interval


def outputs_shown(record: Record) -> list[tuple[str, float | None]]:
    """Return the name and the last time of each output that any run has.

    One that the user chose comes first, then those with a target, and those that are always 0
    come last.
    """
    last = {o.name: o.time for run in record.runs for o in run.outputs}
    telling = _names_worth_showing(record)
    limited = {limit.output for run in record.runs for limit in run.limits}
    return sorted(
        last.items(), key=lambda x: (x[0] != record.of, x[0] not in limited, x[0] not in telling)
    )


def leading_outputs(record: Record) -> list[tuple[str, float | None]]:
    """Return the `outputs_shown` without those that are always 0, unless all of them are."""
    shown, telling = outputs_shown(record), _names_worth_showing(record)
    return [output for output in shown if output[0] in telling] or shown


def _names_worth_showing(record: Record) -> set[str]:
    """Return the names of the outputs that are not always 0, and of the one that the user chose."""
    outputs = (output for run in record.runs for output in run.outputs)
    return {x.name for x in outputs if x.value != 0 or x.support != (0, 0) or x.name == record.of}


def combinations_table(record: Record, name: str, time: float | None) -> Table:
    """Return a table of one output, with a row for each combination that gives it."""
    columns: dict[str, Sequence[Cell]] = {"#": range(1, len(record.runs) + 1)}
    names = [run.name or "" for run in record.runs]
    columns |= {"name": names} if any(names) else {}
    columns |= {key: x for key, x in choices_by_key(record).items() if x != names}
    outputs = [_find_output(run, name, time) for run in record.runs]
    figures = {i: figures_of(output) for i, output in enumerate(outputs) if output}
    for index, output in enumerate(outputs):  # a sweep moves it, which methods seldom do
        if output and not output.calibration and record.runs[0].settings:
            figures[index]["crisp"] = output.crisp
    rows = [[*(cells[i] for cells in columns.values()), *x.values()] for i, x in figures.items()]
    headings = [*columns, *next(iter(figures.values()))]
    return without_empty_columns(Table(output_title(name, time), headings, rows))


def ranges_table(record: Record) -> Table:
    """Return a table of how far the value of every output ranges, at every time."""
    rows: list[list[Cell]] = [
        [s.name, s.time, s.value.lowest, s.value.highest, _main_cause(s.value)]
        for s in record.summary.outputs
    ]
    return Table("How far the values range", ("output", "time", "from", "to", "mostly by"), rows)


def range_sentence(record: Record, name: str, time: float | None) -> str:
    """Return sentences on how far an output's value, and the width of its support, range."""
    spread = next(s for s in record.summary.outputs if (s.name, s.time) == (name, time))
    sentence = _range_words("The value", spread.value)
    if spread.width.highest > 0:
        sentence += " " + _range_words("The width of its support", spread.width)
    return sentence


def causes_table(record: Record, name: str, time: float | None) -> Table:
    """Return a table of each choice's share of the variance, and the most that it moves alone."""
    spread = next(s for s in record.summary.outputs if (s.name, s.time) == (name, time))
    ranges = {"value": spread.value} | ({"width": spread.width} if spread.width.highest > 0 else {})
    keys = sorted(spread.value.shares, key=lambda key: -spread.value.shares[key])
    if all(change is None for change in spread.value.changes.values()):
        keys = []  # keys that only change together cannot be told apart
    rows = [[key, *(x for r in ranges.values() for x in _cause_cells(r, key))] for key in keys]
    headings = [text for x in ranges for text in (f"share of {x}", "moves it by")]
    return Table("Which choice matters", ["choice", *headings], rows)


def figures_of(output: Output) -> dict[str, Cell]:
    """Return an output's cells by heading: its value and support, or its calibration's figures."""
    found = output.calibration
    if found is None:
        inner = {TRUTH_SUPPORT: truth_support(output.number)}
        return {"value": output.value, "support": interval(output.support), **inner}
    return {
        "coverage": f"{found.coverage:.1%} ± {100 * found.coverage_error:.1f}",
        "below": f"{found.truth_below:.1%}",
        "above": f"{found.truth_above:.1%}",
        "mean width": _to_three_digits(found.mean_width),
        "bias": _to_three_digits(found.bias),
        "RMSE": _to_three_digits(found.rmse),
    }


def _find_output(run: Run, name: str, time: float | None) -> Output | None:
    """Return the run's output of this name and time, or None if it has none."""
    return next((o for o in reversed(run.outputs) if (o.name, o.time) == (name, time)), None)


def _to_three_digits(value: float) -> float:
    """Return the value rounded to three significant digits."""
    return float(f"{value:.3g}")


def _range_words(subject: str, found: Range) -> str:
    """Return a sentence that says from where to where the subject ranges, or that it stays put."""
    lowest, highest = figure(found.lowest), figure(found.highest)
    if not any(found.shares.values()) and lowest == highest:
        return f"{subject} is {lowest} throughout."
    return f"{subject} ranges from {lowest} to {highest}."


def _cause_cells(found: Range, key: str) -> tuple[Cell, Cell]:
    """Return two cells: a key's share of the variance, and the most that it alone moves."""
    share, change = found.shares[key], found.changes[key]
    percent = "<1%" if 0 < share < 0.005 else f"{share:.0%}"
    return percent, None if change is None else _to_three_digits(change)


def _main_cause(found: Range) -> str:
    """Return the key with the greatest share of the variance and that share, or an empty text."""
    key = max(found.shares, key=found.shares.__getitem__, default="")
    return f"{key} ({found.shares[key]:.0%})" if found.shares.get(key) else ""
