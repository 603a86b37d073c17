"""What a report says of a safety function: its SIL, its subsystems and its sawtooth."""

from collections.abc import Iterator

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.reliability import SafetyDrawing
from fuzzyfw.report import plots
from fuzzyfw.report.html.blocks import Block, Picture, Prose, Shares
from fuzzyfw.report.safety import MEASURES, SCOPE, is_safety_function, sil_sentences
from fuzzyfw.report.subject import Subject

_SHARES = "Each subsystem's own PFDavg, as a share of their sum, at the best estimates."
_TOLERANCE = (
    "A vote MooN works while M of its N channels do. Its hardware fault tolerance, N − M, is how "
    "many may fail. Compare that with the standard's architectural constraints yourself."
)


def blocks(subject: Subject) -> Iterator[Block]:
    """Yield the blocks on the first run's safety function, or none for any other model."""
    run = subject.first
    if not is_safety_function(run):
        return
    if not subject.compares:
        yield Prose(" ".join(sil_sentences(run)))
    yield Prose(SCOPE)
    if subject.compares:
        return
    yield from _picture(subject, "sil")
    outputs = (output for output in run.outputs if output.name.endswith(".pfd_avg"))
    own = {output.name.removesuffix(".pfd_avg"): output.crisp for output in outputs}
    if len(own) > 1 and (total := sum(own.values())) > 0:
        rows = [(run.labels.get(name, ""), name, pfd / total) for name, pfd in own.items()]
        yield Shares("Each subsystem's share", rows, _SHARES)
    for drawing in (x for x in subject.drawings if isinstance(x, SafetyDrawing)):
        cells: list[list[Cell]] = [
            [
                name,
                f"{needed}oo{count}",
                count - needed,
                *(run.output(f"{name}.{x}").crisp for x in MEASURES),
            ]
            for name, (needed, count) in drawing.votes.items()
        ]
        titles = [measure.title for measure in MEASURES.values()]
        yield Table("Subsystems", ["subsystem", "vote", "hardware fault tolerance", *titles], cells)
        yield Prose(_TOLERANCE, quiet=True)
    yield from _picture(subject, "sawtooth")


def _picture(subject: Subject, kind: str) -> Iterator[Block]:
    """Yield this kind of plot, if the result has it."""
    if found := plots.exhibit(subject, kind):
        yield Picture(plots.as_svg(plots.drawn(found), salt=kind), found.caption)
