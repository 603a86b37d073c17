"""A study's inputs as the format's expressions."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any
from xml.etree import ElementTree as Xml

from fuzzyfw.plugin import NotApplicable, listing, warn
from fuzzyfw_plugins.openpsa.distributions import PERFECT_TEST, parameters_of
from fuzzyfw_plugins.openpsa.reader import MISSION_TIME

# The tag of each lifetime, and its arguments before the time: parameters, and fixed numbers.
_TAGS: Mapping[str, tuple[str, tuple[str | float, ...]]] = {
    "exponential": ("exponential", ("rate",)),
    "weibull": ("Weibull", ("scale", "shape", 0.0)),
    "glm": ("GLM", ("on_demand", "rate", "repair_rate")),
    "periodic_test": ("periodic-test", ("rate", "interval", "first_test")),
}
_PROBABILITIES = ("on_demand", "share", "test_harm", "test_coverage", "bad_restart")
_REACH = 3.1  # SCRAM refuses a lognormal probability that passes 1 within 3 sigmas


def node(tag: str, *children: Xml.Element, **attributes: str) -> Xml.Element:
    element = Xml.Element(tag, attributes)
    element.extend(children)
    return element


def _float(value: float) -> Xml.Element:
    return node("float", value=repr(float(value)))


class Probabilities:
    """Writes inputs as expressions. With `reliabilities`, a plain input is complemented."""

    def __init__(
        self, inputs: Mapping[str, Any], confidence: float, *, reliabilities: bool
    ) -> None:
        self._inputs, self._reliabilities = inputs, reliabilities
        self._confidence = confidence
        self._name = ""
        self._crisp: dict[str, None] = {}
        self._tabulated: dict[str, None] = {}
        self._timed = False

    def of(self, name: str) -> Xml.Element:
        """Return the expression for the probability that the event of this name has failed."""
        self._name, written = name, self._resolve_alias(name)
        if not isinstance(written, Mapping) or "value" in written:
            number = self._number(written, highest=1.0)
            return node("sub", _float(1), number) if self._reliabilities else number
        self._timed = True
        keys = {key: x for key, x in written.items() if key != "label"}
        if "rate" in keys:
            return self._lifetime("repairable" if "repair_time" in keys else "exponential", keys)
        ((distribution, parameters),) = keys.items()
        return (
            self._table(parameters)
            if distribution == "tabulated"
            else self._lifetime(distribution, parameters)
        )

    def factor(self, written: Any) -> Xml.Element:
        """Return the expression for a frequency, or for another number that may pass 1."""
        self._name = written if isinstance(written, str) else "a factor"
        while isinstance(written := self._resolve_alias(written), Mapping) and "rate" in written:
            written = written["rate"]
        return self._number(written, highest=math.inf)

    def warn_of_losses(self, times: object) -> None:
        if self._crisp:
            warn(
                "only the best estimate is written where no uniform or lognormal deviate has that "
                f"mean and that interval: {listing(self._crisp)}"
            )
        if self._tabulated:
            warn(f"these are right only at their tabulated times: {listing(self._tabulated)}")
        if self._timed and times not in (MISSION_TIME, [MISSION_TIME]):
            warn("Open-PSA holds no mission time: give it to the tool that reads the file")
        if self._timed and not times:
            warn("Open-PSA has no steady state: only a long mission time comes close to it")

    def _resolve_alias(self, written: Any) -> Any:
        """Return the input that a name leads to, or else what was written."""
        while isinstance(written, str):
            written = self._inputs[written]
        return written

    def _lifetime(self, distribution: str, parameters: Mapping[str, Any]) -> Xml.Element:
        parts = {
            key: self._number(x, highest=1.0 if key in _PROBABILITIES else math.inf)
            for key, x in parameters.items()
        }
        if distribution == "repairable":
            if _best(self._resolve_alias(parameters["repair_time"])) == 0:
                return _float(0)
            repair_rate = node("div", _float(1), parts["repair_time"])
            distribution, parts = (
                "glm",
                {**parts, "on_demand": _float(0), "repair_rate": repair_rate},
            )
        if distribution not in _TAGS:
            raise NotApplicable(f"Open-PSA has no distribution like '{distribution}'")
        tag, order = _TAGS[distribution]
        if distribution == "periodic_test":
            if not parts.keys().isdisjoint(PERFECT_TEST):
                parts = {key: _float(x) for key, x in PERFECT_TEST.items()} | parts
            order = tuple(parameters_of(distribution, list(parts)))
        if distribution == "weibull" and "location" in parts:
            order = ("scale", "shape", "location")
        arguments = [parts[one] if isinstance(one, str) else _float(one) for one in order]
        whole = node(tag, *arguments, node("system-mission-time"))
        return node("mul", parts["share"], whole) if "share" in parts else whole

    def _table(self, by_time: Mapping[str, Any]) -> Xml.Element:
        self._tabulated[self._name] = None
        rows = {time: x for time, x in by_time.items() if time != "share"}
        *earlier, (_, last) = sorted(
            ((float(time), self._number(x, highest=1.0)) for time, x in rows.items()),
            key=lambda pair: pair[0],
        )
        cases = [
            node("case", node("leq", node("system-mission-time"), _float(time)), probability)
            for time, probability in earlier
        ]
        whole = node("switch", *cases, last) if cases else last
        if "share" in by_time:
            return node("mul", self._number(by_time["share"], highest=1.0), whole)
        return whole

    def _number(self, written: Any, highest: float) -> Xml.Element:
        """Return a deviate with this best estimate and interval, or else the plain number."""
        written = self._resolve_alias(written)
        best = _best(written)
        lower, upper = written.get("interval", [0, 0]) if isinstance(written, Mapping) else [0, 0]
        if lower == upper:
            return _float(best)
        for deviate in (_uniform, _lognormal):
            if (found := deviate(lower, best, upper, self._confidence, highest)) is not None:
                return found
        self._crisp[self._name] = None
        return _float(best)


def _best(written: Any) -> float:
    return float(written["value"] if isinstance(written, Mapping) else written)


def _uniform(
    lower: float, best: float, upper: float, confidence: float, highest: float
) -> Xml.Element | None:
    """Return the uniform deviate with this mean and these quantiles, or None."""
    half = (upper - lower) / 2 / confidence
    if math.isclose(best - lower, upper - best) and 0 < best - half < best + half <= highest:
        return node("uniform-deviate", _float(best - half), _float(best + half))
    return None


def _lognormal(
    lower: float, best: float, upper: float, confidence: float, highest: float
) -> Xml.Element | None:
    """Return the lognormal deviate with this mean and these quantiles, or None."""
    if lower <= 0:
        return None
    median, factor = math.sqrt(lower) * math.sqrt(upper), math.sqrt(upper / lower)
    level = (1 + confidence) / 2
    sigma = math.log(factor) / NormalDist().inv_cdf(level)
    has_that_mean = math.isclose(math.log(best) - math.log(median), sigma**2 / 2, rel_tol=1e-6)
    if has_that_mean and math.log(median) + _REACH * sigma <= math.log(highest):
        return node("lognormal-deviate", _float(best), _float(factor), _float(level))
    return None
