"""The promises of estimators."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.evidence import Evidence, FieldRecord, PassFail, Sample
from fuzzyfw.testing._contract import (
    Contract,
    batch,
    promise,
    require,
    require_close,
    require_within,
)

_OBSERVED = floats([0.78, 0.83, 0.8, 0.76, 0.82, 0.79, 0.85, 0.77, 0.81, 0.8])
_TAIL = 0.025


def _sample(values: Array) -> Sample:
    """Return the Sample that holds these observations."""
    return Sample(values.size, float(values.mean()), float(values.std(ddof=1)), values)


def _evidence(times: int = 1) -> dict[str, Evidence]:
    """Return made-up evidence by description, with `times` as much data but the same estimates."""
    return {
        "a sample of 10": _sample(np.tile(_OBSERVED, times)),
        "the summary of a sample of 10": Sample(10 * times, 0.8, 0.02),
        "12 in 50 trials": PassFail(12 * times, 50 * times),
        "3 failures in 1000 hours": FieldRecord(3 * times, 1000.0 * times),
    }


_AT_THE_EDGE: dict[str, Evidence] = {
    "a sample with no spread": _sample(np.full(5, 0.5)),
    "0 in 20 trials": PassFail(0, 20),
    "20 in 20 trials": PassFail(20, 20),
    "no failure in 1000 hours": FieldRecord(0, 1000.0),
}


class EstimatorContract(Contract):
    """The checks of an estimator."""

    def _accepted_cases(self, cases: dict[str, Evidence]) -> list[tuple[str, Evidence]]:
        """Return the description and the evidence of each case that the estimator accepts."""
        return [(case, x) for case, x in cases.items() if self.method.accepts(x)]

    def _interval(self, evidence: Evidence, below: Any = _TAIL, above: Any = _TAIL) -> Array:
        """Return the estimator's lower and upper ends as one array."""
        lower, upper = self.method.interval(evidence, below, above)
        return floats(np.broadcast_arrays(lower, upper))

    @promise
    def holds_its_estimate(self) -> None:
        """The best estimate becomes the peak of a fuzzy number, so the interval must hold it and
        be finite, also where nothing or everything failed. The host clips it to [0, 1]."""
        for case, evidence in self._accepted_cases(_evidence() | _AT_THE_EDGE):
            with self.trying(case):
                ends = self._interval(evidence)
                require(np.isfinite(ends).all(), f"the interval is {ends.tolist()}")
                best = self.method.estimate(evidence)
                require_within(best, ends[0], ends[1], "the best estimate")

    @promise
    def narrows_with_more_data(self) -> None:
        """More of the same evidence must give a narrower interval. Use its size: `n`, `trials`
        or `exposure`."""
        for case, evidence in self._accepted_cases(_evidence()):
            with self.trying(f"{case}, and ten times as much"):
                few, many = (np.ptp(self._interval(x)) for x in (evidence, _evidence(10)[case]))
                require(many < few * 0.999, f"the width goes from {few:.6g} to {many:.6g}")

    @promise
    def follows_each_tail(self) -> None:
        """`below` and `above` are the tail probabilities on each side, not a confidence. A
        smaller `below` must lower the lower end, and a smaller `above` raise the upper end."""
        for case, evidence in self._accepted_cases(_evidence()):
            for side, sign in enumerate((-1, 1)):
                tails = [0.1, 0.1]
                tails[side] = 0.01
                with self.trying(f"{case}, as the tails go from [0.1, 0.1] to {tails}"):
                    before, after = (self._interval(evidence, *x)[side] for x in ([0.1] * 2, tails))
                    end = ("lower", "upper")[side]
                    seen = f"the {end} end goes from {before:.6g} to {after:.6g}"
                    require(sign * (after - before) > 0 or after == before == side, seen)

    @promise
    def takes_batches(self) -> None:
        """A confidence curve gives arrays of tails, and calibration arrays of counts or means.
        Use numpy's functions (np.where, np.sqrt) in place of `if` and `math`."""
        tails = floats([0.01, 0.05, 0.3])
        for case, evidence in self._accepted_cases(_evidence()):
            with self.trying(f"{case}, in three variants at three tails at once"):
                together, variants = _variants(evidence)
                alone = floats([[self._interval(x, t, t) for t in tails] for x in variants])
                found = self._interval(together, tails, tails)
                require_close(found, np.moveaxis(alone, -1, 0), "an end in the batch")


def _variants(evidence: Evidence) -> tuple[Evidence, Sequence[Evidence]]:
    """Return three trials like this evidence, first as one batch and then each alone."""
    if isinstance(evidence, Sample):
        shifts = [0.0, 0.05, 0.1]

        def shift_sample(by: Any) -> Sample:
            """Return the sample with `by` added to its mean and its values."""
            values = None if evidence.values is None else evidence.values + by
            return Sample(evidence.n, evidence.mean + by, evidence.sd + 0 * by, values)

        return shift_sample(batch(shifts)), [shift_sample(shift) for shift in shifts]
    field = "count" if isinstance(evidence, PassFail) else "failures"
    counts: list[Any] = [batch([0, 3, 7]).astype(int), 0, 3, 7]
    record: Any = evidence
    together, *alone = (replace(record, **{field: count}) for count in counts)
    return together, alone
