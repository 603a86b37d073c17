"""The rules of a .fis file: a term's number for each variable, with a hedge in its decimals."""

import re
from typing import Literal

from fuzzyfw.plugin import InputError
from fuzzyfw.rules import Clause, Junction, Rule
from fuzzyfw_plugins.rule_formats import terms, words
from fuzzyfw_plugins.rule_formats.draft import Draft, DraftVariable
from fuzzyfw_plugins.rule_formats.tools import TOOLS

_RULE = re.compile(r"([^(]*)\(([^)]*)\)\s*:(.*)")
_NAMED_POWERS = {0.5: ("somewhat",), 1: (), 2: ("very",), 4: ("very", "very")}


def read_rule(line: str, draft: Draft) -> Rule:
    """Return the rule in one line of [Rules]. It may have no conclusion."""
    inputs, variables = len(draft.inputs), draft.variables.values()
    codes, weight, connective = _split_rule(line, inputs, len(variables) - inputs)
    cells = [_read_code(*cell) for cell in zip(codes, variables, strict=True)]
    clauses = tuple(filter(None, cells[:inputs]))
    if not clauses:
        raise InputError("this rule has no condition", "Give an input a term's number.")
    condition = Junction(connective, clauses) if clauses[1:] else clauses[0]
    return Rule(condition, tuple(filter(None, cells[inputs:])), weight)


def has_hedges(rule: Rule) -> bool:
    return any(set(clause.hedges) - {"not"} for clause in (*rule.clauses, *rule.conclusions))


def _split_rule(
    line: str, inputs: int, outputs: int
) -> tuple[list[str], float, Literal["and", "or"]]:
    parts = _RULE.fullmatch(line)
    if parts is None:
        raise InputError("cannot read this rule", "Write it as 1 2, 3 (1) : 1.")
    before, comma, after = parts[1].partition(",")
    codes = before.split() + after.split()
    if len(codes) != inputs + outputs or (comma and len(before.split()) != inputs):
        hint = f"Give {inputs} before the comma and {outputs} after it; 0 leaves a variable out."
        raise InputError("this rule does not have one number for each variable", hint)
    connective = terms.read_number(parts[3].strip())
    if connective not in (1, 2):
        raise InputError(f"unknown connective {connective:g}", "Write 1 for AND or 2 for OR.")
    return codes, terms.read_number(parts[2].strip()), "and" if connective == 1 else "or"


def _read_code(code: str, variable: DraftVariable) -> Clause | None:
    names, number = list(variable.terms), terms.read_number(code)
    if not number:
        return None
    index, hundredths = divmod(round(min(abs(number), len(names) + 1) * 100), 100)
    negation = ("not",) if number < 0 else ()
    if not index and hundredths == words.FIS_ANY:
        return Clause(variable.name, None, negation)
    if not 0 < index <= len(names):
        cause = f"'{variable.name}' has no term number {code}"
        raise InputError(cause, f"It has {len(names)} terms.")
    hedges = _hedges(code, hundredths, variable) if hundredths else ()
    return Clause(variable.name, names[index - 1], negation + hedges)


def _hedges(code: str, hundredths: int, variable: DraftVariable) -> tuple[str, ...]:
    """Return the hedges that the decimals of a term's number stand for.

    fuzzylite has a code for each of its hedges. To Octave, .15 is the power 1.5.
    """
    draft = variable.draft
    if draft.tool is TOOLS["matlab"]:
        raise InputError(f"MATLAB has no hedge such as {code}", "Set answers_as to octave.")
    if draft.fuzzylite:
        if hundredths not in words.FIS_HEDGES:
            hint = (
                "Use .05 (somewhat), .20 (very), .30 (extremely), .40 (very very) or .01 (seldom)."
            )
            raise InputError(f"fuzzylite has no hedge such as {code}", hint)
        return words.FIS_HEDGES[hundredths]
    if hundredths in (1, 30) and not draft.tool:
        draft.warn(
            "the hedges .01 and .30 are read as Octave's powers 0.1 and 3. For fuzzylite's "
            "`seldom` and `extremely`, set model.format.answers_as=fuzzylite."
        )
    power = 10 / hundredths if variable.is_sugeno else hundredths / 10
    return _NAMED_POWERS.get(power, (f"^{power:.15g}",))
