"""Each kind of plot: whether it applies, what it shows of a large result, and its caption."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.fits import ProbabilityPlot
from fuzzyfw.core.results import Limit, Output, Run
from fuzzyfw.reliability import SafetyDrawing
from fuzzyfw.report.comparison import choices_by_key, labels, output_title
from fuzzyfw.report.plots import curves, membership, priors, rows, rules, safety
from fuzzyfw.report.plots.canvas import COLOURS
from fuzzyfw.report.plots.diagonal import diagonal
from fuzzyfw.report.plots.membership import Shown, fingerprint, is_fuzzy
from fuzzyfw.report.plots.paper import probability_plots
from fuzzyfw.report.plots.scales import is_point
from fuzzyfw.report.safety import is_safety_function
from fuzzyfw.report.subject import Subject, foremost
from fuzzyfw.report.wording import name_with_label

T = TypeVar("T")

_MOST_PANELS = 12
_MOST_ROWS = 32
_MOST_BARS = 15
_MOST_GREY_CURVES = 60
_MOST_SURFACES = 4


class Exhibit(NamedTuple):
    """The caption says what was left out."""

    draw: Callable[[], Figure]
    caption: str


def _membership(subject: Subject) -> Exhibit:
    """Return the plot of the outputs' membership functions, overlaid in a comparison."""
    if subject.compares:
        return _overlay(subject)
    outputs = {name: subject.outputs(name)[0] for name in subject.names}
    every = {
        name: _shown(o, subject.first)._replace(name=name, label=_subtitle(subject, o))
        for name, o in outputs.items()
    }
    most = _MOST_PANELS if any(is_fuzzy(item.number) for item in every.values()) else 3
    items = foremost([*every.values()], most)
    if len(every) > most and (subject.first.ranking or subject.sequences):
        names = [name for name in subject.by_prominence if outputs[name].support != (0, 0)]
        items = [every[name] for name in names[:most]] or items
    caption = "How possible each value of the result is."
    return Exhibit(
        lambda: membership.memberships(items, "crisp: the model at the best estimates"),
        caption + _note_on_omitted(len(items), len(every), "outputs"),
    )


def _subtitle(subject: Subject, output: Output) -> str:
    """Return an output's label and time, as the line below its panel's title."""
    parts = subject.first.labels.get(output.name), output_title("", output.time).strip()
    return ", ".join(filter(None, parts))


def _overlay(subject: Subject) -> Exhibit:
    """Return the plot of one output under each combination. Equal cuts share one curve."""
    outputs = subject.outputs(subject.names[0])
    alike: dict[bytes, list[int]] = {}
    for index, output in outputs.items():
        if math.isfinite(output.support[0]):
            alike.setdefault(fingerprint(output.number), []).append(index)
    groups = sorted(alike.values(), key=lambda group: np.ptp(outputs[group[0]].support))
    named = sorted(_evenly_spaced(groups, len(COLOURS)))
    rest = _evenly_spaced([group for group in groups if group not in named], _MOST_GREY_CURVES)
    numbers = {subject.shared_label(group): outputs[group[0]].number for group in named}
    others = [outputs[group[0]].number for group in rest]
    item = _shown(next(iter(outputs.values())))
    if not numbers:
        return Exhibit(
            lambda: membership.memberships([item], ""), "No combination has a finite answer."
        )
    caption = "The fuzzy results laid over each other. Combinations with equal cuts share a curve."
    if sum(map(len, groups)) < len(outputs):
        caption += " Those with no finite answer have none."
    return Exhibit(
        lambda: membership.overlaid(numbers, item.name, others, _limits_on(subject, outputs)),
        caption
        + _note_on_omitted(
            len(named) + len(rest), len(groups), "curves, from narrowest to widest,"
        ),
    )


def _probability(subject: Subject) -> Exhibit | None:
    """Return the probability plots of the study's fits, or None if it has none."""
    plots, level = subject.record.background.probability_plots(_MOST_PANELS)
    return fits_exhibit(plots, level) if plots else None


def fits_exhibit(plots: Mapping[str, ProbabilityPlot], level: float) -> Exhibit:
    """Return these probability plots, by their titles, with bands of this confidence level."""
    band = f"{100 * level:.6g}% confidence limits at each age"
    captions = " ".join(f"{name}: {plot.caption}" for name, plot in plots.items())
    return Exhibit(
        lambda: probability_plots(plots, band),
        f"The points follow the line if the lifetime fits. {captions}",
    )


