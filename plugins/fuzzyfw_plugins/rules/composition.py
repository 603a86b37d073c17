"""Compensatory inference: observed words, the closest rule, and their composition."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from types import MappingProxyType

import numpy as np
import skfuzzy

from fuzzyfw.plugin import (
    Array,
    Defuzzifier,
    FuzzySet,
    Meaning,
    NotApplicable,
    Point,
    System,
    inside,
    show,
    warn,
)
from fuzzyfw.rules import Clause, Junction, Rule, RuleBase, Term
from fuzzyfw_plugins.rules.aggregate import on_listed_points
from fuzzyfw_plugins.rules.conclusions import conclusions_on

_RELATIONS: Mapping[str, Callable[[Array, Array], Array]] = {
    "kleene-dienes": lambda a, b: np.maximum(1 - a[:, None], b),
    "zadeh": skfuzzy.classic_relation,
    "lukasiewicz": lambda a, b: np.minimum(1 - a[:, None] + b, 1),
    "goedel": lambda a, b: np.where(a[:, None] <= b, 1.0, b),
    "min": skfuzzy.relation_min,
    "product": skfuzzy.relation_product,
}
_NEARLY_FLAT = 0.9


@dataclass(frozen=True)
class _Working:
    """The steps to one output's answer. `ties` are equally close rules with other conclusions."""

    rule: int
    distance: float
    ties: Sequence[int]
    x: Array
    observation: Array
    antecedent: Array
    relation: Array
    conclusion: FuzzySet


class Composition(System):
    """A system without parameters, which answers the observed words from the closest rule."""

    parameters = MappingProxyType({})

    def __init__(
        self, base: RuleBase, defuzzifier: Defuzzifier, gamma: float, normalize: bool, relation: str
    ) -> None:
        _require_matchable_rules(base)
        self.base, self.defuzzifier, self.defaults = base, defuzzifier, base.defaults
        self.observed = {name: _observed_clause(base, name) for name in base.words}
        self.gamma, self.normalize, self.relation = gamma, normalize, _RELATIONS[relation]

    def evaluate(self, values: Point) -> Mapping[str, Array]:
        """Return each output's defuzzified answer to the observed words."""
        return {name: self._answer(name) for name in self.base.outputs}

    def meaning_of(self, output: str) -> Meaning:
        """Return what the rule base says that the output stands for."""
        return self.base.meaning_of(output)

    def explain(self, values: Point) -> None:
        """Show the matched rule and the sets behind each answer, and warn of doubtful ones."""
        for name, working in self._workings.items():
            if working is not None:
                _show_working(name, working, self.base.rules[working.rule])
            _warn_of_doubts(name, working)

    def check(self) -> None:
        """Warn of the rule base's conflicts and unused terms."""
        self.base.check()

    def _answer(self, name: str) -> Array:
        """Return one output's defuzzified value, or its default if no rule gives it a grade."""
        output, working = self.base.outputs[name], self._workings[name]
        method = self.base.defuzzifier_of(name, self.defuzzifier)
        answer = method(working.conclusion) if working else np.array([np.nan])
        return output.finished(answer, np.array([False])).reshape(1, 1, 1)

    @cached_property
    def _workings(self) -> dict[str, _Working | None]:
        """Return the steps to each output's answer, or None where no rule concludes it."""
        if self.base.parameters:
            name = next(iter(self.base.parameters))
            example = next(iter(self.base.inputs[name].terms), "high")
            hint = f"Give it as a term with any hedges, such as 'very {example}'."
            raise NotApplicable(
                f"compensatory inference needs {name} in words", hint, at=("inputs", name)
            )
        distance = cache(self._distance_to_observation)
        distances = [sum(map(distance, rule.clauses)) for rule in self.base.rules]
        return {name: self._match_and_compose(name, distances) for name in self.base.outputs}

    def _match_and_compose(self, name: str, distances: Sequence[float]) -> _Working | None:
        """Return the steps from the closest rule to an output's set, or None if it has no rule."""
        concluded = dict(conclusions_on(self.base, name))
        if not concluded:
            return None
        least = min(distances[index] for index in concluded)
        best, *equal = (index for index in concluded if distances[index] <= least + 1e-12)
        observed, expected = list(self.observed.values()), self.base.rules[best].clauses
        x, y = self._listed_points([*observed, *expected]), self._listed_points([concluded[best]])
        observation, antecedent = (
            _scale_to_height_1(self._blend(observed, x)),
            self._blend(expected, x),
        )
        antecedent = _scale_to_height_1(antecedent) if self.normalize else antecedent
        relation = self.relation(antecedent, self._grades(concluded[best], y))
        conclusion = FuzzySet(y, skfuzzy.maxmin_composition(observation, relation), discrete=True)
        ties = [index for index in equal if concluded[index] != concluded[best]]
        return _Working(best, least, ties, x, observation, antecedent, relation, conclusion)

    def _distance_to_observation(self, clause: Clause) -> float:
        """Return the sum of the differences in grade between a clause and its observed input."""
        observed = self.observed[clause.variable]
        x = self._listed_points([clause, observed])
        return float(np.abs(self._grades(clause, x) - self._grades(observed, x)).sum())

    def _blend(self, clauses: Iterable[Clause], x: Array) -> Array:
        """Return (1 − γ)·min + γ·max of the clauses' grades at each `x`."""
        grades = np.array([self._grades(clause, x) for clause in clauses])
        return np.asarray((1 - self.gamma) * grades.min(axis=0) + self.gamma * grades.max(axis=0))

    def _listed_points(self, clauses: Iterable[Clause]) -> Array:
        """Return the points that the clauses' terms list. Under `not`, all the variable's count."""
        knots = [
            term.knots
            for clause in clauses
            for key, term in self._terms(clause).items()
            if key == clause.term or "not" in clause.hedges
        ]
        return np.unique(np.concatenate(knots))

    def _grades(self, clause: Clause, x: Array) -> Array:
        """Return the clause's hedged grades at `x`, taking its term as 0 at unlisted points."""
        return clause.hedged(on_listed_points(self._terms(clause)[str(clause.term)]).grade(x))

    def _terms(self, clause: Clause) -> Mapping[str, Term]:
        """Return all the terms of the variable that the clause names."""
        return (self.base.inputs.get(clause.variable) or self.base.outputs[clause.variable]).terms


