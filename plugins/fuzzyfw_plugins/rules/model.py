"""The `rules` model."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import msgspec

from fuzzyfw.plugin import (
    REQUIRED,
    Context,
    Defuzzifier,
    Domain,
    InputError,
    Model,
    Norm,
    cycle_error,
    find_cycle,
    inside,
    option,
    reachable,
    unknown,
    warn,
)
from fuzzyfw_plugins.rules.keys import VariableKeys

if TYPE_CHECKING:
    from fuzzyfw.rules import Rule, RuleBase, Variable


class Rules(Model):
    """Rules in words, on variables whose terms are fuzzy sets.

    Formula: a rule reads `if a is very low and (b is not low or c is high) then y is low with 0.5`.
    Its strength is the grade of its condition, times its weight.

    Assumes: an input outside its range is used as given, unless the variable says `clip`.
    """

    name = "rules"
    variables: dict[str, VariableKeys] = option(REQUIRED, "Each variable's range and terms.")
    rules: list[Any] = option(REQUIRED, "Rules as text, blocks of rules, and tables.")
    conjunction: Norm = option("min", "The operator for `and`.")
    disjunction: Norm = option("max", "The operator for `or`.")
    implication: Norm = option("min", "How a rule's strength limits the set that it concludes.")
    aggregation: Norm | None = option(None, "How conclusions merge: max, or sum for Sugeno.")
    gamma: float = option(0.5, "The compensation of a compensating `and`.", ge=0, le=1)
    monotone: dict[str, dict[str, Literal["rising", "falling"]]] = option(
        {}, "The trends that `check` tests, as in `{risk: {wear: rising}}`."
    )
    learnt: dict[str, Any] | None = option(
        None, "How `fuzzyfw learn` made the rule base. It changes no answer."
    )

    @classmethod
    def study_from(cls, source: object) -> dict[str, Any] | None:
        """Return a study's keys for a scikit-fuzzy control system, or None for anything else."""
        control = sys.modules.get("skfuzzy.control")  # imported already if `source` is from there
        if control is None:
            return None
        from fuzzyfw_plugins.rules.control_system import study_of

        if isinstance(source, control.ControlSystemSimulation):
            return study_of(source.ctrl, bool(source.clip_to_bounds))
        return study_of(source, clip=True) if isinstance(source, control.ControlSystem) else None

    def build(self, context: Context) -> "RuleBase":
        """Return the rule base that the variables and rules describe."""
        from fuzzyfw.rules import RuleBase, operator_of, parse_rules
        from fuzzyfw_plugins.rules.variables import read_variables

        terms = {name: {"terms": keys.terms} for name, keys in self.variables.items()}
        make_norm = partial(context.method, Norm)
        rules = parse_rules({"variables": terms, "rules": self.rules}, make_norm)
        if not rules:
            raise InputError("there is no rule", "Write: if a is low then y is high", at=("rules",))
        aggregation = operator_of(self.aggregation, "aggregation") if self.aggregation else None
        inputs, outputs = read_variables(self.variables, rules, aggregation, context)
        needed = _needed_inputs(inputs, outputs, rules)
        _warn_of_early_reading(rules)
        _check_names_of_trends(self.monotone, needed, outputs)
        words = {name: text for name in needed if (text := context.words(name))}
        outputs, defuzzifier = self._with_defuzzifiers(outputs, context)
        return RuleBase(
            inputs=inputs,
            outputs=outputs,
            rules=rules,
            operators={
                "conjunction": operator_of(self.conjunction, "conjunction"),
                "disjunction": operator_of(self.disjunction, "disjunction"),
                "implication": operator_of(self.implication, "implication"),
            },
            gamma=self.gamma,
            monotone=self.monotone,
            make_norm=make_norm,
            data_ranges=_data_ranges(self.learnt or {}),
            words=words,
            parameters={name: Domain(meaning="number") for name in needed if name not in words},
            defaults={
                "inference": _default_inference(words, inputs, outputs),
                "defuzzifier": defuzzifier,
            },
        )

    def _with_defuzzifiers(
        self, outputs: dict[str, "Variable"], context: Context
    ) -> tuple[dict[str, "Variable"], Any]:
        """Return the outputs and the default defuzzifier, which is the first Mamdani output's.

        If the outputs name different defuzzifiers, each is given its own.
        """
        choices, methods = [], {}
        for name in (name for name, output in outputs.items() if not output.weighted):
            choices.append(self.variables[name].defuzzifier or "centroid")
            with inside("variables", name, "defuzzifier"):
                methods[name] = context.method(Defuzzifier, choices[-1])
        if all(choice == choices[0] for choice in choices):
            return outputs, next(iter(choices), "centroid")
        own = {name: replace(outputs[name], defuzzifier=method) for name, method in methods.items()}
        return outputs | own, next(iter(methods.values()))


