"""What a class must declare before the host offers it as a method."""

import re
from collections.abc import Mapping
from typing import get_args

import msgspec

from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import PluginError
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.host.assessments import TAKEN_NAMES, Assessment
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.evidence import InputForm, flaw_in_keys
from fuzzyfw.host.kinds import KINDS, Estimator, Evaluator
from fuzzyfw.host.lifetimes import Lifetime, LifetimeParameter
from fuzzyfw.host.method import Method, options_of, summarize_error
from fuzzyfw.host.models import Format
from fuzzyfw.host.norms import FUNCTIONS_BY_KEY, Norm, defines


def checked_method_class(kind: str, method: object, *, with_options: bool = True) -> type[Method]:
    """Return the class if it is a valid method of this kind, or else raise PluginError."""
    base = KINDS[kind]
    if isinstance(method, Method):
        raise PluginError(f"{type(method).__name__}() is an instance: offer the class itself")
    if not (isinstance(method, type) and issubclass(method, base)):
        offered = getattr(method, "__name__", f"{method!r:.60}")
        raise PluginError(f"{offered} is among the {kind}s but is no subclass of {base.__name__}")
    name = getattr(method, "name", None)
    if not isinstance(name, str) or not name or ":" in name:
        raise PluginError(f"{method.__name__} needs a `name`: text without a colon")
    if (
        flaw := _describe_missing_members(method, base)
        or _describe_bad_declaration(method)
        or (with_options and _describe_unreadable_option(method))
    ):
        raise PluginError(f"the {kind} '{name}' {flaw}")
    return method


def _describe_missing_members(method: type[Method], base: type[Method]) -> str:
    """Return a phrase that names the required members the class lacks, or "" if it has all."""
    names = sorted(getattr(method, "__abstractmethods__", ()))
    names += [key for key in base.__annotations__ if not hasattr(method, key)]
    if issubclass(method, Defuzzifier) and all(
        getattr(method, x) is getattr(Defuzzifier, x) for x in ("of_cuts", "of_set", "of_number")
    ):
        names.append("of_cuts or of_set or of_number")
    if issubclass(method, Lifetime) and (
        method.condition is Lifetime.condition and method.cumulative_hazard is None
    ):
        names.append("cumulative_hazard or condition")
    if issubclass(method, Norm) and not any(
        defines(method, x) for functions in FUNCTIONS_BY_KEY.values() for x in functions
    ):
        names.append("t_norm or s_norm or compensating_and")
    return f"does not define {', '.join(names)}" if names else ""


def _describe_bad_declaration(method: type[Method]) -> str:
    """Return a phrase that says which class attribute has the wrong form, or "" if none has."""
    if issubclass(method, Estimator) and not (
        isinstance(method.takes, tuple)
        and all(isinstance(x, type) and issubclass(x, Evidence) for x in method.takes)
    ):
        return "needs a tuple of Sample, PassFail or other Evidence as `takes`, such as (Sample,)"
    if issubclass(method, InputForm):
        return flaw_in_keys(method)
    if issubclass(method, Assessment) and method.name in TAKEN_NAMES:
        return "needs another name, since a study or its result already has a key of this one"
    if issubclass(method, Evaluator) and method.bounds not in get_args(Bounds):
        return f"needs as `bounds` one of {', '.join(get_args(Bounds))}"
    if issubclass(method, Lifetime) and not (
        isinstance(method.parameters, Mapping)
        and all(
            isinstance(x, LifetimeParameter)
            and isinstance(x.domain, Domain)
            and x.monotonicity in (1, -1, 0, None)
            for x in method.parameters.values()
        )
    ):
        return "needs as `parameters` a LifetimeParameter(domain, monotonicity) for each name"
    if issubclass(method, Format) and not (
        isinstance(method.suffixes, tuple | list)
        and all(re.fullmatch(r"\.[^.A-Z]+", str(suffix)) for suffix in method.suffixes)
    ):
        return "needs a tuple of lower-case endings as `suffixes`, such as ('.net',)"
    return ""


def _describe_unreadable_option(method: type[Method]) -> str:
    """Return a phrase that says why an option's type cannot be read, or "" if all can be."""
    try:
        for spec in options_of(method).values():
            msgspec.inspect.type_info(spec.hint)
    except Exception as error:
        return f"has an option whose type cannot be read: {summarize_error(error)}"
    return ""
