"""Errors that say where the fault lies, what it is and what to do about it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]

_MARK = re.compile(r"\d+|(?<=[-_. \d])[a-z]$")  # what tells one of a series from the next
MOST_NAMES_LISTED = 12
_LONGEST_NAME_SHOWN = 100


class Place(NamedTuple):
    """Where something was written.

    Attributes
    ----------
    file : str
    line : int, optional
        Counted from 1.
    """

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class FuzzyfwError(Exception):
    """The base of every error that fuzzyfw raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, FuzzyfwError) and issubclass(PluginError, FuzzyfwError)
    True
    """


class InputError(FuzzyfwError, ValueError):
    """The user's input is at fault.

    Parameters
    ----------
    cause : str
        What is wrong.
    hint : str, optional
        What to do about it. It may also be the second positional argument.
    at : tuple, optional
        The keys that lead to the fault, within the part of the study that the raiser was given.
        The host completes them and finds the line.
    place : Place, optional
        The file and line, if the raiser knows them.

    Examples
    --------
    >>> print(InputError("a rate cannot be negative", "Correct it.", at=("inputs", "pump")))
    inputs.pump: a rate cannot be negative. Correct it.
    """

    def __init__(
        self,
        cause: str,
        mend: str = "",
        *,
        hint: str = "",
        at: KeyPath = (),
        place: Place | None = None,
    ) -> None:
        self.cause = cause
        self.hint = hint or mend
        self.at = at
        self.place = place
        super().__init__(cause, self.hint)

    @property
    def mend(self) -> str:
        """Return `hint`, of which this is the earlier name."""
        return self.hint

    @mend.setter
    def mend(self, hint: str) -> None:
        """Set `hint`, of which this is the earlier name."""
        self.hint = hint

    def __str__(self) -> str:
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.at)
        parts = (str(self.place or ""), keys.removeprefix("."), self.cause)
        message = ": ".join(part for part in parts if part)
        return f"{message}. {self.hint}" if self.hint else message


class NotApplicable(InputError):
    """A sound method does not suit this study. A comparison lists it and goes on."""


class PluginError(FuzzyfwError):
    """A plugin is at fault. The message names it and its package.

    Examples
    --------
    >>> import fuzzyfw
    >>> from fuzzyfw.plugin import Defuzzifier
    >>> class Broken(Defuzzifier):
    ...     name = "broken"
    ...     def of_cuts(self, cuts):
    ...         return 1 / 0
    >>> try:
    ...     Broken()(fuzzyfw.number("triangular", [1, 2, 4]))
    ... except PluginError as error:
    ...     print(str(error)[:24])
    the defuzzifier 'broken'
    """


@contextmanager
def inside(*keys: str | int) -> Iterator[None]:
    """Within a `with` block, put `keys` before the path of any InputError that has no place yet.

    Parameters
    ----------
    *keys : str or int
        The keys that lead to the part of the study that the `with` block reads.
    """
    try:
        yield
    except InputError as error:
        if error.place is None:
            error.at = (*keys, *error.at)
        raise


def listing(names: Iterable[object]) -> str:
    """Return the names as text for a message, shortened if there are many.

    Parameters
    ----------
    names : iterable

    Returns
    -------
    str
        The names with commas between, or the first few and a count.
    """
    words = [str(name) for name in names]
    more = len(words) - MOST_NAMES_LISTED
    return ", ".join(words[:MOST_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


def suggest(name: object, valid: Iterable[str]) -> str:
    """Return a hint for a misspelt name: the nearest valid name, or else a list of the choices."""
    from difflib import get_close_matches

    choices = list(valid)
    folded = {choice.casefold(): choice for choice in choices}
    written = str(name).casefold()[:100]
    nearest = [x for x in get_close_matches(written, folded) if _may_be_misspelt(x, written)]
    if nearest:
        return f"Did you mean '{folded[nearest[0]]}'?"
    return f"Choose from: {listing(choices)}." if choices else "None is defined."


def _may_be_misspelt(name: str, written: str) -> bool:
    """Return whether `written` may be a misspelling of the similar `name`.

    It is not where a small difference means another thing, as in `pump-a` and `pump-b`, or `and`
    and `pand`.
    """
    marks, written_marks = (_MARK.findall(x) for x in (name, written))
    if marks and written_marks and marks != written_marks:
        return False
    return len(name) > 3 or not written.endswith(name) or set(name) == set(written)


def unknown(
    what: str, name: object, valid: Iterable[str], *, at: KeyPath = (), place: Place | None = None
) -> InputError:
    """Return the error for a name that is not among the valid ones.

    Parameters
    ----------
    what : str
        The kind of name, such as "input".
    name : object
    valid : iterable of str
        The hint gives the nearest of these, or else lists them.
    at, place : optional
        As for `InputError`.

    Returns
    -------
    InputError
    """
    words = str(name)
    words = words if len(words) <= _LONGEST_NAME_SHOWN else f"{words[:_LONGEST_NAME_SHOWN]}..."
    return InputError(f"unknown {what} '{words}'", suggest(name, valid), at=at, place=place)
