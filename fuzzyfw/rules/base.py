"""A rule base: what the `rules` model builds, and what an Inference is handed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.extension import extend
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.linguistic import LinguisticModel, Term
from fuzzyfw.core.notes import warn
from fuzzyfw.core.rows import RowCounts, RowInference
from fuzzyfw.core.system import System
from fuzzyfw.rules.checks import check_answers, check_wording
from fuzzyfw.rules.engine import RuleEngine
from fuzzyfw.rules.landmarks import RuleSearch
from fuzzyfw.rules.lists import with_block_operators
from fuzzyfw.rules.norms import operator_of
from fuzzyfw.rules.operators import OPERATORS, function_of
from fuzzyfw.rules.rows import RuleRows, show_firing
from fuzzyfw.rules.rule import Clause

Method = TypeVar("Method")

_PORTABLE_TERMS = {"triangular", "trapezoidal", "trimf", "trapmf", "linsmf", "linzmf", "polyline"}


class RuleBase(RuleEngine):
    """Variables and rules. An Inference makes it a working system with `concluding`.

    Parameters
    ----------
    inputs, outputs : mapping of str to Variable
    rules : sequence of Rule
    operators : mapping of str to str
        The `conjunction`, `disjunction` and `implication` of rules that have none of their own.
        Each is a standard name such as `min`, or what `operator_of` makes of a `Norm`.
    gamma : float
        The compensation of a compensating `and`.
    words : mapping of str to str
        The inputs that the study gives in words, which `Clause.parse` reads.
    parameters : mapping of str to Domain
        The inputs that the study gives as numbers.
    defaults : mapping
        The inference and the defuzzifier to use where the study names none.
    monotone : mapping
        For each output, the inputs with which it should be `rising` or `falling`.
    data_ranges : mapping of str to pair of float
        The range of each input in the data that the rules were learnt from. Beyond it, they warn.
    make_norm : callable, optional
        Returns the installed `Norm` for a name, or for a mapping of `name` and options.
    """

    @staticmethod
    def norm(name: str) -> Callable[..., Array]:
        """Return the function of a standard operator such as `max`, or of one in a rule base.

        It takes two grades. That of a compensating `and` takes all its grades, and gamma.
        """
        return function_of(name)

    def defuzzifier_of(self, output: str, chosen: Method) -> Method:
        """Return the output's own Defuzzifier if it has one, unless the user asked for `chosen`."""
        own: Method = self.outputs[output].defuzzifier
        return own if own and chosen is self.defaults.get("defuzzifier") else chosen

    def set_of(self, conclusion: Clause) -> FuzzySet:
        """Return the concluded term as a fuzzy set, with its hedges applied.

        It is sampled at its knots and at 2,001 points of the output's range.
        """
        output = self.outputs[conclusion.variable]
        term, (low, high) = output.terms[str(conclusion.term)], output.range
        x = term.knots[(low <= term.knots) & (term.knots <= high)]
        if term.form != "discrete":
            x = np.union1d(np.linspace(low, high, 2001), np.nextafter(x, [[low], [high]]))
        return FuzzySet(x, conclusion.hedged(term.grade(x)), term.form == "discrete")

    def meaning_of(self, output: str) -> Meaning:
        """Return the output's stated `meaning`, or else what its name in the study tells."""
        return self.outputs[output].meaning or super().meaning_of(output)

    @property
    def uses_defuzzifier(self) -> bool:
        """Return whether any output is a Mamdani output, which needs a defuzzifier."""
        return not all(output.weighted for output in self.outputs.values())

    def extremes(self, lower: Point, upper: Point) -> Mapping[str, Extremes]:
        """Return each output's range over boxes of inputs, found by search.

        It warns if part of a box fires no rule or lies outside an input's range.
        """
        counts = RowCounts()
        found = self._search(lambda values: self._answers(values, counts), lower, upper)
        if any(np.any(lower[name] != upper[name]) for name in self.parameters):
            for name in counts.failed_outputs:
                outcome = "its default counts there"
                if self.outputs[name].default is None:
                    outcome = "the result leaves that part out"
                warn(f"no rule fires for {name} in part of the fuzzy inputs; {outcome}")
            for name in counts.beyond_data:
                warn(f"the fuzzy input {name} reaches outside {self._data_behind(name)}")
            for name in counts.out_of_range:
                warn(f"the fuzzy input {name} reaches outside its range")
        return found

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's alpha-cuts, evaluated also where an input meets a term's corner."""
        return extend(self.extremes, inputs, corners=self._search.corners)

    @cached_property
    def _search(self) -> RuleSearch:
        """Return the search for extremes that is guided by this rule base's terms."""
        return RuleSearch(self)

    def explain(self, values: Point) -> None:
        """Show the grades and the rule strengths at the first point of `values`."""
        rows, counts = RuleRows(self, lambda system: system), RowCounts()
        row = {name: values[name].ravel()[:1] for name in self.parameters}
        rows.answer(row, counts)
        rows.warn(counts)
        show_firing(rows.explanation(row), self._with_chained_inputs(row))

    def check(self) -> None:
        """Warn of conflicts and unused terms, and of gaps if an inference has been chosen."""
        check_wording(self)
        if self._conclude:
            check_answers(self)
        elif self.monotone:
            warn("`monotone` is not tested under this inference")

    def row_inference(self, prepare: Callable[[System], System]) -> RowInference:
        """Return the object that answers rows of inputs for `fuzzyfw infer`."""
        return RuleRows(self, prepare)

    def linguistic_model(self) -> LinguisticModel:
        """Return the variables and rules for the report, without terms that depend on inputs."""
        conclusions = [" and ".join(map(str, rule.conclusions)) for rule in self.rules]
        variables = {
            name: replace(x, terms={key: term for key, term in x.terms.items() if not term.given})
            for name, x in {**self.inputs, **self.outputs}.items()
        }
        return LinguisticModel(variables, list(map(str, self.rules)), conclusions, self.words)

    def for_export(self, study: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the study's keys in the form that a rule format can write.

        All defaults are written out, and unusual straight terms become polylines. Each operator
        is named by what it computes.
        """
        variables = dict(study["model"].get("variables", {}))
        for name, variable in {**self.inputs, **self.outputs}.items():
            if name in variables and variable.terms and variable.range[0] < variable.range[1]:
                terms = dict(variables[name]["terms"])
                for key, written in terms.items():
                    term = variable.terms[str(key)]
                    if term.form == "straight" and _PORTABLE_TERMS.isdisjoint(written):
                        terms[key] = {"polyline": _polyline_points(term)}
                variables[name] = variables[name] | {"range": list(variable.range), "terms": terms}
        for name in variables.keys() & self.outputs.keys():
            variables[name] = {**variables[name], **self._settings_of(name, variables[name])}
        methods = dict(study.get("methods", {}))
        methods["inference"] = methods.get("inference") or self.defaults.get("inference")
        model = {**study["model"], **self.operators, "variables": variables}
        if self.make_norm and "rules" in model:
            model["rules"] = with_block_operators(model["rules"], self.make_norm)
        if isinstance(methods["inference"], Mapping):
            methods["inference"] = self._inference_for_export(methods["inference"])
        return {**study, "model": model, "methods": methods}

    def _inference_for_export(self, written: Mapping[str, Any]) -> dict[str, Any]:
        """Return a choice of inference with its name, and its operators as a rule base has them."""
        choice = {"name": self.defaults.get("inference"), **written}
        if self.make_norm and choice["name"] in ("mamdani", "sugeno"):
            for key in (*OPERATORS, "aggregation"):
                if choice.get(key) is not None:
                    choice[key] = operator_of(choice[key], key, self.make_norm)
        return choice

    def _settings_of(self, name: str, written: Mapping[str, Any]) -> dict[str, Any]:
        """Return the keys that say how an output is computed, whether written or by default."""
        output = self.outputs[name]
        keys = {"role": "output", "aggregation": output.aggregation, "hedges": output.hedges}
        if output.weighted:
            return {**keys, "weighted": output.weighted}
        default = output.defuzzifier.name if output.defuzzifier else self.defaults["defuzzifier"]
        sampling = {"grid": output.grid, "resolution": output.resolution}
        return {**keys, **sampling, "defuzzifier": written.get("defuzzifier") or default}


def _polyline_points(term: Term) -> list[list[float]]:
    """Return a straight term's `[x, grade]` points, with both points of a jump at one x."""
    points = np.column_stack([term.knots, term.grade(term.knots)]).tolist()
    for one, other in pairwise(points):
        if math.nextafter(one[0], other[0]) == other[0]:  # a jump is stored one float wide
            one[0] = other[0] = max(one, other, key=lambda point: point[1])[0]
    return list(points)
