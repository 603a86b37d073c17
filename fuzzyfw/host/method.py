"""A method: one small class that declares a name, typed options and its own documentation."""

import inspect
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from itertools import takewhile
from pathlib import Path
from typing import (
    Annotated,
    Any,
    ClassVar,
    NamedTuple,
    dataclass_transform,
    get_args,
    get_type_hints,
)

import msgspec

from fuzzyfw.core.errors import FuzzyfwError, InputError, PluginError, inside
from fuzzyfw.files.validation import check_keys, validated

BUILT_IN = "fuzzyfw"
"""The package of the built-in methods."""

REQUIRED: Any = type("Required", (), {"__repr__": lambda self: "REQUIRED"})()
"""The default of an option that must be given."""

_IMPLICIT = ("__dict__", "__weakref__", "__annotate_func__")  # Python adds these to a class


class Option(NamedTuple):
    """A declared option: its default, description, numeric limits and type."""

    default: Any
    description: str
    limits: Mapping[str, Any]
    hint: Any = Any

    @property
    def kind(self) -> str | None:
        """Return the kind of method that the option holds, or None if it holds a plain value."""
        optional = get_args(self.hint)[1:] == (type(None),)
        held = get_args(self.hint)[0] if optional else self.hint
        return held.kind if isinstance(held, type) and issubclass(held, Method) else None


def option(
    default: Any,
    description: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
) -> Any:
    """Return the declaration of an option, for a class attribute whose annotation gives its type.

    Parameters
    ----------
    default
        The value where a study gives none, or `REQUIRED`.
    description : str
        One sentence, shown by `fuzzyfw plugins` and in the schema.
    ge, gt, le, lt : float, optional
        Limits on a number: at least, above, at most, below.
    """
    limits = {"ge": ge, "gt": gt, "le": le, "lt": lt}
    return Option(default, description, {key: x for key, x in limits.items() if x is not None})


@dataclass_transform(kw_only_default=True)
class Method:
    """The base of every kind of method. Options are checked and become attributes.

    Attributes
    ----------
    name : str
        What a study calls the method.
    takes_batches : bool or None
        True promises that a batch gets the answers that its members would get alone, so that
        comparisons may use batches. False asks for one case at a time wherever there is a choice.
        A subclass inherits True only if it defines no function of its own.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    takes_batches: ClassVar[bool | None] = None
    _options: ClassVar[dict[str, Option]]

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Withdraw an inherited `takes_batches` from a subclass that defines a function."""
        super().__init_subclass__(**keywords)
        heirs = takewhile(lambda base: "takes_batches" not in vars(base), cls.__mro__)
        members = (x for base in heirs for key, x in vars(base).items() if key not in _IMPLICIT)
        if cls.takes_batches is True and any(hasattr(x, "__get__") for x in members):
            cls.takes_batches = None

    def __init__(self, **options: Any) -> None:
        declared = options_of(type(self))
        required = [key for key, spec in declared.items() if spec.default is REQUIRED]
        check_keys(options, declared, required)
        for key, spec in declared.items():
            value = options.get(key, spec.default)
            if value is spec.default:
                value = copy(value)  # or one study's change to a list would reach the next
            elif spec.kind is None:
                try:
                    with inside(key):
                        value = validated(value, spec.hint)
                except InputError as error:
                    error.hint = error.hint or f"About '{key}': {spec.description}"
                    raise
            setattr(self, key, value)
        self.__post_init__()

    def __post_init__(self) -> None:
        """Check the options together once they are set. Override it to raise InputError."""

    def __repr__(self) -> str:
        return f"<{self.kind} {choice_of(self)}>"


def options_of(method: type[Method]) -> dict[str, Option]:
    """Return the options that a method class declares or inherits, by name. They are cached."""
    if "_options" not in vars(method):  # type hints are slow to resolve, and rarely all needed
        method._options = _declared_options(method)
    return method._options


