"""The top of a run's report, for a reader who makes decisions and knows no fuzzy sets."""

from collections.abc import Iterator

from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Output, Run
from fuzzyfw.report import headline
from fuzzyfw.report.html.blocks import Block, Prose, Shares
from fuzzyfw.report.subject import Subject
from fuzzyfw.report.wording import name_with_label, without_empty_columns

_MOST_NAMES = 5
_LEAST_SHARE = 0.005
_NO_FREQUENCY = (
    "The model gives no initiating frequency, so these figures do not tell how often a sequence "
    "occurs."
)
_MEASURES = {"number": "value", "rate": "frequency"}


def blocks(subject: Subject) -> Iterator[Block]:
    """Yield a run's headline, its leading outputs, what contributes most and what to measure."""
    run, output = subject.first, subject.foremost_output
    meaning = output.meaning or "number"
    words = headline.sentence(output, subject.description(output.name), meaning)
    ranks, sequences = run.ranks(), subject.sequences
    start = f"Its {_MEASURES.get(meaning, meaning)}"
    if run.ranking and ranks.get(output.name) == 1:
        place = "joint first" if [*ranks.values()].count(1) > 1 else "first"
        words = f"{run.ranking.title}: {place} is “{name_with_label(run, output.name)}”. "
        words += headline.statement(start, output, meaning, output.value)
    elif len(sequences) > 1 and output is sequences[0] and headline.estimate(output) > 0:
        words = f"The greatest of the {len(sequences):,} sequences is "
        words += f"“{name_with_label(run, output.name)}”. "
        words += headline.statement(start, output, meaning, headline.estimate(output))
    yield Prose(words, lead=True)
    if run.ranking:
        yield _leaders_table(subject)
    elif len(sequences) > 1:
        yield _sequences_table(subject)
    if {sequence.meaning for sequence in sequences} == {"probability"}:
        yield Prose(_NO_FREQUENCY, quiet=True)
    events = subject.guidance.importance
    what = f"“{output.name}”" if sequences else "the risk"
    yield from _share_bars(
        subject,
        "What contributes most",
        {event.name: event.criticality for event in events},
        f"The share of {what} that would go if this could not fail. Shares overlap where "
        "several failures are needed together.",
    )
    yield from _share_bars(
        subject,
        "What to measure next",
        dict(subject.guidance.narrowing),
        "About how much narrower the range would be if this were known exactly.",
    )


def _leaders_table(subject: Subject) -> Table:
    """Return a table of the first few ranked outputs, with rounded figures."""
    run = subject.first
    rows: list[list[Cell]] = [
        [rank, *_row(run, run.output(name), run.output(name).value)]
        for name, rank in [*run.ranks().items()][:_MOST_NAMES]
    ]
    assert run.ranking is not None
    return without_empty_columns(Table("", ("rank", run.ranking.noun, "about", "range"), rows))


def _sequences_table(subject: Subject) -> Table:
    """Return a table of an event tree's few greatest sequences, with rounded figures."""
    every = subject.sequences
    shown = [output for output in every if output.support[1] > 0][:_MOST_NAMES]
    title = "The sequences"
    if len(shown) < len(every):
        title = f"The {len(shown)} greatest of the {len(every):,} sequences".replace(" 1 ", " ")
    rows = [_row(subject.first, output, headline.estimate(output)) for output in shown]
    return Table(title, ("sequence", "about", "range"), rows)


def _row(run: Run, output: Output, quoted: float) -> list[Cell]:
    """Return three cells for an output: its name and label, the quoted figure and its range."""
    ends = dict.fromkeys(headline.ends(output))
    return [name_with_label(run, output.name), headline.plain(quoted, output), " to ".join(ends)]


def _share_bars(
    subject: Subject, title: str, shares: dict[str, float], note: str
) -> Iterator[Block]:
    """Yield a block of bars for the few greatest shares, or nothing if all are negligible."""
    rounded = {name: round_for_ties(share) for name, share in shares.items() if share > 1e-6}
    order = sorted(rounded, key=lambda name: -rounded[name])
    least = min(_LEAST_SHARE, rounded[order[0]]) if order else 0
    shown = [name for name in order[:_MOST_NAMES] if rounded[name] >= least]
    if tied := sum(rounded[name] == rounded[shown[-1]] for name in order[len(shown) :]):
        note += f" The last share is also that of {tied:,} more."
    labels = subject.guidance.labels
    if rows := [(labels.get(name, ""), name, shares[name]) for name in shown]:
        yield Shares(title, rows, note)
