"""A run's tables as people read them: in a terminal, on a page and in a paper."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Table
from fuzzyfw.core.results import Output, Run
from fuzzyfw.report.lettering import counted
from fuzzyfw.results import tables
from fuzzyfw.results.table import ResultTable
from fuzzyfw.results.text import choice, figure, interval

TRUTH_SUPPORT = "truth support"
READING = "How the tables were read"
LEFT_OUT = (
    "This is a stored result. What needs the live model is left out: drawings, rule plots, the "
    "methods' descriptions, and any importance that was not stored. Run the study to get them."
)
MEASURES = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")

_FIGURES = ("value", "support", TRUTH_SUPPORT, "crisp", "bounds", "reached")


def truth_support(number: FuzzyNumber) -> str:
    """Return the support of a number's second layer, or an empty text if it adds nothing."""
    lower, upper = number.layers[-1].support
    inner = interval((lower.item(), upper.item()))
    return "" if inner == interval(number.support) else inner


def name_with_label(run: Run, name: str) -> str:
    """Return `name: label`, or the name alone if it has no label."""
    label = tables.label_of(run, name)
    return f"{name}: {label}" if label and label != name else name


def is_average(output: Output) -> bool:
    """Return whether this output is a probability's mean from time 0 up to its own time."""
    is_probability = output.meaning in ("probability", "reliability")
    return output.name == "average" and output.time is not None and is_probability


def methods_used(run: Run) -> dict[str, str]:
    """Return the text of each choice that played a part in the run, by its key."""
    below, above = run.methods["tails"]
    redundant = "tails" if below == above else "confidence"
    words = {key: choice(run.methods[key]) for key in run.used if key != redundant}
    if "estimator" in words:  # a chosen one leaves the inputs that it does not take to the defaults
        others = {item.methods.get("estimator") for item in run.inputs}
        chosen = [] if words["estimator"] == "by-evidence" else [words["estimator"]]
        others -= {None, run.methods["estimator"]["name"].rpartition(":")[2]}
        words["estimator"] = ", ".join([*chosen, *sorted(map(str, others))])
    return words


def outputs_table(run: Run) -> Table:
    """Return the outputs, without those that `ranked_table` already gives in full."""
    ranks = run.ranks()
    if ranks and all(x.name in ranks and x.time is None for x in run.outputs):
        return Table("", [], [])
    kept = [i for i, x in enumerate(run.outputs) if x.name not in ranks or x.time is not None]
    table = _with_intervals(tables.outputs_table(run).take(kept))
    return table.select("output", "label", "time", *_FIGURES).without_empty_columns().as_table("")


def ranked_table(run: Run) -> Table:
    """Return the ranked outputs in order, or an empty table if the model ranks none."""
    if run.ranking is None:
        return Table("", [], [])
    table = _with_intervals(tables.ranking_table(run)).select("rank", "output", "label", *_FIGURES)
    shown, own = table.as_table(), run.ranking.columns
    headings = [run.ranking.noun if name == "output" else name for name in shown.columns]
    rows = [[*row, *more] for row, *more in zip(shown.rows, *own.values(), strict=True)]
    return without_empty_columns(Table(run.ranking.title, [*headings, *own], rows))


def inputs_table(run: Run) -> Table:
    """Return each input with its support and the methods that made it."""
    table = _with_intervals(tables.inputs_table(run))
    return table.select("input", "label", *_FIGURES, "made by").without_empty_columns().as_table()


def importance_tables(
    run: Run,
    most: int | None = None,
    ranged: Sequence[str] = MEASURES,
    *,
    labelled: bool = False,
    rounded: bool = True,
) -> list[Table]:
    """Return the events' classical measures, the ranges of those in `ranged`, and FIM and FUIM.

    Only the first `most` events are listed, and a table that would have no rows is left out.
    The later tables repeat the events' labels if `labelled` is true. The figures have four digits
    unless `rounded` is false.
    """
    if not run.importance:
        return []
    table = tables.importance_table(run).head(most)
    if rounded:
        keys = ("birnbaum", "criticality", "diagnosis", "raw", "uncertainty", "fim", "fuim")
        table = table.with_columns({key: _to_four_digits(table.columns[key]) for key in keys})
    title = "Importance" + _time_and_output(run, run.importance[0].time)
    if len(table) < len(run.importance):
        title += f": the {len(table)} most critical of {len(run.importance):,} events"
        title += " (--explain shows all)"
    names = ("event", "label") if labelled else ("event",)
    written = "[{0[0]:.4g}, {0[1]:.4g}]".format if rounded else interval
    ranges = {key: _intervals(table, f"{key}_", written) for key in ranged}
    found = {
        title: table.select("event", "label", *MEASURES, "uncertainty"),
        "Importance over the inputs' supports": _where_filled(
            table.with_columns(ranges).select(*names, *ranged, "bounds"), *ranged
        ),
        "Fuzzy importance": _where_filled(table.select(*names, "fim", "fuim"), "fim", "fuim"),
    }
    return [x.without_empty_columns().as_table(title) for title, x in found.items() if len(x)]


