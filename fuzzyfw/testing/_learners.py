"""The promises of learners."""

from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.host.learners import Observations
from fuzzyfw.learning.fitting import answers_of, fit
from fuzzyfw.testing._contract import Contract, promise, require

_CASE = "80 made-up rows of two inputs"


def _made_up_rows(unit: float = 1.0) -> Observations:
    """Return noisy rows of a gentle curve. `unit` multiplies one input and divides the target."""
    random = np.random.default_rng(0)
    wear, heat = random.uniform(0, 10, 80), random.uniform(20, 120, 80)
    risk = wear + 0.05 * wear**2 + 0.05 * heat + random.normal(0, 0.3, 80)
    return Observations({"wear": wear * unit, "oil is hot (°C)": heat}, "risk", risk / unit)


class LearnerContract(Contract):
    """The checks of a learner."""

    def choices(self) -> dict[str, Any]:
        """Return no choices, since a study does not choose a learner."""
        return {}

    def _answers(self, rows: Observations) -> Array:
        """Return the answers for these rows of the rule base that is learnt from them."""
        return answers_of(fit(self.method, rows, 0, self.registry), self.registry, rows)

    @promise
    def gives_a_rule_base(self) -> None:
        """The result is saved, checked and exported as an ordinary study of the kind `rules`, and
        must answer the rows that it was learnt from. A column may have any name, so write rules
        with `str(Rule(...))`, which quotes names where needed."""
        with self.trying(_CASE, may_refuse=False):
            missing = np.isnan(self._answers(_made_up_rows())).sum()
            require(not missing, f"no rule fires for {missing} of them")

    @promise
    def beats_the_mean_in_any_unit(self) -> None:
        """Users do not scale their columns, and a failure rate may be a billionth. In any unit,
        the rules must follow a plain trend better than the target's mean does."""
        for unit in (1.0, 1e9):
            with self.trying(f"{_CASE}, in a unit of {unit:g}", may_refuse=False):
                rows = _made_up_rows(unit)
                share = np.sqrt(np.nanmean((self._answers(rows) - rows.observed) ** 2))
                share /= rows.observed.std()
                require(share < 0.9, f"its error is {share:.3g} times that of the mean")

    @promise
    def gives_the_same_rules_twice(self) -> None:
        """A learnt study records its seed, so that it can be made again. Keep no state, and draw
        random numbers only from `numpy.random.default_rng(seed)`."""
        with self.trying(_CASE, may_refuse=False):
            first, second = (fit(self.method, _made_up_rows(), 0, self.registry) for _ in range(2))
            require(first == second, "the second rule base differs from the first")
