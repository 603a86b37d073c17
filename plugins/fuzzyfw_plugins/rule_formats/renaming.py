"""Changing the names in rules and in Sugeno terms."""

from collections.abc import Mapping
from typing import Any

from fuzzyfw.plugin import Expression
from fuzzyfw.rules import Clause, Rule
from fuzzyfw_plugins.rule_formats.terms import TermKeys


def renamed_rule(
    rule: Rule, variables: Mapping[str, str], terms: Mapping[str, Mapping[str, str]]
) -> Rule:
    """Return the rule with new names. `terms` is keyed by the variables' old names."""

    def renamed(clause: Clause) -> Clause:
        old, term = clause.variable, clause.term
        new_term = None if term is None else terms.get(old, {}).get(term, term)
        return Clause(variables.get(old, old), new_term, clause.hedges)

    return rule.with_clauses(renamed)


def renamed_term(term: TermKeys, variables: Mapping[str, str]) -> TermKeys:
    """Return the term with new names for the inputs that it refers to."""
    if "linear" in term:
        return term | {"linear": {variables.get(x, x): k for x, k in term["linear"].items()}}
    if "formula" in term:
        quoted = {old: f"`{new}`" for old, new in variables.items()}
        return {"formula": substituted(term["formula"], quoted)}

    def renamed(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: renamed(inner) for key, inner in part.items()}
        return list(map(renamed, part)) if isinstance(part, list) else variables.get(part, part)

    return dict(renamed(term))


def substituted(formula: str, texts: Mapping[str, str]) -> str:
    """Return the formula with each of these names replaced by its text."""
    for kind, name, start in reversed(Expression.tokens(formula)):
        if kind == "name" and name in texts:
            formula = formula[:start] + texts[name] + formula[start + len(name) :]
    return formula
