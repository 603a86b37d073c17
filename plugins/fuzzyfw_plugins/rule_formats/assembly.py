"""From what a reader has collected to a study's keys and their places."""

import math
from collections import Counter
from typing import Any

from fuzzyfw.plugin import Document, InputError, KeyPath, Place
from fuzzyfw_plugins.rule_formats import sentences
from fuzzyfw_plugins.rule_formats.draft import Block, Draft, DraftVariable
from fuzzyfw_plugins.rule_formats.formulas import check_readable
from fuzzyfw_plugins.rule_formats.imitation import imitate
from fuzzyfw_plugins.rule_formats.remarks import Remark, find_remarks
from fuzzyfw_plugins.rule_formats.renaming import renamed_rule, renamed_term
from fuzzyfw_plugins.rule_formats.terms import TermKeys, is_sugeno
from fuzzyfw_plugins.rule_formats.words import WEIGHTED


def read_sentences(draft: Draft) -> None:
    """Turn the blocks' sentences into rules, once all names are known."""
    terms = {name: variable.terms for name, variable in draft.variables.items()}
    for block in draft.blocks:
        for sentence, draft.line in block.sentences if block.enabled else ():
            rules = sentences.read_sentence(
                sentence, terms, bool(draft.tool and draft.tool.left_to_right)
            )
            block.rules += [(rule, draft.line) for rule in rules]
            if not draft.fuzzylite and rules != sentences.read_sentence(sentence, terms, True):
                draft.warn(
                    "AND binds before OR here, as the standard says, but jFuzzyLogic reads from "
                    "left to right. Add brackets, or set model.format.answers_as=jfuzzylogic."
                )
        if not block.enabled:
            draft.line = block.line
            draft.warn("this rule block is disabled, so its rules are left out.")


def settle(draft: Draft) -> None:
    """Put the terms and the outputs' keys in a study's form."""
    with draft.placing_errors():
        _settle_conclusions(draft)
        inputs = draft.inputs
        for variable in draft.variables.values():
            for name, term in variable.terms.items():
                draft.line = variable.term_lines[name]
                variable.terms[name] = _settled_term(term, variable, inputs)
            _settle_defuzzifier(variable)
        if draft.tool:
            imitate(draft, draft.tool)
        for block in draft.blocks:
            block.rules = [(rule, line) for rule, line in block.rules if rule.conclusions]
        draft.blocks = [block for block in draft.blocks if block.rules]
        for variable in draft.variables.values():
            _drop_unused_range(variable)


def assemble(draft: Draft, text: str) -> Document:
    """Return the study for a draft that `settle` has put in a study's form."""
    if not draft.blocks:
        cause = "the file holds no rules" if text.strip() else "the file is empty"
        raise InputError(cause, place=Place(draft.file))
    with draft.placing_errors():
        _apply_remarks(draft, text)
    return _document(draft)


def _settle_conclusions(draft: Draft) -> None:
    """Spell out what fuzzylite does with hedged and with repeated conclusions."""
    if not draft.fuzzylite:
        return
    for block in draft.blocks:
        for index, (rule, line) in enumerate(block.rules):
            if any(end.hedges for end in rule.conclusions):
                draft.line = line
                block.rules[index] = sentences.with_hedges_carried_on(rule), line
    ends = [end for block in draft.blocks for rule, _ in block.rules for end in rule.conclusions]
    hedged = {end.variable for end in ends if end.hedges}
    counts = Counter((end.variable, end.term) for end in ends)
    repeated = {variable for (variable, _), count in counts.items() if count > 1}
    for name, output in draft.variables.items():
        if not output.is_sugeno and output.keys.get("defuzzifier") not in WEIGHTED:
            if name in hedged:
                output.keys["hedges"] = "strength"
        elif output.keys.pop("aggregation", "sum") != "sum" and name in repeated:
            draft.line = output.key_lines["aggregation"]
            draft.warn(
                f"rules with the same term of '{name}' are added up, as in fuzzylite 6. "
                "pyfuzzylite 8 would merge them by this aggregation."
            )


def _settled_term(term: TermKeys, variable: DraftVariable, inputs: list[str]) -> TermKeys:
    if variable.wants_sugeno and not is_sugeno(term):
        hint = "Give it constant, linear or function terms."
        raise InputError(f"'{variable.name}' is a Sugeno output, but this term is a set", hint)
    if "constant" in term and not variable.is_output:
        return {"polyline": [[0.0, term["constant"]]]}
    if "formula" in term or "linear" in term:
        kind = "function" if "formula" in term else "linear"
        if not variable.is_output or variable.keys.get("defuzzifier", "sum") not in WEIGHTED:
            hint = "It serves only as the term of an output that is a weighted average or sum."
            raise InputError(f"a {kind} term is not supported here", hint)
    if "formula" in term:
        check_readable(term["formula"])
    if "linear" not in term:
        return term
    numbers = term["linear"]
    if len(numbers) - len(inputs) not in (0, 1):
        hint = f"Give a coefficient for each of the {len(inputs)} inputs, then the constant."
        raise InputError(f"this linear term has {len(numbers)} numbers", hint)
    coefficients = {name: number for name, number in zip(inputs, numbers, strict=False) if number}
    constant = {"constant": sum(numbers[len(inputs) :], 0.0)}
    return {"linear": coefficients, **constant} if coefficients else constant