def _ranges(subject: Subject) -> Exhibit | None:
    """Return the plot of each combination's value and support, or None for a single run."""
    if not subject.compares:
        return None
    outputs = subject.outputs(subject.names[0])
    order = sorted(outputs, key=lambda index: np.nan_to_num(outputs[index].value, nan=math.inf))
    kept = _evenly_spaced(order, _MOST_ROWS) if len(order) > _MOST_ROWS else [*outputs]
    runs = subject.record.runs
    items = [_shown(outputs[i], runs[i])._replace(name=subject.labels[i]) for i in kept]
    return Exhibit(
        lambda: rows.ranges(items, _shown(outputs[kept[0]]).name, "crisp"),
        "The value and the spread, by combination."
        + _note_on_omitted(
            len(kept), len(order), "combinations, from the lowest value to the highest,"
        ),
    )


def _ranking(subject: Subject) -> Exhibit | None:
    """Return the plot of a run's ranked outputs, or None if it has no ranking."""
    run = subject.first
    if run.ranking is None or subject.compares:
        return None
    ranks, title = run.ranks(), run.ranking.title
    items = [
        _shown(subject.outputs(name)[0])._replace(
            name=f"{ranks[name]}. {name_with_label(run, name)}"
        )
        for name in [name for name in ranks if name in subject.names][:_MOST_ROWS]
    ]
    caption = f"{title}." + _note_on_omitted(len(items), len(ranks), f"{run.ranking.noun}s")
    return Exhibit(lambda: rows.ranges(items, "", "crisp"), caption) if items else None


def _coverage(subject: Subject) -> Exhibit | None:
    """Return the plot of each combination's coverage, or None if this is no calibration."""
    outputs = subject.outputs(subject.names[0])
    found = {index: output.calibration for index, output in outputs.items() if output.calibration}
    if not found:
        return None
    order = sorted(found, key=lambda index: found[index].coverage)
    kept = _evenly_spaced(order, _MOST_ROWS) if len(order) > _MOST_ROWS else [*found]
    promised = [subject.record.runs[index].methods["confidence"] for index in kept]
    return Exhibit(
        lambda: rows.coverage({subject.labels[index]: found[index] for index in kept}, promised),
        f"How often the support held the true {_shown(outputs[kept[0]]).name}, how wide it was, "
        "and how far the value fell from the truth."
        + _note_on_omitted(
            len(kept), len(order), "combinations, from the lowest coverage to the highest,"
        ),
    )


def _diagonal(subject: Subject) -> Exhibit | None:
    """Return the plot of coverage against confidence, or None if this is no calibration."""
    outputs = subject.outputs(subject.names[0])
    found = {index: output.calibration for index, output in outputs.items() if output.calibration}
    alike: dict[object, list[int]] = {}
    for index in sorted(found, key=lambda index: found[index].coverage):
        alike.setdefault(found[index].curve, []).append(index)
    kept = sorted(_evenly_spaced([sorted(group) for group in alike.values()], len(COLOURS)))
    if not kept:
        return None
    return Exhibit(
        lambda: diagonal({subject.shared_label(group): found[group[0]] for group in kept}),
        f"How often each cut held the true {_shown(outputs[kept[0][0]]).name}. A cut that is a "
        "confidence interval lies on the diagonal or above it."
        + _note_on_omitted(
            len(kept), len(alike), "curves, from the lowest coverage to the highest,"
        ),
    )


def _time(subject: Subject) -> Exhibit | None:
    """Return the plot of the outputs over time, or None if none has several times."""
    most = 4 if subject.compares else _MOST_PANELS
    timed = [name for name in subject.names if len(next(iter(subject.of(name).values()))) > 1]
    found = {name: subject.of(name) for name in timed[:most]}
    if not found:
        return None
    caption = "Over time. Straight lines join the times that were computed."
    caption += _note_on_omitted(len(found), len(timed), "outputs")
    every = [limit for run in subject.record.runs for limit in run.limits]
    limits = {name: [limit for limit in every if limit.output == name] for name in found}
    if not subject.compares:
        return Exhibit(lambda: curves.bands({k: x[0] for k, x in found.items()}, limits), caption)
    lines = {name: {subject.labels[i]: x[i] for i in x} for name, x in found.items()}
    return Exhibit(lambda: curves.compared(lines, limits), caption)


