"""Combinations that differ only in their inputs, evaluated and defuzzified as one batch.

On a small system most of the time is numpy's overhead, so a batch costs little more than one case.
The results are put into the shared stages ahead of time. Combinations that cannot be batched, or
whose batch gives a warning or an error, are left to run one by one.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fuzzyfw.compare.plan import Combination
from fuzzyfw.core.arrays import floats
from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.fuzzy.alpha_cuts import stack_into_batch
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Notes, taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.system import System
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Evaluator
from fuzzyfw.host.method import all_take_batches
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.propagate import Propagated, propagate
from fuzzyfw.study.stages import Solved, Stages, estimator_of

T = TypeVar("T")

_MOST_MEMBERS = 256
_MOST_KNOT_SETS = 10  # a batch is evaluated at the knots of all its members


class _Group(NamedTuple):
    """Combinations that differ only in their confidence level, and their inputs as one batch."""

    members: Sequence[Choices]
    parameters: Mapping[str, FuzzyParameter]
    used: frozenset[str]
    notes: Notes


def sharing_a_solution(analysis: Analysis, items: Iterable[Combination]) -> list[list[Combination]]:
    """Return the combinations in lists that have the same fuzzy outputs, however they defuzzify."""
    return _group_by(items, lambda combination: combination.choices(analysis).solution_key)


def tasks(analysis: Analysis, combinations: Sequence[Combination]) -> list[list[Combination]]:
    """Return the combinations in lists that are each one unit of work.

    The lists do not depend on the number of workers, so neither do the results.
    """
    solutions = sharing_a_solution(analysis, combinations)
    if not (_suits_batches(analysis.system) and analysis.system.parameters):
        return solutions
    groups = _group_by(solutions, lambda same: _key_without_tails(same[0].choices(analysis)))
    return [
        list(chain(*chunk))
        for alike in _group_by(chain(*groups), lambda same: _task_key(same[0].choices(analysis)))
        for chunk in _chunks(alike, _MOST_MEMBERS)
    ]


def solve_in_batches(analysis: Analysis, task: Sequence[Combination], stages: Stages) -> None:
    """Solve the task's combinations in batches where possible, and store them in `stages`."""
    with suppress(FuzzyfwError), taking_notes():
        chosen = [combination.choices(analysis) for combination in task]
        members = list({choices.solution_key: choices for choices in chosen}.values())
        if len(members) < 2 or not _suits_batches(analysis.pipeline(members[0]).system()):
            return
        defuzzifiers = filter(all_take_batches, dict.fromkeys(x.defuzzifier for x in chosen))
        batcher = _Batcher(analysis, stages, list(defuzzifiers))
        groups = chain(*map(batcher.groups, _group_by(members, _key_without_tails)))
        for alike in _group_by(groups, _stacking_key):
            for by_knots in _chunks(_group_by(alike, _knots), _MOST_KNOT_SETS):
                batcher.solve(by_knots)


@dataclass
class _Batcher:
    analysis: Analysis
    stages: Stages
    defuzzifiers: Sequence[Defuzzifier]

    def groups(self, variants: Sequence[Choices]) -> list[_Group]:
        """Return the variants with their inputs: in one group if possible, and else each alone."""
        if len(variants) > 1 and (group := self._group_of_all_tails(variants)):
            return [group]
        found = []
        for choices in variants:
            with suppress(FuzzyfwError), taking_notes() as notes:
                parameters, used = self.analysis.pipeline(choices, self.stages).quantified()
                found.append(_Group([choices], parameters, used, notes))
        return found

    def solve(self, by_knots: Sequence[Sequence[_Group]]) -> None:
        """Propagate the groups as one batch, and store the outputs if they are as a single run's.

        The groups in each list have their knots at the same levels.
        """
        groups = list(chain(*by_knots))
        first = groups[0].members[0]
        if len(groups) == len(groups[0].members) == 1:
            return
        system = self.analysis.pipeline(first).system()
        together = {name: _stacked_parameter(groups, name) for name in system.parameters}
        with suppress(FuzzyfwError), taking_notes() as notes:
            found = propagate(system, first.evaluator, together, first.evaluator)
            layers = [layer for number in found.numbers.values() for layer in number.layers]
            if len(by_knots) > 1 and any(layer.straight for layer in layers):
                for same in by_knots:  # extra knots would change a piecewise linear result
                    self.solve([same])
            elif notes == Notes() and all(x.bounds in ("exact", "approximate") for x in layers):
                self._store(groups, found)

    def _group_of_all_tails(self, variants: Sequence[Choices]) -> _Group | None:
        """Return one group with the inputs at every confidence level, or None if that fails."""
        analysis, first = self.analysis, variants[0]
        names = analysis.system.parameters

        def quantify() -> _Group | None:
            own_methods = any(analysis.inputs.quantity(name).own for name in names)
            if own_methods or not all_take_batches(first.estimator, first.shape):
                return None
            tails: Any = tuple(floats([choices.tails for choices in variants]).T[..., None, None])
            quantifier = analysis.pipeline(replace(first, tails=tails)).quantifier()
            found = quantifier.parameters(names)
            pooled = any("aggregator" in x.methods for x in found.values())  # these have workings
            return None if pooled else _Group(variants, found, frozenset(quantifier.used), Notes())

        with suppress(FuzzyfwError), taking_notes() as notes:
            group = self.stages.once(tuple(x.inputs_key for x in variants), quantify)
            if group and notes == Notes():
                return group._replace(members=variants)
        return None

    def _store(self, groups: Sequence[_Group], found: Propagated) -> None:
        """Take a batch's outputs apart, and store each combination's share in the stages."""
        values: dict[Defuzzifier, dict[str, Any]] = {}
        for defuzzifier in self.defuzzifiers:
            with taking_notes() as notes:
                batch = {name: defuzzifier(x).tolist() for name, x in found.numbers.items()}
            values |= {defuzzifier: batch} if notes == Notes() else {}
        with taking_notes() as compiling:
            system = self.analysis.pipeline(groups[0].members[0]).system()
        rows = iter(range(sum(len(group.members) for group in groups)))
        for members, parameters, used, own in groups:
            notes = own if len(members) == 1 else compiling
            estimator = estimator_of(parameters)
            for choices, row in zip(members, rows, strict=False):
                part = Propagated(
                    {name: _member(number, row) for name, number in found.numbers.items()},
                    {name: crisp[row : row + 1] for name, crisp in found.crisp.items()},
                    {d: {name: x[row] for name, x in batch.items()} for d, batch in values.items()},
                )
                inputs = DeferredParameters(self.analysis, choices, self.stages)
                solved = Solved(system, inputs, part, used, estimator)
                self.stages.keep(choices.solution_key, solved, notes)


