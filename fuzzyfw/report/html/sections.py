"""What a page says, and in which order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import Table
from fuzzyfw.report import comparison, plots, wording
from fuzzyfw.report.assessments import assessed_tables, headlines
from fuzzyfw.report.html import drawings, methods, provenance, safety, summary
from fuzzyfw.report.html.blocks import Block, Facts, Picture, Prose, Section, Warnings
from fuzzyfw.report.lettering import counted
from fuzzyfw.report.subject import Subject, foremost
from fuzzyfw.report.wording import without_empty_columns
from fuzzyfw.results.annotations import evidence_table
from fuzzyfw.results.errors import has_errors
from fuzzyfw.results.text import figure

_MOST_OUTPUTS_COMPARED = 3
_MOST_IDENTICAL = 8
_MOST_WORKINGS = 60
_CUT_SETS = "A minimal cut set is a smallest group of events that together fail the system."


def of_page(subject: Subject, repetition: Iterable[Block]) -> list[Section]:
    """Return the sections of the full report, in order, without those that would be empty."""
    record = subject.record
    if not subject.first.outputs:
        about = _without_empty_tables(provenance.about_study(record))
        if has_errors(record):
            return [
                Section("Errors against the observations", [*of_notebook(subject), *about]),
                Section("Methods", list(methods.blocks(record))),
                Section("Repeating this run", list(repetition)),
            ]
        return [Section("Cut sets", [*of_notebook(subject), *about])]
    results = _comparison_blocks(subject) if subject.compares else _results_blocks(subject)
    parts: dict[str, Iterable[Block]] = {
        "Summary": summary.blocks(subject),
        "Safety integrity": safety.blocks(subject),
        "Document and assumptions": provenance.about_study(record),
        "Results": results,
        "Assessments": assessed_tables(record),
        "Skipped": [replace(comparison.skipped_table(record), title="")],
        "Importance": _importance_blocks(subject),
        wording.READING: map(Prose, record.reading),
        "Model": _model_blocks(subject),
        "Inputs": _marked_as_first(subject, _inputs_blocks(subject)),
        "Workings": _marked_as_first(subject, _workings_blocks(subject)),
        "Methods": methods.blocks(record),
        "Repeating this run": repetition,
    }
    sections = (Section(title, _without_empty_tables(blocks)) for title, blocks in parts.items())
    return [section for section in sections if section.blocks]


def of_notebook(subject: Subject) -> list[Block]:
    """Return the blocks of the short report that a notebook shows."""
    record = subject.record
    if not subject.first.outputs and has_errors(record):
        tables = [*assessed_tables(record), comparison.skipped_table(record)]
        leading = [*map(Prose, headlines(record)), *summary.warnings(subject)]
        return _without_empty_tables([*leading, *tables])
    if not subject.first.outputs:
        return _without_empty_tables([*summary.warnings(subject), *_importance_tables(subject)])
    blocks: list[Block] = [
        *map(Prose, headlines(record)),
        *summary.warnings(subject),
        *_pictures(subject, plots.main_kind(subject)),
    ]
    if subject.compares:
        output = comparison.outputs_shown(record)[0]
        blocks += [
            comparison.combinations_table(record, *output),
            *summary.causes(subject, *output),
        ]
        blocks += [*_identical_blocks(subject), comparison.skipped_table(record)]
        if record.command == "calibrate":
            blocks.append(Prose(comparison.recommendation(record)))
    else:
        blocks += [*_output_tables(subject), *_importance_tables(subject)]
    return _without_empty_tables(
        [*blocks, *assessed_tables(record), Facts(summary.methods(subject))]
    )


def _results_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the plots and the tables of a single run's outputs, and the words that explain them."""
    yield from _pictures(subject, "ranking", "time", "membership")
    yield from _output_tables(subject)
    yield summary.glossary(subject.record)


def _output_tables(subject: Subject) -> list[Block]:
    """Return the tables of the outputs, each followed by the meanings of any special columns."""
    run = subject.first
    return [*summary.explained([wording.ranked_table(run), wording.outputs_table(run)])]


