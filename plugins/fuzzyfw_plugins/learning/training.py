"""Placing and tuning the terms of `anfis`, and choosing its settings on validation rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from skfuzzy.cluster import cmeans

from fuzzyfw.plugin import Array, floats, progress
from fuzzyfw_plugins.learning.sugeno import Premises, Rows, loss_and_gradient, normal_equations

MOST_ROWS_TO_TUNE_ON = 6000
_MOST_ROWS_TO_CLUSTER = 1000
_RULE_COUNTS = (2, 4, 8, 16, 32)
_MOST_COEFFICIENTS = 400
_STEPS_BY_ROUND = (5, 10, 15, 30, 40, 50)
_SHRINKAGES = 10.0 ** np.arange(-8, 4.1, 0.5)
_WIDEST, _TOO_WIDE_TO_MATTER = 4.0, 3.0  # in multiples of the input's range
_USUAL_DRIFT = 0.5  # of a centre from the rows that its rule governs, in standard deviations
_COST_OF_SHARPNESS = 3.0  # the penalty for a term that is one standard deviation wide
_WILDEST = 6.0  # the most that an answer may leave the line by, in ranges of the rows' departures
_TASK = "Trying rule bases"


class Candidate(NamedTuple):
    """Tuned terms, with their settings and the squared error in each validation row."""

    premises: Premises
    shrinkage: float
    steps: int
    squared_errors: Array

    @property
    def error(self) -> float:
        """Return the mean squared error of the validation rows."""
        return float(self.squared_errors.mean())

    def clearly_beats(self, other: "Candidate") -> bool:
        """Return whether its error is lower by more than chance would explain.

        That is one standard error of the difference, or two for a modest gain over a single rule.
        """
        gains = other.squared_errors - self.squared_errors
        is_doubtful = len(other.premises.centres) == 1 and self.error > 0.3 * other.error
        margin = (2 if is_doubtful else 1) * gains.std() / math.sqrt(gains.size)
        return bool(gains.mean() > margin + 1e-14)


class Training:
    """Fits what the common straight line leaves unexplained in standardised rows."""

    def __init__(self, rows: Rows, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._lowest, self._highest = rows.x.min(axis=0), rows.x.max(axis=0)
        self._spans = self._highest - self._lowest
        # With terms this wide, no strength underflows to zero anywhere within the inputs' ranges.
        self._narrowest = self._spans * min(math.sqrt(rows.x.shape[1] / 1200), 1)
        self._sample = rows.take(self._random.permutation(len(rows.y))[:MOST_ROWS_TO_TUNE_ON])
        held = max(len(self._sample.y) // 4, 1)
        self._validation = self._sample.take(slice(held))
        self._fitting = self._sample.take(slice(held, None))
        # Points with few rows nearby: at the edges of the inputs' ranges, and somewhat beyond.
        places = self._random.uniform(-0.5, 1.5, (200, self._spans.size)).clip(0, 1.25)
        self._remote = self._lowest + places * self._spans
        self._wildest = _WILDEST * float(np.ptp(rows.y))

    def best(self, rules: int | None) -> Candidate:
        """Return the finished candidate with this many rules, or with the number that does best."""
        inputs = self._spans.size
        line = Premises((self._lowest + self._spans / 2)[None], np.log(self._spans)[None])
        best = Candidate(line, math.inf, 0, self._validation.y**2)
        if rules is not None:
            return best if rules == 1 else self._finished(self._tuned(rules))
        most = min(len(self._fitting.y), _MOST_COEFFICIENTS) / (inputs + 1)
        counts = [count for count in _RULE_COUNTS if count <= max(most, 2)]
        failures = 0
        for index, count in enumerate(counts):
            progress(_TASK, index, len(counts))
            candidate = self._tuned(count)
            failures = 0 if candidate.error < 0.9 * best.error else failures + 1
            if candidate.clearly_beats(best):
                best = candidate
            if failures >= 2 and count >= 8:
                break
        progress(_TASK, len(counts), len(counts))
        return best if best.premises is line else self._finished(best)

    def _tuned(self, rules: int) -> Candidate:
        """Return the best candidate met while tuning this many rules, in rounds of steps."""
        best = latest = self._validated(self._clustered(rules), 0)
        failures, task = 0, f"Tuning {rules} rules"
        for steps in _STEPS_BY_ROUND:
            progress(task, latest.steps, sum(_STEPS_BY_ROUND))
            # Strong shrinkage would hide from the terms any pattern that they have yet to find.
            moved = self._moved(latest.premises, self._fitting, min(latest.shrinkage, 1), steps)
            latest = self._validated(moved, latest.steps + steps)
            failures = 0 if latest.error < 0.98 * best.error else failures + 1
            if latest.error < best.error:
                best = latest
            if failures == 2:
                break
        progress(task, sum(_STEPS_BY_ROUND), sum(_STEPS_BY_ROUND))
        return best

    def _finished(self, chosen: Candidate) -> Candidate:
        """Return the candidate without its idle terms, tuned briefly on the validation rows too."""
        centres, log_widths = chosen.premises
        relative = np.exp(log_widths) / self._spans
        idle = relative > _TOO_WIDE_TO_MATTER
        # Every rule keeps a condition, and every input a term.
        idle[np.arange(len(idle)), relative.argmin(axis=1)] = False
        idle[relative.argmin(axis=0), np.arange(idle.shape[1])] = False
        premises = Premises(centres, np.where(idle, np.inf, log_widths))
        if steps := chosen.steps // 3:
            premises = self._moved(premises, self._sample, chosen.shrinkage, steps)
        return chosen._replace(premises=premises, steps=chosen.steps + steps)

    def _clustered(self, rules: int) -> Premises:
        """Return wide terms around the centres that fuzzy c-means finds among the inputs."""
        x = self._sample.x[:_MOST_ROWS_TO_CLUSTER]
        seeds = x[self._random.choice(len(x), rules, replace=rules > len(x))]
        nearness = 1 / (((x - seeds[:, None]) ** 2).sum(axis=2) + 1e-3) ** 2
        # The usual exponent of 2 draws all centres to the mean where there are many inputs.
        centres = cmeans(x.T, rules, 1.3, 1e-3, 15, init=nearness / nearness.sum(axis=0))[0]
        width = min(1.0, 2 * rules ** (-1 / x.shape[1]))
        widths = np.broadcast_to(np.maximum(width, self._narrowest), centres.shape)
        return Premises(centres.clip(self._lowest, self._highest), np.log(widths))

    def _validated(self, premises: Premises, steps: int) -> Candidate:
        """Return the premises as a candidate, with the shrinkage that suits the validation rows."""
        gram, moments = normal_equations(premises, self._fitting)
        values, vectors = np.linalg.eigh(gram)
        solutions = (moments @ vectors)[:, None] / (values.clip(0)[:, None] + _SHRINKAGES)
        conclusions = vectors @ solutions
        answers = premises.design(self._validation.x) @ conclusions
        squared = (answers - self._validation.y[:, None]) ** 2
        # Validation rows cannot vouch for places where rows are rare, as in a long tail.
        is_wild = np.abs(premises.design(self._remote) @ conclusions).max(axis=0) > self._wildest
        is_wild[-1] = False
        errors = np.where(is_wild, np.inf, squared.mean(axis=0))
        # Of shrinkages that do about equally well, the strongest is the safest.
        index = np.flatnonzero(errors <= errors.min() * (1 + 2 / len(squared)))[-1]
        return Candidate(premises, float(_SHRINKAGES[index]), steps, squared[:, index])

    def _moved(self, premises: Premises, rows: Rows, shrinkage: float, steps: int) -> Premises:
        """Return the premises after some steps of L-BFGS. Terms of infinite width stay so.

        A penalty keeps each rule's centre near the rows that it governs. Without it, a rule may
        govern low values from a distant centre, and its words would then mislead. Another
        widens the terms that gain nothing by being narrow, so that they can be left out.
        """
        anchors, pull = premises.typical(rows.x, rows.x), 1 / (_USUAL_DRIFT**2 * len(rows.y))
        start = np.array(premises)
        free = np.broadcast_to(np.isfinite(premises.log_widths), start.shape)

        def with_values(values: Array) -> Premises:
            """Return the premises that have these values for their free parameters."""
            whole = start.copy()
            whole[free] = values
            return Premises(*whole)

        def objective(values: Array) -> tuple[float, Array]:
            """Return the loss at these values, and its gradient."""
            moved = with_values(values)
            loss, (by_centre, by_width) = loss_and_gradient(moved, rows, shrinkage)
            drift = moved.centres - anchors
            sharpness = _COST_OF_SHARPNESS / len(rows.y) * np.exp(-moved.log_widths)
            gradient = np.array([by_centre + 2 * pull * drift, by_width - sharpness])
            return loss + float(np.sum(pull * drift**2 + sharpness)), gradient[free]

        def limit(centre: Array, width: Array) -> Array:
            """Return a limit for each free parameter, from those for each input."""
            both = np.array([centre, np.log(width)])[:, None]
            return floats(np.broadcast_to(both, start.shape)[free])

        bounds = Bounds(
            limit(self._lowest, self._narrowest), limit(self._highest, _WIDEST * self._spans)
        )
        options = {"maxiter": steps, "maxfun": 2 * steps + 10}
        found = minimize(
            objective, start[free], jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return with_values(found.x)
