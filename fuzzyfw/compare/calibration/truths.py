"""The true values that a calibration assumes: the best estimates, and others in the supports."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.graphs import post_order
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.inputs.estimating import default_estimator, estimate
from fuzzyfw.study.inputs.quantities import Exact, Measured, Named, Pooled, Quantity

_TRIALS_TO_SEE_VARIATION = 4096


class Sources(NamedTuple):
    """The evidence with the parameter that it serves, and the fuzzy parameters that have none."""

    measured: dict[Measured, str]
    held: list[str]


def sources(analysis: Analysis) -> Sources:
    """Return what a calibration of this study draws afresh, and what it holds fixed."""
    found, seen = Sources({}, []), set[Quantity]()

    def parts_of(form: Quantity) -> list[Quantity]:
        if isinstance(form, Named):
            return [analysis.inputs.target(form)[1]]
        # The order decides which random stream each record gets, so it must not change.
        return [*form.members, *(form.weights or ())][::-1] if isinstance(form, Pooled) else []

    for name in analysis.system.parameters:
        reached = post_order([analysis.inputs.quantity(name)], parts_of)
        forms = [x for x in reached if x not in seen and not isinstance(x, Named | Pooled)]
        seen.update(forms)
        found.measured.update({form: name for form in forms if isinstance(form, Measured)})
        certain = Measured if analysis.definition.spread else Measured | Exact
        if not all(isinstance(form, certain) for form in forms):
            found.held.append(name)
    return found


def _is_degenerate(evidence: Evidence) -> bool:
    """Return whether fresh evidence, drawn at the best estimate, always gives that estimate."""
    size = (_TRIALS_TO_SEE_VARIATION, 1, 1)
    return bool(np.ptp(evidence.simulate(evidence.best, np.random.default_rng(0), size).best) == 0)


class Truths:
    """The true values to try. Number 0 is the best estimates, and the rest lie in the supports.

    At the odd ones all inputs stand equally far through their supports, from the most failures to
    the fewest, since independent places would cancel out in a large system. At the even ones each
    input has a random place of its own.
    """

    def __init__(self, analysis: Analysis, count: int, seed: int) -> None:
        self.count, self.sources = count, sources(analysis)
        self._analysis, self._seed = analysis, seed

    @property
    def untested(self) -> list[str]:
        """Return the inputs whose evidence is the same in every trial."""
        measured = self.sources.measured if self.count == 1 else {}
        return list({name: None for x, name in measured.items() if _is_degenerate(x.evidence)})

    def values(self, truth: int) -> dict[Measured, float]:
        """Return the true value of the quantity that each record or sample measures."""
        if truth == 0:
            return {form: form.evidence.best for form in self.sources.measured}
        places = self._places(truth, len(self._supports), 0)
        return {
            form: _within(ends, place, form.counts == "successes")
            for (form, ends), place in zip(self._supports.items(), places, strict=True)
        }

    def parameters(
        self, truth: int, choices: Choices, domains: Mapping[str, Domain]
    ) -> dict[str, FuzzyParameter]:
        """Return the parameters, with the truth as their `best`."""
        quantifier = self._analysis.pipeline(choices).quantifier()
        found = replace(quantifier, truths=self.values(truth)).parameters(domains)
        drawn = set(self.sources.measured.values())
        held = [name for name in self.sources.held if truth and name in found.keys() - drawn]
        for name, place in zip(held, self._places(truth, len(held), 1), strict=True):
            best = _within(found[name].number.support, place, domains[name].counts == "successes")
            found[name] = found[name]._replace(best=best if np.isfinite(best) else found[name].best)
        return found

    def _places(self, truth: int, size: int, stream: int) -> Array:
        """Return how far through its support each of `size` inputs stands, from 0 to 1."""
        if truth % 2:
            return np.full(size, 1 - truth // 2 / max(self.count // 2 - 1, 1))
        return np.random.default_rng([self._seed, truth, stream, 1]).random(size)

    @cached_property
    def _supports(self) -> dict[Measured, tuple[float, float]]:
        """Return each record's interval by its default estimator, the same for any choices."""
        analysis, supports = self._analysis, {}
        tails = np.maximum(analysis.choose().tails, 1e-3).tolist()
        for form, name in self.sources.measured.items():
            estimator = default_estimator(form.evidence, analysis.chooser)
            with taking_notes():
                found = estimate(estimator, form.evidence, tails)
            domain = analysis.system.parameters[name]
            lowest = found.best / 100 if domain.open_below else domain.lowest
            supports[form] = max(found.lower, lowest), min(found.upper, domain.highest)
        return supports


def _within(ends: tuple[float, float], place: float, from_the_top: bool) -> float:
    start, end = ends[::-1] if from_the_top else ends
    return float(start * (1 - place) + end * place)
