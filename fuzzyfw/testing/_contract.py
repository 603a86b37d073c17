"""How promises are tried and reported, and those that all kinds share."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import FuzzyfwError, InputError
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.validation import validated
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import REQUIRED, Method, documentation, options_of, summarize_error
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import Source, read_definition

TOLERANCE = 1e-6
"""Relative to the figures' size: the accuracy that a result promises."""


class ContractError(AssertionError):
    """A method breaks promises of its kind. The message lists each, with a case that shows it."""


class _BrokenPromise(Exception):
    """One promise is broken. The message says what was observed."""


def promise(function: Callable[[Any], None]) -> Callable[[Any], None]:
    """Return the function, marked as a check. An author who fails it is shown its docstring."""
    function.is_promise = True  # type: ignore[attr-defined]
    return function


class Contract:
    """The checks that every method must pass. Each kind has a subclass with more of them."""

    def __init__(self, method: Method | type[Method], examples: Sequence[Source]) -> None:
        self.declared = method if isinstance(method, type) else type(method)
        self.kind = self.declared.kind
        self.examples = examples
        self.registry = Registry([self.declared])
        self._given = method
        self._accepted = False
        self._refusal: InputError | None = None

    @classmethod
    def promises(cls) -> list[str]:
        """Return the names of this contract's checks, those of its base classes first."""
        members = {key: x for base in reversed(cls.__mro__) for key, x in vars(base).items()}
        return [name for name, member in members.items() if hasattr(member, "is_promise")]

    @cached_property
    def method(self) -> Any:
        """Return an instance of the method that is being checked."""
        return self.registry.create(KINDS[self.kind], self._given)

    @property
    def full_name(self) -> str:
        """Return `package:name`, which picks the method even if another shares its name."""
        entries = (entry for entry in self.registry.entries if entry.method is self.declared)
        return next((f"{entry.package}:{entry.name}" for entry in entries), self.declared.name)

    def enforce(self, names: Sequence[str]) -> None:
        """Run the named checks, and raise ContractError if any fails or if no case was accepted."""
        __tracebackhide__ = True
        broken: dict[str, Exception] = {}
        for name in names:
            try:
                with taking_notes(), np.errstate(all="ignore"):
                    getattr(self, name)()
            except Exception as error:
                broken[name] = error
        subject = f"the {self.kind} '{self.declared.name}'"
        if broken:
            explanations = (self._explanation(name, error) for name, error in broken.items())
            noun = "promise" if len(broken) == 1 else "promises"
            heading = f"{subject} breaks {len(broken)} {noun}"
            crashes = (error.__cause__ for error in broken.values() if error.__cause__)
            raise ContractError("\n\n".join([heading, *explanations])) from next(crashes, None)
        if not self._accepted:
            raise ContractError(
                f"{subject} was not tried on anything. Give an example that suits it, as in "
                f"check_contract({self.declared.__name__}, 'study.yaml')."
                + (f" It said: {self._refusal}" if self._refusal else "")
            )

    @contextmanager
    def trying(self, case: object, *, may_refuse: bool = True) -> Iterator[None]:
        """Run one case in a `with` block, and name the case in any broken promise.

        With `may_refuse`, an InputError from the method is no failure.
        """
        try:
            yield
        except _BrokenPromise as seen:
            raise _BrokenPromise(f"For {case}, {seen}") from None
        except Exception as error:
            if not (may_refuse and isinstance(error, InputError)):
                cause = error if isinstance(error, FuzzyfwError) else summarize_error(error)
                raise _BrokenPromise(f"For {case}, it raised: {cause}") from error
            self._refusal = error
        else:
            self._accepted = True

    def analysis(self, study: Source, spread: float | None = None) -> Analysis:
        """Return the analysis of a study, with the checked method available to it."""
        settings = {"model.kind": self.full_name} if self.kind == "model" else {}
        return Analysis(read_definition([study], self.registry, settings=settings, spread=spread))

    def choices(self) -> dict[str, Any]:
        """Return the choice of methods that makes a study use the checked method."""
        return {} if self.kind in ("model", "format", "lifetime") else {self.kind: self.method}

    def _explanation(self, name: str, error: Exception) -> str:
        """Return the text for one broken promise: its name, what was seen, and why it matters."""
        seen = (
            str(error)
            if isinstance(error, _BrokenPromise | FuzzyfwError)
            else summarize_error(error)
        )
        why = " ".join((inspect.getdoc(getattr(self, name)) or "").split())
        lines = (line for text in (f"{seen.rstrip('.')}.", why) for line in textwrap.wrap(text, 88))
        return "\n    ".join([name, *lines])

    @promise
    def describes_itself(self) -> None:
        """`fuzzyfw plugins` and reports show the docstring, and each option's description and
        default, so users can tell what they chose."""
        require(documentation(self.declared)["summary"], "It has no docstring")
        for key, spec in options_of(self.declared).items():
            require(spec.description, f"The option '{key}' has no description")
            if not spec.kind and spec.default is not REQUIRED and spec.default is not None:
                try:
                    validated(spec.default, spec.hint)
                except InputError as error:
                    raise _BrokenPromise(
                        f"The default of '{key}' is not allowed: {error}"
                    ) from None

    @promise
    def runs_its_examples(self) -> None:
        """Each example that you give must run with the method chosen."""
        for example in self.examples:
            with self.trying(title_of(example), may_refuse=False):
                analysis = self.analysis(example)
                analysis.pipeline(analysis.choose(self.choices())).run()


