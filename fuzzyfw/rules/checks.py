"""The weak spots of a rule base: faulty rules, unused terms, gaps, reach and broken trends."""

import math
from collections import defaultdict

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import listing
from fuzzyfw.core.notes import show, warn
from fuzzyfw.rules.consistency import check_consistency
from fuzzyfw.rules.engine import Columns, RuleEngine
from fuzzyfw.rules.landmarks import RuleSearch
from fuzzyfw.rules.trends import trend_breaches
from fuzzyfw.rules.variables import Variable

_MOST_PROBES = 200_000
_MOST_FIRINGS = 200_000_000
_MOST_ANSWERS = 5_000


def check_wording(base: RuleEngine) -> None:
    """Warn of conflicting, repeated and dead rules, and of names that no rule uses."""
    if base._conclude or not any(x.source for x in base.inputs.values()):
        check_consistency(base)
    _warn_of_unused(base)


def check_answers(base: RuleEngine) -> None:
    """Warn of inputs that fire no rule, and of outputs that miss their range or their trend."""
    probes, complete = _probe_rows(base)
    gaps = _warn_of_gaps(base, probes)
    if not complete and not gaps:
        tried = len(next(iter(probes.values())))
        warn(
            f"no gap was found at {tried:,} points, but the inputs have too many regions to try all"
        )
    _warn_of_reach(base, probes)
    inputs = {name: base.inputs[name] for name in base.parameters}
    for breach in trend_breaches(base.evaluate, inputs, base.monotone):
        warn(f"not monotone: {breach}")


def _warn_of_unused(base: RuleEngine) -> None:
    """Warn of each variable and term that no rule names."""
    used = defaultdict(set)
    for rule in base.rules:
        for clause in (*rule.clauses, *rule.conclusions):
            used[clause.variable].add(clause.term)
    for name, variable in {**base.inputs, **base.outputs}.items():
        unused = [key for key in (*variable.terms, *variable.equations) if key not in used[name]]
        if not used[name] and name not in base.parameters and not variable.source:
            warn(f"unused variable: no rule names {name}")
        elif unused:
            noun = "term" if len(unused) == 1 else "terms"
            warn(f"unused {noun} of {name}: {listing(unused)}")


def _values_to_probe(variable: Variable) -> Array:
    """Return an input's knots, after one value from each stretch between two knots."""
    low, high = variable.range
    knots = np.unique(variable.corners().clip(low, high))
    knots = knots[np.append(np.diff(knots) > 1e-12 * (high - low), True)]  # a jump counts once
    return np.concatenate([(knots[1:] + knots[:-1]) / 2, knots])


def _probe_rows(base: RuleEngine) -> tuple[Columns, bool]:
    """Return rows of inputs to try, and whether they cover every region between the knots.

    If there are too many regions, the rows are a seeded sample.
    """
    axes = {name: _values_to_probe(base.inputs[name]) for name in base.parameters}
    most = min(_MOST_PROBES, _MOST_FIRINGS // len(base.rules))
    if math.prod(axis.size for axis in axes.values()) <= most:
        mesh = np.meshgrid(*axes.values(), indexing="ij")
        return {name: grid.ravel() for name, grid in zip(axes, mesh, strict=True)}, True
    random = np.random.default_rng(0)
    return {name: random.choice(axis, most) for name, axis in axes.items()}, False


def _warn_of_gaps(base: RuleEngine, probes: Columns) -> bool:
    """Warn of rows among `probes` that fire no rule, and return whether there are any."""
    rules = base._rules_by_output
    fired = base.concluding(
        lambda _, strengths: {name: strengths[rules[name]].sum(axis=0) for name in rules}
    )._raw_answers(base._with_chained_inputs(probes))
    gaps = {name: np.flatnonzero(sums == 0) for name, sums in fired.items() if not sums.all()}
    for name, rows in gaps.items():
        where = ", ".join(f"{key} = {column[rows[0]]:.10g}" for key, column in probes.items())
        default = base.outputs[name].default
        warn(
            f"gap: no rule fires for {name} at {where}"
            + (f" and at {rows.size - 1:,} more of the points tried" if rows.size > 1 else "")
            + ("" if default is None else f"; the default {default:g} is used")
        )
    return bool(gaps)


def _warn_of_reach(base: RuleEngine, probes: Columns) -> None:
    """Show the values that each output can reach, and warn if they differ from its range."""
    lower, upper = (
        {name: np.full((1, 1, 1), base.inputs[name].range[side]) for name in probes}
        for side in (0, 1)
    )
    searched = RuleSearch(base)(base.evaluate, lower, upper, samples=2048)
    count = len(next(iter(probes.values())))
    some = np.random.default_rng(0).permutation(count)[:_MOST_ANSWERS]
    probed = base.evaluate({name: column[some] for name, column in probes.items()})
    rows = []
    for name, output in base.outputs.items():
        found = np.concatenate([probed[name], *searched[name][:2]], axis=None)
        least, most = float(np.fmin.reduce(found)), float(np.fmax.reduce(found))
        low, high = output.range
        rows.append((name, least, most))
        slack = 1e-3 * (high - low)
        if output.bounded and max(abs(least - low), abs(most - high)) > slack:
            warn(
                f"{name} can reach [{least:.6g}, {most:.6g}], found by search; "
                f"its range is [{low:g}, {high:g}]"
            )
    show("The range that each output can reach, found by search", ["output", "least", "most"], rows)
