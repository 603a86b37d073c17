"""A comparison or a calibration in words and tables, for the terminal and the page alike.

Combinations are numbered from 1, in the order of the runs.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Importance, Output, Run, Skipped
from fuzzyfw.report.wording import choice, figure, interval, methods_used
from fuzzyfw.study.comparison.summary import Range, varied
from fuzzyfw.study.findings import Findings

_MOST_RANKS = 10
_MEASURES: Mapping[str, Callable[[Importance], float | None]] = {
    "criticality": lambda event: event.criticality,
    "upper criticality": lambda event: event.ranges["criticality"][1] if event.ranges else None,
    "Birnbaum": lambda event: event.birnbaum,
    "uncertainty": lambda event: event.uncertainty,
}
_LAWS = {
    "normal": ("samples", "of the same size, from a normal population with their mean and sd"),
    "binomial": ("pass/fail", "as many trials, from a binomial with the share that was seen"),
    "poisson": ("field records", "the same exposure, from a Poisson with the rate that was seen"),
    "held": ("not redrawn", "held as written, with no evidence to draw, which favours coverage"),
}


def varied_words(methods: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    """By varied key, each combination's choice, with only the options that tell it apart."""
    return {key: _telling_apart(column) for key, column in varied(methods).items()}


def choices_by_key(findings: Findings) -> dict[str, list[str]]:
    return varied_words([run.methods for run in findings.runs])


def labels(findings: Findings) -> list[str]:
    """A short text for each run: its name, or else its varied choices."""
    columns, uses = choices_by_key(findings), Counter(run.name for run in findings.runs)
    texts = []
    for index, run in enumerate(findings.runs):
        words = [_labelled(key, column[index]) for key, column in columns.items()]
        named = [run.name] if run.name else []
        texts.append(", ".join(named if named and uses[run.name] == 1 else named + words))
    return [text or "as written" for text in texts]


def shared_methods(findings: Findings) -> dict[str, str]:
    """The choices that played a part and are the same throughout."""
    columns = choices_by_key(findings)
    changed = {*columns, *(["confidence", "tails"] if {"confidence", "tails"} & {*columns} else [])}
    first = findings.runs[0]
    names = {key.partition(".")[0] for key in columns if "." in key}
    words = methods_used(first) | {key: first.methods[key]["name"] for key in names}
    return {key: text for key, text in words.items() if key not in changed}


def outputs_shown(findings: Findings) -> list[tuple[str, float | None]]:
    """Each output that any run has, at its last time."""
    return list({o.name: o.time for run in findings.runs for o in run.outputs}.items())


def output_title(name: str, time: float | None) -> str:
    return name if time is None else f"{name} at time {figure(time)}"


def combinations_table(findings: Findings, name: str, time: float | None) -> Table:
    """One output under every combination that gives it. The figures follow the varied keys."""
    columns: dict[str, Sequence[Cell]] = {"#": range(1, len(findings.runs) + 1)}
    names = [run.name or "" for run in findings.runs]
    columns |= {"name": names} if any(names) else {}
    columns |= choices_by_key(findings)
    outputs = [_output(run, name, time) for run in findings.runs]
    figures = {i: _figures(output) for i, output in enumerate(outputs) if output}
    rows = [[*(cells[i] for cells in columns.values()), *x.values()] for i, x in figures.items()]
    return Table(output_title(name, time), [*columns, *next(iter(figures.values()))], rows)


def ranges_table(findings: Findings) -> Table:
    """How far the value of every output ranges, at every time."""
    rows: list[list[Cell]] = [
        [s.name, s.time, s.value.lowest, s.value.highest, _main_cause(s.value)]
        for s in findings.summary.outputs
    ]
    return Table("How far the values range", ("output", "time", "from", "to", "mostly by"), rows)


def range_sentence(findings: Findings, name: str, time: float | None) -> str:
    spread = next(s for s in findings.summary.outputs if (s.name, s.time) == (name, time))
    sentence = _ranging("The value", spread.value)
    if spread.width.highest > 0:
        sentence += " " + _ranging("The width of its support", spread.width)
    return sentence