def cut_sets_table(run: Run) -> Table:
    """Return the listed cut sets, under a title that says how many there are in all."""
    assert run.cut_sets is not None
    table = tables.cut_sets_table(run)
    title = counted(run.cut_sets.count, "minimal cut set")
    if 0 < len(table) < run.cut_sets.count:
        first = "most probable" if run.outputs else "smallest"
        title += f", of which the {len(table):,} {first}".replace("the 1 ", "the ")
    events = table.columns.get("events", ())
    table = table.with_columns(
        {"events": [", ".join(names) or "(fails with no event at all)" for names in events]}
    )
    table = table.select("rank", "probability", "events", "labels")
    table = table if run.outputs else table.without("probability")
    return table.without_empty_columns().as_table(title + _time_and_output(run, run.cut_sets.time))


def tables_named(run: Run, name: str, *, rounded: bool = True) -> list[Table]:
    """Return the worded tables that stand for one of a run's named tables. Some may be empty.

    A caller that rounds the figures itself passes `rounded=False`, so that none is rounded twice.
    """
    if name == "importance":
        return importance_tables(run, rounded=rounded)
    if name in _WORDED:
        return _WORDED[name](run)
    return [table for key, table in tables.assessment_tables(run).items() if key == name]


_WORDED: Mapping[str, Callable[[Run], list[Table]]] = {
    "outputs": lambda run: (
        [ranked_table(run), outputs_table(run)] if run.outputs else [cut_sets_table(run)]
    ),
    "ranking": lambda run: [ranked_table(run)],
    "inputs": lambda run: [inputs_table(run)],
    "cut_sets": lambda run: [cut_sets_table(run)],
    "alpha_cuts": lambda run: [tables.alpha_cuts_table(run).without_empty_columns().as_table()],
}


def without_empty_columns(table: Table) -> Table:
    """Return the table without the columns that are empty in every row."""
    kept = [i for i in range(len(table.columns)) if any(r[i] not in (None, "") for r in table.rows)]
    rows = [[row[i] for i in kept] for row in table.rows]
    return Table(table.title, [table.columns[i] for i in kept], rows)


def _with_intervals(table: ResultTable) -> ResultTable:
    """Return the table with the support, any other truth support, and `reached` as texts."""
    support, truth = _intervals(table, ""), _intervals(table, "truth_")
    differing = [
        "" if inner == outer else inner for inner, outer in zip(truth, support, strict=True)
    ]
    reached = _intervals(table, "reached_")
    return table.with_columns({"support": support, TRUTH_SUPPORT: differing, "reached": reached})


def _intervals(
    table: ResultTable, prefix: str, written: Callable[[tuple[float, float]], str] = interval
) -> list[str]:
    """Return each row's cells `{prefix}lower` and `{prefix}upper` as one text, empty if absent."""
    lower, upper = (table.columns.get(prefix + x, [None] * len(table)) for x in ("lower", "upper"))
    return ["" if ends[0] is None else written(ends) for ends in zip(lower, upper, strict=True)]


def _where_filled(table: ResultTable, *names: str) -> ResultTable:
    """Return the rows that have something in every one of these columns."""
    cells = zip(*(table.columns[name] for name in names), strict=True)
    return table.take([i for i, row in enumerate(cells) if None not in row and "" not in row])


def _to_four_digits(values: Iterable[float | None]) -> list[float | None]:
    """Return the values rounded to four significant digits."""
    return [None if value is None else float(f"{value:.4g}") for value in values]


def _time_and_output(run: Run, time: float | None) -> str:
    """Return the end of a title that says at which time, and for which output, a table holds."""
    words = "" if time is None else f" at time {figure(time)}"
    if time is not None and run.outputs and is_average(run.output(run.of)):
        words = f" averaged from time 0 to {figure(time)}"
    several = len({output.name for output in run.outputs}) > 1
    return words + (f" (for {run.of})" if run.of and several else "")
