"""Arithmetic on named values, as users write it. The text is parsed and never run as code."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.core.tokens import Token, Tokenizer


class _Operation(NamedTuple):
    """A step of a formula: a function that takes the last `arity` values from the stack."""

    function: Callable[..., Any]
    arity: int


_Step: TypeAlias = float | str | _Operation

_UNARY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("abs", "ceil", "floor", "sign", "sqrt", "exp")},
    **{name: getattr(np, name) for name in ("expm1", "log", "log10", "log1p", "log2")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    "fabs": np.abs,
    "ln": np.log,
    "round": lambda x: np.trunc(x + np.copysign(0.5, x)),
}
_BINARY: dict[str, Callable[..., Any]] = {
    "pow": np.power,
    "atan2": np.atan2,
    "fmod": np.fmod,
    "eq": lambda a, b: floats(a == b),
    "neq": lambda a, b: floats(a != b),
    "gt": lambda a, b: floats(a > b),
    "ge": lambda a, b: floats(a >= b),
    "lt": lambda a, b: floats(a < b),
    "le": lambda a, b: floats(a <= b),
}
_VARIADIC: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_FUNCTIONS = {**_UNARY, **_BINARY, **_VARIADIC}

_NEGATE = "negate"
_OPERATORS = {
    "+": (1, _Operation(np.add, 2)),
    "-": (1, _Operation(np.subtract, 2)),
    "*": (2, _Operation(np.multiply, 2)),
    "/": (2, _Operation(np.divide, 2)),
    _NEGATE: (3, _Operation(np.negative, 1)),
    "^": (4, _Operation(np.power, 2)),
}
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-"}
_TOKENIZER = Tokenizer(
    number=r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:\s?%)?",
    call=r"[^\W\d]\w*+\s*+\(",
    name=r"[^\W\d][\w.\u0300-\u036f\u0900-\u0e7f]*",
    quoted="|".join(rf"{quote}.+?{quote}" for quote in "\"'`"),
    sign=r"\*\*",
)
_SHOWN = 60


class Expression:
    """A formula such as `2 * rate * (1 - "fault coverage")`, evaluated on arrays.

    Parameters
    ----------
    text : str
        A faulty one raises InputError.

    Attributes
    ----------
    names : tuple of str
        The names that it uses, in order.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._steps = _FormulaParser(text).parse()
        self.names = tuple(dict.fromkeys(step for step in self._steps if isinstance(step, str)))

    def __call__(self, values: Mapping[str, ArrayLike]) -> Array:
        """Return the formula's value on these arrays, NaN or infinite where it is undefined."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, _Operation):
                    stack[-step.arity :] = [step.function(*stack[-step.arity :])]
                else:
                    stack.append(floats(values[step]) if isinstance(step, str) else step)
        return floats(stack[0])

    @staticmethod
    def tokens(text: str) -> list[Token]:
        """Return the `kind`, `text` and `start` of each token, for rewriting a formula.

        The kinds are `number`, `name`, `quoted` (without its quotes), `call` (a function's name,
        which stands for its opening bracket too) and `sign` (in ASCII).
        """
        tokens = _TOKENIZER(text)
        for index, (kind, word, start) in enumerate(tokens):
            inner = {"call": word[:-1].rstrip(), "quoted": word[1:-1]}
            tokens[index] = Token(kind, inner.get(kind, _SPELLINGS.get(word, word)), start)
        return tokens

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Return what pickle needs to rebuild the formula from its text."""
        return Expression, (self.text,)


class _Bracket(NamedTuple):
    """An open bracket, with the function that it belongs to and its number of arguments so far."""

    function: str = ""
    arguments: int = 1


class _FormulaParser:
    """Parses a formula by the shunting-yard algorithm, so brackets may nest to any depth."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.steps: list[_Step] = []
        self.waiting: list[str | _Bracket] = []

    def parse(self) -> list[_Step]:
        """Return the formula's numbers, names and operations in postfix order."""
        wants_value = True
        for kind, word, _ in Expression.tokens(self.text):
            wants_value = (
                self._read_value(kind, word) if wants_value else self._read_operator(kind, word)
            )
        if wants_value:
            raise self._error("a value is missing at the end", "Add a number or a name.")
        self._apply_waiting_operators(0)
        if self.waiting:
            raise self._error("a bracket is not closed", "Add ')'.")
        return self.steps

    def _read_value(self, kind: str, word: str) -> bool:
        """Read a token where a value is expected, and return whether one is still expected."""
        if kind == "number":
            number = parse_number(word)
            if number is None:
                raise self._error(f"{word[:_SHOWN]} is too large", "Write a finite number.")
            self.steps.append(number)
        elif kind in ("name", "quoted"):
            self.steps.append(math.pi if (kind, word) == ("name", "pi") else word)
        elif kind == "call":
            if word.lower() not in _FUNCTIONS:
                error = unknown("function", word, sorted(_FUNCTIONS))
                raise self._error(error.cause, f"{error.hint} A product needs '*'.")
            self.waiting.append(_Bracket(word.lower()))
        elif word in ("(", "-"):
            self.waiting.append(_Bracket() if word == "(" else _NEGATE)
        elif word in "\"'`":
            raise self._error("a quoted name is not closed", f"Add {word} after it.")
        elif word != "+":
            raise self._error(f"a value is missing before '{word}'", "Add a number or a name.")
        return kind in ("call", "sign")

    def _read_operator(self, kind: str, word: str) -> bool:
        """Read a token that follows a value, and return whether a value must come next."""
        if kind == "sign" and word in (",", ")"):
            self._close_argument(word)
            return word == ","
        if kind != "sign" or word not in _OPERATORS:
            raise self._error(
                f"an operator is missing before '{word[:_SHOWN]}'",
                "Use + - * / or ^, and quote a name that holds spaces or signs.",
            )
        rank = _OPERATORS[word][0]
        self._apply_waiting_operators(
            rank + 1 if word == "^" else rank
        )  # a power groups to the right
        self.waiting.append(word)
        return True

    def _close_argument(self, sign: str) -> None:
        """End an argument at `,` or a bracket at `)`, and check the number of arguments."""
        self._apply_waiting_operators(0)
        bracket = self.waiting.pop() if self.waiting else None
        if sign == ",":
            if not isinstance(bracket, _Bracket) or not bracket.function:
                raise self._error("a comma stands outside a function", "Write decimals as 0.5.")
            self.waiting.append(bracket._replace(arguments=bracket.arguments + 1))
        elif not isinstance(bracket, _Bracket):
            raise self._error("a bracket is not opened", "Remove the ')' or add '('.")
        elif bracket.function:
            name, count = bracket
            arity = 1 if name in _UNARY else 2 if name in _BINARY else count
            if count != arity:
                raise self._error(f"{name} has {count} argument(s)", f"Give it {arity}.")
            self.steps.append(_Operation(_FUNCTIONS[name], count))

    def _apply_waiting_operators(self, rank: int) -> None:
        """Add to the steps each waiting operator that binds at least as tightly as `rank`."""
        while self.waiting and isinstance(top := self.waiting[-1], str):
            if _OPERATORS[top][0] < rank:
                return
            self.steps.append(_OPERATORS[top][1])
            self.waiting.pop()

    def _error(self, cause: str, hint: str) -> InputError:
        """Return an InputError that quotes the formula."""
        shown = self.text if len(self.text) <= _SHOWN else self.text[:_SHOWN] + "..."
        return InputError(f"{cause} in '{shown}'", hint)
