"""Checks on what methods return, so that an error names the method that caused it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, Ends
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts, shared_levels
from fuzzyfw.core.fuzzy.chebyshev import Flanks
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import warn
from fuzzyfw.core.system import System
from fuzzyfw.host.method import Method, blaming, fault_of

_LEVELS_TRIED = np.linspace(0, 1, 17)


def checked_number(method: Method, make: Callable[[], object]) -> FuzzyNumber:
    """Return the fuzzy number that `make()` gives, or raise PluginError if it is not valid."""
    with blaming(method):
        number = make()
        if not isinstance(number, FuzzyNumber) or not isinstance(number.cuts, AlphaCuts):
            raise fault_of(method, f"returned {number!r:.60}, not a FuzzyNumber")
        for cuts in number.layers:
            levels: ArrayLike = shared_levels([cuts]) if cuts.knots else (0.0, cuts.height)
            if not cuts.straight:
                levels = np.union1d(levels, _LEVELS_TRIED * cuts.height)
            if not _are_nested(cuts, levels):
                raise fault_of(method, "returned cuts that are not nested intervals")
        warn_if_layers_cross(number, f"the number that the {method.kind} '{method.name}' gave")
    return FuzzyNumber(*(_with_errors_blamed_on(method, cuts) for cuts in number.layers))


def warn_if_layers_cross(number: FuzzyNumber, subject: str) -> None:
    """Warn if the truth layer of a vague number is anywhere above its outer layer."""
    outer, truth = number.cuts, number.truth_cuts
    if truth is None:
        return
    levels = _LEVELS_TRIED * min(truth.height, outer.height)
    (lowest, highest), (lower, upper) = outer.at(levels), truth.at(levels)
    slack = 1e-9 * np.maximum(np.abs(lowest), np.abs(highest))
    sticks_out = np.any((lower < lowest - slack) | (upper > highest + slack))
    if sticks_out or truth.height > outer.height + 1e-12:
        warn(
            f"the layers of {subject} cross: truth must lie inside 1 − falsity, so the result's "
            "support and grades may not hold all of it"
        )


def checked_output(evaluator: Method, cuts: AlphaCuts, batch: tuple[int, ...]) -> AlphaCuts:
    """Return an evaluator's cuts, after checking their shape and the order of their ends.

    An output may be infinite or have no answer, so its values are not checked.
    """
    cuts = _with_errors_blamed_on(evaluator, cuts)
    lower, upper = cuts.support
    if lower.shape[-1:] not in ((), (1,), batch[-1:]) or lower.ndim > len(batch):
        cause = f"returned cuts of the shape {lower.shape}, not (cases, times) = {batch}"
        raise fault_of(evaluator, cause)
    if np.any(lower > upper + 1e-9 * np.abs(upper)):
        raise fault_of(evaluator, "returned cuts whose lower end lies above the upper")
    return cuts


def checked_system(method: Method, made: object) -> System:
    """Return what a method made, or raise PluginError unless it is a System with Domains."""
    if not isinstance(made, System):
        raise fault_of(method, f"returned {made!r:.60}, not a System")
    domains = getattr(made, "parameters", None)
    if not isinstance(domains, Mapping) or not all(isinstance(x, Domain) for x in domains.values()):
        raise fault_of(method, "returned a System whose `parameters` are not Domains by name")
    return made


def _are_nested(cuts: AlphaCuts, levels: ArrayLike) -> bool:
    """Return whether each cut at these levels lies inside those below it, up to round-off."""
    lower, upper = cuts.at(levels)
    outline = np.concatenate([lower, upper[..., ::-1]], axis=-1)
    slack = 1e-9 * np.abs(outline).max(axis=-1, keepdims=True)
    return bool((outline[..., 1:] >= outline[..., :-1] - slack).all())


def _with_errors_blamed_on(method: Method, cuts: AlphaCuts) -> AlphaCuts:
    """Return the cuts, wrapped so that an error in computing them later names their method.

    A height or `bounds` that is not valid raises PluginError at once.
    """
    if not 0 < cuts.height <= 1:
        raise fault_of(method, f"returned cuts of height {cuts.height}, which is not in (0, 1]")
    if cuts.bounds not in get_args(Bounds):
        raise fault_of(method, f"returned cuts with the unknown bounds {cuts.bounds!r}")
    if cuts.straight or isinstance(cuts.ends, Flanks) or type(cuts) is not AlphaCuts:
        return cuts

    def ends(alpha: Array) -> Ends:
        """Return the ends at these levels, and name the method in any unexpected error."""
        with blaming(method):
            return cuts.at(alpha)

    return replace(cuts, ends=ends)
