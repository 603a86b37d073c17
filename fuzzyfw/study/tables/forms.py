"""From the cells of one row to an input as a study file would write it.

The cells are in the study's units already. A quantity is first put together with its spread or its
bounds, and only then multiplied, complemented or inverted.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.core.notes import warn
from fuzzyfw.study.tables.vocabulary import (
    SAMPLE_KEYS,
    SHAPES,
    STATISTICS,
    dimension_of,
    vocabulary,
)

Cells: TypeAlias = dict[str, Any]
KeySet: TypeAlias = tuple[str, ...]

OWN_OPTIONS = ("label", "estimator", "shape", "aggregator", "conversion")
_ESTIMATES: tuple[KeySet, ...] = (
    ("value", "spread"),
    ("value", "error_factor"),
    *((shape,) for shape in SHAPES),
    ("points",),
    ("value", "lower", "upper"),
)
_BY_POINTS = {3: "triangular", 4: "trapezoidal", 5: "pentagon"}
_MEANINGS = {
    "reliability": "reliability",
    "failure_probability": "probability",
    "frequency": "rate",
}
_MAIN_QUANTITIES = ("scale", "rate", "mttf", *_MEANINGS)
"""What a row may be about. Statistics that name no quantity belong to the first that it has."""
_CENTRES = ("value", "mean", "samples", "points", *SHAPES)
_HARMLESS = {"repair_time", "repair_rate", "weight", "output", "variance", "expert", *OWN_OPTIONS}
_DERIVED = {"value", "mean", "sd", "lower", "upper", "rate", "mttf", *_MEANINGS}
_SWITCHES = {
    **dict.fromkeys(("true", "yes", "y", "1"), True),
    **dict.fromkeys(("false", "no", "n", "0"), False),
}
_ROUNDING = 0.05  # how far a figure may lie from the one that other cells give
_NORMAL_95 = 1.6448536269514722  # an error factor is the 95th percentile over the median


class Incomplete(Exception):
    """A row's cells make no input. `cells` are those of the quantity that lacks something."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells


def nearest_form(given: Collection[str], offered: Collection[str | None]) -> KeySet:
    """Return the form that a row with the `given` keys was meant for, among `offered` columns."""
    forms = [*vocabulary().key_sets, *_ESTIMATES, ("rate", "repair_time"), ("scale", "shape")]
    forms += [("rate", "test_interval"), ("rate", "quantity"), ("study",)]
    return max(
        (form for form in forms if not set(form) <= set(given)),
        key=lambda form: (
            [sum(key in keys for key in form) for keys in (given, offered)] + [-len(form)]
        ),
    )


def take_options(cells: Cells) -> Cells:
    """Remove and return the cells that may stand beside any input, such as its label."""
    return {key: cells.pop(key) for key in OWN_OPTIONS if key in cells} if cells else {}


def take_form(cells: Cells, has_times: bool, is_view: bool = False) -> Any:
    """Remove the cells that make the input, and return it. Those left over are not needed.

    In a study that `has_times`, a value that is per time is a failure rate. The MTTF of an expert's
    view is returned as `{"mttf": X}`, since it must be pooled before it is inverted.
    """
    if "value" in cells and len(cells) == 1 + ("label" in cells):
        return cells.pop("value")
    return _take_usual_form(cells) or _FormBuilder(cells, has_times, is_view).form()


def _take_usual_form(cells: Cells) -> Cells | None:
    """Remove and return one of the forms that long tables hold, if the row has nothing else."""
    keys = cells.keys() - {"label"}
    if keys == {"lower", "value", "upper"} and isinstance(cells["value"], float):
        return {"triangular": [cells.pop("lower"), cells.pop("value"), cells.pop("upper")]}
    for usual in (("n", "mean", "sd"), ("failures", "exposure"), ("failures", "trials")):
        if keys == set(usual):
            return {key: cells.pop(key) for key in usual}
    if keys == {"parts"} and "rate" in (parts := cells["parts"]):
        are_values = all(len(own) == 1 and "value" in own for own in parts.values())
        if are_values and parts.keys() <= {"rate", "repair_time"}:
            return {key: own["value"] for key, own in sorted(cells.pop("parts").items())}
    return None