def _settle_defuzzifier(output: DraftVariable) -> None:
    keys = output.keys
    if "defuzzifier" not in keys:
        return
    output.key_lines["weighted"] = output.draft.line = output.key_lines["defuzzifier"]
    if keys["defuzzifier"] in WEIGHTED:
        keys["weighted"] = keys.pop("defuzzifier")
    elif output.is_sugeno:
        cause = f"the defuzzifier '{keys['defuzzifier']}' is not supported with constant terms"
        raise InputError(cause, "Use a weighted average or sum.")


def _drop_unused_range(variable: DraftVariable) -> None:
    """Remove a range such as [0, 0] or [0, inf], which tools allow if no answer uses it."""
    keys = variable.keys
    low, high = keys.get("range", (0, 1))
    unused = "clip" not in keys and (not variable.is_output or "weighted" in keys)
    if unused and (low == high or high - low == math.inf):
        del keys["range"]
        variable.draft.line = variable.key_lines["range"]
        variable.draft.warn(f"the range [{low:g}, {high:g}] is left out; no answer rests on it.")


def _apply_remarks(draft: Draft, text: str) -> None:
    names: dict[str, str] = {}
    terms: dict[str, dict[str, str]] = {}
    for draft.line, written in find_remarks(text):
        remark = Remark.parse(written)
        if not remark.variable:
            draft.title = remark.name
        elif variable := draft.variables.get(remark.variable):
            _apply_remark(remark, variable)
            names[remark.variable], terms[remark.variable] = variable.name, remark.terms
        else:
            draft.warn(f"this comment has no effect, since there is no '{remark.variable}'.")
    names = {old: new for old, new in names.items() if old != new}
    if not names and not any(terms.values()):
        return
    if len({variable.name for variable in draft.variables.values()}) < len(draft.variables):
        raise InputError("these comments give two variables one name", "Correct or remove them.")
    for variable in draft.variables.values():
        variable.terms = {name: renamed_term(term, names) for name, term in variable.terms.items()}
    for block in draft.blocks:
        block.rules = [(renamed_rule(rule, names, terms), line) for rule, line in block.rules]


def _apply_remark(remark: Remark, variable: DraftVariable) -> None:
    variable.name = remark.name or variable.name
    variable.keys = {k: x for k, x in (variable.keys | remark.keys).items() if x is not None}
    variable.key_lines |= dict.fromkeys(remark.keys, variable.draft.line)
    terms, lines = variable.terms, variable.term_lines
    variable.terms, variable.term_lines = {}, {}
    for name, term in terms.items():
        variable.add_term(remark.terms.get(name, name), term)
        variable.term_lines[remark.terms.get(name, name)] = lines[name]


def _document(draft: Draft) -> Document:
    lines: dict[KeyPath, int | None] = {}
    variables = {}
    for variable in draft.variables.values():
        role = "output" if variable.is_output else "input"
        variables[variable.name] = {"role": role, **variable.keys, "terms": variable.terms}
        at = ("variables", variable.name)
        lines[at] = variable.line
        lines |= {(*at, key): line for key, line in variable.key_lines.items()}
        lines |= {(*at, "terms", name): line for name, line in variable.term_lines.items()}
    if all(block.keys == draft.blocks[0].keys for block in draft.blocks):
        whole = draft.blocks[0]
        whole.rules = [rule for block in draft.blocks for rule in block.rules]
        rules = _block_keys(whole, (), lines)
    else:
        blocks = enumerate(draft.blocks)
        rules = {"rules": [_block_keys(block, ("rules", index), lines) for index, block in blocks]}
    listed = rules.pop("rules")
    model = {"kind": "rules", **rules, "variables": variables, "rules": listed}
    places = {("model", *at): Place(draft.file, line) for at, line in lines.items()}
    title = {"title": draft.title} if draft.title else {}
    return Document({**title, "model": model}, places | {(): Place(draft.file)})


def _block_keys(block: Block, at: KeyPath, lines: dict[KeyPath, int | None]) -> dict[str, Any]:
    lines |= {(*at, key): line for key, line in block.key_lines.items()}
    lines |= {(*at, "rules", index): line for index, (_, line) in enumerate(block.rules)}
    terms = {variable.name: variable.terms for variable in block.draft.variables.values()}
    return {**block.keys, "rules": [sentences.study_text(rule, terms) for rule, _ in block.rules]}
