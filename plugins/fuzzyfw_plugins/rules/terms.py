"""A term as a study writes it, made into a `Term` or an `Equation`."""

import inspect
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Context,
    Expression,
    FuzzyNumber,
    FuzzySet,
    InputError,
    inside,
    unknown,
)
from fuzzyfw.rules import Equation, Term
from fuzzyfw_plugins.rules.membership import FUNCTIONS, ORDERS, discrete, polyline, trapmf, trimf
from fuzzyfw_plugins.rules.moving import moving_term, names_in

_EQUATION_KEYS = ("constant", "linear", "formula")
_POINT_LISTS = ("polyline", "discrete")


def is_equation(written: Mapping[str, Any]) -> bool:
    """Return whether a written term is a Sugeno constant, linear function or formula."""
    return any(key in written for key in _EQUATION_KEYS)


def read_equation(written: Mapping[str, Any]) -> Equation:
    """Return the equation that a written Sugeno term states."""
    allowed = ["formula"] if "formula" in written else ["constant", "linear"]
    for key in written:
        if key not in allowed:
            raise unknown("key", key, allowed, at=(key,))
    if "formula" in written:
        with inside("formula"):
            return Equation(formula=Expression(str(written["formula"])))
    linear = written.get("linear", {})
    if not isinstance(linear, Mapping):
        hint = "Write {linear: {input: coefficient}, constant: c}."
        raise InputError("the coefficients need their inputs' names", hint, at=("linear",))
    coefficients = {str(name): _read_number(x, "linear", name) for name, x in linear.items()}
    return Equation(_read_number(written.get("constant", 0), "constant"), coefficients)


def read_term(written: Mapping[str, Any], context: Context, variables: Collection[str]) -> Term:
    """Return the term that a study wrote. A parameter of it may name one of the `variables`."""
    form = {key: value for key, value in written.items() if key != "height"}
    if reads := names_in(written, variables):
        if len(written) != 1:
            raise InputError("a term that depends on an input has one form, and no height")
        ((kind, parameters),) = written.items()
        with inside(kind):
            return moving_term(kind, parameters, reads, _read_number)
    term = (
        _read_type_2_term(form, context)
        if "upper" in form or "lower" in form
        else _read_form(form, context)
    )
    height = _read_number(written.get("height", 1), "height")
    if not 0 <= height <= 1:
        raise InputError(f"the height is {height:g}", "It lies between 0 and 1.", at=("height",))
    return term if height == 1 else _with_height(term, height)


def _with_height(term: Term, height: float) -> Term:
    """Return the term with its grades, and those of its layers, multiplied by `height`."""
    layers = term.layers and (
        _with_height(term.layers[0], height),
        _with_height(term.layers[1], height),
    )
    return replace(term, grade=lambda x: height * term.grade(x), layers=layers)


def _read_type_2_term(form: Mapping[str, Any], context: Context) -> Term:
    """Return the interval type-2 term that is written as a lower and an upper term."""
    if form.keys() != {"lower", "upper"} or not all(isinstance(x, Mapping) for x in form.values()):
        hint = "Write {lower: {triangular: [2, 5, 8]}, upper: {triangular: [0, 5, 10]}}."
        raise InputError("this term needs a lower and an upper term, and nothing else", hint)
    layers = []
    for key in ("lower", "upper"):
        with inside(key):
            layers.append(read_term(form[key], context, ()))
            if layers[-1].layers:
                raise InputError("a layer cannot be vague itself")
    term = _from_layers(*layers)
    x = np.linspace(term.knots[:-1], term.knots[1:], 17).ravel()
    crossed = x[layers[0].grade(x) > layers[1].grade(x) + 1e-9]
    if crossed.size:
        raise InputError(f"the lower term is above the upper one at {crossed[0]:g}", "Narrow it.")
    return term


def _from_layers(lower: Term, upper: Term) -> Term:
    """Return the vague term that has these two layers. Its own grade is their mean."""
    form = "curved" if "curved" in (lower.form, upper.form) else upper.form
    knots = np.union1d(upper.knots, lower.knots)
    return Term(lambda x: (upper.grade(x) + lower.grade(x)) / 2, knots, form, (lower, upper))


