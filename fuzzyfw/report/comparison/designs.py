"""A comparison of designs: each one's verdict, and how it stands against a baseline."""

import math
from collections.abc import Sequence

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report.comparison.naming import labels, output_title
from fuzzyfw.results.record import Record
from fuzzyfw.results.summary import Contrast
from fuzzyfw.results.text import figure, interval

_MOST_SENTENCES = 8
_HIGHER_IS_BETTER = {"probability": False, "rate": False, "reliability": True}


def verdicts_table(record: Record) -> Table:
    """Return a table of each combination's `crisp` result, bound and verdict, for each limit."""
    rows: list[list[Cell]] = [
        [
            label,
            output_title(limit.output, limit.time),
            run.output(limit.output, limit.time).crisp,
            limit.bound,
            f"{limit.side.replace('_', ' ')} {figure(limit.value)}",
            limit.verdict,
        ]
        for label, run in zip(labels(record), record.runs, strict=True)
        for limit in run.limits
    ]
    headings = ("design", "output", "crisp", "bound", "target", "verdict")
    return _with_output_in_title("Verdicts", headings, rows)


def contrasts_table(record: Record) -> Table:
    """Return a table of each design's ratio to the baseline, and its difference from it."""
    rows: list[list[Cell]] = [
        [x.name, output_title(x.output, x.time), interval(x.ratio), interval(x.difference)]
        for x in record.against
    ]
    title = f"Against {record.against[0].baseline}" if rows else ""
    return _with_output_in_title(title, ("design", "output", "ratio", "difference"), rows)


def _with_output_in_title(title: str, headings: Sequence[str], rows: list[list[Cell]]) -> Table:
    """Return a table whose second column, the output, moves to the title if it has one value."""
    if len({row[1] for row in rows}) != 1:
        return Table(title, headings, rows)
    shorter = [[row[0], *row[2:]] for row in rows]
    return Table(f"{title}: {rows[0][1]}", [headings[0], *headings[2:]], shorter)


def contrast_sentences(record: Record) -> list[str]:
    """Return a sentence for each design on whether it beats the baseline, in its leading output."""
    limited = {(x.output, x.time) for run in record.runs for x in run.limits}
    leading: dict[str, Contrast] = {}
    for contrast in sorted(
        record.against, key=lambda x: (x.output != record.of, (x.output, x.time) not in limited)
    ):
        leading.setdefault(contrast.name, contrast)
    lines = [_sentence(x, _higher_is_better(record, x.output)) for x in leading.values()]
    if any(x.bounds != "exact" for x in record.against):
        lines[_MOST_SENTENCES:] = [
            "These ranges were found by a search, which may miss an extreme."
        ]
    return lines


def _higher_is_better(record: Record, name: str) -> bool | None:
    """Return whether more of an output is better, by its targets or its meaning, or else None."""
    sides = {x.side for run in record.runs for x in run.limits if x.output == name}
    if sides:
        return "at_least" in sides if len(sides) == 1 else None
    meanings = (x.meaning for run in record.runs for x in run.outputs if x.name == name)
    return _HIGHER_IS_BETTER.get(next(meanings) or "")


def _sentence(contrast: Contrast, higher_is_better: bool | None) -> str:
    """Return whether a design is better than the baseline for all values of the inputs."""
    (least, most), name, baseline = contrast.difference, contrast.name, contrast.baseline
    output = output_title(contrast.output, contrast.time)
    if math.isnan(least):
        return f"Design {name} cannot be set against {baseline}: {output} has no answer."
    if least == most == 0:
        return f"Design {name} has the same {output} as {baseline}."
    if least < 0 < most:
        words = f"Design {name} may have a higher or a lower {output} than {baseline}"
        words += ", depending on the inputs"
    else:
        is_higher = most > 0
        word = "higher" if is_higher else "lower"
        if higher_is_better is not None:
            word = "better" if is_higher == higher_is_better else "worse"
        words = f"Design {name} is {word} than {'or equal to ' if 0 in (least, most) else ''}"
        words += f"{baseline} in {output}, for all values of the inputs in their supports"
    ratios = " to ".join(
        dict.fromkeys(figure(float(f"{x:.3g}") if abs(x - 1) > 0.01 else x) for x in contrast.ratio)
    )
    return f"{words}. The ratio is {ratios}."
