"""The inference methods."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from fuzzyfw.plugin import Array, Defuzzifier, Inference, Norm, NotApplicable, System, option
from fuzzyfw_plugins.rules.keys import MOST_RESOLUTION, Grid, Weighted

if TYPE_CHECKING:
    from fuzzyfw.rules import RuleBase
    from fuzzyfw_plugins.rules.guided import Conclude


def _is_rule_base(system: System) -> bool:
    """Return whether the system is a rule base, which it cannot be before their toolkit loads."""
    if "fuzzyfw.rules" not in sys.modules:
        return False
    from fuzzyfw.rules import RuleBase

    return isinstance(system, RuleBase)


def _words_in(condition: Any) -> set[str]:
    """Return those of the words `and`, `or` and `not` that join the parts of a condition."""
    parts = getattr(condition, "parts", ())
    return {condition.word}.union(*map(_words_in, parts)) if parts else set()


class _OnNumbers(Inference):
    """The options of inferences on numbers. One that is left out stays as the model has it."""

    conjunction: Norm | None = option(None, "The operator for `and`, in every rule.")
    disjunction: Norm | None = option(None, "The operator for `or`, in every rule.")
    gamma: float | None = option(None, "The compensation of a compensating `and`.", ge=0, le=1)
    aggregation: Norm | None = option(None, "How the conclusions of the rules merge.")

    def __post_init__(self) -> None:
        """Raise InputError for a norm that cannot serve where it is named."""
        for key, value in vars(self).items():
            if isinstance(value, Norm):
                value.function_for(key)

    def options_to_compare(self, system: "RuleBase") -> Mapping[str, Sequence[Any]] | None:
        """Return the common operators for each of `and` and `or`, if any rule has that word."""
        words = {word for rule in system.rules for word in _words_in(rule.condition)}
        options = {
            "conjunction": ["min", "product", "bounded-difference"] * ("and" in words),
            "disjunction": ["max", "probabilistic-sum", "bounded-sum"] * ("or" in words),
            "aggregation": ["max", "sum"],
        }
        return {key: names for key, names in options.items() if names}

    def _operator(self, key: str) -> str | None:
        """Return the operator that the option of this name chooses, or None if it is left out."""
        from fuzzyfw.rules import operator_of

        norm = getattr(self, key, None)
        return None if norm is None else operator_of(norm, key)

    def accepts(self, system: System) -> bool:
        """Return whether the system is a rule base."""
        return _is_rule_base(system)

    def _with_options(
        self, base: "RuleBase", changes: Mapping[str, Mapping[str, Any]]
    ) -> "RuleBase":
        """Return the rule base with the chosen operators, and `changes` to its outputs' fields."""
        keys = ("conjunction", "disjunction", "implication")
        chosen = _without_none(**{key: self._operator(key) for key in keys})
        return replace(
            base,
            outputs={
                name: replace(output, **changes.get(name, {}))
                for name, output in base.outputs.items()
            },
            rules=[
                replace(rule, operators={**rule.operators, **chosen}) if rule.operators else rule
                for rule in base.rules
            ],
            operators={**base.operators, **chosen},
            gamma=base.gamma if self.gamma is None else self.gamma,
        )


class _OnSets(_OnNumbers):
    """The further options of inferences whose conclusions are fuzzy sets."""

    implication: Norm | None = option(None, "How a strength limits a set, in every rule.")
    grid: Grid | None = option(
        None, "Sample the set at `midpoints`, `points` or `starts`, or be `exact`."
    )
    resolution: int | None = option(None, "The size of the grid.", ge=1, le=MOST_RESOLUTION)

    def options_to_compare(self, system: "RuleBase") -> Mapping[str, Sequence[Any]] | None:
        """Return the common operators, with the implications if any output is a set."""
        implications = {"implication": ["min", "product"]} if system.uses_defuzzifier else {}
        return {**(super().options_to_compare(system) or {}), **implications}

    def _mamdani_changes(self, base: "RuleBase") -> dict[str, dict[str, Any]]:
        """Return, for each Mamdani output, the fields that this inference's options set."""
        return {
            name: _without_none(
                aggregation=self._operator("aggregation"),
                grid=self.grid
                or ("midpoints" if self.resolution and output.grid == "exact" else None),
                resolution=self.resolution,
            )
            for name, output in base.outputs.items()
            if not output.weighted
        }


