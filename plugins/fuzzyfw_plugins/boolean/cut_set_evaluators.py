"""The two approximations from minimal cut sets."""

from dataclasses import replace

from fuzzyfw.plugin import Evaluator, System, warn
from fuzzyfw.reliability import BooleanSystem


class _FromCutSets(Evaluator):
    """An evaluator that replaces the exact solver by a sum over the minimal cut sets."""

    _method = ""  # It is kept apart from `name`, which a subclass may change.

    def accepts(self, system: System) -> bool:
        """Return whether the system is a Boolean model with one top."""
        return isinstance(system, BooleanSystem) and not system.structure.tops

    def prepare(self, system: System) -> System:
        """Return the system solved from its cut sets, and warn if it has negations."""
        from fuzzyfw.reliability import CutSetSolver

        assert isinstance(system, BooleanSystem)
        if not system.structure.is_coherent:
            warn(
                f"{self.name} leaves negated events out of the cut sets, so it may be far too high"
            )
        solver = CutSetSolver(system.solver, self._method, top_fails=system.top_fails)
        return replace(system, solve=lambda _: solver, wants_mttf=False)


class RareEvent(_FromCutSets):
    """The sum of the minimal cut sets' probabilities: an upper bound on the probability of failure.

    Formula: Σ P(C) over every minimal cut set C, held at 1 with a warning.

    Assumes: cut sets are so rare that two seldom occur together. None is truncated.
    """

    name = _method = "rare-event"
    takes_batches = True


class MinCutUpperBound(_FromCutSets):
    """The minimal cut set upper bound on the probability of failure, closer than `rare-event`.

    Formula: 1 − Π(1 − P(C)) over every minimal cut set C.

    Assumes: cut sets are independent, which is true only if they share no event. None is truncated.
    """

    name = _method = "mcub"
    takes_batches = True
