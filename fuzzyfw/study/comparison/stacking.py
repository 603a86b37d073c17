"""Combinations that differ only in their inputs, evaluated and defuzzified as one batch.

On a small structure numpy's overhead is all of the cost, so a batch costs little more than one of
its members. This only fills the shared stages ahead of time: whatever it leaves out, because a
batch might hide whom a warning or a fault concerns, is then done in the plain way.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.boolean import BooleanSystem
from fuzzyfw.core.cuts import stacked
from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import Notes, taking_notes
from fuzzyfw.core.number import FuzzyNumber
from fuzzyfw.host.discovery import BUILT_IN
from fuzzyfw.host.kinds import Defuzzifier
from fuzzyfw.host.method import Method
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.comparison.plan import Combination
from fuzzyfw.study.propagate import Propagated, propagate
from fuzzyfw.study.quantify import Known
from fuzzyfw.study.stages import Stages

T = TypeVar("T")

_MOST_PARAMETERS = 100
_MOST_MEMBERS = 64


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def sharing_a_solution(analysis: Analysis, items: Iterable[Combination]) -> list[list[Combination]]:
    """Groups that differ in their last stage alone."""

    def key(combination: Combination) -> Hashable:
        choices = combination.choices(analysis)
        return choices.inputs_key, choices.system_key

    return grouped(items, key)


def tasks(analysis: Analysis, combinations: Sequence[Combination]) -> list[list[Combination]]:
    """What is best done together. It does not depend on the number of workers, so nor do results."""
    groups = sharing_a_solution(analysis, combinations)
    if not _suits(analysis):
        return groups
    return [
        [combination for group in alike[start : start + _MOST_MEMBERS] for combination in group]
        for alike in grouped(groups, lambda group: _kin(group[0].choices(analysis)))
        for start in range(0, len(alike), _MOST_MEMBERS)
    ]


def work_ahead(analysis: Analysis, task: Sequence[Combination], stages: Stages) -> None:
    if not _suits(analysis):
        return
    members: list[tuple[Choices, Mapping[str, Known]]] = []
    defuzzifiers: dict[Defuzzifier, None] = {}
    for group in sharing_a_solution(analysis, task) if _chosen(analysis, task) else ():
        choices = group[0].choices(analysis)
        defuzzifiers |= dict.fromkeys(each.choices(analysis).defuzzifier for each in group)
        with suppress(FuzzyfwError), taking_notes():
            if _built_in(choices.evaluator):
                members.append((choices, analysis.quantified(choices, stages)[0]))
    for batch in grouped(members, lambda member: _form(member[1])):
        if len(batch) > 1:
            with suppress(FuzzyfwError):
                _solve_together(analysis, batch, filter(_built_in, defuzzifiers), stages)


def _suits(analysis: Analysis) -> bool:
    system = analysis.system
    return (
        isinstance(system, BooleanSystem)
        and 0 < len(system.parameters) <= _MOST_PARAMETERS
        and all(isinstance(source, str) for source in system.sources)
    )


def _kin(choices: Choices) -> Hashable:
    return choices.system_key, _built_in(choices.shape) or choices.shape


def _chosen(analysis: Analysis, task: Sequence[Combination]) -> bool:
    """False in a worker that lacks one of the methods."""
    with suppress(FuzzyfwError):
        return all(combination.choices(analysis) for combination in task)
    return False


def _built_in(method: Method) -> bool:
    return getattr(method, "_package", None) == BUILT_IN


def _form(knowns: Mapping[str, Known]) -> Hashable:
    """Members of a batch must bend at the same levels."""
    return tuple(
        (layer.height, layer.bounds, layer.straight, *layer.knots, index)
        for known in knowns.values()
        for index, layer in enumerate(known.number.layers)
    )


def _solve_together(
    analysis: Analysis,
    batch: Sequence[tuple[Choices, Mapping[str, Known]]],
    defuzzifiers: Iterable[Defuzzifier],
    stages: Stages,
) -> None:
    choices, names = batch[0]
    with taking_notes():
        system = analysis.prepared(choices)
    together = {name: _stacked([knowns[name] for _, knowns in batch]) for name in names}
    with taking_notes() as notes:
        found = propagate(system, choices.evaluator, together, choices.evaluator)
    layers = [layer for number in found.numbers.values() for layer in number.layers]
    if notes != Notes() or any(layer.bounds in ("outer", "searched") for layer in layers):
        return
    parts = [_member(found, index) for index in range(len(batch))]
    for (choices, knowns), part in zip(batch, parts, strict=True):
        analysis.propagated(choices, knowns, stages, ready=part)
    for defuzzifier in defuzzifiers:
        with taking_notes() as notes:
            values = {name: defuzzifier(number).tolist() for name, number in found.numbers.items()}
        for index, part in enumerate(parts if notes == Notes() else ()):
            part.values[defuzzifier] = {name: rows[index] for name, rows in values.items()}


def _stacked(knowns: Sequence[Known]) -> Known:
    layers = zip(*(known.number.layers for known in knowns), strict=True)
    best = floats([known.best for known in knowns])[:, None, None]
    return Known(FuzzyNumber(*map(stacked, layers)), best)


def _member(batch: Propagated, index: int) -> Propagated:
    numbers = {
        name: FuzzyNumber(*(layer._member(index) for layer in number.layers))
        for name, number in batch.numbers.items()
    }
    return Propagated(numbers, {name: np.array(x[[index]]) for name, x in batch.crisp.items()})
