"""Reading a formula, such as `(1 - beta) * du`, that is written as a parameter of a lifetime."""

import math
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from itertools import pairwise
from typing import Protocol

import numpy as np

from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.expression import Expression
from fuzzyfw.core.formula_dimensions import power_of_time
from fuzzyfw.core.graphs import cycle_error
from fuzzyfw.core.notes import warn
from fuzzyfw.host.lifetime_formulas import ParameterFormula
from fuzzyfw.study.inputs.quantities import Exact, Interval, Measured, Named, Quantity, Written
from fuzzyfw.study.with_units import StudyUnits

_LONGEST = 20_000
_DEEPEST = 50
_ARITHMETIC = re.compile(r"[-+*/^(×·÷−–\"'`]")
_POWER_OF_TIME = {"rate": -1, "time": 1}


class FormulaInputs(Protocol):
    """What a formula needs of the study's inputs. `Inputs` describes each member."""

    inputs: Collection[str]
    units: StudyUnits

    def has(self, parameter: str) -> bool: ...
    def parameter(self, written: str) -> str: ...
    def quantity(self, parameter: str) -> Quantity: ...
    def meaning_of(self, parameter: str) -> Meaning | None: ...
    def formula_of(self, name: str) -> str | None: ...


def read_formula(
    inputs: FormulaInputs, written: Named, domain: Domain
) -> Exact | tuple[ParameterFormula, dict[str, str]]:
    """Return the formula and the system's parameter for each name in it, or else its value.

    A formula is a plain value if it has no names, or if the lifetime needs an exact number there.
    """
    expression = Expression(_expanded(inputs, written.name, ()))
    names = {name: inputs.parameter(name) for name in expression.names}
    forms = {name: inputs.quantity(parameter) for name, parameter in names.items()}
    domains = {name: _domain_of(name, form, expression) for name, form in forms.items()}
    formula = ParameterFormula(expression, domains, domain, written.at)
    _warn_of_dimension(formula, {name: inputs.meaning_of(x) for name, x in names.items()})
    exact = {name: np.array(x.value) for name, x in forms.items() if isinstance(x, Exact)}
    if len(exact) == len(names):
        value = float(formula(exact))
        if domain.exact or not names:
            return Exact(written.at, value)
    elif domain.exact:
        uncertain = next(name for name in names if name not in exact)
        cause = f"{domain.noun} must be known exactly, but '{uncertain}' is uncertain"
        raise InputError(cause, "Give it a plain number.")
    return formula, names


def _expanded(inputs: FormulaInputs, text: str, waiting: tuple[str, ...]) -> str:
    """Return the formula with each input that is itself a formula written out in brackets."""
    inputs.units.number(text)  # This refuses a unit in a study that has no `time_unit`.
    if not _ARITHMETIC.search(text):
        raise unknown("input", text, inputs.inputs)
    tokens = Expression.tokens(text)
    for number, word in pairwise(tokens):
        written = f"{number.text} {word.text}"
        if (number.kind, word.kind) == ("number", "name") and inputs.units.number(written):
            hint = "Give that figure a name under `inputs`, and use the name here."
            raise InputError(f"a formula cannot hold a unit, as in '{written}'", hint)
    for name in Expression(text).names:
        if not inputs.has(name):
            # A misspelt name such as `pump-rat` is not a difference of two unknown inputs.
            is_one_name = get_close_matches(text, list(inputs.inputs), 1, 0.85)
            raise unknown("input", text if is_one_name else name, inputs.inputs)
    ends = [*(token.start for token in tokens[1:]), len(text)]
    parts = []
    for (kind, name, start), end in zip(tokens, ends, strict=True):
        inner = inputs.formula_of(name) if kind in ("name", "quoted") else None
        if inner is not None and name in waiting:
            circle = waiting[waiting.index(name) :]
            raise cycle_error("inputs", list(circle), hint="Give one of them a value.")
        if inner is not None and len(waiting) < _DEEPEST:
            parts.append(f"({_expanded(inputs, inner, (*waiting, name))}) ")
        else:
            parts.append(text[start:end])
    if len(waiting) >= _DEEPEST or sum(map(len, parts)) > _LONGEST:
        raise InputError("this formula is too long or too deeply nested", "Simplify it.")
    return "".join(parts).strip()


def _domain_of(name: str, form: Quantity, expression: Expression) -> Domain:
    """Return the range of an input of a formula, within which its effect is then proved.

    An input is a share if the formula takes it from 1. It cannot be negative unless it is written
    so, or is a sample or another study's result that the formula does not just multiply by.
    """
    low, high = _written_range(form)
    values = dict.fromkeys(expression.names, np.array([[0.0137], [0.2718]]))
    signs = np.sign(expression(values | {name: np.array([-1e-3, 0, 1e-3, 0.999, 1, 1.001])}))
    words = [token.text for token in Expression.tokens(expression.text)]
    is_share = np.all(signs[..., 3:] == [1, 0, -1]) or any(
        words[at : at + 5] == ["(", "1", "-", name, ")"] for at in range(len(words))
    )
    is_factor = np.all(signs[..., :3] == [-1, 0, 1])
    if is_share and not (low < 0 or high > 1):
        return Domain("a share", 0.0, 1.0, meaning="factor")
    if is_factor and not high < 0 and not (isinstance(form, Written) and low < 0):
        return Domain("a factor in a formula", 0.0, meaning="factor")
    has_no_sign = isinstance(form, Measured) and not form.evidence.meaning and not form.meaning
    is_positive = low >= 0 if isinstance(form, Exact | Interval | Written) else False
    is_positive |= isinstance(form, Measured) and not has_no_sign
    return Domain("an input of a formula", 0.0 if is_positive else -math.inf, meaning="factor")


def _written_range(form: Quantity) -> tuple[float, float]:
    """Return the lowest value and the best estimate or highest value as written, or else NaN."""
    match form:
        case Exact(value=value):
            return value, value
        case Interval(lower=lower, best=best):
            return lower, best
        case Written(number=number):
            return number.support
        case Measured(evidence=evidence):
            return evidence.best, evidence.best
    return math.nan, math.nan


def _warn_of_dimension(formula: ParameterFormula, meanings: Mapping[str, str | None]) -> None:
    """Warn where the rates and times in a formula do not give the rate or time that is needed."""
    if not any(meaning in _POWER_OF_TIME for meaning in meanings.values()):
        return
    powers = {
        name: _POWER_OF_TIME.get(meaning or "", 0)
        if meaning or formula.domains[name].highest == 1
        else math.nan
        for name, meaning in meanings.items()
    }
    found = power_of_time(formula.expression, powers)
    wanted = _POWER_OF_TIME.get(formula.result.meaning or "")
    text, noun = formula.expression.text, formula.result.noun
    advice = (
        "so the result depends on the unit of time; correct the formula, or if a plain number "
        "in it is a rate or a time, give that number a name and a unit under `inputs`"
    )
    if found is None:
        warn(f"{text} adds or compares unlike terms, such as a rate and a time, {advice}")
    elif not wanted or math.isnan(found) or math.isclose(found, wanted, abs_tol=1e-6):
        return
    elif found == -wanted:
        given = "a time" if wanted < 0 else "a rate"
        warn(f"{text} is {given}, but stands for {noun}; a rate is 1 divided by a mean time")
    else:
        has = f"has the dimension time^{found:g}" if found else "has no dimension"
        warn(f"{text} {has}, but stands for {noun}, {advice}")
