"""The promises of forms of evidence."""

from functools import cached_property
from typing import Any, get_args

import numpy as np

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.evidence import Evidence, Side
from fuzzyfw.core.fits import Fit
from fuzzyfw.host.evidence import key_sets_of
from fuzzyfw.study.evidence_forms import read_evidence
from fuzzyfw.testing._contract import Contract, promise, require, require_close, require_within

_LEVELS = floats([0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999])
_TRIALS = 400


class EvidenceContract(Contract):
    """The checks of a form of evidence."""

    def choices(self) -> dict[str, Any]:
        """Return no choice, since a study picks a form of evidence by its keys alone."""
        return {}

    @cached_property
    def _cases(self) -> list[tuple[dict[str, Any], Evidence]]:
        """Return the keys and the evidence of each input of the examples that has this form."""
        if self.method.under:
            fits = self._fits
            return [
                ({"fit": name}, fit.marginal(x)) for fit, name in fits.items() for x in fit.best
            ]
        key_sets = [set(keys) for keys in key_sets_of(self.method)]
        waiting = [self.analysis(x).definition.document.data for x in self.examples]
        cases = []
        while waiting:
            written: Any = waiting.pop()
            if isinstance(written, dict):
                keys = {key: x for key, x in written.items() if key in self.method.keys}
                if set(keys) in key_sets:
                    cases.append((keys, read_evidence(self.method, keys)))
                waiting += written.values()
            elif isinstance(written, list):
                waiting += written
        require(cases or not self.examples, "No input of the examples has this form")
        return cases

    @cached_property
    def _fits(self) -> dict[Fit, str]:
        """Return the examples' fits that this form made, each with the name of its input."""
        fits: dict[Fit, str] = {}
        for example in self.examples if self.method.under else ():
            reader = self.analysis(example).inputs.fits
            fits |= {
                x: name for x, name in reader.names.items() if reader.forms[x] is type(self.method)
            }
        require(fits or not (self.method.under and self.examples), "No example has this form")
        return fits

    @promise
    def has_a_band_that_rises(self) -> None:
        """A fit's `band` must rise with the position and with time, since `exact` takes its ends
        for the extremes. Its draws must name the same parameters as `best`."""
        for fit, name in self._fits.items():
            with self.trying(name, may_refuse=False):
                positions, times = np.linspace(-4, 4, 17), fit.summary((0.05, 0.05)).plot.times
                failed = fit.band(times[:, None], positions[None])[0]
                require_within(failed[:, :-1], 0, failed[:, 1:], "the band at a lower position")
                require_within(failed[:-1], 0, failed[1:], "the band at an earlier time")
                drawn = fit.draw(positions, positions, "upper")
                require(drawn.keys() == fit.best.keys(), f"`draw` gives {list(drawn)}")

    @promise
    def describes_its_keys(self) -> None:
        """`fuzzyfw plugins` and an editor's help show the description of each key."""
        for name, key in self.method.keys.items():
            require(key.description, f"The key '{name}' has no description")

    @promise
    def has_rising_quantiles(self) -> None:
        """`quantiles` must give one finite value for each level, and must not fall as the level
        rises. `confidence` and `monte-carlo` draw from it."""
        for case, evidence in self._cases:
            for side in get_args(Side):
                with self.trying(f"{case}, on the side '{side}'", may_refuse=False):
                    found = floats(evidence.quantiles(_LEVELS, side))
                    require(found.shape == _LEVELS.shape, f"the shape is {found.shape}")
                    require(np.isfinite(found).all(), f"the quantiles are {found.tolist()}")
                    require_within(found[:-1], found[0], found[1:], "a quantile")

    @promise
    def orders_its_sides(self) -> None:
        """At each level, "lower" must give the least quantile and "upper" the greatest. `best`
        must lie between the 2.5% quantile of the first and the 97.5% quantile of the second."""
        for case, evidence in self._cases:
            with self.trying(case, may_refuse=False):
                found = {side: evidence.quantiles(_LEVELS, side) for side in get_args(Side)}
                for side in ("middle", "belief"):
                    require_within(found[side], found["lower"], found["upper"], f"'{side}'")
                require_within(evidence.best, found["lower"][1], found["upper"][-2], "`best`")

    @promise
    def simulates_from_the_truth(self) -> None:
        """`calibrate` needs `simulate` to draw from the generator that it is given, and to give
        greater estimates for a greater truth. Waive this if the evidence cannot be simulated."""
        for fit, name in self._fits.items():
            with self.trying(name, may_refuse=False):
                first, second = (fit.simulate(fit.best, np.random.default_rng(0)) for _ in range(2))
                require(first.best == second.best, "the same seed gives another fit")
        for case, evidence in () if self.method.under else self._cases:
            with self.trying(case, may_refuse=False):
                low = float(evidence.quantiles(_LEVELS, "lower")[1])
                high = float(evidence.quantiles(_LEVELS, "upper")[-2])
                lows, highs, again = (_simulated(evidence, x).best for x in (low, high, high))
                shape = np.shape(highs)
                require(shape == (_TRIALS, 1, 1), f"the batch's `best` has the shape {shape}")
                require_close(again, highs, "an estimate from the same seed")
                rises = np.median(lows) < np.median(highs) or low == high
                require(rises, f"the truths {low:.6g} and {high:.6g} give estimates in no order")

    @promise
    def takes_batches(self) -> None:
        """`calibrate` asks a whole batch of simulated evidence for `best` and `quantiles`. Use
        numpy's functions (np.where, np.sqrt) in place of `if` and `math`."""
        for case, evidence in self._cases:
            if self.method.under or type(evidence).simulate is Evidence.simulate:
                continue
            with self.trying(f"{case}, in three trials at once", may_refuse=False):
                batch = _simulated(evidence, evidence.best).select(slice(3))
                alone = [batch.select(trial) for trial in range(3)]
                require_close(batch.best, [x.best for x in alone], "`best` in the batch")
                expected = [x.quantiles(_LEVELS, "upper") for x in alone]
                require_close(batch.quantiles(_LEVELS, "upper"), expected, "a quantile")


def _simulated(evidence: Evidence, truth: float) -> Evidence:
    """Return a batch of trials, always from the same seed."""
    return evidence.simulate(truth, np.random.default_rng(0), (_TRIALS, 1, 1))
