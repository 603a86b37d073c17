"""Formulas, where the tools' arithmetic differs from a study's."""

import math
from collections.abc import Mapping
from decimal import Decimal

from fuzzyfw.plugin import Expression, InputError

_SHARED = "abs exp sin cos tan"
_FUZZYLITE_ONLY = (
    "fabs ceil floor round sqrt log log10 log1p sinh cosh tanh asin acos atan asinh acosh atanh "
    "pow atan2 fmod eq neq gt ge lt le"
)
# A study's name for each function that a tool has, and the tool's
FUZZYLITE = {name: name for name in f"{_SHARED} {_FUZZYLITE_ONLY}".split()} | {"ln": "log"}
JFUZZYLOGIC = {name: name for name in _SHARED.split()}
JFUZZYLOGIC |= {"fabs": "abs", "ln": "ln", "log": "ln", "log10": "log"}

_SIGNS = {sign: sign for sign in "+-*/^(),"}


def check_readable(formula: str) -> None:
    """Refuse what a study would read in another sense."""
    if "%" in formula:
        raise InputError("the operator % is not supported", "Write fmod(a, b).")
    _check_powers(formula)


def _check_powers(formula: str) -> None:
    powers = [0]
    for kind, sign, _ in Expression.tokens(formula):
        if kind == "call" or sign == "(":
            powers.append(0)
        elif sign == ")":
            powers = powers[:-1] or [0]
        elif kind == "sign":
            powers[-1] = powers[-1] + 1 if sign == "^" else 0
        if powers[-1] > 1:
            raise InputError("a^b^c is not supported, since tools differ on it", "Add brackets.")


def write_formula(formula: str, names: Mapping[str, str], functions: Mapping[str, str]) -> str:
    """Return the formula with a tool's `functions`, and with the inputs' `names` there."""
    words = ["("]
    for kind, written, _ in Expression.tokens(formula):
        word = _word(kind, written, names, functions)
        if word in "+-" and words[-1] in "(,":
            words.append("0")  # neither tool has a minus sign for one operand
        elif word in "+-" and words[-1] in "+-*/^":
            raise InputError(f"'{words[-1]} {word}' cannot be written", "Add brackets between.")
        words += [word, "("] if kind == "call" else [word]
    text = " ".join(words[1:]).replace("( ", "(").replace(" )", ")").replace(" ,", ",")
    _check_powers(text)
    return text


def _word(kind: str, word: str, names: Mapping[str, str], functions: Mapping[str, str]) -> str:
    if kind == "number":
        number = Decimal(repr(Expression(word)({}).item()))
        return format(number, "f").removesuffix(".0")  # fuzzylite cannot read an exponent
    if (kind, word) == ("name", "pi"):
        return repr(math.pi)
    known = {"call": functions, "sign": _SIGNS}.get(kind, names)
    word = word.lower() if kind == "call" else word
    if word not in known:
        raise InputError(
            f"'{word}' cannot be written in a formula of this format", "Do without it."
        )
    return known[word]
