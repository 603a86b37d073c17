"""The true values that a calibration assumes: the best estimates, and others in the supports."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.fits import Fit
from fuzzyfw.core.graphs import post_order
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.host.fitted import SIDES
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.inputs.estimating import default_estimator, estimate
from fuzzyfw.study.inputs.quantities import Exact, FitPart, Measured, Named, Pooled, Quantity

_TRIALS_TO_SEE_VARIATION = (8, 4096)  # the first is quick, and most evidence needs no more
_MEDIAN_PESSIMISTIC_DRAW = SIDES.index("upper") + 0.5


class Sources(NamedTuple):
    """The evidence and the fits, each with a name, and the fuzzy parameters that have neither."""

    measured: dict[Measured, str]
    held: list[str]
    fitted: dict[Fit, str]


def sources(analysis: Analysis) -> Sources:
    """Return what a calibration of this study draws afresh, and what it holds fixed."""
    found, seen = Sources({}, [], {}), set[Quantity]()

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
        fits = [form.fit for form in forms if isinstance(form, FitPart)]
        found.fitted.update({fit: analysis.inputs.fits.names[fit] for fit in fits})
        drawn = Measured | FitPart
        certain = drawn if analysis.definition.spread else drawn | Exact
        if not all(isinstance(form, certain) for form in forms):
            found.held.append(name)
    return found


def _is_degenerate(evidence: Evidence) -> bool:
    """Return whether fresh evidence, drawn at the best estimate, always gives that estimate."""
    generator, sizes = np.random.default_rng(0), [(x, 1, 1) for x in _TRIALS_TO_SEE_VARIATION]
    return all(np.ptp(evidence.simulate(evidence.best, generator, x).best) == 0 for x in sizes)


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
        names = [name for x, name in measured.items() if _is_degenerate(x.evidence)]
        for fit, name in self.sources.fitted.items() if self.count == 1 else ():
            if not np.isfinite([*fit.best.values()]).all():  # then nothing ever fails
                names.append(name)
        return list(dict.fromkeys(names))

    def values(self, truth: int) -> dict[Measured, float]:
        """Return the true value of the quantity that each record or sample measures."""
        if truth == 0:
            return {form: form.evidence.best for form in self.sources.measured}
        places = self._places(truth, len(self._supports), 0)
        return {
            form: _within(ends, place, form.counts == "successes")
            for (form, ends), place in zip(self._supports.items(), places, strict=True)
        }

    def lifetimes(self, truth: int) -> dict[Fit, Mapping[str, float]]:
        """Return the true parameters of the lifetime behind each fit."""
        if truth == 0:
            return {fit: fit.best for fit in self.sources.fitted}
        drawn = {
            fit: fit.draw(floats([0]), floats([score]), "upper")
            for fit, score in self._fit_scores(truth).items()
        }
        return {fit: {key: x.item() for key, x in own.items()} for fit, own in drawn.items()}

    def _fit_scores(self, truth: int) -> dict[Fit, float]:
        """Return the score of each fit's true lifetime, which is a draw at its median shape."""
        from scipy.special import ndtri

        below, above = ndtri(np.maximum(self._analysis.choose().tails, 1e-3))
        places = zip(
            self.sources.fitted, self._places(truth, len(self.sources.fitted), 2), strict=True
        )
        return {fit: _within((below, -above), x, from_the_top=False) for fit, x in places}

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
        scores = self._fit_scores(truth) if truth and self.sources.fitted else {}
        for name, parameter in found.items() if scores else ():
            if isinstance(form := parameter.origin.record, FitPart):
                best = _MEDIAN_PESSIMISTIC_DRAW if form.is_draw else scores[form.fit]
                found[name] = parameter._replace(best=best)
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
