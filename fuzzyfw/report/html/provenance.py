"""The report's words on where a result came from, and how to get it again."""

from collections.abc import Iterator
from datetime import UTC, datetime

from fuzzyfw.core.notes import Table
from fuzzyfw.files.documents.writing import dump_document
from fuzzyfw.report.html.blocks import Block, Facts, Listing, Prose
from fuzzyfw.report.lettering import counted, printable
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.record import Record

_NOUNS = {"run": "Analysis", "compare": "Comparison", "calibrate": "Calibration"}
_MOST_STUDY_LETTERS = 2_000_000


def subtitle(record: Record, provenance: Provenance | None) -> str:
    """Return the line below the title: the kind of work, the model, the version and the date."""
    count = "" if record.command == "run" else f" of {counted(len(record.runs), 'combination')}"
    parts = [
        _NOUNS[record.command] + count,
        f"{record.model} model" if record.model else "",
        f"fuzzyfw {provenance.versions['fuzzyfw']}" if provenance else "",
        f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    ]
    return " · ".join(filter(None, parts))


def blocks(provenance: Provenance | None, command: str | None) -> Iterator[Block]:
    """Yield the command, the versions, the files and the study that would repeat the result."""
    if command:
        yield Listing("The command that made this report", command)
    if provenance is None:
        return
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    yield Facts({"Versions": versions, "Platform": provenance.platform})
    rows = [[file, digest or "cannot be read again"] for file, digest in provenance.digests.items()]
    yield Table("Files", ("file", "SHA-256 when this report was written"), rows)
    study = dump_document(dict(provenance.study), ".yaml")
    if len(study) > _MOST_STUDY_LETTERS:
        yield Prose("The study is too large to be copied here. Keep its files.", quiet=True)
    else:
        heading = f"# Save this as study.yaml, then: {printable(provenance.command)}\n"
        yield Listing("The study as it was used, with its tables and model", heading + study)
