"""A study's rules as the other tools can say them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from fuzzyfw.plugin import KeyPath, warn
from fuzzyfw.rules import Clause, Junction, Rule
from fuzzyfw_plugins.rule_formats.export import Export
from fuzzyfw_plugins.rule_formats.spelling import numerals
from fuzzyfw_plugins.rule_formats.words import DUAL_OR


def without_negated_brackets(export: Export, rule: Rule, at: KeyPath) -> Clause | Junction:
    """Return the condition with each `not` moved on to the terms, by De Morgan's law."""
    dual = DUAL_OR.get(rule.operators["conjunction"]) == rule.operators["disjunction"]

    def moved(part: Clause | Junction, negated: bool) -> Clause | Junction:
        if isinstance(part, Clause):
            if negated and part.hedges[:1] == ("not",):
                return replace(part, hedges=part.hedges[1:])
            return replace(part, hedges=("not", *part.hedges)) if negated else part
        if part.word == "not":
            return moved(part.parts[0], not negated)
        if negated and not dual:
            hint = "Move it on to the terms, or choose a conjunction and disjunction that are dual."
            raise export.target.refuse("'not' before a bracket", at, hint)
        parts = tuple(moved(inner, negated) for inner in part.parts)
        return Junction("and" if (part.word == "and") != negated else "or", parts)

    return moved(rule.condition, negated=False)


def one_per_conclusion(rule: Rule) -> list[Rule]:
    """Return a separate rule for each conclusion."""
    return [replace(rule, conclusions=(end,)) for end in rule.conclusions]


def without_carried_hedges(rule: Rule) -> list[Rule]:
    """Return rules that mean the same to fuzzylite, which carries hedges to later conclusions."""
    carried: tuple[str, ...] = ()
    conclusions = []
    for end in rule.conclusions:
        own = end.hedges[: len(end.hedges) - len(carried)]
        if own + carried != end.hedges:
            return one_per_conclusion(rule)
        conclusions.append(replace(end, hedges=own))
        carried = end.hedges
    return [replace(rule, conclusions=tuple(conclusions))]


def sentence(rule: Rule) -> str:
    weight = "" if rule.weight == 1 else f" with {numerals([rule.weight])}"
    return f"{replace(rule, weight=1)}{weight}"


def fuzzylite_blocks(export: Export) -> Iterator[tuple[dict[str, str], list[str]]]:
    """Yield the operators' words and the sentences of each run of rules with like operators."""
    for operators, run in groupby(export.rules, key=lambda placed: placed[0].operators):
        rules = list(run)
        words = {key: export.target.word(key, x, rules[0][1]) for key, x in operators.items()}
        yield words, [text for rule, at in rules for text in _fuzzylite_sentences(export, rule, at)]


def _fuzzylite_sentences(export: Export, rule: Rule, at: KeyPath) -> list[str]:
    for clause in (*rule.clauses, *rule.conclusions):
        if any(hedge[0] == "^" for hedge in clause.hedges):
            raise export.target.refuse(f"the power in '{clause}'", at, "Write a .fis file.")
    for end in rule.conclusions:
        if end.hedges and export.variables[end.variable].keys["hedges"] == "term":
            hint = "There a conclusion's hedge acts on the rule's strength, as `hedges: strength`."
            raise export.target.refuse(f"the hedged set in '{end}'", at, hint)
    rule = replace(rule, condition=without_negated_brackets(export, rule, at))
    return [sentence(part) for part in without_carried_hedges(rule)]


def note_merged_rules(export: Export) -> None:
    for output in filter(export.merges_rules, export.outputs):
        output.optional["aggregation"] = aggregation = output.keys["aggregation"]
        warn(
            f"fuzzylite 6 will give other answers for {output.name}: it adds up rules with the "
            f"same term, where the study takes their {aggregation}."
        )


def note_foreign_letters(export: Export, tool: str) -> None:
    names = (name for x in export.variables.values() for name in (x.name, *x.terms))
    if name := next((name for name in names if not name.isascii()), None):
        warn(f"names such as '{name}' are kept, but {tool} reads only ASCII names.")
