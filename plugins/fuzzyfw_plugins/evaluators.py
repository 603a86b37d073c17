"""Evaluators that suit every system."""

from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import AlphaCuts, Array, Evaluator, Extremes, Point, System, extend, hookimpl

_CELLS_AT_ONCE = 1 << 21
_COLUMNS_AT_ONCE = 1 << 12
_MOST_CHECKED_DENSELY = 50  # fuzzy inputs: each costs one evaluation at every level


class Exact(Evaluator):
    """The extension principle, cut by cut. A repeated event counts once.

    Formula: the cut at α runs from the least to the greatest result while each input lies in its
    own cut at α. Boolean models are solved on a binary decision diagram.

    Assumes: independent events. Where the extremes can only be bounded or searched for, `bounds`
    says so.
    """

    name = "exact"
    bounds = "exact"


class Vertex(Evaluator):
    """The result at the inputs' vertices, joined by straight lines.

    Formula: the exact cut at level 0, at each bend and at the top. Inputs of unequal height are
    paired apex to apex.

    Assumes: the flanks stay straight, which holds for sums but not for products.

    Source: Chavan and Bajaj, "Reliability analysis for components using Fuzzy Membership
    functions"; Lata, "Analyzing Fuzzy Reliability of Series-Parallel System".
    """

    name = "vertex"
    takes_batches = True

    def propagate(self, system: System, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's cuts, exact at the inputs' vertices and straight between them."""
        height = min((cuts.height for cuts in inputs.values()), default=1.0)
        level = {cuts: cuts.stretched(height) for cuts in set(inputs.values())}
        return extend(
            system.extremes, {name: level[x] for name, x in inputs.items()}, straight=True
        )


class WeakestTNorm(Evaluator):
    """One input at a time leaves its core, so fuzziness does not pile up.

    Formula: the cut at α is the hull of the results with one input in its cut at α and all others
    in their cores.

    Assumes: inputs are never off their best values together. That gives the narrowest result of
    any t-norm, and the least cautious.
    """

    name = "weakest-t-norm"
    takes_batches = True

    def propagate(self, system: System, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's cuts while only one input at a time leaves its core."""
        height = min((cuts.height for cuts in inputs.values()), default=1.0)
        cores = {name: cuts.at([height]) for name, cuts in inputs.items()}
        fuzzy = [name for name, cuts in inputs.items() if not np.array_equal(*cuts.support)]
        if len(fuzzy) < 2:
            return system.cuts(inputs)

        def hull(lower: Point, upper: Point) -> dict[str, Extremes]:
            """Return each output's widest range over the boxes in which one input varies."""
            shape = lower[fuzzy[0]].shape
            columns = min(_COLUMNS_AT_ONCE, _CELLS_AT_ONCE // len(inputs))
            step = max(1, columns // lower[fuzzy[0]].size)
            found = [
                system.extremes(
                    *(
                        {
                            name: _one_at_a_time(ends[name], cores[name][side], name, group)
                            for name in inputs
                        }
                        for side, ends in enumerate((lower, upper))
                    )
                )
                for group in (fuzzy[start : start + step] for start in range(0, len(fuzzy), step))
            ]
            return {
                output: _hull([part[output] for part in found], shape[0]) for output in found[0]
            }

        # In a large tree each input moves the result along a line, and lines cross only once.
        lines = all(cuts.straight and not cuts.knots for cuts in inputs.values())
        return extend(hull, inputs, smooth=lines and len(fuzzy) > _MOST_CHECKED_DENSELY)


def _one_at_a_time(cut_end: Array, core_end: Array, name: str, group: list[str]) -> Array:
    """Return one input's values in a block of cases for each member of the group.

    The input is at the end of its cut in its own block, and at that of its core in the others.
    """
    blocks = np.broadcast_to(core_end, (len(group), *cut_end.shape)).copy()
    if name in group:
        blocks[group.index(name)] = cut_end
    return blocks.reshape(-1, *cut_end.shape[1:])


def _hull(parts: list[Extremes], cases: int) -> Extremes:
    """Return, for each case, the least and the greatest value over all the blocks of all parts."""
    lower, upper = (np.concatenate([part[side] for part in parts]) for side in (0, 1))
    blocks = (-1, cases, *lower.shape[1:])
    least, most = np.fmin.reduce(lower.reshape(blocks)), np.fmax.reduce(upper.reshape(blocks))
    return Extremes(least, most, parts[0].bounds)


@hookimpl
def fuzzyfw_evaluators() -> list[type[Evaluator]]:
    """Return the evaluators that this plugin offers."""
    return [Exact, Vertex, WeakestTNorm]
