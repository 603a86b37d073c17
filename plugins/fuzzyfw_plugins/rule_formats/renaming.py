"""Changing the names in rules and in Sugeno terms."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from fuzzyfw.plugin import Clause, Junction, Rule
from fuzzyfw_plugins.rule_formats.terms import Term

_NAME = re.compile(r"(?<![\w.])[^\W\d][\w.]*+(?!\s*\()")


def with_clauses(rule: Rule, change: Callable[[Clause], Clause]) -> Rule:
    def changed(part: Clause | Junction) -> Clause | Junction:
        if isinstance(part, Clause):
            return change(part)
        return Junction(part.word, tuple(map(changed, part.parts)))

    conclusions = tuple(map(change, rule.conclusions))
    return replace(rule, condition=changed(rule.condition), conclusions=conclusions)


def renamed_rule(
    rule: Rule, variables: Mapping[str, str], terms: Mapping[str, Mapping[str, str]]
) -> Rule:
    """`terms` goes by the variables' old names. A name that is not listed stays."""

    def renamed(clause: Clause) -> Clause:
        old, term = clause.variable, clause.term
        new_term = None if term is None else terms.get(old, {}).get(term, term)
        return Clause(variables.get(old, old), new_term, clause.hedges)

    return with_clauses(rule, renamed)


def renamed_term(term: Term, variables: Mapping[str, str]) -> Term:
    if "linear" in term:
        return term | {"linear": {variables.get(x, x): k for x, k in term["linear"].items()}}
    if "formula" in term:
        quoted = {old: f"`{new}`" for old, new in variables.items()}
        return {"formula": _NAME.sub(lambda name: quoted.get(name[0], name[0]), term["formula"])}
    return term
