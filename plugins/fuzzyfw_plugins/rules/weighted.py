"""A Sugeno output: the rules' values, weighted by their strengths."""

from collections.abc import Mapping
from functools import reduce
from itertools import combinations

import numpy as np

from fuzzyfw.plugin import Array, Ends, floats
from fuzzyfw.rules import RuleBase, Term
from fuzzyfw_plugins.rules.conclusions import Conclusions, conclusions_on


class WeightedOutput:
    """Computes a Sugeno or Tsukamoto output."""

    def __init__(self, base: RuleBase, name: str) -> None:
        self.output = base.outputs[name]
        members = conclusions_on(base, name)
        self.conclusions = Conclusions(members, self.output)
        self.aggregation = base.norm(self.output.aggregation)
        self.lines: dict[str, list[int]] = {}
        for line, (_, clause) in enumerate(members):
            self.lines.setdefault(str(clause.term), []).append(line)
        equations = [self.output.equations.get(str(clause.term)) for _, clause in members]
        linear = [x for x in equations if x and not x.formula]
        self.is_linear = len(linear) == len(members) and self.output.aggregation == "sum"
        self.names = list(dict.fromkeys(name for x in linear for name in x.coefficients))
        # One product gives the total strength, and the weighted constants and coefficients.
        columns = [[1, x.constant, *(x.coefficients.get(n, 0) for n in self.names)] for x in linear]
        self.matrix = floats(columns).reshape(-1, 2 + len(self.names)).T.copy()

    def __call__(self, inputs: Mapping[str, Array], strengths: Array) -> Array:
        """Return each row's weighted average or sum of the rules' values, or NaN if none fires."""
        if self.is_linear:
            total, weighted, *slopes = self.matrix @ self.conclusions.levels(strengths)
            for name, slope in zip(self.names, slopes, strict=True):
                weighted += slope * inputs[name]
        else:
            values, weights = self._values_and_weights(inputs, strengths)
            total = weights.sum(axis=0)
            weighted = np.where(weights > 0, weights * values, 0.0).sum(axis=0)
        answers = weighted / total if self.output.weighted == "average" else weighted
        return np.where(total > 0, answers, np.nan)

    def values(self, inputs: Mapping[str, Array], rows: int) -> Array:
        """Return the value of each concluded equation, in the shape (terms, rows)."""
        values = np.empty((len(self.lines), rows))
        for value, term in zip(values, self.lines, strict=True):
            equation = self.output.equations[term]
            value[:] = equation.formula(inputs) if equation.formula else equation.constant
            for name, coefficient in equation.coefficients.items():
                value += coefficient * inputs[name]
        return values

    def weights(self, values: Array, strengths: Array) -> Array:
        """Return each term's aggregated strength, in the shape (terms, rows).

        Under `merge: value`, the first of several terms with equal values takes their strengths.
        """
        levels, weights = self.conclusions.levels(strengths), np.empty(values.shape)
        for weight, lines in zip(weights, self.lines.values(), strict=True):
            weight[:] = reduce(self.aggregation, (levels[line] for line in lines))
        if self.output.merge != "value":
            return weights
        for first, later in combinations(range(len(values)), 2):
            if (equal := values[first] == values[later]).any():
                merged = self.aggregation(weights[first], weights[later])
                weights[first][equal], weights[later][equal] = merged[equal], 0
        return weights

    def _values_and_weights(self, inputs: Mapping[str, Array], strengths: Array) -> Ends:
        """Return the values to be combined and their weights, with one column for each row."""
        if self.output.equations:
            values = self.values(inputs, strengths.shape[1])
            return values, self.weights(values, strengths)
        # Tsukamoto's values depend on the strengths, so under `sum` each rule stands alone.
        weights, lines = self.conclusions.levels(strengths), list(self.lines.values())
        if self.output.aggregation != "sum":
            weights = self.weights(np.empty((len(lines), weights.shape[1])), strengths)
            lines = [[line] for line in range(len(lines))]
        values = np.empty(weights.shape)
        for term, own in zip(self.lines, lines, strict=True):
            values[own] = _tsukamoto_values(self.output.terms[term], weights[own])
        return values, weights


def _tsukamoto_values(term: Term, levels: Array) -> Array:
    """Return the x at which a monotone term first reaches each level, or else its own top."""
    first, last = term.knots[[0, -1]]
    rising = term.grade(last) > term.grade(first)
    start, span = (first, last - first) if rising else (last, first - last)

    def place(step: Array | float) -> Array:
        """Return the x for a search position, on a scale that reaches far into the tails."""
        return np.asarray(start + span * np.sinh(step))  # some tails are very long

    levels = np.minimum(levels, term.grade(place(64.0)))
    reached = np.full(levels.shape, 64.0)
    floor = 0.0 if term.form == "straight" else -64.0
    for stride in (64.0 - floor) / 2.0 ** np.arange(1, 60):
        trial = reached - stride
        reached = np.where(term.grade(place(trial)) >= levels, trial, reached)
    return place(reached)