class _FormBuilder:
    """Takes the cells of one row apart. `_parts` holds the statistics of each named quantity."""

    def __init__(self, cells: Cells, has_times: bool, is_view: bool) -> None:
        self._cells, self._has_times, self._is_view = cells, has_times, is_view
        self._parts: dict[str, Cells] = cells.pop("parts", {})
        self._is_rate = cells.pop("meaning", None) == "rate"
        self._is_interval = cells.pop("is_interval", False)
        self._count: int = cells.pop("quantity", 1)
        self._factor: float = cells.pop("factor", 1)
        self._spread = cells.get("spread")
        self._used: list[str] = []
        self._harmless = set(_HARMLESS)

    def form(self) -> Any:
        """Return the input, and leave in the cells what was not needed for it."""
        cells = self._cells
        if self._count < 0 or self._factor < 0:
            raise InputError("a quantity or a factor cannot be negative", "Correct it.")
        if "definition" in cells:
            self._used, form = ["definition"], cells.pop("definition")
        elif "study" in cells:
            self._used = ["study"]
            form = {key: cells.pop(key) for key in ("study", "output") if key in cells}
        else:
            _complete_evidence(cells)
            form = self._from_numbers()
        if self._count != 1 or self._factor != 1:
            what = "quantity" if self._count != 1 else "factor"
            raise InputError(
                f"the {what} cannot be applied to ({listing(self._used)})",
                "It needs a failure rate or an MTTF; a quantity also takes a column headed "
                "Failure probability or Reliability. Or give the figure for the whole row.",
            )
        cells.update(self._parts)
        if cells:
            self._harmless |= set(vocabulary().evidence_keys) - {"samples"}
            self._harmless -= vocabulary().adding_keys
            if "rate" in self._used or "mttf" in self._used:
                self._harmless.discard("exposure")
            _refuse_rivals(self._used, cells.keys() - self._harmless)
        return form

    def _from_numbers(self) -> Any:
        cells, parts = self._cells, self._parts
        main = next((key for key in _MAIN_QUANTITIES if key in parts), None)
        if main == "scale" or "shape" in parts:
            return self._weibull()
        evidence = _evidence_in(cells)
        is_record = "failures" in evidence
        is_sample = not is_record and any(dimension_of(key) == "input" for key in evidence)
        if evidence and not (is_sample and main in ("rate", "mttf")):
            return self._from_evidence(evidence, is_sample)
        if main in ("rate", "mttf"):
            return self._from_rate(main)
        if main is None and not cells.keys() & {*STATISTICS, *SAMPLE_KEYS}:
            raise Incomplete({**cells, **parts, **({"quantity": 0} if self._count != 1 else {})})
        figure = self._figure(main)
        if main is None:
            return self._lifetime(figure) if self._is_lifetime() else self._plain(figure)
        self._harmless.add("test_interval")  # a PFD has been worked out from it
        return with_meaning(self._for_all_parts(figure, main), _MEANINGS[main])

    def _is_lifetime(self) -> bool:
        """Return whether a value that is only known to be per time is a failure rate."""
        is_restored = not self._parts.keys().isdisjoint(("repair_time", "test_interval"))
        return self._is_rate and (self._has_times or is_restored)

    def _plain(self, figure: Any) -> Any:
        if not self._is_rate:
            return figure
        return with_meaning(self._for_all_parts(figure, "frequency"), "rate")

    def _from_evidence(self, keys: KeySet, is_sample: bool) -> Any:
        """Evidence outranks the figures that a spreadsheet works out from it."""
        if is_sample and len(self._cells.get("samples", ())) == 1 and "value" in self._cells:
            hint = "If the first only numbers the rows, remove it, and call the second 'sample'."
            raise InputError("the row has both a sample and a value", hint)
        if "samples" in keys and self._cells.keys() & {"failures", "successes"}:
            hint = (
                "Give the number of failures and the total running time, as Failures and Exposure."
            )
            raise InputError("a sample cannot tell failures from survivors", hint)
        self._used = list(keys)
        self._harmless |= _DERIVED
        # Cells that only ever add to some evidence, as those of a prior do, must not be dropped.
        if added := self._cells.keys() & vocabulary().adding_keys - {*keys}:
            if any({*keys, *added} <= {*form} for form in vocabulary().key_sets):
                raise Incomplete(self._cells)
            cause = f"{listing(sorted(added))} cannot stand with ({listing(keys)})"
            hint = "See `fuzzyfw plugins` for the keys of each form of evidence."
            if fitting := [form for form in vocabulary().key_sets if added <= {*form}]:
                nearest = max(fitting, key=lambda form: (len({*keys} & {*form}), -len(form)))
                hint = f"That needs ({listing([x for x in nearest if x not in added])})."
            raise InputError(cause, hint)
        evidence = {key: self._cells.pop(key) for key in keys}
        for key in evidence.keys() & vocabulary().switch_keys:
            evidence[key] = _SWITCHES.get(str(evidence[key]).strip().lower(), evidence[key])
        if is_sample:
            return self._lifetime(evidence) if self._is_lifetime() else self._plain(evidence)
        gives_rate = any(dimension_of(key) == "time" for key in keys)
        if self._is_rate and not gives_rate and any(dimension_of(x) == "input" for x in keys):
            cause = "the row counts trials, but one of its figures is per unit of time"
            raise InputError(cause, "Give that figure per demand, or give the exposure.")
        is_restored = self._parts.keys() & {"repair_time", "repair_rate", "test_interval"}
        return self._with_restoration(evidence) if gives_rate and is_restored else evidence

    def _figure(self, quantity: str | None) -> Any:
        """Return a quantity with its statistics, among them those that name no quantity."""
        cells = self._cells
        own = self._parts.pop(quantity, {}) if quantity else {}
        loose = [key for key in (*STATISTICS, *SAMPLE_KEYS, "heights") if key in cells]
        has_centre = not own.keys().isdisjoint(_CENTRES)
        if rivals := [key for key in loose if key in own or (has_centre and key in _CENTRES)]:
            raise two_readings(["rate" if quantity == "mttf" else str(quantity)], rivals)
        own |= {key: cells.pop(key) for key in loose}
        if "mean" in own and "n" in cells and "lower" not in own:
            own["n"] = cells.pop("n")
        if isinstance(cells.get("shape"), str) and "points" in own:
            own["shape"] = cells.pop("shape")
        try:
            figure = _take_figure(own, self._is_interval and quantity is None)
        except Incomplete:
            raise Incomplete(cells | own) from None
        self._used.append(quantity or "value")
        if isinstance(figure, dict):
            self._harmless |= _DERIVED if _is_sample(figure) else {"mean", "sd"}
        cells.update(own)
        return figure

    def _part(self, quantity: str) -> Any:
        """Return a quantity other than the main one, from the statistics that name it."""
        own = self._parts.pop(quantity)
        figure = _take_figure(own, is_interval=False)
        _refuse_rivals([quantity], own.keys() - {"mean", "sd"})
        return figure

    def _weibull(self) -> Cells:
        parts = self._parts
        if not parts.keys() >= {"scale", "shape"}:
            raise Incomplete({**self._cells, **parts})
        form = {"shape": self._part("shape"), "scale": self._figure("scale")}
        if self._count > 1 and isinstance(form["shape"], float) and form["shape"] > 0:
            # The first failure among like Weibull parts is Weibull, with the same shape.
            form["scale"] = _times(form["scale"], self._count ** (-1 / form["shape"]))
            self._count = 1
        if "location" in parts and (location := self._part("location")) != 0:
            form["location"] = location
        self._harmless -= {"repair_time", "repair_rate"}
        if _is_mean_life(parts.get("mttf", {}).get("value"), form):
            self._harmless.add("mttf")
        return {"weibull": form}

    def _from_rate(self, main: str) -> Cells:
        figure = self._figure(main)
        if main == "rate":
            _check_inverse(figure, self._parts.get("mttf", {}).get("value"), "rate", "mttf")
            self._harmless.add("mttf")
            return self._lifetime(figure)
        if self._is_view or _is_sample(figure):
            if self._parts or self._count != 1 or self._factor != 1:
                raise InputError("several estimates of an MTTF must stand alone", "Give rates.")
            return {"mttf": figure} if self._is_view else exponential_life(figure)
        return self._lifetime(_inverse(figure, "mttf", "rate"))

    def _lifetime(self, rate: Any) -> Cells:
        """Return a component with this failure rate for each of its like parts."""
        if self._count > 1 and self._parts.keys() & {"repair_time", "repair_rate"}:
            warn("like parts in one row are taken to fail no further while one of them is repaired")
        return self._with_restoration(self._for_all_parts(rate, "rate"))

    def _with_restoration(self, rate: Any) -> Cells:
        """Return a failure rate together with its repair or its periodic test."""
        parts, time = self._parts, None
        if "repair_time" in parts:
            time = self._with_row_spread(self._part("repair_time"))
            repair_rate = parts.get("repair_rate", {}).get("value")
            _check_inverse(time, repair_rate, "repair_time", "repair_rate")
        elif "repair_rate" in parts:
            time = self._with_row_spread(
                _inverse(self._part("repair_rate"), "repair_rate", "repair_time")
            )
        if "test_interval" not in parts:
            self._accept_steady_state(rate, time)
            return {"rate": rate} if time is None else {"rate": rate, "repair_time": time}
        if time:
            raise InputError(
                "the row has both a test interval and a repair time, but a tested component is "
                "taken to be repaired at once",
                "Give its PFD in place of both. Or, if the repair is short beside the interval, "
                "add (ignore) to the header of the repair time.",
            )
        interval = self._part("test_interval")
        return {"periodic_test": {"rate": rate, "interval": interval, "first_test": interval}}

    def _accept_steady_state(self, rate: Any, repair_time: Any) -> None:
        """Let an availability or unavailability pass that follows from the rate and the repair."""
        if not (isinstance(rate, float) and isinstance(repair_time, float)):
            return
        if min(rate, repair_time) < 0:
            return
        down = rate * repair_time / (1 + rate * repair_time)
        for key, expected in (("reliability", 1 - down), ("failure_probability", down)):
            given = self._parts.get(key, {}).get("value")
            if isinstance(given, float) and abs(given - expected) <= _ROUNDING * down:
                self._harmless.add(key)

    def _with_row_spread(self, time: Any) -> Any:
        """Return a plain repair time with any spread of the row that names no quantity."""
        return (
            {"value": time, "spread": self._spread}
            if self._spread and isinstance(time, float)
            else time
        )

    def _for_all_parts(self, figure: Any, quantity: str) -> Any:
        """Return the figure for a row's like parts, any of which fails it, times its factor."""
        count, self._count = self._count, 1
        if quantity in ("rate", "frequency"):
            factor, self._factor = count * self._factor, 1
            return figure if factor == 1 else _times(figure, factor)
        if count == 1:
            return figure

        def for_all(probability: float) -> float:
            if not 0 <= probability <= 1:
                raise InputError(f"{probability:g} is no probability", "Give one from 0 to 1.")
            if quantity == "reliability" or probability == 1:
                return probability**count if count else float(quantity == "reliability")
            return -math.expm1(count * math.log1p(-probability))

        return _at_points(figure, for_all, quantity.replace("_", " "), "taken for all like parts")