def _sweep(subject: Subject) -> Exhibit | None:
    """Return the plot against the swept key with the most values, or None if no number is swept."""
    runs, words = subject.record.runs, choices_by_key(subject.record)
    numeric = [
        key for key in words if all(type(run.settings.get(key)) in (int, float) for run in runs)
    ]
    if not numeric:
        return None
    along = max(numeric, key=lambda key: len(set(words[key])))
    others = labels(subject.record, leaving_out=along)
    names = foremost(subject.names, 4)
    lines: dict[str, dict[str, list[Output]]] = {}
    limits: dict[str, list[Limit]] = {}
    for name in names:
        for index, output in subject.outputs(name).items():
            limits.setdefault(_shown(output).name, []).extend(_shown(output, runs[index]).limits)
            line = lines.setdefault(_shown(output).name, {}).setdefault(others[index], [])
            line.append(replace(output, time=runs[index].settings[along]))
    caption = f"Against {along}. Straight lines join the values that were computed."
    caption += _note_on_omitted(len(names), len(subject.names), "outputs")
    if len(set(others)) > 1:
        return Exhibit(lambda: curves.compared(lines, limits, along), caption)
    return Exhibit(
        lambda: curves.bands({k: x[others[0]] for k, x in lines.items()}, limits, along), caption
    )


def _inputs(subject: Subject) -> Exhibit | None:
    """Return the plot of the fuzzy inputs, or None if every input is crisp."""
    fuzzy = [item for item in subject.first.inputs if is_fuzzy(item.number)]
    if not fuzzy:
        return None
    exact = len(subject.first.inputs) - len(fuzzy)
    caption = "The fuzzy inputs" + (f", without the {exact:,} known exactly" if exact else "") + "."
    items = [Shown(i.name, i.number, i.value, i.crisp, i.label) for i in fuzzy]
    if len(items) > _MOST_PANELS:
        items = _without_repeats(items)
        caption += " Equal ones are drawn once." if len(items) < len(fuzzy) else ""
    if len(items) <= _MOST_PANELS:
        return Exhibit(lambda: membership.memberships(items, "best estimate"), caption)
    if len(items) > _MOST_ROWS:
        caption += _note_on_omitted(
            _MOST_ROWS, len(items), "numbers, from the greatest to the least,"
        )
        items = _evenly_spaced(sorted(items, key=lambda item: -item.crisp), _MOST_ROWS)
    return Exhibit(lambda: rows.ranges(items, "", "best estimate"), caption)


def _priors(subject: Subject) -> Exhibit | None:
    """Return the plot of each prior and its posterior, or None if no input has a prior."""
    tables = priors.updates_in(subject.first.workings)
    caption = "Each prior, and the posterior that its record makes of it."
    caption += _note_on_omitted(min(len(tables), _MOST_PANELS), len(tables), "priors")
    return Exhibit(lambda: priors.priors(tables[:_MOST_PANELS]), caption) if tables else None


def _without_repeats(items: Sequence[Shown]) -> list[Shown]:
    """Return one item for each group of equal numbers, with a name that counts the others."""
    prints = {number: fingerprint(number) for number in {item.number for item in items}}
    groups: dict[tuple[bytes, float], list[Shown]] = {}
    for item in items:
        groups.setdefault((prints[item.number], item.crisp), []).append(item)
    return [
        first._replace(name=f"{first.name} and {len(rest):,} more", label="") if rest else first
        for first, *rest in groups.values()
    ]


def _importance(subject: Subject) -> Exhibit | None:
    """Return the plot of the most critical events, or None if the run has no importance."""
    events = subject.first.importance
    if not events or all(math.isnan(event.criticality) for event in events):
        return None
    ranked = sorted(events, key=lambda x: -round_for_ties(abs(np.nan_to_num(x.criticality))))
    lengths = [(name_with_label(subject.first, x.name), x.criticality) for x in ranked[:_MOST_BARS]]
    return Exhibit(
        lambda: rows.bars(lengths, "criticality"),
        "The most critical events, at the best estimates."
        + _note_on_omitted(len(lengths), len(events), "events"),
    )


def _terms(subject: Subject) -> Exhibit | None:
    """Return the plot of each variable's terms, or None if the model has no terms."""
    model = subject.linguistic_model
    if model is None:
        return None
    variables = [(name, x) for name, x in model.variables.items() if x.terms]
    kept = dict(foremost(variables, 10))
    values = _best_estimates(subject) | {
        output.name: output.crisp for output in subject.first.outputs
    }
    caption = "The terms of each variable." + _note_on_omitted(
        len(kept), len(variables), "variables"
    )
    if any(term.layers for variable in kept.values() for term in variable.terms.values()):
        caption += " A shaded band is a term's footprint of uncertainty."
    return Exhibit(lambda: rules.terms(kept, values), caption) if kept else None