def title_of(example: Source) -> object:
    """Return what a message calls an example: its title, or else its path."""
    return example.get("title", "the example") if isinstance(example, dict) else example


def require(holds: object, otherwise: str) -> None:
    """Break the current promise, with the message `otherwise`, unless `holds` is true."""
    if not holds:
        raise _BrokenPromise(otherwise)


def require_close(found: Any, expected: Any, what: str, size: float = 0.0) -> None:
    """Break the current promise unless the figures agree to within TOLERANCE.

    `size` is the scale of the round-off, for figures that may themselves be 0.
    """
    found, expected = floats(found), floats(expected)
    require(
        found.size == expected.size, f"{what} has the shape {found.shape}, not {expected.shape}"
    )
    found, expected = found.ravel(), expected.ravel()
    off = ~np.isclose(found, expected, TOLERANCE, TOLERANCE * size, equal_nan=True)
    first = off.argmax()
    require(not off.any(), f"{what} is {found[first]:.8g}, not {expected[first]:.8g}")


def require_within(values: Any, lower: Any, upper: Any, what: str) -> None:
    """Break the current promise unless each value lies in its interval.

    An interval whose ends are both NaN stands for no answer, and is skipped.
    """
    x, low, high = (floats(a).ravel() for a in np.broadcast_arrays(values, lower, upper))
    slack = TOLERANCE * np.nan_to_num(np.maximum(abs(low), abs(high)), posinf=0.0)
    off = ~((low - slack <= x) & (x <= high + slack)) & ~(np.isnan(low) & np.isnan(high))
    i = off.argmax()
    require(not off.any(), f"{what} is {x[i]:.8g}, outside [{low[i]:.8g}, {high[i]:.8g}]")


def require_nested(cuts: AlphaCuts) -> None:
    """Break the current promise unless each cut lies inside those below it."""
    require(isinstance(cuts, AlphaCuts), f"it gave {cuts!r:.60} in place of AlphaCuts")
    require(0 < cuts.height <= 1, f"the height is {cuts.height}")
    levels = np.linspace(0, cuts.height, 41)
    lower, upper = cuts.at(levels)
    for i in range(1, len(levels)):
        what = f"an end of the cut at level {levels[i]:g}"
        require_within([lower[..., i], upper[..., i]], lower[..., i - 1], upper[..., i - 1], what)
    require_within(lower[..., -1], lower[..., 0], upper[..., -1], "the lower end of the core")


def outline(cuts: AlphaCuts) -> Array:
    """Return the lower and then the upper ends of seven even cuts, along the last axis."""
    return np.concatenate(cuts.at(np.linspace(0, cuts.height, 7)), axis=-1)


def batch(values: Sequence[float]) -> Array:
    """Return one figure for each trial in the shape (trials, 1, 1), as the host passes a batch."""
    return floats(values).reshape(-1, 1, 1)