@dataclass(eq=False)
class DeferredParameters(Mapping[str, FuzzyParameter]):
    """The inputs of a result from a batch or a worker, computed only if someone asks for them."""

    analysis: Analysis
    choices: Choices
    stages: Stages

    @cached_property
    def _parameters(self) -> Mapping[str, FuzzyParameter]:
        """Return the combination's fuzzy parameters, which are computed on first use."""
        with taking_notes():
            return self.analysis.pipeline(self.choices, self.stages).quantified().parameters

    def __getitem__(self, name: str) -> FuzzyParameter:
        return self._parameters[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parameters)

    def __len__(self) -> int:
        return len(self._parameters)


def _suits_batches(system: System) -> bool:
    """Return whether the system is cheap in batches and has no output at several times."""
    return system.cheap_in_batches and not system.timed


def _key_without_tails(choices: Choices) -> Hashable:
    """Return a key that is equal for choices that differ only in confidence or defuzzifier."""
    c = choices
    return c.estimator, c.shape, c.aggregator, c.score, c.conversion, c.system_key


def _task_key(choices: Choices) -> Hashable:
    """Return a key that is equal for choices that may be solved in one batch.

    A batch holds alpha-cuts alone, so an evaluator that reads the evidence cannot join one.
    """
    cuts_suffice = type(choices.evaluator).propagate_parameters is Evaluator.propagate_parameters
    batched = cuts_suffice and all_take_batches(choices.evaluator)
    return choices.system_key if batched else choices.solution_key


def _stacking_key(group: _Group) -> Hashable:
    """Return a key that is equal for groups whose inputs can be stacked in one array.

    Different curved shapes stay apart, since each needs levels of its own.
    """
    shape = group.members[0].shape.name
    return tuple(
        (index, layer.height, layer.bounds, layer.straight or shape)
        for parameter in group.parameters.values()
        for index, layer in enumerate(parameter.number.layers)
    )


def _knots(group: _Group) -> Hashable:
    """Return the levels at which each layer of each of the group's inputs bends."""
    return tuple(
        tuple(x.knots) for parameter in group.parameters.values() for x in parameter.number.layers
    )


def _stacked_parameter(groups: Sequence[_Group], name: str) -> FuzzyParameter:
    """Return one parameter of all the groups as a single batch."""
    parameters = [group.parameters[name] for group in groups]
    sizes = [len(group.members) for group in groups]
    layers = zip(*(parameter.number.layers for parameter in parameters), strict=True)
    best = np.repeat(floats([parameter.best for parameter in parameters]), sizes)[:, None, None]
    return FuzzyParameter(FuzzyNumber(*(stack_into_batch(layer, sizes) for layer in layers)), best)


def _member(batch: FuzzyNumber, index: int) -> FuzzyNumber:
    """Return the fuzzy number at this position in a batch."""
    return FuzzyNumber(*(layer._member(index) for layer in batch.layers))


def _group_by(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    """Return the items in lists that have the same key, in order of first appearance."""
    groups: dict[Hashable, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _chunks(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """Return the items in consecutive slices of at most `most`."""
    return [items[start : start + most] for start in range(0, len(items), most)]