def _type_1_engine(base: "RuleBase", defuzzifier: Defuzzifier) -> "Conclude":
    """Return the function that gives all outputs, each by Mamdani or Sugeno as its terms need."""
    from fuzzyfw_plugins.rules.defuzzified import DefuzzifiedOutput
    from fuzzyfw_plugins.rules.moving_output import MovingOutput
    from fuzzyfw_plugins.rules.weighted import WeightedOutput

    outputs: dict[str, Callable[[Mapping[str, Array], Array], Array]] = {}
    for name, output in base.outputs.items():
        of_sets = MovingOutput if any(x.given for x in output.terms.values()) else DefuzzifiedOutput
        outputs[name] = (
            WeightedOutput(base, name) if output.weighted else of_sets(base, name, defuzzifier)
        )
    return lambda inputs, strengths: {name: x(inputs, strengths) for name, x in outputs.items()}


def _without_none(**options: Any) -> dict[str, Any]:
    """Return the options whose value is not None."""
    return {key: value for key, value in options.items() if value is not None}


class Mamdani(_OnSets):
    """Each rule limits its conclusion's set to its strength; the sets merge and are defuzzified.

    Formula: μ(y) = aggregation over the rules of implication(strength, term(y)); by default the
    maximum of the minima. Options that are left out stay as the model has them.

    Assumes: numbers as inputs. The set is the continuous one within the output's range, unless a
    grid is chosen. A Sugeno output of the same rule base is inferred as by `sugeno`.

    Source: the membership functions and their interpolation are scikit-fuzzy's.
    """

    name = "mamdani"

    def prepare(self, system: "RuleBase", defuzzifier: Defuzzifier) -> System:
        """Return the rule base with Mamdani inference and this defuzzifier."""
        if not (changes := self._mamdani_changes(system)):
            cause = "mamdani needs an output whose terms are sets"
            raise NotApplicable(cause, "Choose 'sugeno'.", at=("methods", "inference"))
        base = self._with_options(system, changes)
        return base.concluding(_type_1_engine(base, defuzzifier))


class Sugeno(_OnNumbers):
    """The mean of the rules' values, weighted by their strengths.

    Formula: y = Σ w·z ÷ Σ w, where w is a rule's strength, its weight included, and z is a constant
    or a function of the inputs. For a monotone set, z is where its grade is w (Tsukamoto).

    Assumes: numbers as inputs. A Mamdani output of the same rule base is inferred as by `mamdani`.

    Source: the membership functions and their interpolation are scikit-fuzzy's.
    """

    name = "sugeno"
    weighted: Weighted | None = option(None, "`sum` leaves out the division by Σ w.")

    def prepare(self, system: "RuleBase", defuzzifier: Defuzzifier) -> System:
        """Return the rule base with Sugeno inference."""
        change = _without_none(aggregation=self._operator("aggregation"), weighted=self.weighted)
        changes = {name: change for name, output in system.outputs.items() if output.weighted}
        if not changes:
            cause = "sugeno needs an output with constant or linear terms"
            raise NotApplicable(cause, "Choose 'mamdani'.", at=("methods", "inference"))
        base = self._with_options(system, changes)
        return base.concluding(_type_1_engine(base, defuzzifier))


