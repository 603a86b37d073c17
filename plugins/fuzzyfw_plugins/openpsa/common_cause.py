"""A common-cause group as independent events, one for each set of members that fail together."""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Domain
from fuzzyfw_plugins.openpsa.definitions import Definition
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.expressions import PROBABILITY, Expressions, check_within
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm, Function, Value

MOST_CAUSES = 20_000

_FACTOR = Domain("a common-cause factor", 0.0, 1.0)


class Cause(NamedTuple):
    """An event that fails all of `members`. One that fails a single member has its name."""

    name: str
    members: tuple[Definition, ...]
    probability: ExpressionTerm


def _beta(size: int, _members: int, beta: Value) -> Value:
    return 1 - beta if size == 1 else beta


def _greek_letters(size: int, members: int, *letters: Value) -> Value:
    stops_here = 1 - letters[size - 1] if size <= len(letters) else 1.0
    return reduce(np.multiply, letters[: size - 1], stops_here) / comb(members - 1, size - 1)


def _alpha(size: int, members: int, *alphas: Value) -> Value:
    """Return the share of one cause of this size, by alpha factors for non-staggered tests."""
    total = sum(level * alpha for level, alpha in enumerate(alphas, 1))
    return size * alphas[size - 1] / total / comb(members - 1, size - 1)


def _phi(size: int, _members: int, *phis: Value) -> Value:
    return phis[size - 1]


# The share of a member's probability that goes to one cause of each size.
_SHARES: dict[str, Function] = {
    "beta-factor": _beta,
    "MGL": _greek_letters,
    "alpha-factor": _alpha,
    "phi-factor": _phi,
}


def causes_of(
    group: Definition, members: list[Definition], expressions: Expressions
) -> Iterator[Cause]:
    """Yield an event for each set of the group's members that can fail together."""
    element, model = group.element, group.element.get("model")
    if len(members) < 2:
        raise element.error(f"the group '{group.name}' needs at least 2 members")
    distribution = element.child("distribution")
    written = [x for holder in (element, *element.all("factors")) for x in holder.all("factor")]
    total = expressions.held_by(distribution, group.scope)
    check_within(total, PROBABILITY, distribution)
    by_level = _factors_by_level(group, model, written, len(members))
    factors = [expressions.held_by(factor, group.scope) for factor in by_level.values()]
    for term, factor in zip(factors, by_level.values(), strict=True):
        check_within(term, _FACTOR, factor)
    _check_sum(group, model, factors)
    sizes = [1, len(members)] if model == "beta-factor" else range(1, max(by_level) + 1)
    if any(comb(len(members), size) > MOST_CAUSES for size in sizes):
        cause = f"'{group.name}' is over the limit of {MOST_CAUSES:,} common causes of one size"
        raise element.error(cause, "Give fewer levels, or use the beta-factor model.")
    for size in sizes:
        share = ExpressionTerm.of(element, partial(_SHARES[model], size, len(members)), factors)
        probability = ExpressionTerm.of(element, np.multiply, [share, total])
        for failing in combinations(members, size):
            names = " ".join(member.name for member in failing)
            yield Cause(names if size == 1 else f"[{names}]", failing, probability)


def _factors_by_level(
    group: Definition, model: str, factors: list[Element], members: int
) -> dict[int, Element]:
    """Return the factors by rising level. One without a level follows the one before."""
    first = {"beta-factor": members, "MGL": 2}.get(model, 1)
    found: dict[int, Element] = {}
    level = first - 1
    for factor in factors:
        level = int(factor.get("level") or level + 1)
        if level in found or not first <= level <= members:
            levels = f"levels {first} to {members}" if first < members else f"level {first}"
            cause = f"a factor of level {level} does not fit here"
            raise factor.error(cause, f"This {model} group takes {levels}, once each.")
        found[level] = factor
    for level in range(first, max(found)):
        if level not in found:
            raise group.element.error(f"'{group.name}' has no factor of level {level}", "Add it.")
    return dict(sorted(found.items()))


def _check_sum(group: Definition, model: str, factors: list[ExpressionTerm]) -> None:
    total = sum(factor.best for factor in factors)
    if model == "phi-factor" and not np.allclose(total, 1, rtol=0, atol=1e-4):
        raise group.element.error(f"the phi factors of '{group.name}' do not sum to 1")
    if model == "alpha-factor" and not np.all(total):
        raise group.element.error(f"the alpha factors of '{group.name}' are all 0")
