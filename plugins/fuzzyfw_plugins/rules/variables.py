"""The variables of a study, made into the inputs and outputs of a rule base."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fuzzyfw.plugin import Context, InputError, Norm, inside, unknown, warn
from fuzzyfw.rules import Equation, Rule, Term, Variable, operator_of
from fuzzyfw_plugins.rules.keys import OUTPUT_KEYS, VariableKeys
from fuzzyfw_plugins.rules.membership import polyline
from fuzzyfw_plugins.rules.terms import is_equation, read_equation, read_term


def read_variables(
    written: Mapping[str, VariableKeys],
    rules: Sequence[Rule],
    aggregation: str | None,
    context: Context,
) -> tuple[dict[str, Variable], dict[str, Variable]]:
    """Return the inputs and the outputs by name. `aggregation` serves outputs that name none."""
    concluded = {clause.variable for rule in rules for clause in rule.conclusions}
    read = {clause.variable for rule in rules for clause in rule.clauses}
    inputs, outputs = {}, {}
    for name, keys in written.items():
        with inside("variables", name):
            if keys.role == "input" and name in concluded:
                raise InputError("a rule concludes this input", "Correct the rule, or the role.")
            role = keys.role or ("output" if name in concluded else "input" if name in read else "")
            variable = _read_variable(keys, role, context, written)
            if role == "output" or variable.equations:
                outputs[name] = _as_output(variable, keys, aggregation, context)
            else:
                inputs[name] = _as_input(variable, keys)
    for name, variable in {**inputs, **outputs}.items():
        reads = {key: term.reads for key, term in variable.terms.items()}
        for key, names in (reads | {x: y.names for x, y in variable.equations.items()}).items():
            if undefined := set(names) - inputs.keys():
                raise unknown("input", min(undefined), inputs, at=("variables", name, "terms", key))
        if variable.source and (variable.source not in outputs or name in outputs):
            hint = "Only an input has a source, and that is an output."
            raise InputError(
                f"'{variable.source}' cannot feed {name}", hint, at=("variables", name)
            )
    return inputs, outputs


def _read_variable(
    keys: VariableKeys, role: str, context: Context, names: Collection[str]
) -> Variable:
    """Return a variable with its terms and range, but without the keys that only outputs have."""
    terms: dict[str, Term] = {}
    equations: dict[str, Equation] = {}
    for name, written in keys.terms.items():
        with inside("terms", name):
            if is_equation(written):
                equations[name] = read_equation(written)
            else:
                terms[name] = read_term(written, context, names)
            if equations and (terms or role == "input"):
                hint = "Only an output has constant, linear or formula terms, and then no others."
                raise InputError("this term does not suit its variable", hint)
    if keys.range and not -math.inf < keys.range[0] < keys.range[1] < math.inf:
        raise InputError("this is no range", "Write [lowest, highest].", at=("range",))
    if keys.clip and not keys.range and (not terms or any(x.given for x in terms.values())):
        raise InputError("there is no range to clip to", "Add a range.", at=("clip",))
    return Variable(
        range=keys.range or _span(terms, equations),
        terms=terms,
        equations=equations,
        label=keys.label,
        bounded=keys.range is not None,
        clip=keys.clip,
        source=keys.source,
    )


def _span(terms: Mapping[str, Term], equations: Mapping[str, Equation]) -> tuple[float, float]:
    """Return the lowest and the highest of the terms' knots and the equations' constants."""
    ends = [
        end
        for term in terms.values()
        if term.knots.size
        for end in _outer_knots(term.knots.tolist())
    ]
    ends += [equation.constant for equation in equations.values()]
    return min(ends, default=0.0), max(ends, default=1.0)


def _outer_knots(knots: list[float]) -> list[float]:
    """Return the first and the last knot. For a vertical flank, that is its top, not its foot."""
    sides = [knots[:2], knots[:-3:-1]]
    return [
        side[-1] if math.nextafter(side[0], side[-1]) == side[-1] else side[0] for side in sides
    ]


def _as_input(variable: Variable, keys: VariableKeys) -> Variable:
    """Return the variable unchanged, or raise InputError if it has a key that only outputs have."""
    for key in OUTPUT_KEYS:
        if getattr(keys, key) is not None:
            hint = "Remove it, or let a rule conclude this variable."
            raise InputError(f"only an output has '{key}'", hint, at=(key,))
    return variable


def _as_output(
    variable: Variable, keys: VariableKeys, aggregation: str | None, context: Context
) -> Variable:
    """Return the variable with an output's keys checked and their defaults filled in."""
    weighted = keys.weighted or ("average" if variable.equations else None)
    if keys.accumulation and weighted:
        raise InputError("a weighted output has no accumulation", "Use 'aggregation'.")
    if keys.merge and not variable.equations:
        raise InputError("only a Sugeno output has 'merge'", "Remove it.", at=("merge",))
    for name, term in variable.terms.items():
        if weighted and not _is_monotone(term):
            hint = "Use a ramp or a sigmoid, or remove 'weighted' for a Mamdani output."
            raise InputError("a weighted set must only rise or only fall", hint, at=("terms", name))
    make_norm, accumulation = partial(context.method, Norm), None
    if keys.aggregation is not None:
        aggregation = operator_of(keys.aggregation, "aggregation", make_norm)
    if keys.accumulation is not None:
        accumulation = operator_of(keys.accumulation, "accumulation", make_norm)
    return replace(
        variable,
        terms=_with_spikes(variable),
        default=None if keys.default is None or math.isnan(keys.default) else keys.default,
        aggregation=aggregation or ("sum" if weighted else "max"),
        hedges="strength" if weighted else keys.hedges or "term",
        weighted=weighted,
        grid=keys.grid or ("midpoints" if keys.resolution else "exact"),
        resolution=keys.resolution or variable.resolution,
        accumulation=accumulation,
        merge=keys.merge or "term",
        threshold=keys.threshold or 0.0,
        variants=keys.variants or (),
        meaning=keys.meaning,
    )


def _with_spikes(output: Variable) -> Mapping[str, Term]:
    """Return the output's terms. Beside continuous ones, a single point becomes a thin spike."""
    terms = dict(output.terms)
    if all(term.form == "discrete" for term in terms.values()):
        return terms
    low, high = output.range
    width = max(2.0 ** (math.frexp(high - low)[1] - 31), 4 * math.ulp(max(abs(low), abs(high))))
    for name, term in output.terms.items():
        if term.form == "discrete" and term.knots.size == 1:
            warn(f"the output term '{name}' has no area, so it hardly counts beside one that has")
            (point,), (grade,) = term.knots, term.grade(term.knots)
            start = point - width if point >= high else point
            terms[name] = polyline(
                [start, start, start + width, start + width], [0, grade, grade, 0]
            )
    return terms


def _is_monotone(term: Term) -> bool:
    """Return whether a term is continuous, not constant, and only rises or only falls."""
    steps = np.diff(term.grade(term.knots))
    return term.form != "discrete" and bool((steps >= 0).all() != (steps <= 0).all())
