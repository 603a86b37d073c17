"""Learnt rule bases for scikit-learn, which the extra `fuzzyfw[sklearn]` installs."""

from typing import Any, Self

import numpy as np

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "fuzzyfw.sklearn needs scikit-learn 1.6 or later: pip install 'fuzzyfw[sklearn]'"
    ) from error

from fuzzyfw.api.study import load
from fuzzyfw.core.arrays import Array
from fuzzyfw.host.registry import Registry
from fuzzyfw.learning.fitting import create_learner
from fuzzyfw.learning.observations import FEWEST_ROWS, read_observations
from fuzzyfw.learning.running import learn_keys

__all__ = ["RuleRegressor"]


class RuleRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A scikit-learn regressor that learns a fuzzy rule base, as `fuzzyfw.learn` does.

    It measures no held-out error, since scikit-learn's cross-validation does that.

    Parameters
    ----------
    learner, rules, terms
        As in `fuzzyfw.learn`.
    random_state : int, RandomState or None
        The seed.

    Attributes
    ----------
    study_ : Study
        The learnt rule base. Its inputs are a DataFrame's columns, or else `x0`, `x1` and so on.
        Its output is `y`, with underscores added if an input has that name.
    """

    def __init__(
        self,
        learner: Any = "anfis",
        rules: int | None = None,
        terms: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.learner = learner
        self.rules = rules
        self.terms = terms
        self.random_state = random_state

    def fit(self, X: Any, y: Any) -> Self:  # noqa: N803
        """Learn the rule base from the rows of `X` and their targets `y`, and return `self`."""
        x, y = validate_data(
            self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=FEWEST_ROWS
        )
        seed = self.random_state
        if not isinstance(seed, int | np.integer):
            seed = check_random_state(seed).randint(2**31 - 1)
        registry = Registry()
        learner = create_learner(registry, self.learner, rules=self.rules, terms=self.terms)
        columns, target = self._columns(x)
        rows, _ = read_observations(columns | {target: y}, target, list(columns))
        self.study_ = load(learn_keys(rows, learner, int(seed), registry))
        return self

    def predict(self, X: Any) -> Array:  # noqa: N803
        """Return the rule base's answer for each row. Rows beyond the data get a warning."""
        check_is_fitted(self)
        columns, target = self._columns(validate_data(self, X, dtype=np.float64, reset=False))
        return self.study_.infer(columns)[target]

    def _columns(self, x: Array) -> tuple[dict[str, Array], str]:
        """Return the columns by their names in the study, and the name of its output."""
        given = [" ".join(name.split()) for name in getattr(self, "feature_names_in_", ())]
        is_usable = all(given) and len(set(given)) == x.shape[1]
        names, target = given if is_usable else [f"x{j}" for j in range(x.shape[1])], "y"
        while target in names:
            target += "_"
        return dict(zip(names, x.T, strict=True)), target