def _read_form(form: Mapping[str, Any], context: Context) -> Term:
    """Return the term that is written as a shape, a membership function or a list of points."""
    if isinstance(bell := form.get("gaussian"), list | Mapping) and len(bell) == 2:
        hint = "For a bell by its mean and sigma, write {gaussmf: {mean: ..., sigma: ...}}."
        raise InputError("the shape 'gaussian' takes [lowest, peak, highest]", hint)
    if any(key in context.shapes for key in form.keys() - FUNCTIONS.keys() - {*_POINT_LISTS}):
        return _term_from_number(context.number(form))
    for key in form:
        if key not in FUNCTIONS and key not in _POINT_LISTS:
            known = [*context.shapes, *_POINT_LISTS, *_EQUATION_KEYS, *FUNCTIONS, "height"]
            raise unknown("kind of term", key, known, at=(key,))
    if len(form) != 1:
        raise InputError("a term has one form", "Write, for example, {triangular: [0, 5, 10]}.")
    ((name, parameters),) = form.items()
    with inside(name):
        if name in FUNCTIONS:
            return _call_with_parameters(FUNCTIONS[name], parameters)
        x, grades = _read_points(parameters)
        if name == "polyline":
            return polyline(x, grades)
        if not np.diff(x).all():
            raise InputError("a point is listed twice", "For a jump, use 'polyline'.")
        return discrete(x, grades)


def _call_with_parameters(function: Callable[..., Term], parameters: object) -> Term:
    """Return the term that a membership function makes of the written, checked parameters."""
    declared = inspect.signature(function).parameters
    if any(spec.kind is spec.KEYWORD_ONLY for spec in declared.values()):
        if isinstance(parameters, list | tuple) and len(parameters) == len(declared):
            parameters = _name_parameters(
                parameters, ORDERS.get(function, {"": " ".join(declared)})
            )
        if not isinstance(parameters, Mapping) or parameters.keys() != declared.keys():
            hint = f"Write {_as_flow_mapping(dict.fromkeys(declared, '...'))}."
            raise InputError(f"it takes {len(declared)} parameters", hint)
        return function(**{name: _read_number(x, name) for name, x in parameters.items()})
    if not isinstance(parameters, list | tuple) or len(parameters) != len(declared):
        raise InputError(f"it takes {len(declared)} points", f"Write [{', '.join(declared)}].")
    open_ended = function in (trimf, trapmf)
    return function(*(_read_number(x, i, infinite=open_ended) for i, x in enumerate(parameters)))


def _name_parameters(listed: Sequence[Any], orders: Mapping[str, str]) -> Mapping[str, Any]:
    """Return a list's numbers by parameter name, or raise InputError if tools disagree."""
    numbers = [_read_number(x, index) for index, x in enumerate(listed)]
    readings = {
        tool: dict(zip(order.split(), numbers, strict=True)) for tool, order in orders.items()
    }
    first, *others = [
        reading
        for reading in readings.values()
        if all(x > 0 for name, x in reading.items() if name.startswith("sigma"))
    ] or readings.values()
    if any(other != first for other in others):
        spelt = (
            f"{_as_flow_mapping({name: f'{x:.15g}' for name, x in reading.items()})} for {tool}'s"
            for tool, reading in readings.items()
        )
        raise InputError("tools differ on the order of this list", f"Write {', or '.join(spelt)}.")
    return first


def _as_flow_mapping(texts: Mapping[str, str]) -> str:
    """Return the entries as the YAML text `{name: text, ...}`."""
    return "{" + ", ".join(f"{name}: {text}" for name, text in texts.items()) + "}"


def _read_points(written: object) -> tuple[Array, Array]:
    """Return the x values and the grades of a written list of `[x, grade]` points."""
    if not isinstance(written, list | tuple) or not written:
        raise InputError("expected a list of points", "Write [[x, grade], [x, grade], ...].")
    points: list[tuple[float, float]] = []
    for index, point in enumerate(written):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise InputError("this is not a point", "Write [x, grade].", at=(index,))
        x, grade = (_read_number(value, index) for value in point)
        if not 0 <= grade <= 1:
            raise InputError(f"the grade is {grade:g}", "It lies between 0 and 1.", at=(index,))
        if points and x < points[-1][0]:
            raise InputError("the points are out of order", "List them by rising x.", at=(index,))
        points.append((x, grade))
    places, grades = np.array(points).T
    return places, grades


def _read_number(value: object, *at: str | int, infinite: bool = False) -> float:
    """Return the value as a float, or raise InputError at the keys `at` if it is not a number.

    It must be finite unless `infinite` is set.
    """
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"expected a number, not {value!r:.40}", at=at)
    if not (abs(value) < 1e300 or (infinite and abs(value) == math.inf)):
        raise InputError(f"expected a finite number, not {value!r:.40}", at=at)
    return float(value)


def _term_from_number(number: FuzzyNumber) -> Term:
    """Return the term that has the same membership function as a fuzzy number."""
    if number.truth_cuts is not None:
        upper, truth = (_term_from_number(FuzzyNumber(layer)) for layer in number.layers)
        return _from_layers(truth, upper)
    low, high = number.support
    if low == high:
        return discrete([low], [number.height])
    if number.cuts.straight:
        outline = FuzzySet.of(number.cuts)
        return polyline(outline.x.ravel(), outline.grades.ravel())
    knots = np.unique(number.cuts.at([0, *number.cuts.knots, number.height]))
    return Term(number.grade, knots, "curved")
