"""The combinations that a study's `compare` key, or `--vary`, asks for."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fuzzyfw.core.errors import InputError, KeyPath, PluginError, inside, listing, suggest
from fuzzyfw.core.results import Skipped
from fuzzyfw.host.method import Method, choice_of, options_of
from fuzzyfw.host.validation import check_keys, shown
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import METHOD_KEYS, NUMBER_KEYS, Choices

MOST_COMBINATIONS = 20_000

Axes: TypeAlias = Mapping[str, Sequence[Any]]
"""The values to try, by a key of `methods` or by an option such as `shape.shoulder`."""


class Combination(NamedTuple):
    """`overrides` are the keys of `methods` that it changes, and `choices` what comes of that."""

    overrides: Mapping[str, Any]
    choices: Choices
    name: str | None = None


class Plan(NamedTuple):
    combinations: list[Combination]
    skipped: list[Skipped]


def written_plan(analysis: Analysis, most: int = MOST_COMBINATIONS) -> Plan:
    """The study's `compare`: one grid, or a list of named ones. Without it, its own methods."""
    document = analysis.definition.document
    written = document.data.get("compare") or {}
    listed = isinstance(written, list)
    plan = Plan([], [])
    for index, entry in enumerate(written if listed else [written]):
        with _placing(analysis, ("compare", index) if listed else ("compare",)):
            if not isinstance(entry, Mapping):
                mend = "Write keys of `methods`, such as {shape: [triangular, gaussian]}."
                raise InputError(f"{shown(entry)} names no methods", mend)
            keys = dict(entry)
            name = keys.pop("name", None) if listed else None
            extend(plan, analysis, axes_of(keys), most, None if name is None else str(name))
    return plan


def grid_plan(analysis: Analysis, vary: Mapping[str, Any], most: int) -> Plan:
    plan = Plan([], [])
    extend(plan, analysis, axes_of(vary), most)
    return plan


def axes_of(written: Mapping[str, Any]) -> Axes:
    """Every key with a list of values, though one may have been written alone."""
    axes = {}
    for key, given in written.items():
        head, dot, _ = key.partition(".")
        check_keys({head: None}, METHOD_KEYS if dot else [*METHOD_KEYS, *NUMBER_KEYS])
        several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        values = [_plain(value) for value in given] if several else [_plain(given)]
        if not values:
            raise InputError("there is nothing to try", "List one value or more.", at=(key,))
        one_pair = key == "tails" and all(isinstance(value, int | float) for value in values)
        axes[key] = [values] if one_pair else values
    return axes


def extend(plan: Plan, analysis: Analysis, axes: Axes, most: int, name: str | None = None) -> None:
    """Add every combination of the values."""
    count = math.prod(map(len, axes.values()))
    check_count(len(plan.combinations) + count, most)
    merged = with_options(analysis, axes)
    for values in product(*merged.values()):
        overrides = dict(zip(merged, values, strict=True))
        try:
            plan.combinations.append(Combination(overrides, analysis.choose(overrides), name))
        except PluginError as error:
            plan.skipped.append(Skipped(as_written(overrides), str(error), name))


def check_count(count: int, most: int) -> None:
    if count > most:
        cause = f"{count:,} combinations are over the limit of {most:,} combinations"
        raise InputError(cause, "Vary less, or raise --max-combinations.")


def with_options(analysis: Analysis, axes: Axes) -> dict[str, list[Any]]:
    """The axes by key alone, each value once. An option multiplies the methods that have it."""
    merged = {key.partition(".")[0]: [] for key in axes} | {
        key: list(values) for key, values in axes.items() if "." not in key
    }
    for path, values in axes.items():
        key, dot, option = path.partition(".")
        if dot:
            with inside(key):
                merged[key] = _with_option(analysis, key, merged[key] or [{}], option, values)
    return {key: list({repr(x): x for x in values}.values()) for key, values in merged.items()}


def as_written(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """With every method in the form `{name: ...}`, as results give them."""

    def in_full(choice: Any) -> Any:
        if isinstance(choice, Method):
            return choice_of(choice)
        return {"name": choice} if isinstance(choice, str) else choice

    return {key: in_full(choice) for key, choice in overrides.items()}


def _with_option(
    analysis: Analysis, key: str, choices: list[Any], option: str, values: Sequence[Any]
) -> list[Any]:
    methods = [_method(analysis, key, choice) for choice in choices]
    has_it = [method is not None and option in options_of(method) for method in methods]
    if not any(has_it):
        raise _no_such_option(analysis, key, option, [method for method in methods if method])
    return [
        {**as_written({key: choice})[key], option: value} if has else choice
        for choice, has in zip(choices, has_it, strict=True)
        for value in (values if has else [None])
    ]


def _method(analysis: Analysis, key: str, choice: Any) -> type[Method] | None:
    """The class that a choice names. It is not made, since it may need the option."""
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
    entries = analysis.definition.registry.of_kind(METHOD_KEYS[key].kind)
    owners = [entry.name for entry in entries if option in options_of(entry.method)]
    known = dict.fromkeys(name for method in methods for name in options_of(method))
    mend = f"It is an option of {listing(owners)}: choose that {key} too."
    chosen = listing(dict.fromkeys(method.name for method in methods)) or "none is chosen"
    cause = f"no chosen {key} ({chosen}) has the option '{option}'"
    return InputError(cause, mend if owners else suggest(option, known))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


@contextmanager
def _placing(analysis: Analysis, at: KeyPath) -> Iterator[None]:
    with analysis.definition.document.placing_errors(), inside(*at):
        yield
