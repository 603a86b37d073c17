"""A grid as it is written: values by key, or by a path such as `shape.shoulder`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from fuzzyfw.compare.sweep import SWEPT_KEYS, as_one_setting, is_swept
from fuzzyfw.core.errors import InputError, inside, listing, suggest
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.files.validation import check_keys
from fuzzyfw.host.method import Method, choice_of, options_of
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import METHOD_KEYS, NUMBER_KEYS

Axes: TypeAlias = Mapping[str, Sequence[Any]]


def axes_of(analysis: Analysis, written: Mapping[str, Any]) -> Axes:
    """Return a list of values for every key of a written grid, even where one was written alone."""
    axes, assessments = {}, analysis.definition.registry.names("assessment")
    for path, given in written.items():
        key = checked_key(path, assessments)
        several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        values = [from_python(value) for value in (given if several else [given])]
        if not values:
            raise InputError("there is nothing to try", "List one value or more.", at=(key,))
        one_pair = key == "tails" and all(isinstance(value, int | float) for value in values)
        axes[key] = [values] if one_pair else as_one_setting(values) if key == "times" else values
    return axes


def checked_key(path: str, assessments: Iterable[str]) -> str:
    """Return a key to vary without any leading `methods.`, or raise InputError if it is unknown."""
    key = path.removeprefix("methods.")
    head, dot, _ = key.partition(".")
    known = [*METHOD_KEYS, *(() if dot else NUMBER_KEYS), *SWEPT_KEYS, *assessments]
    check_keys({head: None}, known)
    return key


def with_options(analysis: Analysis, axes: Axes) -> dict[str, list[Any]]:
    """Return the values to try for each key, with paths such as `shape.shoulder` merged in.

    An option multiplies the methods that have it, and each value is listed once.
    """
    heads = (key.partition(".")[0] for key in axes)
    merged = {key: list(axes.get(key, ())) for key in heads}
    for path, values in axes.items():
        key, dot, option = path.partition(".")
        if dot:
            with inside(key):
                merged[key] = _with_option(analysis, key, merged[key] or [{}], option, values)
    return {key: list({repr(x): x for x in values}.values()) for key, values in merged.items()}


def as_written(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the overrides with every method in the form `{name: ...}`, as results give them."""

    def in_full(choice: Any) -> Any:
        if isinstance(choice, Method):
            return choice_of(choice)
        name = getattr(choice, "name", choice)  # of a class
        return {"name": name} if isinstance(name, str) else choice

    return {key: choice if is_swept(key) else in_full(choice) for key, choice in overrides.items()}


def _with_option(
    analysis: Analysis, key: str, choices: list[Any], option: str, values: Sequence[Any]
) -> list[Any]:
    """Return the choices, with each method that has the option repeated once for each value."""
    methods = [_method_class(analysis, key, choice) for choice in choices]
    has_it = [method is not None and option in options_of(method) for method in methods]
    if not any(has_it):
        raise _no_such_option(analysis, key, option, [method for method in methods if method])
    return [
        {**as_written({key: choice})[key], option: value} if has else choice
        for choice, has in zip(choices, has_it, strict=True)
        for value in (values if has else [None])
    ]


def _method_class(analysis: Analysis, key: str, choice: Any) -> type[Method] | None:
    """Return the class that a choice names, or None. It is not made, as it may need the option."""
    name = as_written({key: choice})[key]
    name = name.get("name") if isinstance(name, Mapping) else name
    if name is None:
        chosen = getattr(analysis.choose(), key)
        return chosen and type(chosen)
    if name in ("none", "by-evidence"):
        return None
    return analysis.definition.registry.find(METHOD_KEYS[key].kind, str(name)).method


def _no_such_option(
    analysis: Analysis, key: str, option: str, methods: list[type[Method]]
) -> InputError:
    """Return the error for an option that none of the chosen methods has."""
    entries = analysis.definition.registry.of_kind(METHOD_KEYS[key].kind)
    owners = [entry.name for entry in entries if option in options_of(entry.method)]
    known = dict.fromkeys(name for method in methods for name in options_of(method))
    hint = f"It is an option of {listing(owners)}: choose that {key} too."
    chosen = listing(dict.fromkeys(method.name for method in methods)) or "none is chosen"
    cause = f"no chosen {key} ({chosen}) has the option '{option}'"
    outer, dot, inner = option.partition(".")
    if dot and outer in known:
        choices = f"{{name: NAME, {inner}: A}},{{name: NAME, {inner}: B}}"
        hint = f"To vary an option of an option, write --vary '{key}.{outer}={choices}'."
        return InputError(cause, hint)
    return InputError(cause, hint if owners else suggest(option, known))