def _comparison_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the plots and the tables of a comparison's or a calibration's results."""
    record = subject.record
    shown = foremost(comparison.leading_outputs(record), _MOST_OUTPUTS_COMPARED)
    yield comparison.ranks_table(record)
    yield from _pictures(subject, "time") if record.command == "compare" else ()
    for output in shown:
        compares = record.command == "compare"
        kinds = ("sweep", "ranges", "membership") if compares else ("coverage", "diagonal")
        yield from _pictures(replace(subject, output=output[0]), *kinds)
        yield comparison.combinations_table(record, *output)
        yield from summary.causes(subject, *output) if output != shown[0] else ()
    if len(record.summary.outputs) > len(shown):
        calibrates = record.command == "calibrate"
        overview = comparison.coverages_table if calibrates else comparison.ranges_table
        yield without_empty_columns(overview(record))
        yield Prose("The CSV and JSON results give every output at every time.", quiet=True)
    yield from _identical_blocks(subject)
    yield summary.glossary(record)


def _identical_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the table of the choices that give identical results, if this is a comparison."""
    if subject.record.command != "compare":
        return
    identical = comparison.identical_table(subject.record)
    yield replace(identical, rows=identical.rows[:_MOST_IDENTICAL])
    if len(identical.rows) > _MOST_IDENTICAL:
        yield Prose("More are identical: the JSON result lists them all.", quiet=True)


def _importance_blocks(subject: Subject) -> Iterator[Block]:
    """Yield a run's plot and tables of importance, or a comparison's table of rankings."""
    if subject.compares:
        yield comparison.ranking_table(subject.record)
    else:
        yield from _pictures(subject, "importance")
        yield from _importance_tables(subject)


def _importance_tables(subject: Subject) -> Iterator[Block]:
    """Yield the tables of importance and of cut sets that the run has, with their explanations."""
    run = subject.first
    yield from summary.explained(wording.importance_tables(run, labelled=True))
    if run.cut_sets:
        table = wording.cut_sets_table(run)
        yield table if table.rows else Prose(f"{table.title}.")
        yield Prose(_CUT_SETS, quiet=True)


def _model_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the model's drawings, and the plots and the rules of a rule base."""
    figures = {item.name: figure(item.crisp) for item in subject.first.inputs}
    outputs = {output.name: figure(output.crisp) for output in subject.first.outputs}
    for number, drawing in enumerate(subject.drawings, 1):
        marks = drawings.Marks(
            subject.first.labels, figures, anchor=f"drawing-{number}", outputs=outputs
        )
        yield from drawings.drawn(drawing, marks, subject.guidance.importance)
    yield from _marked_as_first(subject, _pictures(subject, "terms", "firing", "surfaces"))
    if model := subject.linguistic_model:
        yield Table("Rules", ("rule", "text"), list(enumerate(model.rules, 1)))


def _inputs_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the plot and the tables of the first run's inputs."""
    yield from _pictures(subject, "inputs", "priors", "probability")
    yield replace(wording.inputs_table(subject.first), title="")
    yield without_empty_columns(evidence_table(subject.record, subject.record.provenance))
    words = subject.linguistic_model.observed if subject.linguistic_model else {}
    yield Table("", ("input", "observed"), [[name, str(clause)] for name, clause in words.items()])


def _workings_blocks(subject: Subject) -> Iterator[Block]:
    """Yield the first run's tables of workings, and a note if some are left out."""
    tables = subject.first.workings
    yield from tables[:_MOST_WORKINGS]
    if len(tables) > _MOST_WORKINGS:
        more = counted(len(tables) - _MOST_WORKINGS, "more table")
        yield Prose(f"The JSON result has {more}.", quiet=True)


def _marked_as_first(subject: Subject, blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the blocks, after a note that they belong to the first run if there are several."""
    filled = _without_empty_tables(blocks)
    if filled and len(subject.record.runs) > 1:
        yield Prose(f"Under combination {subject.labels[0]}.", quiet=True)
    yield from filled


def _pictures(subject: Subject, *kinds: str) -> Iterator[Block]:
    """Yield a picture for each of these kinds of plot that applies, or a warning if it fails."""
    for kind in kinds:
        if found := plots.exhibit(subject, kind):
            try:
                svg = plots.as_svg(plots.drawn(found), salt=f"{kind} {subject.names[0]}")
                yield Picture(svg, found.caption)
            except FuzzyfwError as error:  # a plugin may fail far from the study's own inputs
                yield Warnings([f"the plot '{kind}' cannot be drawn: {error}"])


def _without_empty_tables(blocks: Iterable[Block]) -> list[Block]:
    """Return the blocks without the tables that have no rows."""
    return [block for block in blocks if not isinstance(block, Table) or block.rows]