class IntervalType2(_OnSets):
    """Carries both layers of vague terms through the rules, and takes the middle of the result.

    Formula: truth is a term's lower membership function, and 1 − falsity its upper. Each layer is
    fired and aggregated as by `mamdani` or `sugeno`. The answer is the midpoint of the
    Karnik–Mendel interval: the least and the greatest centroid, or weighted average, between them.

    Assumes: numbers as inputs, at least one vague term, and the centroid as the defuzzifier.
    """

    name = "interval-type-2"

    def prepare(self, system: "RuleBase", defuzzifier: Defuzzifier) -> System:
        """Return the rule base with interval type-2 inference."""
        from fuzzyfw_plugins.rules.standard import standard_name
        from fuzzyfw_plugins.rules.type_2 import interval_system

        variables = {**system.inputs, **system.outputs}.values()
        if not any(term.layers for variable in variables for term in variable.terms.values()):
            hint = "Write a term as {vague: [0, 5, 10], truth: [2, 5, 8]}."
            raise NotApplicable(
                "interval-type-2 needs a vague term", hint, at=("methods", "inference")
            )
        changes = self._mamdani_changes(system)
        if any(
            standard_name(system.defuzzifier_of(name, defuzzifier), system.outputs[name])
            != "centroid"
            for name in changes
        ):
            cause, at = "interval-type-2 finds only centroids", ("methods", "defuzzifier")
            raise NotApplicable(cause, "Choose the defuzzifier 'centroid'.", at=at)
        shared = _without_none(aggregation=self._operator("aggregation"))
        changes = dict.fromkeys(system.outputs, shared) | changes
        return interval_system(self._with_options(system, changes))


class ScikitFuzzy(Inference):
    """Runs the rule base through `skfuzzy.control` itself, for comparison.

    Formula: scikit-fuzzy's Mamdani inference and its defuzzifiers, on terms sampled at their
    corners and at even steps. A Sugeno constant is a thin spike, so the centroid is Σ w·z ÷ Σ w.

    Assumes: the implication min and the aggregation max; for Sugeno, an average of constants.
    A row that fires no rule has no answer. For fuzzy inputs, it is asked at the points where
    fuzzyfw's own inference has its extremes.

    Source: scikit-fuzzy's `control` package.
    """

    name = "scikit-fuzzy"
    resolution: int | None = option(
        None, "The even steps of each universe: 101, or 1,001 for curves.", ge=2, le=MOST_RESOLUTION
    )

    def accepts(self, system: System) -> bool:
        """Return whether the system is a rule base."""
        return _is_rule_base(system)

    def options_to_compare(self, system: "RuleBase") -> None:
        """Return None, since this inference repeats `mamdani` or `sugeno` far more slowly."""

    def prepare(self, system: "RuleBase", defuzzifier: Defuzzifier) -> System:
        """Return the rule base with its answers computed by `skfuzzy.control`."""
        from fuzzyfw_plugins.rules.guided import GuidedRuleBase
        from fuzzyfw_plugins.rules.scikit_fuzzy import ScikitFuzzyEngine

        engine = ScikitFuzzyEngine(system, defuzzifier, self.resolution)
        return GuidedRuleBase.of(system, _type_1_engine(system, defuzzifier)).concluding(engine)


class Compensatory(Inference):
    """Reasons from words to the closest rule, through a blend of minimum and maximum.

    Formula: the observed sets blend to (1 − γ)·min + γ·max, divided by its largest grade; the
    closest rule's terms blend alike to A. With R(x, y) = max(1 − A(x), B(y)), the answer is the
    defuzzified max-min composition of the observation with R.

    Assumes: discrete terms, inputs in words such as `very H`, and rules joined by `and` alone.
    With a small γ and `normalize_rule` off, the answer hardly depends on the observation.

    Source: M. Ram and R. Chandna, Reliability Measures Measurement under Rule-Based Fuzzy Logic
    Technique, doi:10.5829/idosi.ije.2015.28.10a.12.
    """

    name = "compensatory"
    gamma: float = option(0.04, "The share of the maximum in the blend.", ge=0, le=1)
    normalize_rule: bool = option(False, "Divide the rule's blend by its largest grade too.")
    implication: Literal["kleene-dienes", "zadeh", "lukasiewicz", "goedel", "min", "product"] = (
        option("kleene-dienes", "The relation R(x, y); kleene-dienes is the paper's.")
    )

    def accepts(self, system: System) -> bool:
        """Return whether the system is a rule base."""
        return _is_rule_base(system)

    def prepare(self, system: "RuleBase", defuzzifier: Defuzzifier) -> System:
        """Return the system that answers the study's words from the closest rule."""
        from fuzzyfw_plugins.rules.composition import Composition

        return Composition(system, defuzzifier, self.gamma, self.normalize_rule, self.implication)