def with_meaning(form: Any, meaning: str) -> Cells:
    """Return a number, a fuzzy number or a sample together with what it stands for."""
    return (form if isinstance(form, dict) else {"value": form}) | {"meaning": meaning}


def exponential_life(mttf: Any) -> Cells:
    """Return a constant failure rate by its MTTF, which need not be inverted in this form."""
    return {"weibull": {"shape": 1.0, "scale": mttf}}


def _is_sample(figure: Any) -> bool:
    return isinstance(figure, dict) and ("n" in figure or "samples" in figure)


def _complete_evidence(cells: Cells) -> None:
    """Put a variance and the counts of a pass/fail record under the keys of a study."""
    if "variance" in cells and "sd" not in cells:
        if cells["variance"] < 0:
            raise InputError("variance must be above 0")
        cells["sd"] = math.sqrt(cells.pop("variance"))
    counts = cells.keys() & {"successes", "failures"}
    if counts and "n" in cells and not cells.keys() & {"trials", "mean", "exposure"}:
        cells["trials"] = cells.pop("n")
    if len(counts) == 2:
        total = cells["successes"] + cells.pop("failures")
        if cells.setdefault("trials", total) != total:
            raise InputError(f"successes and failures add up to {total}, not {cells['trials']}")


def _evidence_in(cells: Cells) -> KeySet:
    """Return the keys of the one form of evidence that the cells hold in full, if any."""
    whole = _whole_forms(tuple(cells), vocabulary().key_sets)
    if ("samples",) in whole and len(cells["samples"]) > 1:
        whole = [form for form in whole if "mean" not in form]
    if len(whole) > 1:
        raise two_readings(whole[0], whole[1])
    return whole[0] if whole else ()


