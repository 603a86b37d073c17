"""Which further evidence would turn an undecided target into a met one."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Evidence
from fuzzyfw_plugins.targets.judging import Judge

_MOST_RECORDS_TRIED = 3
_MOST_INPUTS_RANKED = 300
_LEAST_GROWTH, _MOST_GROWTH = 1e-3, 1e7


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
    records: dict[str, Evidence] = {}
    sharing: dict[object, list[str]] = {}
    for name in judge.finder.measured:
        origin = judge.finder.context.parameters[name].origin
        if origin.evidence and origin.evidence.amount and origin.evidence.extended(1):
            records[name] = origin.evidence
            sharing.setdefault(origin.record or name, []).append(name)
    groups, found = list(sharing.values()), []
    for names in _most_influential(judge, groups)[:_MOST_RECORDS_TRIED]:
        record = records[names[0]]
        unit = "trials" if _counts_trials(record) else "exposure"
        if more := _amount_needed(judge, {x: records[x] for x in names}, record.amount or 1, unit):
            found.append(Remedy(names[:1], int(more) if unit == "trials" else more, unit))
    if len(groups) > 1 and (growth := _amount_needed(judge, records, 1.0, "times")):
        found.append(Remedy([names[0] for names in groups], growth, "times"))
    return found + _judgements_to_confirm(judge)


def _counts_trials(record: Evidence) -> bool:
    """Return whether the record's amount is a number of trials, and not an exposure."""
    return record.meaning in ("probability", "reliability")


def _extended(record: Evidence, growth: float) -> Evidence:
    """Return the record after `growth` times as much evidence again, without a failure."""
    more = (record.amount or 0) * growth
    return record.extended(math.ceil(more - 1e-6) if _counts_trials(record) else more) or record


def _amount_needed(
    judge: Judge, records: Mapping[str, Evidence], present: float, unit: str
) -> float | None:
    """Return how much must be added to `present` to meet the target, or None if nothing would do.

    The amount is rounded up, and the verdict has been checked at the rounded amount.
    """
    from scipy.optimize import brentq

    side = judge.unfavourable

    def evidence(growth: float) -> Mapping[str, Evidence]:
        """Return the records with this much added."""
        return {name: _extended(record, growth) for name, record in records.items()}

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
        if unit == "trials":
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
    judged = list(dict.fromkeys([*finder.judged, *finder.chained]))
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
