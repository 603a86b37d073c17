"""Fuzzy inputs for a slow engine: a fast one finds where the extremes lie."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import AlphaCuts, Array, Extremes, Point, floats
from fuzzyfw.rules import RuleBase

Conclude: TypeAlias = Callable[[Mapping[str, Array], Array], Mapping[str, Array]]

_LEVELS = 101


@dataclass(frozen=True, eq=False, kw_only=True)
class GuidedRuleBase(RuleBase):
    """A rule base for a slow engine, whose extremes are located by the faster `guide`.

    The two must give nearly the same answers.
    """

    guide: Conclude

    @staticmethod
    def of(base: RuleBase, guide: Conclude) -> "GuidedRuleBase":
        """Return a copy of the rule base that searches with `guide`."""
        return GuidedRuleBase(**{x.name: getattr(base, x.name) for x in fields(base)}, guide=guide)

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's alpha-cuts at 101 even levels, widened so that they are nested."""
        if all(np.array_equal(*cuts.support) for cuts in inputs.values()):
            return super().cuts(inputs)
        # The two engines differ by a little noise, which refinement would chase for ever.
        levels = np.linspace(0, min(cuts.height for cuts in inputs.values()), _LEVELS)
        lower, upper = (
            {name: cuts.at(levels)[side].reshape(-1, 1, _LEVELS) for name, cuts in inputs.items()}
            for side in (0, 1)
        )
        return {
            name: AlphaCuts.from_levels(
                levels,
                np.fmin.accumulate(least[..., ::-1], axis=-1)[..., ::-1],
                np.fmax.accumulate(most[..., ::-1], axis=-1)[..., ::-1],
            )
            for name, (least, most, *_) in self.extremes(lower, upper).items()
        }

    def extremes(self, lower: Point, upper: Point) -> Mapping[str, Extremes]:
        """Return each output's approximate range: its values where the guide has its extremes."""
        if all(np.array_equal(lower[name], upper[name]) for name in self.parameters):
            return super().extremes(lower, upper)
        ends = np.broadcast_arrays(*(x[name] for x in (lower, upper) for name in self.parameters))
        boxes = floats(ends).reshape(2, len(self.parameters), *ends[0].shape)
        found = floats(
            [self._extremes_of_case(*boxes[:, :, case, 0]) for case in range(boxes.shape[2])]
        )
        return {
            name: Extremes(found[:, index, :1], found[:, index, 1:], "approximate")
            for index, name in enumerate(self.outputs)
        }

    def _extremes_of_case(self, lower: Array, upper: Array) -> Array:
        """Return one case's extremes, as (outputs, 2, boxes), for ends as (parameters, boxes)."""
        names, visited = list(self.parameters), [lower, upper]

        def record_and_guide(inputs: Mapping[str, Array], strengths: Array) -> Mapping[str, Array]:
            """Return the guide's answers, and note the points at which it was asked."""
            visited.append(floats([inputs[name] for name in names]))
            return self.guide(inputs, strengths)

        box = ({name: x[None, None] for name, x in zip(names, end, strict=True)} for end in visited)
        RuleBase.extremes(self.concluding(record_and_guide), next(box), next(box))
        points = np.hstack(visited)
        guessed = self.concluding(self.guide).evaluate(dict(zip(names, points, strict=True)))
        costs = np.nan_to_num([[x, -x] for x in guessed.values()], nan=np.inf)
        best = np.empty((*costs.shape[:2], lower.shape[1]), dtype=np.intp)
        for index, (low, high) in enumerate(
            zip(lower.T[..., None], upper.T[..., None], strict=True)
        ):
            inside = np.flatnonzero(((low <= points) & (points <= high)).all(axis=0))
            best[..., index] = inside[costs[..., inside].argmin(axis=-1)]
        answers = self.evaluate(dict(zip(names, points[:, best], strict=True)))
        pairs = floats([answers[name][index] for index, name in enumerate(self.outputs)])
        return np.sort(pairs, axis=1)
