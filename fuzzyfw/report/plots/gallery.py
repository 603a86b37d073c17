"""Each kind of plot: whether it applies, what it shows of a large result, and its caption."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from fuzzyfw.core.results import Output
from fuzzyfw.core.rule_base import RuleBase
from fuzzyfw.core.rule_workings import explanation
from fuzzyfw.report.comparison import output_title
from fuzzyfw.report.plots import curves, membership, rows, rules
from fuzzyfw.report.plots.canvas import COLOURS
from fuzzyfw.report.plots.membership import Shown
from fuzzyfw.report.plots.scales import is_point
from fuzzyfw.report.subject import Subject, foremost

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
    if subject.compares:
        return _overlay(subject)
    names = foremost(subject.names, _MOST_PANELS)
    items = [_shown(subject.outputs(name)[0]) for name in names]
    caption = "How possible each value of the result is."
    return Exhibit(
        lambda: membership.memberships(items, "crisp: the model at the best estimates"),
        caption + _some(len(names), len(subject.names), "outputs"),
    )


def _overlay(subject: Subject) -> Exhibit:
    """Combinations that differ only in their defuzzifier share one curve."""
    outputs = subject.outputs(subject.names[0])
    alike: dict[bytes, list[int]] = {}
    for index, output in outputs.items():
        if not math.isnan(output.support[0]):
            alike.setdefault(_fingerprint(output), []).append(index)
    groups = sorted(alike.values(), key=lambda group: np.ptp(outputs[group[0]].support))
    named = sorted(_evenly(groups, len(COLOURS)))
    rest = _evenly([group for group in groups if group not in named], _MOST_GREY_CURVES)
    numbers = {subject.shared_label(group): outputs[group[0]].number for group in named}
    others = [outputs[group[0]].number for group in rest]
    item = _shown(next(iter(outputs.values())))
    if not numbers:
        return Exhibit(lambda: membership.memberships([item], ""), "No combination has an answer.")
    caption = "The fuzzy results laid over each other. Combinations with equal cuts share a curve."
    return Exhibit(
        lambda: membership.overlaid(numbers, item.name, others),
        caption + _some(len(named) + len(rest), len(groups), "curves, from narrowest to widest,"),
    )


def _ranges(subject: Subject) -> Exhibit | None:
    if not subject.compares:
        return None
    outputs = subject.outputs(subject.names[0])
    order = sorted(outputs, key=lambda index: np.nan_to_num(outputs[index].value, nan=math.inf))
    kept = _evenly(order, _MOST_ROWS) if len(order) > _MOST_ROWS else [*outputs]
    items = [_shown(outputs[index])._replace(name=subject.labels[index]) for index in kept]
    return Exhibit(
        lambda: rows.ranges(items, _shown(outputs[kept[0]]).name, "crisp"),
        "The value and the spread under each combination."
        + _some(len(kept), len(order), "combinations, from the lowest value to the highest,"),
    )


def _coverage(subject: Subject) -> Exhibit | None:
    outputs = subject.outputs(subject.names[0])
    found = {index: output.calibration for index, output in outputs.items() if output.calibration}
    if not found:
        return None
    order = sorted(found, key=lambda index: found[index].coverage)
    kept = _evenly(order, _MOST_ROWS) if len(order) > _MOST_ROWS else [*found]
    promised = [subject.findings.runs[index].methods["confidence"] for index in kept]
    return Exhibit(
        lambda: rows.coverage({subject.labels[index]: found[index] for index in kept}, promised),
        f"How often the support held the true {_shown(outputs[kept[0]]).name}, how wide it was, "
        "and how far the value fell from the truth."
        + _some(len(kept), len(order), "combinations, from the lowest coverage to the highest,"),
    )


def _time(subject: Subject) -> Exhibit | None:
    most = 4 if subject.compares else _MOST_PANELS
    timed = [name for name in subject.names if len(next(iter(subject.of(name).values()))) > 1]
    found = {name: subject.of(name) for name in timed[:most]}
    if not found:
        return None
    caption = "Over time. Straight lines join the times that were computed."
    caption += _some(len(found), len(timed), "outputs")
    if not subject.compares:
        return Exhibit(lambda: curves.bands({name: x[0] for name, x in found.items()}), caption)
    lines = {name: {subject.labels[i]: x[i] for i in x} for name, x in found.items()}
    return Exhibit(lambda: curves.compared(lines), caption)


def _inputs(subject: Subject) -> Exhibit | None:
    fuzzy = [item for item in subject.first.inputs if not is_point(*item.number.support)]
    if not fuzzy:
        return None
    exact = len(subject.first.inputs) - len(fuzzy)
    caption = "The fuzzy inputs." + f" The other {exact:,} are not fuzzy." * (exact > 1)
    caption += " One other is not fuzzy." * (exact == 1)
    if len(fuzzy) <= _MOST_PANELS:
        items = [Shown(i.name, i.number, i.value, i.crisp, i.label) for i in fuzzy]
        return Exhibit(lambda: membership.memberships(items, "best estimate"), caption)
    if len(fuzzy) > _MOST_ROWS:
        caption += _some(_MOST_ROWS, len(fuzzy), "inputs, from the greatest to the least,")
        fuzzy = _evenly(sorted(fuzzy, key=lambda item: -item.crisp), _MOST_ROWS)
    items = [Shown(i.name, i.number, i.value, i.crisp) for i in fuzzy]
    return Exhibit(lambda: rows.ranges(items, "", "best estimate"), caption)


def _importance(subject: Subject) -> Exhibit | None:
    events = subject.first.importance
    if not events or all(math.isnan(event.criticality) for event in events):
        return None
    ranked = sorted(events, key=lambda event: -abs(np.nan_to_num(event.criticality)))
    lengths = [(event.name, event.criticality) for event in ranked[:_MOST_BARS]]
    return Exhibit(
        lambda: rows.bars(lengths, "criticality"),
        "The most critical events, at the best estimates."
        + _some(len(lengths), len(events), "events"),
    )


def _terms(subject: Subject) -> Exhibit | None:
    base = subject.rule_base
    if base is None:
        return None
    variables = [(name, x) for name, x in {**base.inputs, **base.outputs}.items() if x.terms]
    kept = dict(foremost(variables, 10))
    values = _best(subject) | {output.name: output.crisp for output in subject.first.outputs}
    caption = "The terms of each variable." + _some(len(kept), len(variables), "variables")
    return Exhibit(lambda: rules.terms(kept, values), caption) if kept else None


def _firing(subject: Subject) -> Exhibit | None:
    base = subject.rule_base and subject.system
    if not isinstance(base, RuleBase) or not (best := _best(subject)):
        return None
    found = explanation(base, {name: np.array([value]) for name, value in best.items()})
    strengths = found.strengths.ravel()
    firing = [index for index in np.argsort(-strengths, kind="stable") if strengths[index] > 0]
    lengths = [
        (f"{i + 1}. {' and '.join(map(str, base.rules[i].conclusions))}", strengths[i])
        for i in firing[:_MOST_BARS]
    ]
    caption = "The rules that fire at the best estimates, by number and conclusion."
    caption += _some(len(lengths), len(firing), "firing rules")
    return Exhibit(lambda: rows.bars(lengths, "strength"), caption) if lengths else None


def _surfaces(subject: Subject) -> Exhibit | None:
    base = subject.rule_base
    best = _best(subject) if base else {}
    inputs = [name for name in best if base and not is_point(*base.inputs[name].range)]
    if base is None or not inputs:
        return None
    wanted = rules.slices(inputs, subject.names, _MOST_SURFACES)
    caption = "What the rules conclude over the inputs' ranges. "
    caption += "Inputs that are not on an axis stay at their best estimates. " * (len(best) > 2)
    caption += "Hatching marks" if len(inputs) > 1 else "A gap marks"
    caption += " any part where no rule fires."
    caption += _some(len(wanted), len(subject.names) * max(1, math.comb(len(inputs), 2)), "views")
    return Exhibit(lambda: rules.surfaces(subject.system, base.inputs, best, wanted), caption)


KINDS: Mapping[str, Callable[[Subject], Exhibit | None]] = {
    "membership": _membership,
    "time": _time,
    "inputs": _inputs,
    "ranges": _ranges,
    "coverage": _coverage,
    "importance": _importance,
    "terms": _terms,
    "firing": _firing,
    "surfaces": _surfaces,
}


def _shown(output: Output) -> Shown:
    return Shown(output_title(output.name, output.time), output.number, output.value, output.crisp)


def _best(subject: Subject) -> dict[str, float]:
    return {item.name: item.crisp for item in subject.first.inputs}


def _fingerprint(output: Output) -> bytes:
    """Equal for numbers that would look the same in a plot of their own."""
    low, high = output.support
    shares = np.array([0.0, 0.13, 0.37, 0.5, 0.61, 0.89, 1.0])
    ends = [
        np.append(layer.at(shares * layer.height), layer.height) for layer in output.number.layers
    ]
    step = 10.0 ** math.floor(math.log10(high - low) - 6) if 1e-290 < high - low < math.inf else 0
    return (np.round(np.concatenate(ends) / step) if step else np.concatenate(ends)).tobytes()


def _evenly(ordered: Sequence[T], most: int) -> list[T]:
    """At even steps through the order, with both its ends."""
    steps = np.linspace(0, len(ordered) - 1, min(most, len(ordered)))
    return [ordered[round(step)] for step in steps]


def _some(shown: int, total: int, what: str) -> str:
    return f" {shown:,} of the {total:,} {what} are drawn." if shown < total else ""
