"""The report's words on where a result came from, and how to get it again."""

from collections.abc import Iterator
from datetime import UTC, datetime

from fuzzyfw.files.documents.writing import dump_document
from fuzzyfw.report.html.blocks import Block, Facts, Listing, Prose
from fuzzyfw.report.lettering import counted, printable
from fuzzyfw.report.wording import LEFT_OUT
from fuzzyfw.results.annotations import assumptions_table, document_facts, files_table
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.record import Record

_NOUNS = {"run": "Analysis", "compare": "Comparison", "calibrate": "Calibration"}
_MOST_STUDY_LETTERS = 2_000_000


def subtitle(record: Record, provenance: Provenance | None) -> str:
    """Return the line below the title: the kind of work, the model, the version and the date."""
    count = "" if record.command == "run" else f" of {counted(len(record.runs), 'combination')}"
    parts = [
        *(f"{key} {x}" for key, x in document_facts(record).items() if key in ("id", "revision")),
        _NOUNS[record.command] + count,
        f"{record.model} model" if record.model else "",
        f"fuzzyfw {provenance.versions['fuzzyfw']}" if provenance else "",
        "from a stored result, without the model's drawings" if record.stored else "",
        f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    ]
    return " · ".join(filter(None, parts))


def about_study(record: Record) -> Iterator[Block]:
    """Yield the study's `document` and its assumptions."""
    if facts := document_facts(record):
        yield Facts(facts)
    yield assumptions_table(record)


def blocks(record: Record, command: str | None) -> Iterator[Block]:
    """Yield the command, the versions, the files and the study that would repeat the result."""
    provenance = record.provenance
    if record.stored is not None:
        yield Prose(LEFT_OUT)
        if provenance and provenance.typed:
            yield Listing("The command that made the result", provenance.typed)
    if command:
        yield Listing("The command that made this report", command)
    if provenance is None:
        return
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    yield Facts({"Versions": versions, "Platform": provenance.platform})
    yield files_table(provenance)
    study = dump_document(dict(provenance.study), ".yaml")
    if len(study) > _MOST_STUDY_LETTERS:
        yield Prose("The study is too large to be copied here. Keep its files.", quiet=True)
    else:
        name = "whole-study.yaml" if " whole-study.yaml" in provenance.command else "study.yaml"
        heading = f"# Save this as {name}, then: {printable(provenance.command)}\n"
        yield Listing("The study as it was used, with its tables and model", heading + study)