def _firing(subject: Subject) -> Exhibit | None:
    """Return the plot of the rules that fire at the best estimates, or None if none does."""
    model = subject.linguistic_model
    if model is None or not (best := _best_estimates(subject)):
        return None
    strengths = subject.record.background.rule_strengths(best)
    firing = [index for index in np.argsort(-strengths, kind="stable") if strengths[index] > 0]
    lengths = [(f"{i + 1}. {model.conclusions[i]}", strengths[i]) for i in firing[:_MOST_BARS]]
    caption = "The rules that fire at the best estimates, by number and conclusion."
    caption += _note_on_omitted(len(lengths), len(firing), "firing rules")
    return Exhibit(lambda: rows.bars(lengths, "strength"), caption) if lengths else None


def _surfaces(subject: Subject) -> Exhibit | None:
    """Return the plot of the outputs over the inputs' ranges, or None if there is no rule base."""
    variables = subject.linguistic_model.variables if subject.linguistic_model else {}
    best = _best_estimates(subject)
    inputs = [name for name in best if name in variables and not is_point(*variables[name].range)]
    if not inputs:
        return None
    wanted = rules.slices(inputs, subject.names, _MOST_SURFACES)
    caption = "What the rules conclude over the inputs' ranges. "
    if len(best) > 2:
        caption += "Inputs that are not on an axis stay at their best estimates. "
    caption += "Hatching marks" if len(inputs) > 1 else "A gap marks"
    caption += " any part that has no answer."
    caption += _note_on_omitted(
        len(wanted), len(subject.names) * max(1, math.comb(len(inputs), 2)), "views"
    )
    return Exhibit(
        lambda: rules.surfaces(subject.record.background.evaluate, variables, best, wanted), caption
    )


def _sil(subject: Subject) -> Exhibit | None:
    """Return the plot of a safety function's result across the SIL bands, or else None."""
    if subject.compares or not is_safety_function(subject.first):
        return None
    caption = "The result across the bands of the safety integrity levels. Further left is better."
    return Exhibit(lambda: safety.sil_bands(subject.first), caption)


def _sawtooth(subject: Subject) -> Exhibit | None:
    """Return the plot of a safety function over its mission, or else None."""
    drawing = next((x for x in subject.drawings if isinstance(x, SafetyDrawing)), None)
    if subject.compares or drawing is None:
        return None
    best, average = _best_estimates(subject), subject.first.output("pfd_avg").crisp
    caption = (
        "The probability of being failed, by the exact model at the best estimates. Each proof "
        "test removes the failures that it can find."
    )
    return Exhibit(lambda: safety.sawtooth(drawing, best, average), caption)


KINDS: Mapping[str, Callable[[Subject], Exhibit | None]] = {
    "membership": _membership,
    "time": _time,
    "sweep": _sweep,
    "inputs": _inputs,
    "priors": _priors,
    "probability": _probability,
    "ranges": _ranges,
    "ranking": _ranking,
    "coverage": _coverage,
    "diagonal": _diagonal,
    "importance": _importance,
    "terms": _terms,
    "firing": _firing,
    "surfaces": _surfaces,
    "sil": _sil,
    "sawtooth": _sawtooth,
}


def _shown(output: Output, run: Run | None = None) -> Shown:
    """Return an output as a plot takes it, with the limits that `run` sets on it."""
    every = run.limits if run else ()
    limits = [x for x in every if (x.output, x.time) == (output.name, output.time)]
    title = output_title(output.name, output.time)
    return Shown(title, output.number, output.value, output.crisp, limits=limits)


def _limits_on(subject: Subject, outputs: Mapping[int, Output]) -> list[Limit]:
    """Return the limits on these outputs, which are given by the index of their runs."""
    runs = subject.record.runs
    return [limit for index, x in outputs.items() for limit in _shown(x, runs[index]).limits]


def _best_estimates(subject: Subject) -> dict[str, float]:
    """Return the best estimate of each input of the first run, by name."""
    return {item.name: item.crisp for item in subject.first.inputs}


def _evenly_spaced(ordered: Sequence[T], most: int) -> list[T]:
    """Return at most `most` of the items, at even steps and with both ends."""
    steps = np.linspace(0, len(ordered) - 1, min(most, len(ordered)))
    return [ordered[round(step)] for step in steps]


def _note_on_omitted(shown: int, total: int, what: str) -> str:
    """Return a sentence on how many of the total are drawn, or an empty text if all are."""
    return f" {shown:,} of the {total:,} {what} are drawn." if shown < total else ""
