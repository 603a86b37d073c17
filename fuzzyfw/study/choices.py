"""One combination of methods, from the `methods` of a study."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from fuzzyfw.core.errors import InputError, inside
from fuzzyfw.files.validation import check_keys, validated
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Aggregator, Conversion, Estimator, Evaluator, Inference, Shape
from fuzzyfw.host.method import Method, choice_of
from fuzzyfw.host.method_keys import METHOD_KEYS as METHOD_KEYS
from fuzzyfw.host.method_keys import NUMBER_KEYS as NUMBER_KEYS
from fuzzyfw.host.registry import Registry

Kind = TypeVar("Kind", bound=Method)

DEFAULTS: Mapping[str, Any] = {
    "confidence": 0.95,
    "shape": "triangular",
    "aggregator": "linear-pool",
    "conversion": "onisawa",
    "evaluator": "exact",
    "defuzzifier": "signed-distance",
    "levels": 101,
}


@dataclass(frozen=True, eq=False)
class Choices:
    """A `Chooser` makes each method once, so equal choices hold the very same objects."""

    estimator: Estimator | None
    tails: tuple[float, float]
    shape: Shape
    aggregator: Aggregator
    score: Defuzzifier | None
    conversion: Conversion
    evaluator: Evaluator
    inference: Inference | None
    defuzzifier: Defuzzifier
    levels: int

    @property
    def inputs_key(self) -> Hashable:
        """Return a key that is equal for choices that give the same fuzzy inputs."""
        return self.estimator, self.tails, self.shape, self.aggregator, self.score, self.conversion

    @property
    def system_key(self) -> Hashable:
        """Return a key that is equal for choices that prepare the same system."""
        return self.evaluator, self.inference, self.inference and self.defuzzifier

    @property
    def solution_key(self) -> Hashable:
        """Return a key that is equal for choices that give the same fuzzy outputs."""
        return self.inputs_key, self.system_key

    @cached_property
    def written(self) -> dict[str, Any]:
        """Return every choice with all its options, as a study would write them."""
        methods = {key: getattr(self, key) for key in METHOD_KEYS}
        written: dict[str, Any] = {key: choice_of(m) for key, m in methods.items() if m}
        confidence = round(1 - sum(self.tails), 15)
        return written | {"confidence": confidence, "tails": [*self.tails], "levels": self.levels}


class Chooser:
    """Turns written choices into methods, over the defaults of the host and of a system."""

    def __init__(self, registry: Registry, defaults: Mapping[str, Any]) -> None:
        self._registry = registry
        self._defaults = {**DEFAULTS, **defaults}
        self._made: dict[tuple[str, object], Any] = {}

    def choose(self, *layers: Mapping[str, Any]) -> Choices:
        """Return the choices that these mappings of `methods` make.

        A later one overrides an earlier.
        """
        written: dict[str, Any] = {}
        for layer in layers:
            check_keys(layer, [*METHOD_KEYS, *NUMBER_KEYS])
            if "confidence" in layer or "tails" in layer:
                written |= {"confidence": layer.get("confidence"), "tails": layer.get("tails")}
            for key, choice in layer.items():
                written[key] = _merge_options(written.get(key) or self._defaults.get(key), choice)
        methods: dict[str, Any] = {
            key: self._method_for(key, written.get(key)) for key in METHOD_KEYS
        }
        levels = self._checked_number("levels", written)
        return Choices(tails=self._tails(written), levels=levels, **methods)

    def make(self, kind: type[Kind], choice: Any) -> Kind:
        """Return the method that a written choice names. The same choice gives the same object."""
        key = (kind.kind, choice if isinstance(choice, Method | type) else repr(choice))
        if key not in self._made:
            self._made[key] = self._registry.create(kind, choice)
        made: Kind = self._made[key]
        return made

    def built_in(self, kind: type[Kind], choice: Any) -> Kind:
        """Return the built-in method of this name, even if a plugin's method shares the name."""
        key = (f"default {kind.kind}", repr(choice))
        if key not in self._made:
            self._made[key] = self.make(kind, self._registry.default(kind.kind, choice))
        made: Kind = self._made[key]
        return made

    def _method_for(self, key: str, choice: Any) -> Method | None:
        """Return the method chosen for a key, or else its default, or None if it has no default."""
        with inside(key):
            if choice is not None and (key, choice) not in _NO_CHOICE:
                return self.make(METHOD_KEYS[key], choice)
            default = self._defaults.get(key)
            return None if default is None else self.built_in(METHOD_KEYS[key], default)

    def _tails(self, written: Mapping[str, Any]) -> tuple[float, float]:
        """Return the probabilities left out below and above, from `tails` or `confidence`."""
        level = self._checked_number("confidence", written)
        if written.get("tails") is None:
            return (round((1 - level) / 2, 16),) * 2
        below, above = self._checked_number("tails", written)
        if not 0 < below + above < 1:
            hint = "They are the probabilities left out below and above, such as [0.025, 0.025]."
            raise InputError("the tails must sum to between 0 and 1", hint, at=("tails",))
        if written.get("confidence") and abs(below + above + level - 1) > 1e-12:
            raise InputError("'confidence' and 'tails' disagree", "Keep one.", at=("tails",))
        return below, above

    def _checked_number(self, key: str, written: Mapping[str, Any]) -> Any:
        """Return the checked value of a key such as `levels`, or its default if none is written."""
        value = self._defaults[key] if written.get(key) is None else written[key]
        with inside(key):
            if key == "confidence" and isinstance(value, int | float) and 1 < value < 100:
                raise InputError(f"a confidence of {value:g} is above 1", f"Write {value:g}%.")
            return validated(value, NUMBER_KEYS[key])


_NO_CHOICE = [
    ("score", "none"),
    ("estimator", "by-evidence"),
    ("estimator", {"name": "by-evidence"}),
]


def _merge_options(earlier: Any, choice: Any) -> Any:
    """Return the later choice. If it has options but no name, they are added to the earlier one."""
    if not isinstance(choice, Mapping) or "name" in choice or earlier is None:
        return choice
    if isinstance(earlier, Method):
        earlier = choice_of(earlier)
    return {**(earlier if isinstance(earlier, Mapping) else {"name": earlier}), **choice}
