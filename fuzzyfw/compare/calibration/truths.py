"""The true values that a calibration assumes: the best estimates, and others in the supports."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.evidence import Evidence, FieldRecord, PassFail, Sample
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.host.kinds import Estimator
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import DEFAULT_ESTIMATORS, Choices
from fuzzyfw.study.inputs.estimating import estimate, oriented
from fuzzyfw.study.inputs.quantities import Exact, Measured, Named, Pooled, Quantity


class Sources(NamedTuple):
    """The evidence with the parameter that it serves, and the fuzzy parameters that have none."""

    measured: dict[Measured, str]
    held: list[str]


def sources(analysis: Analysis) -> Sources:
    found, seen = Sources({}, []), set[Quantity]()

    def leaves(form: Quantity) -> Iterator[Quantity]:
        waiting = [form]
        while waiting:
            if (form := waiting.pop()) in seen:
                continue
            seen.add(form)
            if isinstance(form, Named):
                waiting.append(analysis.inputs.target(form)[1])
            elif isinstance(form, Pooled):
                waiting += [*form.members, *(form.weights or ())]
            else:
                yield form

    for name in analysis.system.parameters:
        forms = list(leaves(analysis.inputs.quantity(name)))
        found.measured.update({form: name for form in forms if isinstance(form, Measured)})
        certain = Measured if analysis.definition.spread else Measured | Exact
        if not all(isinstance(form, certain) for form in forms):
            found.held.append(name)
    return found


def _is_degenerate(evidence: Evidence) -> bool:
    """Whether every draw at the best estimate repeats the evidence itself."""
    if isinstance(evidence, Sample):
        return bool(evidence.sd == 0)
    if isinstance(evidence, PassFail):
        return evidence.count in (0, evidence.trials)
    return bool(evidence.failures == 0)


class Truths:
    """Truth 0 is the best estimates. The others lie in the inputs' supports.

    At the odd ones all inputs stand equally far through their supports, from the most failures to
    the fewest, since independent places would cancel out in a large system. At the even ones each
    input has a random place of its own.
    """

    def __init__(self, analysis: Analysis, count: int, seed: int) -> None:
        self.count, self.sources = count, sources(analysis)
        self._analysis, self._seed = analysis, seed

    @property
    def untested(self) -> list[str]:
        """The inputs whose evidence is the same in every trial."""
        measured = self.sources.measured if self.count == 1 else {}
        return list({name: None for x, name in measured.items() if _is_degenerate(x.evidence)})

    def evidence(self, truth: int) -> dict[Measured, Evidence]:
        """Evidence of the written sizes whose `best` is the truth. A count may be a fraction."""
        if truth == 0:
            return {form: form.evidence for form in self.sources.measured}
        places = self._places(truth, len(self._supports), 0)
        return {
            form: _with_best(form.evidence, _within(ends, place, form.counts == "successes"))
            for (form, ends), place in zip(self._supports.items(), places, strict=True)
        }

    def parameters(
        self, truth: int, choices: Choices, domains: Mapping[str, Domain]
    ) -> dict[str, FuzzyParameter]:
        """The parameters whose `best` is the truth."""
        true = self.evidence(truth)

        def observe(form: Measured, domain: Domain) -> Evidence:
            return oriented(replace(form, evidence=true[form]), domain)

        found = replace(self._analysis.pipeline(choices).quantifier(), observe=observe).parameters(
            domains
        )
        drawn = set(self.sources.measured.values())
        held = [name for name in self.sources.held if truth and name in found.keys() - drawn]
        for name, place in zip(held, self._places(truth, len(held), 1), strict=True):
            best = _within(found[name].number.support, place, domains[name].counts == "successes")
            found[name] = found[name]._replace(best=best if np.isfinite(best) else found[name].best)
        return found

    def _places(self, truth: int, size: int, stream: int) -> Array:
        if truth % 2:
            return np.full(size, 1 - truth // 2 / max(self.count // 2 - 1, 1))
        return np.random.default_rng([self._seed, truth, stream, 1]).random(size)

    @cached_property
    def _supports(self) -> dict[Measured, tuple[float, float]]:
        """By the default estimators, so that every combination meets the same truths."""
        analysis, supports = self._analysis, {}
        tails = np.maximum(analysis.choose().tails, 1e-3).tolist()
        for form, name in self.sources.measured.items():
            estimator = analysis.chooser.built_in(
                Estimator, DEFAULT_ESTIMATORS[type(form.evidence)]
            )
            with taking_notes():
                found = estimate(estimator, form.evidence, tails)
            domain = analysis.system.parameters[name]
            lowest = found.best / 100 if domain.open_below else domain.lowest
            supports[form] = max(found.lower, lowest), min(found.upper, domain.highest)
        return supports


def _within(ends: tuple[float, float], place: float, from_the_top: bool) -> float:
    start, end = ends[::-1] if from_the_top else ends
    return float(start * (1 - place) + end * place)


def _with_best(evidence: Evidence, best: float) -> Evidence:
    if isinstance(evidence, PassFail):
        return replace(evidence, count=best * evidence.trials)
    if isinstance(evidence, FieldRecord):
        return replace(evidence, failures=best * evidence.exposure)
    # Shifted observations could leave the input's range, and only their mean matters here.
    values = None if evidence.values is None else np.full(evidence.n, best)
    return replace(evidence, mean=best, values=values)
