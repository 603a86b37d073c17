"""Sums over the trials of one combination, and the figures and warnings that come of them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzyfw.compare.calibration.trials import Answers
from fuzzyfw.compare.calibration.truths import Truths
from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import FuzzyfwError, listing
from fuzzyfw.core.results import INNER_CONFIDENCES, Calibration, Run

_ROUND_OFF = 1e-14


@dataclass
class Tally:
    """Some trials of one combination. Only its first tally carries the `run`.

    For each truth that was tried, `truths` holds the true outputs, and `sums[term, output]` the
    terms in the order of `count`.
    """

    run: Run | None
    sums: dict[int, Array] = field(default_factory=dict)
    truths: dict[int, Array] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    fault: FuzzyfwError | None = None

    def count(self, index: int, truths: Array, answers: Answers, repeats: Array) -> None:
        value, (lower, upper) = answers.figures[0], np.split(answers.figures[1:], 2)
        truth = truths[:, None]
        slack = np.where(np.isfinite(truth), _ROUND_OFF * np.abs(truth), 0.0)
        answered = ~np.isnan([value, lower[0], upper[0]]).any(axis=0)
        with np.errstate(all="ignore"):
            width = np.where(upper[0] == lower[0], 0.0, upper[0] - lower[0])
            error = np.where(value == truth, 0.0, value - truth)
            misses = truth + slack < lower[0], upper[0] < truth - slack
            covered = (lower <= truth + slack) & (truth - slack <= upper)
            terms = floats([answered, width, error, error**2, *misses, *covered])
            sums = (np.where(answered, terms, 0.0) * repeats).sum(axis=-1)
            self.sums[index] = self.sums.get(index, 0.0) + sums
        self.truths[index] = truths
        self.warnings |= answers.warnings
        self.fault = self.fault or answers.fault


def calibrated(tallies: Sequence[Tally], trials: int, truths: Truths) -> Run | FuzzyfwError:
    """Return the run with its calibration figures, or the error that stopped its trials.

    The blocks are added in their own order, whichever worker finished first.
    """
    run, tried = tallies[0].run, range(truths.count)
    assert run is not None
    fault = next((tally.fault for tally in tallies if tally.fault), None)
    with np.errstate(all="ignore"):
        sums = floats([sum(x.sums[i] for x in tallies if i in x.sums) for i in tried])
    answered = sums[:, 0].sum(axis=0)
    if fault and not answered.any():
        return fault
    true = floats([next(x.truths[i] for x in tallies if i in x.truths) for i in tried])
    outputs = [
        replace(
            x, calibration=_figures(sums[..., i], true[:, i], trials, run.methods["confidence"])
        )
        for i, x in enumerate(run.outputs)
    ]
    inputs = set(truths.sources.measured.values())
    said = _merged((x for tally in tallies for x in tally.warnings), inputs)
    fresh = (f"in some trials, {warning}" for warning in said if warning not in run.warnings)
    warnings = [*run.warnings, *_cautions(truths), *fresh]
    if missing := (total := trials * truths.count) - int(answered.min()):
        why = f" ({fault})" if fault else ""
        warnings.append(f"{missing:,} of {total:,} trials gave no answer and count as misses{why}")
    return replace(run, outputs=outputs, warnings=warnings)


def _figures(sums: Array, truths: Array, trials: int, confidence: float) -> Calibration:
    """Return one output's figures: the worst shares among the truths, and means over them all."""
    known = ~np.isnan(truths)
    if known.any():
        sums, truths = sums[known], truths[known]
    with np.errstate(all="ignore"):
        width, bias, square = (sums[:, 1:4].sum(axis=0) / sums[:, 0].sum()).tolist()
    shares = sums[:, 4:] / trials if known.any() else sums[:, 4:] * np.nan
    below, above = shares[:, :2].max(axis=0).tolist()
    coverage, *inner = shares[:, 2:].min(axis=0).tolist()
    # With no miss, or no hit, the usual formula would claim certainty.
    error = float(np.maximum(np.sqrt(coverage * (1 - coverage) / trials), 1 / trials))
    curve = {c: x for c, x in zip(INNER_CONFIDENCES, inner, strict=True) if c < confidence - 1e-9}
    truth = float(truths[shares[:, 2].argmin()])
    points = (*curve.items(), (confidence, coverage))
    return Calibration(coverage, error, width, bias, square**0.5, truth, below, above, points)


def _merged(warnings: Iterable[str], inputs: Collection[str]) -> list[str]:
    """Return the warnings, merging those that differ only in the inputs that they begin with."""
    subjects: dict[str, dict[str, None]] = {}
    for warning in warnings:
        head, _, message = warning.partition(": ")
        names = [name for name in head.split(", ") if name in inputs]
        subjects.setdefault(message if names else warning, {}).update(dict.fromkeys(names))
    return [f"{listing(names)}: {text}" if names else text for text, names in subjects.items()]


def _cautions(truths: Truths) -> Iterator[str]:
    if names := truths.untested:
        yield (
            f"{listing(names)}: the evidence has no failures, no passes or no scatter, so every "
            "trial repeats it, and the coverage looks better than it is; --truths 10 tests it"
        )
