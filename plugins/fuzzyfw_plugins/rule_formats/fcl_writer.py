"""Writing the Fuzzy Control Language, as fuzzylite or as jFuzzyLogic reads it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from fuzzyfw.plugin import KeyPath
from fuzzyfw.rules import Clause, Junction, Rule
from fuzzyfw_plugins.rule_formats import names, phrasing, terms, words
from fuzzyfw_plugins.rule_formats.export import Export, ExportedVariable, Target
from fuzzyfw_plugins.rule_formats.spelling import numerals, spell_term

_FUZZYLITE = Target("fuzzylite's FCL", words.FUZZYLITE_FCL, names.for_fcl, "//")
_JFUZZYLOGIC = Target("jFuzzyLogic's FCL", words.JFUZZYLOGIC, names.for_jfuzzylogic, "//")
_KEYWORDS = {meaning: keyword for keyword, meaning in words.FCL_OPERATOR_KEYS.items()}
_WORD_OF_RULES = re.compile(r"\b(?:if|is|not|and|or|then|with)\b")
_BARE_TERMS = {"Constant": terms.FUZZYLITE["Constant"], "Discrete": terms.FUZZYLITE["Discrete"]}


def for_fuzzylite(study: Mapping[str, Any]) -> str:
    """Return the rule base as the text of an FCL file that fuzzylite reads."""
    export = Export(study, _FUZZYLITE)
    blocks = [_declarations(export, with_ranges=False)]
    for variable in (*export.inputs, *export.outputs):
        items = [*_range(variable), *_terms(export, variable, terms.FUZZYLITE)]
        if variable.is_output:
            items += _output_items(export, variable)
            if not variable.is_weighted or variable.keys["aggregation"] != "sum":
                word = _FUZZYLITE.word("aggregation", variable.keys["aggregation"], variable.at)
                items.append(f"ACCU : {word};")
            items += ["LOCK : RANGE;"] if variable.optional.pop("clip", False) else []
        blocks.append(_variable_block(variable, items))
    for number, (operators, sentences) in enumerate(phrasing.fuzzylite_blocks(export), 1):
        items = [f"{_KEYWORDS[key]} : {word};" for key, word in operators.items()]
        blocks.append(_rule_block(number, items, sentences))
    phrasing.note_merged_rules(export)
    phrasing.note_foreign_letters(export, "the C++ fuzzylite")
    return _function_block(export, blocks)


def for_jfuzzylogic(study: Mapping[str, Any]) -> str:
    """Return the rule base as the text of an FCL file that jFuzzyLogic reads."""
    export = Export(study, _JFUZZYLOGIC)
    blocks = [_declarations(export, with_ranges=True)]
    for variable in (*export.inputs, *export.outputs):
        items = _terms(export, variable, terms.JFUZZYLOGIC | _BARE_TERMS)
        if variable.is_output:
            items += [*_output_items(export, variable), *_range(variable)]
        blocks.append(_variable_block(variable, items))
    groups = defaultdict(list)
    for whole, at in export.rules:
        for rule in phrasing.one_per_conclusion(whole):
            groups[tuple(_jfuzzylogic_operators(export, rule, at))].append(
                _jfuzzylogic_sentence(export, rule, at)
            )
    blocks += (_rule_block(number, *group) for number, group in enumerate(groups.items(), 1))
    phrasing.note_foreign_letters(export, "jFuzzyLogic")
    return _function_block(export, blocks)


def _function_block(export: Export, blocks: list[list[str]]) -> str:
    lines = [line for block in blocks for line in (*block, "")]
    head = [f"// This is {export.target.name}.", f"FUNCTION_BLOCK {export.title}", ""]
    return export.text([*head, *lines, "END_FUNCTION_BLOCK"])


def _block(opener: str, items: Iterable[str], closer: str) -> list[str]:
    return [opener, *(f"  {item}" for item in items), closer]


def _declarations(export: Export, with_ranges: bool) -> list[str]:
    inputs = [" ".join([f"{x.name} : REAL;", *_range(x) * with_ranges]) for x in export.inputs]
    outputs = [f"{output.name} : REAL;" for output in export.outputs]
    return [*_block("VAR_INPUT", inputs, "END_VAR"), "", *_block("VAR_OUTPUT", outputs, "END_VAR")]


def _variable_block(variable: ExportedVariable, items: list[str]) -> list[str]:
    keyword = "DEFUZZIFY" if variable.is_output else "FUZZIFY"
    return _block(f"{keyword} {variable.name}", items, f"END_{keyword}")


def _rule_block(number: int, items: Iterable[str], sentences: list[str]) -> list[str]:
    rules = [f"RULE {index} : {sentence}" for index, sentence in enumerate(sentences, 1)]
    return _block(f"RULEBLOCK rules{number}", [*items, *rules], "END_RULEBLOCK")


def _range(variable: ExportedVariable) -> list[str]:
    ends = variable.keys.get("range")
    return [f"RANGE := ({numerals(ends, ' .. ')});"] if ends else []


def _terms(export: Export, variable: ExportedVariable, vocabulary: terms.Vocabulary) -> list[str]:
    items = []
    for name in variable.terms:
        term = spell_term(export, variable, name, vocabulary)
        word = [] if term.word in _BARE_TERMS else [term.word]
        text = term.points() if term.word in ("Discrete", "SINGLETONS") else term.text()
        items.append(f"TERM {name} := {' '.join([*word, text])};")
    return items


def _output_items(export: Export, output: ExportedVariable) -> list[str]:
    method = export.target.word("defuzzifier", output.method, output.at)
    if export.target is _JFUZZYLOGIC:
        kinds = {kind for term in output.terms.values() for kind in term}
        if output.is_tsukamoto:
            raise _JFUZZYLOGIC.refuse("a Tsukamoto output", output.at)
        if "discrete" in kinds and method == "COG":
            method = "COGS"
        merged = output.optional.pop("merge", "term") == "value"
        output.optional.pop("aggregation", None)  # ACCU holds it
        if (
            not merged
            and output.keys["aggregation"] != "sum"
            and output.is_weighted
            and terms.may_coincide(output.terms)
        ):
            output.optional["merge"] = None  # jFuzzyLogic would merge equal values
        method = "COGF" if kinds & {"linear", "formula"} else method
    default = output.optional.pop("default", None)
    defaults = [] if default is None else [f"DEFAULT := {numerals([default])};"]
    return [f"METHOD : {method};", *defaults]


def _jfuzzylogic_operators(export: Export, rule: Rule, at: KeyPath) -> Iterator[str]:
    """Yield the AND, ACT and ACCU lines for a rule. jFuzzyLogic takes OR as the dual of AND."""
    conjunction, disjunction = rule.operators["conjunction"], rule.operators["disjunction"]
    used = _words_used(phrasing.without_negated_brackets(export, rule, at))
    if "or" in used and words.DUAL_OR.get(conjunction) != disjunction:
        if "and" in used or disjunction not in words.DUAL_AND:
            hint = "It pairs min with max, product with probabilistic-sum, and so on."
            raise _JFUZZYLOGIC.refuse(f"'{conjunction}' together with '{disjunction}'", at, hint)
        conjunction = words.DUAL_AND[disjunction]
    if conjunction == "hamacher-product" and "or" in used:  # its one pair that is not dual
        raise _JFUZZYLOGIC.refuse(f"the disjunction '{disjunction}'", at)
    output = export.variables[rule.conclusions[0].variable]
    chosen = {
        "AND": ("conjunction", conjunction),
        "ACT": ("implication", "min" if output.is_weighted else rule.operators["implication"]),
        "ACCU": ("aggregation", output.keys["aggregation"]),
    }
    for keyword, (key, meaning) in chosen.items():
        yield f"{keyword} : {_JFUZZYLOGIC.word(key, meaning, at)};"


def _words_used(part: Clause | Junction) -> set[str]:
    return set() if isinstance(part, Clause) else {part.word}.union(*map(_words_used, part.parts))


def _jfuzzylogic_sentence(export: Export, rule: Rule, at: KeyPath) -> str:
    rule = replace(rule, condition=phrasing.without_negated_brackets(export, rule, at))
    for clause in rule.clauses:
        if clause.term is None or clause.hedges not in ((), ("not",)):
            raise _JFUZZYLOGIC.refuse(f"the hedge in '{clause}'", at)
        if export.variables[clause.variable].is_output:
            raise _JFUZZYLOGIC.refuse(f"an output in a condition ('{clause}')", at)
    if rule.conclusions[0].hedges:
        raise _JFUZZYLOGIC.refuse(f"the hedge in '{rule.conclusions[0]}'", at)
    return _WORD_OF_RULES.sub(lambda word: word[0].upper(), phrasing.sentence(rule)) + ";"
