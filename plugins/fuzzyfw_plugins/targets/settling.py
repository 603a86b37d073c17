"""Which further evidence would turn an undecided target into a met one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Evidence, FieldRecord, PassFail
from fuzzyfw_plugins.targets.judging import Judge

_MOST_RECORDS_TRIED = 3
_MOST_INPUTS_RANKED = 300
_LEAST_GROWTH, _MOST_GROWTH = 1e-3, 1e5


class Remedy(NamedTuple):
    """One way to settle a target: further evidence on some inputs, with no failure in it.

    `more` is the further exposure or trials, or for several records a multiple of what each has.
    It is None for a judgement, which would have to be confirmed at its best estimate.
    """

    inputs: Sequence[str]
    more: float | None
    unit: str | None


def remedies(judge: Judge) -> list[Remedy]:
    """Return the ways to settle an undecided target. Each of them is enough by itself."""
    parameters = judge.finder.context.parameters
    sharing: dict[object, list[str]] = {}
    for name in judge.finder.measured:
        if type(parameters[name].origin.evidence) in (FieldRecord, PassFail):
            sharing.setdefault(parameters[name].origin.record or name, []).append(name)
    records = list(sharing.values())
    found = []
    for names in _most_influential(judge, records)[:_MOST_RECORDS_TRIED]:
        record = parameters[names[0]].origin.evidence
        assert record is not None
        if (more := _amount_needed(judge, names, record.amount or 1.0)) is not None:
            if isinstance(record, PassFail):
                found.append(Remedy(names[:1], math.ceil(more), "trials"))
            else:
                found.append(Remedy(names[:1], more, "exposure"))
    everything = [name for names in records for name in names]
    if len(records) > 1 and (growth := _amount_needed(judge, everything, 1.0)) is not None:
        found.append(Remedy([names[0] for names in records], growth, "times"))
    return found + _judgements_to_confirm(judge)


def _extended(record: Evidence | None, growth: float) -> Evidence:
    """Return the record after `growth` times as much evidence again, without a failure."""
    if isinstance(record, FieldRecord):
        return replace(record, exposure=record.exposure * (1 + growth))
    assert isinstance(record, PassFail)
    more = math.ceil(record.trials * growth - 1e-9)
    count = record.count + (more if record.counts == "successes" else 0)
    return replace(record, count=count, trials=record.trials + more)


def _amount_needed(judge: Judge, names: Sequence[str], present: float) -> float | None:
    """Return how much must be added to `present` to meet the target, or None if nothing would do.

    The amount is rounded up, and the verdict has been checked at the rounded amount.
    """
    from scipy.optimize import brentq

    parameters, side = judge.finder.context.parameters, judge.unfavourable

    def evidence(growth: float) -> Mapping[str, Evidence]:
        """Return the records with this much added."""
        return {name: _extended(parameters[name].origin.evidence, growth) for name in names}

    @cache
    def slack_at(log_growth: float) -> float:
        """Return the slack of the bound, less its sampling error, with that much added."""
        found = judge.range_at(judge.confidence, evidence(math.exp(log_growth)), "quick")
        return judge.scaled_slack(found.ends[side] + found.allowances[side] * (2 * side - 1))

    low, high = math.log(_LEAST_GROWTH), math.log(_MOST_GROWTH)
    if slack_at(high) < 0:
        return None
    is_exact = judge.finder.has_closed_form(judge.output)
    if slack_at(low) < 0:
        low = brentq(slack_at, low, high, xtol=1e-7 if is_exact else 0.02)
    amount = present * math.exp(low) * (1 - 1e-6)
    for _ in range(8):
        step = 10.0 ** (math.floor(math.log10(amount)) - (2 if is_exact else 1))
        if present > 1 and isinstance(parameters[names[0]].origin.evidence, PassFail):
            step = 1.0 if is_exact else max(step, 1.0)
        amount = float(f"{(math.floor(amount / step + 1e-9) + 1) * step:.12g}")
        if judge.verdict(evidence(amount / present)).limit.verdict == "met":
            return amount
    return None


def _most_influential(judge: Judge, groups: list[list[str]]) -> list[list[str]]:
    """Return the groups of parameters, led by the one whose range moves the output furthest."""
    if not 1 < len(groups) <= _MOST_INPUTS_RANKED:
        return groups
    boxes = {
        name: [
            np.where([name in group for group in groups], end, x.best) for end in x.number.support
        ]
        for name, x in judge.finder.context.parameters.items()
    }
    ends = judge.finder.over_boxes(judge.output, boxes)[judge.unfavourable]
    return [groups[index] for index in np.argsort([judge.slack(end) for end in np.ravel(ends)])]


def _judgements_to_confirm(judge: Judge) -> list[Remedy]:
    """Return the judgements that would meet the target if known to be at their best estimates.

    The other inputs stay within their supports. Each judgement is tried alone, and then all.
    """
    finder = judge.finder
    judged = [*finder.judged, *finder.chained]
    if not 0 < len(judged) <= _MOST_INPUTS_RANKED:
        return []
    groups = [*([name] for name in judged), judged]
    boxes = {}
    for name in judged:
        parameter, is_known = finder.context.parameters[name], [name in x for x in groups]
        boxes[name] = [np.where(is_known, parameter.best, end) for end in parameter.number.support]
    ends = np.ravel(finder.over_boxes(judge.output, boxes)[judge.unfavourable])
    enough = [group for group, end in zip(groups, ends, strict=True) if judge.slack(end) >= 0]
    return [Remedy(group, None, None) for group in (enough[:-1] or enough)[:_MOST_RECORDS_TRIED]]