def causes_table(findings: Findings, name: str, time: float | None) -> Table:
    """Each choice's share of the variance, and the most that changing it alone does."""
    spread = next(s for s in findings.summary.outputs if (s.name, s.time) == (name, time))
    ranges = {"value": spread.value} | ({"width": spread.width} if spread.width.highest > 0 else {})
    keys = sorted(spread.value.shares, key=lambda key: -spread.value.shares[key])
    rows = [[key, *(x for r in ranges.values() for x in _cause(r, key))] for key in keys]
    headings = [text for x in ranges for text in (f"share of {x}", "moves it by")]
    return Table("Which choice matters", ["choice", *headings], rows)


def identical_table(findings: Findings) -> Table:
    """Groups of combinations with the same cuts and values, gathered by what differs in them."""
    columns, alike = choices_by_key(findings), dict[str, list[str]]()
    for group in findings.summary.identical:
        words = {key: dict.fromkeys(column[i] for i in group) for key, column in columns.items()}
        equal = "; ".join(f"{key} {' = '.join(x)}" for key, x in words.items() if len(x) > 1)
        alike.setdefault(equal or "the same methods", []).append(numbers(group, "="))
    rows = [[equal, listing(groups)] for equal, groups in alike.items()]
    return Table("Identical results", ("choices", "combinations"), rows)


def skipped_table(findings: Findings) -> Table:
    """The combinations that gave no answer, gathered by their reason."""
    reasons: dict[str, list[Skipped]] = {}
    for skipped in findings.skipped:
        reasons.setdefault(skipped.reason, []).append(skipped)
    rows = [[_naming(group), reason] for reason, group in reasons.items()]
    return Table("Skipped", ("which", "why"), rows)


def ranking_table(findings: Findings) -> Table:
    """The leading events by each measure of importance, and whether the methods agree on them."""
    runs = [(index, run.importance) for index, run in enumerate(findings.runs) if run.importance]
    columns = choices_by_key(findings) if runs else {}
    rows: list[list[Cell]] = []
    for title, measure in _MEASURES.items():
        orders: dict[str, list[int]] = {}
        known: dict[int, str] = {}  # runs that differ in their last stage share the records
        for index, events in runs:
            if id(events) not in known:
                known[id(events)] = _order(events, measure)
            orders.setdefault(known[id(events)], []).append(index)
        orders.pop("", None)
        for order, group in sorted(orders.items(), key=lambda item: -len(item[1])):
            rows.append(
                [title, "all" if len(group) == len(runs) else _which(group, columns), order]
            )
    measures = Counter(row[0] for row in rows)
    changing = listing(title for title, count in measures.items() if count > 1)
    verdict = f"depends on the method, by {changing}" if changing else "is the same throughout"
    title = f"The ranking of the first {_MOST_RANKS} events {verdict}"
    return Table(title, ("by", "combinations", "events, the most important first"), rows)


def sampling_notes(findings: Findings) -> dict[str, str]:
    """How a calibration drew its evidence. Empty for any other command."""
    settings = findings.settings
    if "sampling" not in settings:
        return {}
    notes = {
        "trials": f"{settings['trials']:,} with seed {settings['seed']}, the same for every combination",
        "truth": "the model at the best estimates",
    }
    for law, names in settings["sampling"].items():
        notes |= {_LAWS[law][0]: f"{listing(names)}: {_LAWS[law][1]}"} if names else {}
    return notes


def warnings(findings: Findings) -> list[str]:
    """Each warning once, saying which combinations it concerns unless it concerns all."""
    concerned: dict[str, list[int]] = {}
    for index, run in enumerate(findings.runs):
        for warning in run.warnings:
            concerned.setdefault(warning, []).append(index)
    columns = choices_by_key(findings) if concerned else {}
    return [
        warning if len(group) == len(findings.runs) else f"{_which(group, columns)}: {warning}"
        for warning, group in concerned.items()
    ]


def numbers(indices: Iterable[int], between: str = ", ") -> str:
    """The numbers of these combinations, with long stretches as `4-9`."""
    parts = []
    for _, pairs in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        stretch = [str(index + 1) for _, index in pairs]
        parts += [f"{stretch[0]}-{stretch[-1]}"] if len(stretch) > 3 else stretch
    return between.join(parts[:12]) + (f"{between}..." if len(parts) > 12 else "")