def _observed_clause(base: RuleBase, name: str) -> Clause:
    """Return the clause that the study's words state about one input."""
    with inside("inputs", name):
        clause = Clause.parse(name, base.words[name], {name: base.inputs[name].terms})
        if clause.term is None:
            raise NotApplicable("'any' is no observation", "Name a term.")
    return clause


def _scale_to_height_1(grades: Array) -> Array:
    """Return the grades divided by the largest, or unchanged if all are 0."""
    return grades / grades.max() if grades.any() else grades


def _require_matchable_rules(base: RuleBase) -> None:
    """Raise NotApplicable unless all terms are discrete and each rule is a plain `and`."""
    for name, variable in {**base.inputs, **base.outputs}.items():
        if variable.equations or any(term.form != "discrete" for term in variable.terms.values()):
            raise NotApplicable(
                f"compensatory inference needs discrete terms, and those of {name} are not",
                "Write each as {discrete: [[x, grade], ...]}, or choose another inference.",
                at=("model", "variables", name),
            )
    inputs = sorted([*base.words, *base.parameters])
    for number, rule in enumerate(base.rules, 1):
        named = sorted(clause.variable for clause in rule.clauses if clause.term is not None)
        plain = _only_and(rule.condition) and len(named) == len(rule.clauses)
        if named != inputs or not plain or rule.weight != 1:
            raise NotApplicable(
                f"compensatory inference cannot match rule {number}, '{rule}'",
                "Let each rule give one term of every input, joined by 'and', with no weight.",
                at=("model", "rules"),
            )


def _only_and(condition: Clause | Junction) -> bool:
    """Return whether a condition joins its clauses by `and` alone."""
    if isinstance(condition, Clause):
        return True
    return condition.word == "and" and all(map(_only_and, condition.parts))


def _show_working(name: str, working: _Working, rule: Rule) -> None:
    """Show the matched rule, the blended sets, the relation and the concluded set as tables."""
    matched = (str(working.rule + 1), working.distance, str(rule))
    show(f"Matched rule for {name}", ["rule", "distance", "text"], [matched])
    blends = np.column_stack([working.x, working.observation, working.antecedent])
    show(f"Blended sets for {name}", ["x", "observation", "rule"], blends.tolist())
    y, grades = working.conclusion.x, working.conclusion.grades[0]
    relation = np.column_stack([working.x, working.relation]).tolist()
    show(f"Relation R(x, {name})", ["x", *(f"{place:g}" for place in y)], relation)
    show(f"Concluded set for {name}", [name, "grade"], np.column_stack([y, grades]).tolist())


def _warn_of_doubts(name: str, working: _Working | None) -> None:
    """Warn if the concluded set is empty or nearly flat, or if another rule is equally close."""
    if working is None or not working.conclusion.grades.any():
        warn(f"no rule gives {name} any grade for this observation")
        return
    if working.ties:
        first, other = working.rule + 1, working.ties[0] + 1
        warn(f"rules {first} and {other} are equally close but differ on {name}; {first} is used")
    grades = working.conclusion.grades
    if grades.size > 1 and grades.min() >= _NEARLY_FLAT * grades.max():
        warn(
            f"{name} hardly depends on the observation: every grade of the concluded set is "
            f"{grades.min():.3g} or more, so the answer is nearly the plain mean of the matched "
            f"conclusion's points, {working.conclusion.x.mean():.6g}"
        )
