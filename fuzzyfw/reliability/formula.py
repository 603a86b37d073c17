"""Formulas such as `or(A, and(B, "feed pump"))`, nested to any depth."""

import json
import re
from typing import NamedTuple, TypeAlias

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.tokens import Tokenizer

_TOKENIZER = Tokenizer(
    quoted=r""""(?:[^"\\]|\\.)*"|'[^']*'|“[^”]*”""", word=r"""[^\s(),"“'][^\s(),"“]*"""
)
_PLAIN_NAME = re.compile(r"[\w.-]+")
_FLAT_CALL = re.compile(r"(\w+)\(([\w.-]+(?:, [\w.-]+)*)\)")
_CONSTANTS = {"true": True, "false": False}


class Call(NamedTuple):
    """A function in a formula, with its arguments.

    Attributes
    ----------
    function : str
        In lower case.
    arguments : list of Formula
        The k of `at_least` is the first, as text.
    """

    function: str
    arguments: "list[Formula]"


Formula: TypeAlias = Call | str | bool
"""A call, a name, or one of the constants `true` and `false`."""


def parse_formula(text: str) -> Formula:
    """Return the parsed form of a formula such as `or(A, and(B, C))`. No name is looked up.

    Parameters
    ----------
    text : str

    Returns
    -------
    Formula
        A name, a truth value or a `Call`.
    """
    if flat := _FLAT_CALL.fullmatch(text):  # plant models have tens of thousands of these
        return Call(flat[1].lower(), [_CONSTANTS.get(x.lower(), x) for x in flat[2].split(", ")])
    tokens = _TOKENIZER.texts(text)
    open_calls = [Call("", [])]
    wants_argument = True
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        call = open_calls[-1]
        if token == "(" and call.function and wants_argument and not call.arguments:
            wants_argument = following != "("
        elif token in "(,)":
            if token == "(" or wants_argument or not call.function:
                raise _syntax_error(
                    text, f"'{token}' is out of place", "Check the commas and brackets."
                )
            wants_argument = token == ","
            if token == ")":
                open_calls.pop()
        elif not wants_argument:
            hint = "Write function(A, B), with any name that has spaces in double quotes."
            raise _syntax_error(text, f"a comma is missing before {token}", hint)
        elif following == "(":
            open_calls.append(Call(token.lower(), []))
            call.arguments.append(open_calls[-1])
        else:
            call.arguments.append(_read_name(token, text))
            wants_argument = False
    if len(open_calls) > 1:
        hint = "Close it. Between YAML's { } or [ ], put the whole formula in quotes."
        raise _syntax_error(
            text, f"the bracket after '{open_calls[-1].function}' is not closed", hint
        )
    if not tokens:
        raise InputError("the formula is empty", "Write a name, or function(A, B).")
    return open_calls[0].arguments[0]


def quote_name(name: str) -> str:
    """Return a name as it must be written in a formula.

    Parameters
    ----------
    name : str

    Returns
    -------
    str
        The name, in quotes if it needs them.
    """
    plain = _PLAIN_NAME.fullmatch(name) and name.lower() not in _CONSTANTS
    return name if plain else json.dumps(name, ensure_ascii=False)


def _read_name(token: str, text: str) -> str | bool:
    """Return the name that a token spells, without quotes, or the constant true or false."""
    if token[0] not in "\"'“":
        return _CONSTANTS.get(token.lower(), token)
    if len(token) == 1:
        raise _syntax_error(text, "a quotation mark is not closed", "Close it.")
    try:
        return str(json.loads(token)) if token[0] == '"' else token[1:-1]
    except ValueError:  # a backslash that escapes nothing is part of the name
        return token[1:-1]


def _syntax_error(text: str, cause: str, hint: str) -> InputError:
    """Return the error for a formula that cannot be read, with an excerpt of its text."""
    excerpt = text if len(text) <= 60 else f"{text[:57]}..."
    return InputError(f"in the formula '{excerpt}', {cause}", hint)
