"""The verdict on one target, and the highest confidence at which it is met."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from statistics import NormalDist
from types import MappingProxyType
from typing import Literal, NamedTuple

from fuzzyfw.plugin import (
    AssessmentContext,
    Evidence,
    InputError,
    Limit,
    inside,
    listing,
    parse_number,
    warn,
)
from fuzzyfw_plugins.targets.ranges import Effort, OutputRange, RangeFinder
from fuzzyfw_plugins.targets.target import Target

_ROUND_OFF = 1e-12
_NO_NEW_EVIDENCE: Mapping[str, Evidence] = MappingProxyType({})
_NORMAL = NormalDist()


class Verdict(NamedTuple):
    """A limit with its verdict, and the range that it was read from.

    `too_close` is true if an end lies within its sampling error of the limit.
    """

    limit: Limit
    found: OutputRange
    too_close: bool


class Judge:
    """Judges one target in one run. `confidence` is None if the support is to be used.

    `asks_too_much` is true if the target's level is above that of a result from another study.
    """

    def __init__(self, target: Target, finder: RangeFinder) -> None:
        self.target, self.finder = target, finder
        run = finder.context.run
        names = dict.fromkeys(output.name for output in run.outputs)
        if target.output is None and target.sil and target.output_name not in names:
            cause = f"a SIL limits the output '{target.output_name}', which this model lacks"
            hint = f"Use the model 'safety-function', or name an 'output': {listing(names)}."
            raise InputError(cause, hint, at=("sil",))
        with inside("output"):
            self.output = run.output(target.output_name)
        times = [x.time for x in run.outputs if x.name == self.output.name and x.time is not None]
        if target.time is not None and not times:
            warn(
                f"{self.output.name} does not depend on time, so its target's `time` plays no part"
            )
        elif target.time is not None:
            with inside("time"):
                wanted = self._number(target.time, "time")
            near = [time for time in times if math.isclose(time, wanted, rel_tol=1e-12)]
            if not near:
                cause = f"the study's times do not include {wanted:g}"
                hint = f"Add it to 'times', or choose from: {listing(f'{x:g}' for x in times)}."
                raise InputError(cause, hint, at=("time",))
            self.output = run.output(self.output.name, near[0])
        with inside(target.side):
            self.limit = self._number(target.limit, self.output.meaning)
        if self.output.meaning in ("probability", "reliability") and not 0 <= self.limit <= 1:
            cause = f"{self.output.name} lies between 0 and 1, but its limit is {self.limit:g}"
            hint = f"For a percentage write {self.limit:g}%." if self.limit > 0 else "Correct it."
            raise InputError(cause, hint, at=(target.side,))
        self.confidence = target.confidence if finder.has_levels else None
        self.asks_too_much = (target.confidence or 0) > finder.highest_level + _ROUND_OFF
        self.unfavourable = int(target.side == "at_most")

    def slack(self, value: float) -> float:
        """Return how far a value lies on the good side of the limit, or beyond it if negative.

        A value at the limit keeps it, except for a SIL, which needs a value below.
        """
        limit = self.limit
        round_off = _ROUND_OFF * abs(limit) * (-1 if self.target.sil else 1)
        return (limit - value if self.unfavourable else value - limit) + round_off

    def verdict(self, evidence: Mapping[str, Evidence] = _NO_NEW_EVIDENCE) -> Verdict:
        """Return the verdict, with `evidence` in place of the study's for the parameters named."""
        # An end must clear its own sampling error, so few draws decide all but the close cases.
        first: Effort = "quick" if self.finder.is_costly(self.output) else "usual"
        found = self._verdict_on(self.range_at(self.confidence, evidence, first))
        if found.too_close and self.confidence:
            second: Effort = "usual" if first == "quick" else "fine"
            return self._verdict_on(self.range_at(self.confidence, evidence, second))
        return found

    def range_at(
        self, confidence: float | None, evidence: Mapping[str, Evidence], effort: Effort
    ) -> OutputRange:
        """Return the output's one-sided limits at a confidence, or its support for None."""
        if confidence is None:
            return self.finder.support(self.output, evidence)
        # Equal tails suit outputs that rise and that fall alike. From 50% down they would cross.
        tail = round(1 - confidence, 15)
        other = tail if confidence > 0.5 else confidence / 2
        tails = (other, tail) if self.unfavourable else (tail, other)
        return self.finder.at_tails(self.output, tails, evidence, effort)

    def highest_confidence_tried(self) -> float:
        """Return the confidence above which `achieved_confidence` does not look."""
        highest = 0.999999 if self.finder.has_closed_form(self.output) else 0.999
        return min(max(highest, self.confidence or 0), self.finder.highest_level)

    def achieved_confidence(self, verdict: Verdict) -> float | None:
        """Return the highest one-sided confidence at which the target is met, or 0 if at none.

        It is None if nothing in the study has a level, if the output has no answer, or if the
        search would cost too much.
        """
        from scipy.optimize import brentq

        if not self.finder.has_levels or math.isnan(verdict.limit.bound):
            return None
        if self.finder.is_costly(self.output):
            return None

        @cache
        def slack_at(score: float) -> float:
            """Return the bound's slack at the confidence that has this normal score."""
            try:
                found = self.range_at(_NORMAL.cdf(score), _NO_NEW_EVIDENCE, "quick")
            except InputError:  # at so high a level, an input's interval leaves its domain
                return -1.0
            return self.scaled_slack(found.ends[self.unfavourable])

        highest = self.highest_confidence_tried()
        lowest, is_met = min(1 - highest, 0.001), verdict.limit.verdict == "met"
        # The answer must agree with the verdict, which had more draws.
        if self.confidence and not self.asks_too_much:
            lowest = self.confidence if is_met else min(lowest, self.confidence / 2)
            highest = highest if is_met else self.confidence * (1 - 1e-6)
        low, high = _NORMAL.inv_cdf(lowest), _NORMAL.inv_cdf(highest)
        # Thin tails need many draws, so the ends of the range are tried only if they must be.
        for score in (_NORMAL.inv_cdf(level) for level in (0.5, 0.975, 0.025)):
            if low < score < high:
                low, high = (score, high) if slack_at(score) >= 0 else (low, score)
        if slack_at(high) >= 0:
            return highest
        if slack_at(low) < 0:
            return lowest if is_met and self.confidence else 0.0
        tolerance = 1e-9 if self.finder.has_closed_form(self.output) else 5e-3
        return _NORMAL.cdf(brentq(slack_at, low, high, xtol=tolerance))

    def scaled_slack(self, value: float) -> float:
        """Return the slack scaled to lie from -1 to 1, for finding roots. No answer gives -1."""
        slack = self.slack(value)
        if not math.isfinite(slack):
            return 1.0 if slack > 0 else -1.0
        return slack / (abs(value) + abs(self.limit) or 1.0)

    def possibility_and_necessity(self) -> tuple[float, float]:
        """Return how possible it is that the output keeps the limit, and how certain.

        The possibility is the highest grade among the values that keep it. The necessity is 1 minus
        the highest grade among those that do not, and never more than the possibility.
        """
        number, bad, good = self.output.number, self.unfavourable, 1 - self.unfavourable
        if any(map(math.isnan, number.support)):
            return math.nan, math.nan
        grade = float(number.grade(self.limit))
        possibility = number.height if self.slack(number.core[good]) >= 0 else grade
        against = number.height if self.slack(number.core[bad]) < 0 else grade
        against = 0.0 if self.slack(number.support[bad]) >= 0 else against
        return possibility, min(possibility, 1 - against)

    def _number(self, written: float | str, meaning: str | None) -> float:
        """Return a time or a limit as a number, with any unit converted to that of the output."""
        number = parse_number(written) if isinstance(written, str) else written
        if number is not None:
            return number
        convert = self.finder.context.in_study_units
        if meaning == "time":
            return convert(str(written), "time")
        if self.output.name.rpartition(".")[2] == "pfh":  # It is per hour in every study.
            return convert(str(written), "rate") / convert("1 per hour", "rate")
        if meaning == "rate":
            return convert(str(written), "rate")
        raise InputError(f"'{written}' is not a number", f"{self.output.name} has no unit.")

    def _verdict_on(self, found: OutputRange) -> Verdict:
        """Return the verdict on a range. An end decides only if it clears its sampling error."""
        bad, good = self.unfavourable, 1 - self.unfavourable
        worst, best = self.slack(found.ends[bad]), self.slack(found.ends[good])
        word: Literal["met", "missed", "undecided"] = "undecided"
        if worst >= found.allowances[bad]:
            word = "met"
        elif best < -found.allowances[good]:
            word = "missed"
        if self.asks_too_much:
            word = "undecided"
        too_close = abs(worst) < found.allowances[bad] or abs(best) < found.allowances[good]
        target, output = self.target, self.output
        limit = Limit(
            output.name,
            output.time,
            target.side,
            self.limit,
            found.ends[bad],
            word,
            found.allowances[bad],
        )
        return Verdict(limit, found, too_close and word == "undecided")


def judges_of(targets: Sequence[Target], context: AssessmentContext) -> list[Judge]:
    """Return a judge for each target, or raise InputError for one that names no output."""
    finder, judges = RangeFinder(context), []
    for index, target in enumerate(targets):
        with inside(index):
            judges.append(Judge(target, finder))
    return judges
