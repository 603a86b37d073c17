"""Figures and choices in the words that people read, in a terminal and on a page."""

from collections.abc import Sequence

from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Output, Ranking, Run
from fuzzyfw.results.text import choice, figure, interval

TRUTH_SUPPORT = "truth support"
READING = "How the tables were read"

_FIGURES = ("value", "support", TRUTH_SUPPORT, "crisp", "bounds", "reached")


def truth_support(number: FuzzyNumber) -> str:
    """Empty unless the number has a second layer with a support of its own."""
    lower, upper = number.layers[-1].support
    inner = interval((lower.item(), upper.item()))
    return "" if inner == interval(number.support) else inner


def described(run: Run, name: str) -> str:
    """A name with its label, if it has one."""
    label = _label(run, name)
    return f"{name}: {label}" if label and label != name else name


def methods_used(run: Run) -> dict[str, str]:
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
    """The outputs that are not in `ranked_table`."""
    columns = ("output", "label", "time", *_FIGURES)
    ranked = run.ranks()
    rows = [
        [o.name, run.labels.get(o.name), o.time, o.value, *_spread(o)]
        for o in run.outputs
        if o.name not in ranked or o.time is not None
    ]
    return without_empty_columns(Table("", columns, rows))


def ranked_table(run: Run) -> Table:
    """It has no rows unless the model ranks its outputs."""
    ranking = run.ranking or Ranking("", "", ())
    last = {output.name: output for output in run.outputs}
    rows = [
        [rank, name, _label(run, name), last[name].value, *_spread(last[name]), *more]
        for (name, rank), *more in zip(run.ranks().items(), *ranking.columns.values(), strict=True)
    ]
    columns = ("rank", ranking.noun, "label", *_FIGURES, *ranking.columns)
    return without_empty_columns(Table(ranking.title, columns, rows))


def _spread(output: Output) -> list[Cell]:
    reached = output.reached and interval(output.reached)
    supports = [interval(output.support), truth_support(output.number)]
    return [*supports, output.crisp, output.bounds, reached]


def inputs_table(run: Run) -> Table:
    rows: list[list[Cell]] = [
        [
            i.name,
            i.label,
            i.value,
            interval(i.number.support),
            truth_support(i.number),
            i.crisp,
            ", ".join(i.methods.values()),
        ]
        for i in run.inputs
    ]
    columns = ("input", "label", "value", "support", TRUTH_SUPPORT, "crisp", "made by")
    return without_empty_columns(Table("Inputs", columns, rows))


def importance_table(run: Run, most: int | None = None) -> Table:
    events = run.importance or ()
    rows: list[list[Cell]] = [
        [
            i.name,
            run.labels.get(i.name),
            *map(_rounded, (i.birnbaum, i.criticality, i.diagnosis, i.raw)),
            i.rrw,
            i.uncertainty and _rounded(i.uncertainty),
        ]
        for i in events[:most]
    ]
    measures = ("birnbaum", "criticality", "diagnosis", "raw", "rrw", "uncertainty")
    columns = ("event", "label", *measures)
    title = "Importance" + _at_time(events[0].time if events else None) + _for_output(run)
    if len(rows) < len(events):
        title += f": the {len(rows)} most critical of {len(events):,} events (--explain shows all)"
    return without_empty_columns(Table(title, columns, rows))


def importance_ranges_table(
    run: Run,
    most: int | None = None,
    measures: Sequence[str] = ("birnbaum", "criticality", "diagnosis", "raw", "rrw"),
) -> Table:
    """It has no rows unless the inputs are fuzzy."""
    rows = [
        [i.name, *("[{:.4g}, {:.4g}]".format(*i.ranges[key]) for key in measures), i.bounds]
        for i in (run.importance or ())[:most]
        if i.ranges
    ]
    return Table("Importance over the inputs' supports", ("event", *measures, "bounds"), rows)


def fuzzy_importance_table(run: Run, most: int | None = None) -> Table:
    """It has no rows unless the inputs are fuzzy."""
    rows: list[list[Cell]] = [
        [i.name, _rounded(i.fim), _rounded(i.fuim)]
        for i in (run.importance or ())[:most]
        if i.fim is not None and i.fuim is not None
    ]
    return Table("Fuzzy importance", ("event", "fim", "fuim"), rows)


def with_labels(table: Table, run: Run) -> Table:
    """Adds a column that describes the names in the first."""
    rows = [[name, run.labels.get(str(name)), *rest] for name, *rest in table.rows]
    columns = [table.columns[0], "label", *table.columns[1:]]
    return without_empty_columns(Table(table.title, columns, rows))


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def cut_sets_table(run: Run) -> Table:
    assert run.cut_sets is not None
    count, top = run.cut_sets.count, run.cut_sets.top
    title = f"{figure(count)} minimal cut set{'s' * (count != 1)}"
    if 0 < len(top) < count:
        first = "most probable" if run.outputs else "smallest"
        title += f", of which the {len(top):,} {first}".replace("the 1 ", "the ")
    rows: list[list[Cell]] = [
        [
            rank,
            each.probability if run.outputs else None,
            ", ".join(each.events) or "(fails with no event at all)",
            "; ".join(run.labels.get(name, name) for name in each.events)
            * any(name in run.labels for name in each.events),
        ]
        for rank, each in enumerate(top, 1)
    ]
    columns = ("rank", "probability", "events", "labels")
    title += _at_time(run.cut_sets.time) + _for_output(run)
    return without_empty_columns(Table(title, columns, rows))


def _for_output(run: Run) -> str:
    several = len({output.name for output in run.outputs}) > 1
    return f" (for {run.of})" if run.of and several else ""


def _at_time(time: float | None) -> str:
    return "" if time is None else f" at time {figure(time)}"


def without_empty_columns(table: Table) -> Table:
    kept = [i for i in range(len(table.columns)) if any(r[i] not in (None, "") for r in table.rows)]
    rows = [[row[i] for i in kept] for row in table.rows]
    return Table(table.title, [table.columns[i] for i in kept], rows)


def _label(run: Run, name: str) -> str | None:
    """An output such as `pump=failed` may borrow the label of `pump`, if it is ranked."""
    borrowed = run.ranking is not None and name in run.ranking.order
    return run.labels.get(name) or run.labels.get(name.partition("=")[0] if borrowed else name)
