"""What a calibration did, which combinations kept their promise, and which one to use."""

import numpy as np

from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Output
from fuzzyfw.report.comparison.naming import choices_by_key, labels, which
from fuzzyfw.report.comparison.results import figures_of
from fuzzyfw.results.record import Record
from fuzzyfw.results.verdict import ERRORS, FEWEST_TRIALS, falls_short, uneven_misses

_DISTRIBUTIONS = {
    "normal": ("samples", "of the same size, from a normal population with their mean and sd"),
    "binomial": ("pass/fail", "as many trials, from a binomial with the share that was seen"),
    "poisson": ("field records", "the same exposure, from a Poisson with the rate that was seen"),
    "held": ("not redrawn", "held as written, with no evidence to draw, which favours coverage"),
}
_MOST_RECOMMENDED = 3


def promise_sentence(record: Record) -> str:
    """Return a sentence on which combinations hold the truth less often than their confidence."""
    trials = record.settings["trials"]
    short = [index for index, run in enumerate(record.runs) if falls_short(run, trials)]
    levels = {run.methods["confidence"] for run in record.runs}
    promise = f"the confidence of {100 * levels.pop():g}%" if len(levels) == 1 else "the confidence"
    if not short:
        return f"No coverage falls short of {promise} by more than {ERRORS} Monte Carlo errors."
    everywhere = len(short) == len(record.runs)
    where = "" if everywhere else f" {which(short, choices_by_key(record))}"
    return f"Coverage falls short of {promise}{where}, by more than {ERRORS} Monte Carlo errors."


def recommendation(record: Record) -> str:
    """Return sentences that name the narrowest combination that keeps its promise, if one does."""
    settings, runs = record.settings, record.runs
    if settings["trials"] < FEWEST_TRIALS:
        return f"No recommendation: that takes at least {FEWEST_TRIALS} trials."
    if settings["untested"]:
        return "No recommendation: some evidence never varied. Add --truths 10 to test it."
    if not settings["recommended"]:
        tried = any(run.methods["evaluator"]["name"] == "confidence" for run in runs)
        hint = "" if tried else " Try --vary evaluator=exact,confidence."
        return f"No recommendation: no combination keeps its promise on this model.{hint}"
    names, sentences = labels(record), []
    for index in settings["recommended"][:_MOST_RECOMMENDED]:
        run, uneven = runs[index], uneven_misses(runs[index], settings["trials"])
        promise = f"promise of {100 * run.methods['confidence']:g}% on this model"
        promise += "" if uneven else ", on both sides"
        if len(runs) == 1:
            sentences.append(f"Recommendation: these methods keep their {promise}.")
        else:
            choice = f"Recommendation: use {names[index]} (number {index + 1})."
            sentences.append(f"{choice} It is the narrowest that keeps its {promise}.")
        for side, share in uneven.items():
            seen = f"{('below', 'above')[side]} the support in {share:.1%} of the trials"
            tail = 100 * run.methods["tails"][side]
            sentences.append(f"But the truth lay {seen}, where {tail:g}% is allowed.")
    if settings["truths"] == 1:
        sentences.append("Only the best estimates were tried as the truth; --truths 10 tries more.")
    return " ".join(sentences)


def levels_table(record: Record) -> Table:
    """Return a table of each combination's least coverage over its outputs, at each level."""
    least: list[dict[float, float]] = [{} for _ in record.runs]
    for own, run in zip(least, record.runs, strict=True):
        for level, coverage in (
            x for o in run.outputs if o.calibration for x in o.calibration.curve
        ):
            own[level] = float(np.fmin(own.get(level, coverage), coverage))
    levels = sorted({level for own in least for level in own})
    rows: list[list[Cell]] = [
        [number, *(f"{own[level]:.1%}" if level in own else None for level in levels)]
        for number, own in enumerate(least, 1)
    ]
    title = "Coverage of the cut at α, by its confidence 1 − α"
    title += ", for the least covered output" if len(record.runs[0].outputs) > 1 else ""
    return Table(title, ["#", *(f"{100 * level:g}%" for level in levels)], rows)


def coverages_table(record: Record) -> Table:
    """Return a table of every output and time, under the combination that covers it least."""
    least: dict[tuple[str, float | None], tuple[float, int, Output]] = {}
    for number, run in enumerate(record.runs, 1):
        for output in run.outputs:
            assert output.calibration
            entry = output.calibration.coverage, number, output
            least[output.name, output.time] = min(
                least.get((output.name, output.time), entry), entry, key=lambda x: x[0]
            )
    several = len(record.runs) > 1
    rows = [
        [*key, number if several else None, *figures_of(output).values()]
        for key, (_, number, output) in least.items()
    ]
    columns = ["output", "time", "#", *figures_of(record.runs[0].outputs[0])]
    return Table("The least coverage of each output" if several else "", columns, rows)


def sampling_notes(record: Record) -> dict[str, str]:
    """Return, by heading, how a calibration drew its evidence.

    Other commands have no such notes.
    """
    settings = record.settings
    if "sampling" not in settings:
        return {}
    shared = "; all combinations see the same draws" if len(record.runs) > 1 else ""
    notes = {
        "trials": f"{settings['trials']:,}, with seed {settings['seed']}{shared}",
        "truth": "the model at the best estimates",
    }
    if others := settings["truths"] - 1:
        notes["trials"] = notes["trials"].replace(", with", " for each truth, with")
        notes["truth"] += (
            f", and at {others:,} more across the inputs' supports; the worst is shown"
        )
    for distribution, names in settings["sampling"].items():
        of_plugin = (f"{distribution} evidence", "drawn afresh by its plugin, as it was gathered")
        heading, how = _DISTRIBUTIONS.get(distribution, of_plugin)
        if names:
            notes[heading] = f"{listing(names)}: {how}"
    return notes