def _telling_apart(column: Sequence[Any]) -> list[str]:
    first: dict[str, Mapping[str, Any]] = {}
    differing: set[tuple[str, str]] = set()
    for chosen in column:
        if isinstance(chosen, Mapping) and (name := chosen.get("name")):
            other = first.setdefault(name, chosen)
            differing.update((name, k) for k in {*chosen, *other} if chosen.get(k) != other.get(k))
    return [
        choice({k: x for k, x in chosen.items() if k == "name" or (chosen["name"], k) in differing})
        if isinstance(chosen, Mapping) and "name" in chosen
        else choice(chosen)
        for chosen in column
    ]


def _labelled(key: str, word: str) -> str:
    """A method's name speaks for itself, but a number needs its key."""
    plain = key in ("estimator", "shape", "aggregator", "evaluator", "inference", "defuzzifier")
    return word if plain else f"{key.rpartition('.')[2]} {word}"


def _output(run: Run, name: str, time: float | None) -> Output | None:
    return next((o for o in reversed(run.outputs) if (o.name, o.time) == (name, time)), None)


def _figures(output: Output) -> dict[str, Cell]:
    found = output.calibration
    if found is None:
        return {"value": output.value, "support": interval(output.support)}
    return {
        "coverage": f"{found.coverage:.1%} ± {100 * found.coverage_error:.1f}",
        "mean width": _rounded(found.mean_width),
        "bias": _rounded(found.bias),
        "RMSE": _rounded(found.rmse),
    }


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _ranging(subject: str, found: Range) -> str:
    lowest, highest = figure(found.lowest), figure(found.highest)
    if not any(found.shares.values()) and lowest == highest:
        return f"{subject} is {lowest} throughout."
    return f"{subject} ranges from {lowest} to {highest}."


def _cause(found: Range, key: str) -> tuple[Cell, Cell]:
    share, change = found.shares[key], found.changes[key]
    percent = "<1%" if 0 < share < 0.005 else f"{share:.0%}"
    return percent, None if change is None else _rounded(change)


def _main_cause(found: Range) -> str:
    key = max(found.shares, key=found.shares.__getitem__, default="")
    return f"{key} ({found.shares[key]:.0%})" if found.shares.get(key) else ""


def _naming(group: Sequence[Skipped]) -> str:
    """By their names, or else by the choices that they have in common."""
    common = [
        f"{key} {choice(value)}"
        for key, value in group[0].methods.items()
        if all(other.methods.get(key) == value for other in group)
    ]
    keys = {key for skipped in group for key in skipped.methods}
    if len(keys) == 1 and not common:
        common = [f"{key} {listing(choice(x.methods.get(key)) for x in group)}" for key in keys]
    which = listing(dict.fromkeys(x.name for x in group if x.name)) or ", ".join(common)
    count = f"{len(group):,} combinations" if len(group) > 1 and len(keys) > 1 else ""
    return f"{which} ({count})" if which and count else which or count


def _order(events: Sequence[Importance], measure: Callable[[Importance], float | None]) -> str:
    """Events that differ by round-off alone are tied."""
    scores = [(measure(event), event.name) for event in events]
    known = [(-float(f"{x:.9g}"), name) for x, name in scores if x is not None and x == x]
    ties = groupby(sorted(known)[:_MOST_RANKS], lambda pair: pair[0])
    return " > ".join(" = ".join(name for _, name in tie) for _, tie in ties)


def _which(group: Sequence[int], columns: Mapping[str, Sequence[str]]) -> str:
    """These combinations by their choices, where that names them exactly, and else by number."""
    taken = {key: dict.fromkeys(column[i] for i in group) for key, column in columns.items()}
    narrowed = {key: words for key, words in taken.items() if len(words) < len({*columns[key]})}

    def matching(keys: Sequence[str]) -> int:
        rows = zip(*(columns[key] for key in keys), strict=True)
        return sum(all(x in taken[key] for key, x in zip(keys, row, strict=True)) for row in rows)

    for keys in [*([key] for key in narrowed), list(narrowed)]:
        if matching(keys) == len(group):
            return "with " + " and ".join(f"{key} {' or '.join(taken[key])}" for key in keys)
    return f"in combination{'s' * (len(group) > 1)} {numbers(group)}"