def _needed_inputs(
    inputs: Mapping[str, "Variable"], outputs: Mapping[str, "Variable"], rules: Sequence["Rule"]
) -> list[str]:
    """Return the names of the inputs that the user must give, since an answer depends on them."""
    reads: dict[str, set[str]] = {name: set() for name in outputs}
    for rule in rules:
        for conclusion in rule.conclusions:
            reads[conclusion.variable].update(clause.variable for clause in rule.clauses)
    for name, output in outputs.items():
        reads[name].update(x for equation in output.equations.values() for x in equation.names)
    for name, variable in {**inputs, **outputs}.items():
        own = reads.setdefault(name, set())
        own.update(x for term in variable.terms.values() for x in term.reads)
        own.update([variable.source] if variable.source else [])
    for name, variable in inputs.items():
        if variable.source and name in reachable(reads[name], reads.__getitem__):
            hint = "An input cannot take an answer that depends on itself."
            cycle = find_cycle([name], lambda x: sorted(reads[x] - {x})) or [name]
            raise cycle_error("variables", cycle, hint=hint, at=("variables", name, "source"))
    read = reachable(outputs, reads.__getitem__)
    if not (needed := [name for name in inputs if name in read and not inputs[name].source]):
        hint = "Let a condition name a variable that no rule concludes."
        raise InputError("no rule has an input", hint, at=("rules",))
    return needed


def _data_ranges(learnt: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Return the lowest and the highest value of each input in the data behind a learnt study."""
    try:
        return msgspec.convert(learnt.get("ranges", {}), dict[str, tuple[float, float]])
    except msgspec.ValidationError:
        hint = "Write {input: [lowest, highest]}."
        raise InputError("these are no ranges", hint, at=("learnt", "ranges")) from None


def _check_names_of_trends(
    monotone: Mapping[str, Mapping[str, str]], inputs: Sequence[str], outputs: Mapping[str, object]
) -> None:
    """Raise InputError unless each declared trend names an output and an input that rules read."""
    for output, trends in monotone.items():
        if output not in outputs:
            raise unknown("output", output, outputs, at=("monotone", output))
        for name in trends:
            if name not in inputs:
                raise unknown("input", name, inputs, at=("monotone", output, name))


def _warn_of_early_reading(rules: Sequence["Rule"]) -> None:
    """Warn of the first rule that reads an output's term which a later rule concludes."""
    last = {
        (clause.variable, clause.term): number
        for number, rule in enumerate(rules, 1)
        for clause in rule.conclusions
    }
    for number, rule in enumerate(rules, 1):
        for clause in rule.clauses:
            if (later := last.get((clause.variable, clause.term), 0)) > number:
                warn(f"rule {number} reads '{clause}' before rule {later} has concluded it")
                return


def _default_inference(
    words: Mapping[str, str], inputs: Mapping[str, "Variable"], outputs: Mapping[str, "Variable"]
) -> str:
    """Return the name of the inference that suits the rule base, for a study that names none."""
    if {term.form for name in words for term in inputs[name].terms.values()} == {"discrete"}:
        return "compensatory"
    return "sugeno" if all(output.weighted for output in outputs.values()) else "mamdani"