def _declared_options(method: type[Method]) -> dict[str, Option]:
    """Return the class's options by name, each with its resolved type and its limits."""
    attributes = {key: x for base in reversed(method.__mro__) for key, x in vars(base).items()}
    declared = {key: spec for key, spec in attributes.items() if isinstance(spec, Option)}
    hints = get_type_hints(method, include_extras=True) if declared else {}
    return {
        key: spec._replace(hint=_type_with_limits(hints.get(key, type(spec.default)), spec.limits))
        for key, spec in declared.items()
    }


def _type_with_limits(hint: Any, limits: Mapping[str, Any]) -> Any:
    """Return an int or float type annotated with the limits, for msgspec to check."""
    if not limits:
        return hint
    for number in (int, float):
        if hint in (number, number | None):
            limited: Any = Annotated[number, msgspec.Meta(**limits)]
            return limited if hint is number else limited | None
    raise TypeError(f"limits suit an int or a float, not {hint}")


def choice_of(method: Method) -> dict[str, Any]:
    """Return the mapping that a study would write to choose this method with these options."""
    options = {key: getattr(method, key) for key in options_of(type(method))}
    return {"name": getattr(method, "_chosen_as", method.name)} | {
        key: _inner_choice(value) if isinstance(value, Method) else value
        for key, value in options.items()
        if value is not None
    }


def _inner_choice(method: Method) -> Any:
    """Return the choice of a method that is another's option.

    A norm without options is its bare name, as stored results have always held an operator.
    """
    choice = choice_of(method)
    return choice["name"] if method.kind == "norm" and len(choice) == 1 else choice


def documentation(method: type[Method]) -> dict[str, str]:
    """Return the parts of a method's docstring: summary, formula, assumes, source and details."""
    summary, *paragraphs = inspect.cleandoc(method.__doc__ or "").split("\n\n")
    parts = {"summary": " ".join(summary.split())}
    for paragraph in (" ".join(paragraph.split()) for paragraph in paragraphs):
        heading, _, text = paragraph.partition(": ")
        if heading in ("Formula", "Assumes", "Source"):
            parts[heading.lower()] = text
        else:
            parts["details"] = f"{parts.get('details', '')} {paragraph}".lstrip()
    return parts


def all_take_batches(*methods: Method | None) -> bool:
    """Return whether every method, and each method among its options, declares `takes_batches`."""
    return all(
        method.takes_batches is True
        and all_take_batches(*(x for x in vars(method).values() if isinstance(x, Method)))
        for method in methods
        if method
    )


def fault_of(method: Method, what: str) -> PluginError:
    """Return a PluginError that names the method and its package, and says `what` it did."""
    package = getattr(method, "_package", type(method).__module__)
    return PluginError(f"the {method.kind} '{method.name}' of the package '{package}' {what}")


@contextmanager
def blaming(method: Method) -> Iterator[None]:
    """Within a `with` block, turn an unexpected error into a PluginError that names the method."""
    try:
        yield
    except (FuzzyfwError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise fault_of(method, f"failed: {summarize_error(error)}") from error


def summarize_error(error: BaseException) -> str:
    """Return an error as one line, with the place in the plugin's own file where it arose."""
    from traceback import walk_tb

    import numpy
    import pluggy

    libraries = (Path(__file__).parent, *(Path(str(x.__file__)) for x in (inspect, numpy, pluggy)))
    hosts, python, *others = (f"{path.parent}{os.sep}" for path in libraries)
    frames = [
        (file, line)
        for frame, line in walk_tb(error.__traceback__)
        if not (file := frame.f_code.co_filename).startswith((hosts, *others, "<frozen"))
        and (not file.startswith(python) or "-packages" in file)
        and Path(file).parent.name != "importlib_metadata"  # once imported, it loads the plugins
    ]
    lines = [line for file, line in frames if file == frames[0][0]]
    place = f" ({Path(frames[0][0]).name}, line {lines[-1]})" if lines else ""
    return f"{type(error).__name__}: {error}{place}"