@lru_cache(maxsize=256)
def _whole_forms(keys: KeySet, forms: tuple[KeySet, ...]) -> list[KeySet]:
    """Return the forms that these keys fill, but for those that are part of another."""
    whole = [form for form in forms if set(keys) >= set(form)]
    return [form for form in whole if not any(set(form) < set(other) for other in whole)]


def _take_figure(own: Cells, is_interval: bool) -> Any:
    """Remove and return the number, the fuzzy number or the sample that some statistics make."""
    if len(own) == 1 and "value" in own:
        return own.pop("value")
    _complete_evidence(own)
    if keys := _evidence_in(own):
        return {key: own.pop(key) for key in keys}
    if isinstance(own.get("value"), dict):
        return own.pop("value")
    if "mean" in own and "value" not in own and own.keys() & {"spread", "error_factor", "lower"}:
        own["value"] = own.pop("mean")
        if own.get("error_factor", 0) > 1 and "lower" not in own:  # a lognormal, from its mean
            own["value"] /= math.exp((math.log(own["error_factor"]) / _NORMAL_95) ** 2 / 2)
    whole = _whole_forms(tuple(own), _ESTIMATES)
    if len(whole) > 1:
        raise two_readings(whole[0], whole[1])
    if whole:
        return _take_estimate(whole[0], own)
    if "value" in own and not own.keys() & {"sd", "lower", "upper"}:
        return own.pop("value")
    if is_interval and own.keys() >= {"lower", "upper"}:
        return {"trapezoidal": [own.pop("lower")] * 2 + [own.pop("upper")] * 2}
    raise Incomplete(own)


