"""What a reader sees first, and the words that explain the figures."""

import math
from collections.abc import Iterable, Iterator

from fuzzyfw.core.notes import Table
from fuzzyfw.core.results import Output
from fuzzyfw.report import comparison, wording
from fuzzyfw.report.assessments import headlines
from fuzzyfw.report.html import briefing
from fuzzyfw.report.html.blocks import Block, Facts, Prose, Tile, Tiles, Warnings
from fuzzyfw.report.subject import Subject, foremost
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import figure, interval

_MOST_TILES = 3
_FIGURES = (
    "The support is the whole range that the inputs allow. The value sums the fuzzy result up in "
    "one number, and crisp is the result with every input at its best estimate."
)
_MEASURES = {
    "birnbaum": "how much more probable the top event is with this event failed than working",
    "criticality": "the share of the top event's probability that would go if this could not fail",
    "diagnosis": "the probability that this event has occurred, given the top event",
    "raw": "risk achievement worth: how many times the risk grows if this event has occurred",
    "rrw": "risk reduction worth: how many times the risk falls if this cannot fail",
    "uncertainty": "the share of the result's width that would go if this were known exactly",
    "fim": "fuzzy importance: the distance between the fuzzy results with this failed and working",
    "fuim": "fuzzy uncertainty importance: how far the fuzzy result moves if this is known exactly",
    "RPN": "risk priority number: severity × occurrence × detection, at the best estimates",
    "by RPN": "the rank that the classical RPN gives",
    "prior": "the probability before the observations, at the best estimates",
    "posterior": "the probability given the observations, at the best estimates",
    "ratio": "how many times more probable the observations make it",
}
_REACHED = "Reached is the widest support found at real values of the inputs."
_SHARES = (
    "A choice's share is its part of the variance among the combinations; “moves it by” is the "
    "most that changing it alone does."
)
_CALIBRATION = (
    "Coverage is the share of the trials in which the support held the truth, ± one Monte Carlo "
    "error. Below and above are the shares in which the truth lay on that side of the support. "
    "Bias is the mean, and RMSE the root mean square, of the value less the truth."
)
_BOUNDS = {
    "exact": "the ends of each cut are the model's true extremes",
    "outer": "each cut is guaranteed to hold the true one, and may be wider",
    "searched": "the ends of each cut were found by a search, which may miss an extreme",
    "sampled": "the cuts were estimated from random draws, so they have sampling error",
    "approximate": "the method approximates the cuts, and promises no bound",
}


def blocks(subject: Subject) -> Iterator[Block]:
    """Yield the report's summary: the headlines, the main figures, the methods and the warnings."""
    record = subject.record
    if record.settings.get("interrupted"):
        yield Warnings(["The work was interrupted: only the finished combinations are shown."])
    yield from (Prose(line, lead=not subject.compares) for line in headlines(record))
    if not subject.compares:
        yield from briefing.blocks(subject)
    else:
        shown = comparison.leading_outputs(record)
        yield from (comparison.verdicts_table(record), comparison.contrasts_table(record))
        outputs = ([*subject.outputs(name).values()] for name, _ in foremost(shown, _MOST_TILES))
        yield Tiles([_tile(each, len(record.runs)) for each in outputs])
        yield from causes(subject, *shown[0])
    if record.command == "calibrate":
        yield Prose(comparison.promise_sentence(record))
        yield Prose(comparison.recommendation(record))
    notes = comparison.sampling_notes(record) if record.command == "calibrate" else {}
    skipped = {"skipped": f"{len(record.skipped):,}, listed below"} if record.skipped else {}
    warned = {} if record.warnings else {"warnings": "none"}
    yield Facts(methods(subject) | notes | skipped | warned)
    yield from warnings(subject)


def methods(subject: Subject) -> dict[str, str]:
    """Return the text of each choice for the summary, and the keys that a comparison varies."""
    if not subject.compares:
        return wording.methods_used(subject.first)
    varied = ", ".join(subject.record.summary.varied)
    return ({"varied": varied} if varied else {}) | comparison.shared_methods(subject.record)


def _tile(outputs: list[Output], runs: int) -> Tile:
    """Return the tile that sums up one output under every combination that gives it."""
    first = outputs[0]
    name = comparison.output_title(first.name, first.time)
    name += f", from {len(outputs):,} of the {runs:,} combinations" if len(outputs) < runs else ""
    bounds = ", ".join(dict.fromkeys(output.bounds for output in outputs))
    if first.calibration:
        found = [output.calibration for output in outputs if output.calibration]
        details = {"truth": _span(c.truth for c in found)}
        details["mean width"] = _span(float(f"{c.mean_width:.3g}") for c in found)
        return Tile(f"coverage of {name}", _span((c.coverage for c in found), ".1%"), details)
    ends = _span(end for output in outputs for end in output.support)
    support = {"support": interval(first.support)} if len(outputs) == 1 else {"all supports": ends}
    details = support | {"value": _span(output.value for output in outputs), "bounds": bounds}
    return Tile(f"crisp {name}", _span(output.crisp for output in outputs), details)


def _span(values: Iterable[float], form: str = "") -> str:
    """Return the text "least to greatest" of the values, or one figure if both read the same."""
    known = [value for value in values if not math.isnan(value)] or [math.nan]
    ends = (format(end, form) if form else figure(end) for end in (min(known), max(known)))
    return " to ".join(dict.fromkeys(ends))


def warnings(subject: Subject) -> Iterator[Block]:
    """Yield a block of the warnings, if there are any."""
    if messages := comparison.warnings(subject.record):
        yield Warnings(messages)


def causes(subject: Subject, name: str, time: float | None) -> Iterator[Block]:
    """Yield a comparison's sentence on how far an output ranges, and its table of the causes."""
    record = subject.record
    if record.command == "compare" and len(subject.of(name)) > 1:
        sentence = comparison.range_sentence(record, name, time)
        about = (
            f"{comparison.output_title(name, time)}: " if len(record.summary.outputs) > 1 else ""
        )
        yield Prose(about + sentence)
        if len(record.summary.varied) > 1:
            yield comparison.causes_table(record, name, time)


def glossary(record: Record) -> Block:
    """Return a paragraph that explains the figures and the kinds of bounds in this result."""
    if record.command == "calibrate":
        return Prose(_CALIBRATION, quiet=True)
    outputs = [output for run in record.runs for output in run.outputs]
    bounds = dict.fromkeys(output.bounds for output in outputs)
    words = [_FIGURES, *(f"With {kind} bounds, {_BOUNDS[kind]}." for kind in bounds)]
    if record.command == "run":
        words += [_REACHED] if any(output.reached for output in outputs) else []
    else:
        words += [_SHARES] if len(record.summary.varied) > 1 else []
    return Prose(" ".join(words), quiet=True)


def explained(tables: Iterable[Table]) -> Iterator[Block]:
    """Yield each table, and after it the meanings of the measures that it is the first to show."""
    waiting = dict(_MEASURES)
    for table in tables:
        yield table
        if new := {name: waiting.pop(name) for name in table.columns if name in waiting}:
            yield Facts(new, quiet=True)
