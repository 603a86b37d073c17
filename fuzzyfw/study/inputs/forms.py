"""Reading an input as it is written into one of the `quantities`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import InputError, KeyPath, inside, listing, unknown
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.core.results import Output, Run
from fuzzyfw.files.validation import check_keys, shown, validated
from fuzzyfw.host import lifetimes
from fuzzyfw.host.answers import warn_if_layers_cross
from fuzzyfw.host.evidence import DESCRIBING_KEYS, RESERVED_KEYS, InputForm
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.evidence_forms import EvidenceForms, checked_values, read_evidence
from fuzzyfw.study.experts import Weights
from fuzzyfw.study.inputs.deviates import (
    Family,
    median_of_lognormal,
    of_error_factor,
    written_distribution,
)
from fuzzyfw.study.inputs.distributions import Distributions
from fuzzyfw.study.inputs.fitted import FitReader
from fuzzyfw.study.inputs.meanings import NOUNS
from fuzzyfw.study.inputs.quantities import (
    Chained,
    Exact,
    FitPart,
    Interval,
    Lifetime,
    Measured,
    Named,
    Pooled,
    Quantity,
    Written,
)
from fuzzyfw.study.scale import Scale
from fuzzyfw.study.shapes import shape_key, written_number
from fuzzyfw.study.with_units import Dimension, StudyUnits

OWN_METHODS = ("estimator", "shape", "aggregator", "conversion")

_LARGEST = 1e300
_Number = Annotated[float, msgspec.Meta(ge=-_LARGEST, le=_LARGEST)]
_Size = Annotated[float, msgspec.Meta(ge=0, le=_LARGEST)]
_SOME = msgspec.Meta(min_length=1)
_Several = Annotated[list[Any], _SOME]
StatedMeaning = Literal["probability", "reliability", "rate", "time"]

FIELDS: Mapping[str, Any] = {
    "value": _Number,
    "mean": Annotated[float, msgspec.Meta(gt=0, le=_LARGEST)],
    "spread": _Size,
    "error_factor": Annotated[float, msgspec.Meta(ge=1, le=_LARGEST)],
    "interval": tuple[_Number, _Number],
    "bounds": Literal["exact", "outer"],
    "distribution": dict[Family, list[_Number]],
    "draw": str,
    "opinions": Annotated[list[str | int], _SOME] | Annotated[dict[str, str | int], _SOME],
    "estimates": _Several | Annotated[dict[str, Any], _SOME],
    "weights": _Several,
    "study": str,
    "output": str,
    "time": _Size,
}
FORMS: Mapping[tuple[str, ...], tuple[str, ...]] = {
    ("value",): (),
    ("value", "spread"): (),
    ("value", "error_factor"): (),
    ("mean", "error_factor"): (),
    ("value", "interval"): ("bounds", "distribution", "draw"),
    ("opinions",): ("weights",),
    ("estimates",): ("weights",),
    ("study",): ("output", "time"),
}
"""The keys that each form other than evidence needs, and those that it may have."""


class FormReader:
    """Reads written inputs.

    Its errors hold only the keys inside the written value, and the caller adds the rest. The path
    `at` is stored in each form, for errors that are found later.
    """

    def __init__(
        self,
        study: Mapping[str, Any],
        registry: Registry,
        units: StudyUnits | None = None,
        folder: Path = Path(),
    ) -> None:
        self._units = units or StudyUnits(None)
        self.fits = FitReader(folder, self._units.time_unit, self._units.times)
        self._written_scale = study.get("scale")
        self._weights = Weights(study)
        self._registry = registry
        self._distributions = Distributions(registry)
        self._shapes = registry.names("shape")
        self._evidence = EvidenceForms(registry)

    @cached_property
    def scale(self) -> Scale:
        """Return the study's scale of words."""
        return Scale(self._written_scale, self._registry)

    @cached_property
    def exponential(self) -> lifetimes.Lifetime:
        """Return the distribution that `{rate: X}` stands for."""
        return self._distributions.named("exponential")

    def read(self, written: Any, at: KeyPath) -> Quantity | Lifetime:
        """Return the quantity or the lifetime that is written at `at`."""
        if isinstance(written, str):
            return self._read_text(written, at)
        if isinstance(written, float | int) and not isinstance(written, bool):
            if not abs(written) <= _LARGEST:
                raise InputError(f"{shown(written)} is not a finite number")
            return Exact(at, float(written))
        if isinstance(written, FuzzyNumber):
            if not all(map(math.isfinite, written.support)):
                raise InputError(f"{written} is not finite")
            warn_if_layers_cross(written, "this number")
            return Written(at, written, sum(FuzzyNumber(written.layers[-1]).core) / 2)
        if isinstance(written, Output):
            return self.read(Run({}, (), (), [written], (), ()), at)
        if isinstance(written, Run):
            return self.read({"study": written}, at)
        if not isinstance(written, Mapping) or not written:
            hint = "Write a number, a name, or keys such as {n, mean, sd} or {triangular: [...]}."
            if isinstance(written, bool):
                hint = f"If you mean a number, write {written:d}."
            cause = "it has no value" if written is None else f"{shown(written)} is not an input"
            raise InputError(cause, hint)
        for key in written.keys() & {"source", "note"}:
            with inside(key):
                validated(written[key], str | float | None)
        keys = {key: x for key, x in written.items() if key not in (*DESCRIBING_KEYS, *OWN_METHODS)}
        own = {key: written[key] for key in OWN_METHODS if key in written}
        meaning = keys.pop("meaning", None)
        converted, dimension = self._without_units(keys)
        form = self._read_keys(converted, at)
        self._require_dimension(keys, form)
        form = _with_dimension(form, dimension, meaning)
        if meaning is not None:
            with inside("meaning"):
                form = _with_meaning(form, validated(meaning, StatedMeaning))
        return _with_own_methods(form, own) if own else form

    def quantity(self, written: Any, at: KeyPath, *keys: str | int) -> Quantity:
        """Return the quantity that is written under `keys` of `at`, and refuse a lifetime."""
        with inside(*keys):
            form = self.read(written, (*at, *keys))
            if isinstance(form, Lifetime):
                raise InputError("a lifetime cannot stand here", "Give a number or its evidence.")
        return form

    def _read_text(self, text: str, at: KeyPath) -> Exact | Named:
        """Return the number that the text spells, with or without a unit, or else a name."""
        if (number := parse_number(text)) is not None:
            return Exact(at, number)
        # Without a unit of time, text such as `2 years` may be a term that a rule base reads.
        if self._units.time_unit and (found := self._units.number(text)):
            return Exact(at, found.value, meaning=found.dimension)
        return Named(at, text)

    def _without_units(self, keys: dict[str, Any]) -> tuple[dict[str, Any], Dimension | None]:
        """Return the keys with their units converted, and whether those show a rate or a time."""
        form = None if _is_whole_input(keys) else self._evidence_form(keys)
        if form is None:
            points = [key for key, x in keys.items() if isinstance(x, list) and key not in FIELDS]
            shapes = [key for key in points if shape_key({key: None}, self._registry)]
            found = self._units.quantities(keys, ["value", "mean", "interval", *shapes])
            if found.dimension and "distribution" in keys:
                hint = "Write all its numbers in the study's unit of time."
                raise InputError("an input with a `distribution` takes no unit", hint)
            return found
        for path, noun in form._plain_numbers.items():
            self._units.refuse_unit(keys, path, noun)
        times = {key: x for key, x in keys.items() if form.keys[key].unit == "time"}
        for key, written in times.items():
            with inside(key):
                self._units.require_units_in_all_records(written)
        own = [key for key in keys if form.keys[key].unit == "quantity"]
        return self._units.quantities(keys | self._units.times(times), own)

    def _require_dimension(self, keys: Mapping[str, Any], found: Quantity | Lifetime) -> None:
        """Refuse, at its place, a time in evidence that gives a rate, and the reverse."""
        meaning = found.evidence.meaning if isinstance(found, Measured) else None
        if meaning in ("rate", "time") and (form := self._evidence_form(keys)):
            own = {key: x for key, x in keys.items() if form.keys[key].unit == "quantity"}
            self._units.converted(own, "rate" if meaning == "rate" else "time")

    def _read_keys(self, keys: Mapping[str, Any], at: KeyPath) -> Quantity | Lifetime:
        """Return the form that the keys make, apart from those that any input may have."""
        if keys.keys() == {"value"} and isinstance(keys["value"], FuzzyNumber | Output | Run):
            return self.read(keys["value"], at)
        run = keys["study"] if isinstance(keys.get("study"), Run) else None
        keys = {**keys, "study": "the given result"} if run else keys
        if not _is_whole_input(keys) and (form := self._evidence_form(keys)):
            with taking_notes() as notes:
                return Measured(at, read_evidence(form, keys), notes)
        if not keys.keys() <= FIELDS.keys():
            shape = shape_key(keys, self._registry)
            # A shape may share a lifetime's name, such as `lognormal`. Its value is a list.
            ambiguous = shape == "rate" or shape in self._distributions.names
            if shape and (not ambiguous or isinstance(keys[shape], list)):
                return Written(at, *written_number(keys, self._registry))
            if lifetime := self._read_lifetime(keys, at):
                return lifetime
        has_unit = "study" in keys and isinstance(keys.get("time"), str)
        if has_unit:
            keys = {**keys, **self._units.times({"time": keys["time"]})}
        fields = self._checked_fields(keys)
        if "opinions" in fields or "estimates" in fields:
            return self._read_pool(fields, at)
        if "study" in fields:
            output, time = fields.get("output"), fields.get("time")
            return Chained(at, fields["study"], output, time, run, has_unit)
        return _value_with_interval(fields, at)

    def _evidence_form(self, keys: Mapping[str, Any]) -> InputForm | None:
        """Return the form of evidence with these keys, unless they are a lifetime or a shape."""
        form = self._evidence.form_for(keys)
        taken = {"rate", "repair_time", *self._distributions.names, *self._shapes} if form else ()
        return None if all(key in taken for key in keys) else form

    def _checked_fields(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return the checked values of one of the `FORMS`, or say why the keys make no input."""
        for key in keys:
            if key not in FIELDS and key not in self._evidence.keys:
                others = [*self._shapes, *self._registry.names("lifetime")]
                valid = [*self._evidence.keys, *FIELDS, *others, "rate", "repair_time"]
                valid += RESERVED_KEYS
                if key == "repair_time":
                    cause = "a repairable component has 'rate' and 'repair_time' alone"
                    raise InputError(cause, "Write {rate: {...}, repair_time: ...}.")
                raise unknown("key", key, valid, at=(key,))
        if not _is_whole_input(keys):
            cause = f"{{{', '.join(keys)}}} is not a whole input"
            raise InputError(cause, _nearest_forms(keys, [*self._evidence.key_sets, *FORMS]))
        return checked_values(keys, FIELDS)

    def _read_lifetime(self, keys: Mapping[str, Any], at: KeyPath) -> Lifetime | None:
        """Return the lifetime that the keys name, or None if they name none."""
        name = next((key for key in keys if key in self._distributions.names), None)
        if name is not None:
            check_keys(keys, [name])
            with inside(name):
                if form := self._evidence.fitting_form(name, keys[name]):
                    fitted = self._distributions.named(name)
                    return self.fits.lifetime(form, keys[name], fitted, (*at, name))
                distribution, given = self._distributions.read(name, validated(keys[name], dict))
                if given.keys().isdisjoint(distribution.parameters):  # it may be meant as data
                    check_keys(given, [*distribution.parameters, *self._evidence.keys_under(name)])
                return self._read_parameters(distribution, given, (*at, name))
        if "rate" not in keys:
            return None
        check_keys(keys, ["rate", "repair_time"])
        distribution = self._distributions.named(
            "repairable" if "repair_time" in keys else "exponential"
        )
        return self._read_parameters(distribution, keys, at)

    def _read_parameters(
        self, distribution: lifetimes.Lifetime, written: Mapping[str, Any], at: KeyPath
    ) -> Lifetime:
        """Return the lifetime with a quantity for each parameter of its distribution."""
        defaults = {key: written[x] for key, x in distribution.defaults.items() if x in written}
        required = [key for key in distribution.parameters if key not in distribution.defaults]
        check_keys(written, distribution.parameters, required)
        left_out = defaults.keys() - written.keys()
        written = {**defaults, **written}
        quantities = {
            key: self._parameter(written[key], at, key) for key in distribution.parameters
        }
        quantities |= {key: quantities[distribution.defaults[key]] for key in left_out}
        for key, (domain, _) in distribution.parameters.items():
            if (given := quantities[key].meaning) in (
                "rate",
                "time",
            ) and domain.meaning == "number":
                cause = f"this is a {given}, but {domain.noun} has no unit"
                raise InputError(cause, "Write a plain number.", at=(key,))
        return Lifetime(at, distribution, quantities)

    def _parameter(self, written: Any, at: KeyPath, key: str) -> Quantity:
        """Return one parameter of a lifetime, which may be fitted to data."""
        if form := self._evidence.fitting_form(key, written):
            with inside(key):
                return self.fits.quantity(form, written, (*at, key))
        return self.quantity(written, at, key)

    def _read_pool(self, fields: Mapping[str, Any], at: KeyPath) -> Pooled:
        """Return the opinions or estimates, with their weights if there are any."""
        key = "opinions" if "opinions" in fields else "estimates"
        given = fields[key]
        items = list(given.items() if isinstance(given, dict) else enumerate(given))
        words = [str(word) for _, word in items] if key == "opinions" else []
        members: list[Quantity] = []
        for label, item in items:
            if words:
                with inside(key, label):
                    number = self.scale[str(item)]
                members.append(Written((*at, key, label), number, sum(number.core) / 2))
            else:
                members.append(self.quantity(item, at, key, label))
        shares = fields["weights"] if "weights" in fields else self._weights.of(given, key)
        weights = [self.quantity(x, at, "weights", i) for i, x in enumerate(shares or ())]
        for name in sorted(fields.keys() & {"estimates", "weights"}):
            with inside(name):
                self._units.require_units_on_all(fields[name])
        if weights and len(weights) != len(members):
            cause = f"there are {len(weights)} weights for {len(members)} {key}"
            raise InputError(cause, "Give one for each.", at=("weights",))
        return Pooled(at, members, weights or None, words or None)


def _is_whole_input(keys: Mapping[str, Any]) -> bool:
    """Return whether the keys make one of the `FORMS`."""
    return any({*needed} <= keys.keys() <= {*needed, *extra} for needed, extra in FORMS.items())


def _nearest_forms(keys: Mapping[str, Any], forms: Sequence[Sequence[str]]) -> str:
    """Return a hint with the nearest form, and the nearest that has the keys which it lacks."""
    ranked = sorted(forms, key=lambda form: (-len(keys.keys() & form), len(form)))
    hint = f"The nearest form is {{{', '.join(ranked[0])}}}."
    left_over = [key for key in keys if key not in ranked[0]]
    keeping = next((form for form in ranked if {*left_over} <= {*form}), None)
    if left_over and keeping:
        hint += f" To use {listing(left_over)}, write {{{', '.join(keeping)}}}."
    return hint


def _with_meaning(form: Quantity | Lifetime, meaning: Meaning) -> Quantity:
    """Return the form with the meaning that the study states, if that form can take one."""
    if isinstance(form, Measured) and form.evidence.meaning:
        if form.evidence.meaning == meaning:
            return form
        cause = f"this record gives {NOUNS.get(form.evidence.meaning, 'a number')} by itself"
        raise InputError(cause, "Remove 'meaning'.")
    if isinstance(form, Pooled | Lifetime):
        cause = "only a number, a fuzzy number, a sample or another study's result takes one"
        is_estimates = isinstance(form, Pooled) and not form.words
        raise InputError(cause, "Write it beside each estimate." if is_estimates else "Remove it.")
    return replace(form, meaning=meaning)


def _with_dimension(
    form: Quantity | Lifetime, dimension: Dimension | None, stated: Any
) -> Quantity | Lifetime:
    """Return the form as the rate or the time that its units show, unless it is something else."""
    if dimension is None:
        return form
    own = form.evidence.meaning if isinstance(form, Measured) else None
    for other in (own, stated):
        if other in tuple(NOUNS) and other != dimension:
            cause = f"this input is {NOUNS[other]}, but its unit is that of a {dimension}"
            raise InputError(cause, "Correct the unit, or remove it.")
    return _with_meaning(form, dimension)


def _with_own_methods(form: Any, own: Mapping[str, Any]) -> Any:
    """Return the form with these methods chosen for it and for all that is written inside it."""
    if isinstance(form, FitPart):
        key = next(iter(own))
        hint = "Remove it. A known parameter, as in `shape: 2`, stands inside, beside the data."
        raise InputError(f"a fit has limits of its own, so it takes no '{key}'", hint, at=(key,))
    if isinstance(form, Lifetime):
        return replace(
            form, parameters={key: _with_own_methods(x, own) for key, x in form.parameters.items()}
        )
    if isinstance(form, Pooled):
        form = replace(form, members=[_with_own_methods(member, own) for member in form.members])
    return replace(form, own={**own, **form.own})


def _value_with_interval(fields: Mapping[str, Any], at: KeyPath) -> Exact | Interval:
    """Return the `value` or the `mean`, with the interval that the other fields put around it."""
    if "mean" in fields:
        mean, factor = fields["mean"], fields["error_factor"]
        median = median_of_lognormal(mean, factor)
        lognormal = of_error_factor(median, factor)
        return Interval(at, median / factor, mean, median * factor, distribution=lognormal)
    value = fields["value"]
    if "spread" in fields:
        return spread_about(value, fields["spread"], at)
    if "error_factor" in fields:
        lower, upper = sorted([value / fields["error_factor"], value * fields["error_factor"]])
        lognormal = of_error_factor(value, fields["error_factor"])
        return Interval(at, lower, value, upper, distribution=lognormal)
    if "interval" not in fields:
        return Exact(at, value)
    lower, upper = fields["interval"]
    if not lower <= value <= upper:
        cause = f"the value {value:g} is not inside [{lower:g}, {upper:g}]"
        raise InputError(cause, "Write [lowest, highest].", at=("interval",))
    distribution = (
        written_distribution(fields["distribution"]) if "distribution" in fields else None
    )
    return Interval(
        at, lower, value, upper, fields.get("bounds", "exact"), distribution, fields.get("draw")
    )


def spread_about(value: float, spread: float, at: KeyPath) -> Interval:
    """Return the interval value × (1 ± spread)."""
    lower, upper = sorted([value * (1 - spread), value * (1 + spread)])
    return Interval(at, lower, value, upper)
