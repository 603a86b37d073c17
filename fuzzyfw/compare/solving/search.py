"""Where a costly test of one number turns from failing to passing, found in few trials."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

_DIGITS, _DIGITS_IF_SAMPLED = 5, 3
_FIRST_FACTORS = (10.0, 100.0)
_LATER_FACTORS = (1e4, 1e6, 1e9)
_SCAN_POINTS = 7
_STEPS_TO_EDGE = 10
_STEPS_TO_PEAK = 8
_MOST_CROSSINGS = 4
_MOST_REFINING_STEPS = 200
_NOISE = 1e-7


class Trial(NamedTuple):
    """The test at one value.

    `margin` is a smooth measure of how well it passed, and is negative if it failed. It is
    uncertain by `noise`.
    """

    met: bool
    margin: float
    noise: float = 0.0


class Crossing(NamedTuple):
    """Two neighbouring values, of which one passes and the other fails."""

    met: float
    unmet: float


class Search:
    """Searches for crossings. `test` returns None for a value that is not allowed.

    Values are whole numbers if `whole` is true, and otherwise have few significant digits. So an
    answer is a value that was tested, and rounding cannot move it to the failing side.
    """

    def __init__(self, test: Callable[[float], Trial | None], whole: bool) -> None:
        self._test, self._whole = test, whole
        self.trials: dict[float, Trial | None] = {}

    @property
    def allowed(self) -> list[tuple[float, Trial]]:
        """Return the values tried that were allowed, in rising order, each with its trial."""
        return sorted((x, trial) for x, trial in self.trials.items() if trial is not None)

    def scan_between(self, low: float, high: float) -> None:
        """Try both ends of a range, and values evenly spread between them."""
        self._try(low)
        self._try(high)
        for step in range(1, _SCAN_POINTS - 1):
            self._try(
                min(high, max(low, self._rounded(_between(low, high, step / (_SCAN_POINTS - 1)))))
            )

    def scan_around(self, start: float) -> None:
        """Try values ever further from `start` on both sides, until the test's answer changes.

        A positive start stays positive. A side is given up where the margin falls away from 0.
        """
        self._try(start)
        for factor in (*_FIRST_FACTORS, *_LATER_FACTORS):
            if factor in _LATER_FACTORS and self._brackets():
                return
            for upward in (True, False):
                if self._is_open(upward) and (factor in _FIRST_FACTORS or self._may_cross(upward)):
                    if start > 0:
                        value = start * factor if upward else start / factor
                    else:
                        value = start + (abs(start) or 0.1) * (factor if upward else -factor)
                    self._try(self._rounded(value))

    def crossings(self) -> list[Crossing]:
        """Return the crossings in rising order. Look closer first if the scan has shown none."""
        # A probability's scan jumps past 1, and the result may turn back before that edge.
        if self.allowed and self.allowed[-1][0] < 1 < max(self.trials):
            self._try(1.0)
        for upward in (True, False):
            self._approach_edge(upward)
        self._approach_peak()
        return [self._refined(*ends) for ends in self._brackets()[:_MOST_CROSSINGS]]

    def is_monotone(self) -> bool:
        """Return whether the margin never both rose and fell by more than its noise."""
        trials = [trial for _, trial in self.allowed]
        pairs = [(a, b) for index, a in enumerate(trials) for b in trials[index + 1 :]]
        rises = any(b.margin - a.margin > a.noise + b.noise + _NOISE for a, b in pairs)
        falls = any(a.margin - b.margin > a.noise + b.noise + _NOISE for a, b in pairs)
        return not (rises and falls)

    def _try(self, value: float) -> Trial | None:
        """Return the trial at a value, which is made only once."""
        if value not in self.trials:
            self.trials[value] = self._test(value)
        return self.trials[value]

    def _brackets(self) -> list[tuple[float, float]]:
        """Return each pair of neighbouring values at which the test's answers differ."""
        return [(a, b) for (a, x), (b, y) in pairwise(self.allowed) if x.met != y.met]

    def _is_open(self, upward: bool) -> bool:
        """Return whether the furthest value tried on a side was allowed, or none was."""
        return not self.allowed or self.trials[(max if upward else min)(self.trials)] is not None

    def _may_cross(self, upward: bool) -> bool:
        """Return whether the margin, at the end of one side, is not moving away from 0."""
        if len(found := self.allowed) < 2:
            return True
        (_, inner), (_, outer) = found[-2:] if upward else found[1::-1]
        return abs(outer.margin) <= abs(inner.margin) + inner.noise + outer.noise + _NOISE

    def _approach_edge(self, upward: bool) -> None:
        """Try values between the last allowed one on a side and the first that was refused."""
        for _ in range(_STEPS_TO_EDGE):
            if self._brackets() or self._is_open(upward) or not self._may_cross(upward):
                return
            last = self.allowed[-1 if upward else 0][0]
            refused = (
                min(x for x in self.trials if x > last)
                if upward
                else max(x for x in self.trials if x < last)
            )
            low, high = sorted((last, refused))
            usual_edges = [x for x in (0.0, 1.0) if low < x < high]
            value = (
                usual_edges[0] if usual_edges else self._inside(_between(low, high, 0.5), low, high)
            )
            if value is None or last == (1.0 if upward else 0.0):
                return
            self._try(value)

    def _approach_peak(self) -> None:
        """Try values near a turning point of the margin, where a narrow window may hide."""
        for _step in range(_STEPS_TO_PEAK):
            if self._brackets() or self.is_monotone():
                return
            found = self.allowed
            nearest = min(range(len(found)), key=lambda index: abs(found[index][1].margin))
            if not 0 < nearest < len(found) - 1:
                return
            before, peak, after = (x for x, _ in found[nearest - 1 : nearest + 2])
            forward, _ = _scale_for(before, after)
            is_left_wider = 2 * forward(peak) > forward(before) + forward(after)
            low, high = (before, peak) if is_left_wider else (peak, after)
            if (value := self._inside(_between(low, high, 0.5), low, high)) is None:
                return
            self._try(value)

    def _refined(self, low: float, high: float) -> Crossing:
        """Return the crossing between two values, by the secant method guarded by bisection."""
        margins = {x: trial.margin for x, trial in self.allowed}
        low_is_met = dict(self.allowed)[low].met
        latest, widths = [low, high], list[float]()
        while len(widths) < _MOST_REFINING_STEPS:
            forward, _ = _scale_for(low, high)
            middle = _between(low, high, 0.5) if low or self._whole else high / 32
            guess = _secant(latest, margins, low, high)
            widths.append(forward(high) - forward(low))
            is_slow = len(widths) > 4 and widths[-1] > widths[-5] / 4
            if guess is None or is_slow:
                guess = middle
            value = self._inside(guess, low, high)
            if value is None or (trial := self._try(value)) is None:
                break
            margins[value], latest = (
                trial.margin,
                [*sorted(latest, key=lambda x: abs(margins[x]))[:1], value],
            )
            low, high = (value, high) if trial.met == low_is_met else (low, value)
        return Crossing(low, high) if low_is_met else Crossing(high, low)

    def _step(self, value: float) -> float:
        """Return the gap between neighbouring values that may be tried, near this one."""
        is_sampled = any(trial.noise for _, trial in self.allowed)
        size = min(value, 1 - value) if 0 < value < 1 else abs(value)
        exponent = math.floor(math.log10(max(size, 1e-30)))
        step = 10.0 ** (exponent + 1 - (_DIGITS_IF_SAMPLED if is_sampled else _DIGITS))
        if self._whole:
            return max(step, 1.0) if is_sampled else 1.0
        return max(step, 1e-14 * abs(value))

    def _rounded(self, value: float, steps: int = 0) -> float:
        """Return the nearest value that may be tried, moved by a number of steps."""
        step = self._step(value)
        return float(f"{(round(value / step) + steps) * step:.15g}")

    def _inside(self, value: float, low: float, high: float) -> float | None:
        """Return a value to try near this one and strictly between two others, or None."""
        value = min(high, max(low, value))
        nearby = (self._rounded(value, steps) for steps in (0, 1, -1))
        return next((x for x in nearby if low < x < high), None)


def _scale_for(
    low: float, high: float
) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """Return the scale on which results are most nearly straight in a range, and its inverse."""
    if low > 0 and high < 1:
        return lambda x: math.log(x / (1 - x)), lambda y: 1 / (1 + math.exp(-y))
    return (math.log, math.exp) if low > 0 else (float, float)


def _between(low: float, high: float, share: float) -> float:
    """Return the value at a share of the way from `low` to `high`, on the range's own scale."""
    forward, backward = _scale_for(low, high)
    return backward(forward(low) + share * (forward(high) - forward(low)))


def _secant(
    values: Sequence[float], margins: dict[float, float], low: float, high: float
) -> float | None:
    """Return where the line through two trials has no margin, or None if that is not in range."""
    forward, backward = _scale_for(min(low, *values), max(high, *values))
    for a, b in (values, (low, high)):
        rise = margins[b] - margins[a]
        if math.isfinite(rise) and rise != 0:
            root = forward(a) - margins[a] * (forward(b) - forward(a)) / rise
            if forward(low) <= root <= forward(high):
                return backward(root)
    return None