def _take_estimate(keys: KeySet, own: Cells) -> Cells:
    form = {key: own.pop(key) for key in keys}
    if "lower" in form:
        return {"triangular": [form["lower"], form["value"], form["upper"]]}
    if "points" in form:
        shape = own.pop("shape", None) or _BY_POINTS.get(len(form["points"]))
        if shape is None:
            hint = "Give 3, 4 or 5, or name the shape in a column 'shape'."
            raise InputError(f"{len(form['points'])} points make no shape", hint)
        form = {shape.lower(): form["points"]}
    if "vague" in form and "heights" in own:
        form["heights"] = own.pop("heights")
    return form


def _times(figure: Any, factor: float) -> Any:
    """Return a number, a fuzzy number or a sample multiplied by a factor that is not negative."""
    if isinstance(figure, list):
        return [number * factor for number in figure]
    if not isinstance(figure, dict):
        return figure * factor
    unscaled = ("n", "spread", "error_factor", "heights")
    return {key: x if key in unscaled else _times(x, factor) for key, x in figure.items()}


def _inverse(figure: Any, given: str, wanted: str) -> Any:
    def invert(number: float) -> float:
        if number <= 0:
            raise InputError(f"{given} must be above 0")
        return 1 / number

    if isinstance(figure, dict) and "error_factor" in figure:  # the inverse is lognormal too
        return figure | {"value": invert(figure["value"])}
    return _at_points(figure, invert, given, f"inverted to give the {wanted}", is_falling=True)


def _at_points(
    figure: Any, change: Callable[[float], float], name: str, done: str, is_falling: bool = False
) -> Any:
    """Return a figure after a monotone change that is not linear, which is exact at its points."""
    if not isinstance(figure, dict):
        return change(figure)
    shape = next(iter(figure))
    if "spread" not in figure and shape not in SHAPES:
        raise InputError(f"this {name} cannot be {done}", "Give the result of that itself.")
    warn(f"a fuzzy {name} is {done} at its points, with straight lines between them")
    if "spread" in figure:
        value, spread = figure["value"], figure["spread"]
        ends = sorted(change(value * (1 + sign * spread)) for sign in (-1, 1))
        return {"value": change(value), "interval": ends}
    points = [change(point) for point in figure[shape]]
    return figure | {shape: points[::-1] if is_falling else points}


def _is_mean_life(mttf: Any, weibull: Cells) -> bool:
    """Return whether an MTTF is the mean of a Weibull life, but for rounding."""
    shape, scale, location = weibull["shape"], weibull["scale"], weibull.get("location", 0.0)
    if not all(isinstance(x, float) for x in (mttf, shape, scale, location)) or shape < 0.01:
        return False
    return math.isclose(mttf, location + scale * math.gamma(1 + 1 / shape), rel_tol=_ROUNDING)


def _check_inverse(one: Any, other: Any, key: str, other_key: str) -> None:
    """Refuse two numbers that should be each other's inverse, but for rounding, and are not."""
    are_numbers = isinstance(one, float) and isinstance(other, float)
    if are_numbers and not math.isclose(one * other, 1, rel_tol=_ROUNDING):
        raise two_readings([key], [other_key])


def _refuse_rivals(used: Sequence[str], rivals: Collection[str]) -> None:
    if rivals:
        raise two_readings(used, sorted(rivals))


def two_readings(one: Sequence[str], other: Sequence[str]) -> InputError:
    """Return the error for a row whose cells give two different inputs."""
    return InputError(
        f"the row reads both as ({listing(one)}) and as ({listing(other)})",
        "Empty the cells of one, or set a column to 'ignore' with the table's option 'columns'.",
    )
