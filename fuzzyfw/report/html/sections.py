"""What a page says, and in which order."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fuzzyfw.core.boolean import BooleanSystem
from fuzzyfw.core.laws import Part
from fuzzyfw.core.notes import Table
from fuzzyfw.core.results import Output
from fuzzyfw.report import comparison, plots, wording
from fuzzyfw.report.html import drawings, methods, provenance
from fuzzyfw.report.html.blocks import Block, Facts, Picture, Prose, Section, Tile, Tiles, Warnings
from fuzzyfw.report.lettering import counted
from fuzzyfw.report.subject import Subject, foremost
from fuzzyfw.report.wording import figure, interval, without_empty_columns

_MOST_TILES = 3
_MOST_OUTPUTS_COMPARED = 3
_MOST_WORKINGS = 60
_BOUNDS = {
    "exact": "the ends of each cut are the model's true extremes",
    "outer": "each cut is sure to hold the true one, and may be wider",
    "searched": "the ends of each cut were found by a search, which may miss an extreme",
    "approximate": "the method approximates the cuts, and promises no bound",
}


def of_page(subject: Subject, command: str | None) -> list[Section]:
    findings = subject.findings
    results = _comparison(subject) if subject.compares else _results(subject)
    parts: dict[str, Iterable[Block]] = {
        "Summary": _summary(subject),
        "Results": results,
        "Skipped": [replace(comparison.skipped_table(findings), title="")],
        "Importance": _importance(subject),
        "Model": _model(subject),
        "Inputs": _of_first(subject, _inputs(subject)),
        "Workings": _of_first(subject, _workings(subject)),
        "Methods": methods.described(findings),
        "Repeating this run": provenance.repetition(findings, command),
    }
    sections = (Section(title, _filled(blocks)) for title, blocks in parts.items())
    return [section for section in sections if section.blocks]


def of_notebook(subject: Subject) -> list[Block]:
    findings = subject.findings
    blocks: list[Block] = [*_warnings(subject), *_pictures(subject, plots.main_kind(subject))]
    if subject.compares:
        output = comparison.outputs_shown(findings)[0]
        blocks += [comparison.combinations_table(findings, *output), *_causes(subject, *output)]
        blocks += [comparison.identical_table(findings), comparison.skipped_table(findings)]
    else:
        blocks += [wording.outputs_table(subject.first), *_importance_tables(subject)]
    return _filled([*blocks, Facts(_methods(subject))])


def _summary(subject: Subject) -> Iterator[Block]:
    findings = subject.findings
    if findings.settings.get("interrupted"):
        yield Warnings(["The work was interrupted: only the finished combinations are shown."])
    names = foremost(subject.names, _MOST_TILES)
    yield Tiles([_tile([*subject.outputs(name).values()]) for name in names])
    if subject.compares:
        yield from _causes(subject, *comparison.outputs_shown(findings)[0])
    notes = comparison.sampling_notes(findings) if findings.command == "calibrate" else {}
    skipped = {"skipped": counted(len(findings.skipped), "combination")} if findings.skipped else {}
    warned = {} if findings.warnings else {"warnings": "none"}
    yield Facts(_methods(subject) | notes | skipped | warned)
    yield from _warnings(subject)


def _methods(subject: Subject) -> dict[str, str]:
    if not subject.compares:
        return wording.methods_used(subject.first)
    varied = ", ".join(subject.findings.summary.varied)
    return ({"varied": varied} if varied else {}) | comparison.shared_methods(subject.findings)


def _tile(outputs: list[Output]) -> Tile:
    """Of one output under every combination that gives it."""
    first = outputs[0]
    name = comparison.output_title(first.name, first.time)
    bounds = ", ".join(dict.fromkeys(output.bounds for output in outputs))
    if first.calibration:
        found = [output.calibration for output in outputs if output.calibration]
        details = {"truth": _span(c.truth for c in found)}
        details["mean width"] = _span(float(f"{c.mean_width:.3g}") for c in found)
        return Tile(f"coverage of {name}", _span((c.coverage for c in found), ".1%"), details)
    ends = _span(end for output in outputs for end in output.support)
    support = {"support": interval(first.support)} if len(outputs) == 1 else {"all supports": ends}
    details = support | {"crisp": _span(output.crisp for output in outputs), "bounds": bounds}
    return Tile(name, _span(output.value for output in outputs), details)


def _span(values: Iterable[float], form: str = "") -> str:
    known = [value for value in values if not math.isnan(value)] or [math.nan]
    ends = (format(end, form) if form else figure(end) for end in (min(known), max(known)))
    return " to ".join(dict.fromkeys(ends))


def _warnings(subject: Subject) -> Iterator[Block]:
    if messages := comparison.warnings(subject.findings):
        yield Warnings(messages)


def _results(subject: Subject) -> Iterator[Block]:
    yield from _pictures(subject, "time", "membership")
    yield wording.outputs_table(subject.first)
    yield _glossary(subject)


def _comparison(subject: Subject) -> Iterator[Block]:
    findings = subject.findings
    shown = foremost(comparison.outputs_shown(findings), _MOST_OUTPUTS_COMPARED)
    yield from _pictures(subject, "time") if findings.command == "compare" else ()
    for output in shown:
        kinds = ("ranges", "membership") if findings.command == "compare" else ("coverage",)
        yield from _pictures(replace(subject, output=output[0]), *kinds)
        yield comparison.combinations_table(findings, *output)
        yield from _causes(subject, *output) if output != shown[0] else ()
    if len(findings.summary.outputs) > len(shown):
        if findings.command == "compare":
            yield without_empty_columns(comparison.ranges_table(findings))
        yield Prose("The CSV and JSON results give every output at every time.", quiet=True)
    yield comparison.identical_table(findings)
    yield _glossary(subject)


def _causes(subject: Subject, name: str, time: float | None) -> Iterator[Block]:
    findings = subject.findings
    if findings.command == "compare" and len(findings.runs) > 1:
        sentence = comparison.range_sentence(findings, name, time)
        about = f"{comparison.output_title(name, time)}: " * (len(findings.summary.outputs) > 1)
        yield Prose(about + sentence)
        if len(findings.summary.varied) > 1:
            yield comparison.causes_table(findings, name, time)


def _glossary(subject: Subject) -> Block:
    outputs = [output for run in subject.findings.runs for output in run.outputs]
    words = [
        "The value is the defuzzified result, the support holds all that is possible at all, and "
        "crisp is the model at the best estimates."
    ]
    words += [f"With {x} bounds, {_BOUNDS[x]}." for x in dict.fromkeys(o.bounds for o in outputs)]
    if any(output.reached for output in outputs) and not subject.compares:
        words.append("Reached is the widest support found at real values of the inputs.")
    if len(subject.findings.summary.varied) > 1 and subject.findings.command == "compare":
        words.append(
            "A choice's share is its part of the variance among the combinations; "
            "“moves it by” is the most that changing it alone does."
        )
    return Prose(" ".join(words), quiet=True)


def _importance(subject: Subject) -> Iterator[Block]:
    if subject.compares:
        yield comparison.ranking_table(subject.findings)
    else:
        yield from _pictures(subject, "importance")
        yield from _importance_tables(subject)


def _importance_tables(subject: Subject) -> Iterator[Block]:
    run = subject.first
    if run.importance:
        yield from (wording.importance_table(run), wording.importance_ranges_table(run))
    if run.cut_sets:
        table = wording.cut_sets_table(run)
        yield table if table.rows else Prose(f"{table.title}.")


def _model(subject: Subject) -> Iterator[Block]:
    system = subject.findings.analysis.system
    yield from drawings.sheets(system, _events(subject))
    yield from _of_first(subject, _pictures(subject, "terms", "firing", "surfaces"))
    if base := subject.rule_base:
        rows = [[number, str(rule)] for number, rule in enumerate(base.rules, 1)]
        yield Table("Rules", ("rule", "text"), rows)


def _events(subject: Subject) -> dict[str, drawings.Event]:
    analysis = subject.findings.analysis
    if not isinstance(analysis.system, BooleanSystem):
        return {}
    best = {item.name: figure(item.crisp) for item in subject.first.inputs}
    return {
        name: drawings.Event(
            analysis.inputs.label(name),
            source.law.name if isinstance(source, Part) else best.get(source, ""),
        )
        for name, source in zip(
            analysis.system.structure.events, analysis.system.sources, strict=True
        )
    }


def _inputs(subject: Subject) -> Iterator[Block]:
    yield from _pictures(subject, "inputs")
    yield replace(wording.inputs_table(subject.first), title="")
    words = subject.rule_base.words if subject.rule_base else {}
    yield Table("", ("input", "observed"), [[name, str(clause)] for name, clause in words.items()])


def _workings(subject: Subject) -> Iterator[Block]:
    tables = subject.first.workings
    yield from tables[:_MOST_WORKINGS]
    if len(tables) > _MOST_WORKINGS:
        more = counted(len(tables) - _MOST_WORKINGS, "more table")
        yield Prose(f"The JSON result has {more}.", quiet=True)


def _of_first(subject: Subject, blocks: Iterable[Block]) -> Iterator[Block]:
    """Say which combination these blocks belong to."""
    filled = _filled(blocks)
    if filled and len(subject.findings.runs) > 1:
        yield Prose(f"Under combination {subject.labels[0]}.", quiet=True)
    yield from filled


def _pictures(subject: Subject, *kinds: str) -> Iterator[Block]:
    for kind in kinds:
        if found := plots.exhibit(subject, kind):
            svg = plots.as_svg(plots.drawn(found), salt=f"{kind} {subject.names[0]}")
            yield Picture(svg, found.caption)


def _filled(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Table) or block.rows]
