"""The combinations to run. A misspelt name is refused here, before any work is done."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

from fuzzyfw.compare import MOST_COMBINATIONS
from fuzzyfw.compare.grid import Axes, as_written, axes_of, with_options
from fuzzyfw.compare.sweep import Reload, Variant, is_swept
from fuzzyfw.core.errors import FuzzyfwError, InputError, NotApplicable, PluginError, inside
from fuzzyfw.core.notes import Notes, taking_notes
from fuzzyfw.core.results import Skipped
from fuzzyfw.files.validation import shown
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.stages import Stages


@dataclass(eq=False)
class Combination:
    """`overrides` are the keys of `methods` that it changes, in the study or in a `variant`."""

    overrides: Mapping[str, Any]
    name: str | None = None
    _choices: Choices | None = None
    variant: Variant | None = None

    def choices(self, analysis: Analysis) -> Choices:
        """Return the study's methods with this combination's overrides. They are made once."""
        self._choices = self._choices or analysis.choose(self.overrides)
        return self._choices

    def require_applying(self, choices: Choices, used: Collection[str]) -> None:
        """Raise NotApplicable if the chosen estimator fits no input and so plays no part."""
        if "estimator" in self.overrides and choices.estimator and "estimator" not in used:
            raise NotApplicable("the estimator applies to none of the inputs")

    def __reduce__(self) -> tuple[Any, ...]:
        return Combination, (
            self.overrides,
            self.name,
            None,
            self.variant,
        )  # a worker makes its own methods


@dataclass
class ComparisonPlan:
    """`stages` holds the work done so far, which the combinations share."""

    analysis: Analysis
    most: int
    combinations: list[Combination] = field(default_factory=list)
    failures: list[tuple[Combination, FuzzyfwError]] = field(default_factory=list)
    stages: Stages = field(default_factory=Stages)
    reload: Reload | None = None
    warnings: list[str] = field(default_factory=list)
    designs: dict[str, Analysis] = field(default_factory=dict)
    """The studies by name, where several are compared as designs."""

    def sweep(self, axes: Axes, add: Callable[["ComparisonPlan", Axes], None]) -> None:
        """Let `add` make the combinations of methods, for each set of values of the other keys."""
        swept = {key: values for key, values in axes.items() if is_swept(key)}
        if not swept:
            add(self, axes)
            return
        assert self.reload is not None
        self.check_limit(axes)
        for values in product(*swept.values()):
            settings = dict(zip(swept, values, strict=True))
            try:
                variant = Variant(settings, self.reload(settings))
            except InputError as error:
                self.failures.append((Combination(settings), error))
                continue
            part = ComparisonPlan(
                variant.analysis, self.most, self.combinations, [], variant.stages
            )
            start = len(self.combinations)
            add(part, {key: values for key, values in axes.items() if key not in swept})
            for combination in [*self.combinations[start:], *(x for x, _ in part.failures)]:
                combination.variant = variant
            self.failures += part.failures
            self.warnings += [x for x in part.warnings if x not in self.warnings]
        if not self.combinations:
            raise self.failures[0][1]

    def parts(self) -> list["ComparisonPlan"]:
        """Return a plan for the study and one for each variant, if they have combinations."""
        parts: dict[Variant | None, ComparisonPlan] = {}
        for combination in self.combinations:
            source = combination.variant or self
            part = ComparisonPlan(source.analysis, self.most, stages=source.stages)
            parts.setdefault(combination.variant, part).combinations.append(combination)
        return list(parts.values())

    def add(self, axes: Axes, name: str | None = None) -> None:
        """Add every combination of these values to the plan."""
        self.check_limit(axes)
        merged = with_options(self.analysis, axes)
        cache = _ChoiceCache(self.analysis)
        for values in product(*merged.values()):
            overrides = dict(zip(merged, values, strict=True))
            try:
                self.combinations.append(Combination(overrides, name, cache.choices(overrides)))
            except PluginError as error:
                self.failures.append((Combination(overrides, name), error))

    def add_written(self) -> None:
        """Add the combinations under the study's `compare`, or else the study's own methods."""
        document = self.analysis.definition.document
        written = document.data.get("compare") or {}
        listed = isinstance(written, list)
        for index, entry in enumerate(written if listed else [written]):
            with document.placing_errors(), inside("compare", *([index] if listed else [])):
                if not isinstance(entry, Mapping):
                    hint = "Write keys of `methods`, such as {shape: [triangular, gaussian]}."
                    raise InputError(f"{shown(entry)} names no methods", hint)
                keys = dict(entry)
                name = keys.pop("name", None) if listed else None
                self.sweep(
                    axes_of(self.analysis, keys),
                    partial(ComparisonPlan.add, name=None if name is None else str(name)),
                )

    def check_limit(self, axes: Axes) -> None:
        """Raise InputError if adding every combination of these values would pass the limit."""
        count = len(self.combinations) + math.prod(map(len, axes.values()))
        if count > self.most:
            cause = f"{count:,} or more combinations are over the limit of {self.most:,}"
            raise InputError(cause, "Vary less, or raise --max-combinations.")


class _ChoiceCache:
    """Builds the choices of one grid, and validates each value only once."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._fields: dict[str, Any] = {}
        self._made: dict[tuple[str, int], Any] = {}

    def choices(self, overrides: Mapping[str, Any]) -> Choices:
        """Return the choices for these overrides, reusing the methods that were made before."""
        fields = {"tails" if key == "confidence" else key: id(x) for key, x in overrides.items()}
        coupled = len(fields) < len(overrides)  # confidence and tails must be checked together
        if self._fields and not coupled and all(pair in self._made for pair in fields.items()):
            return Choices(**(self._fields | {x[0]: self._made[x] for x in fields.items()}))
        choices = self._analysis.choose(overrides)
        self._fields = dict(vars(choices))
        self._made.update({pair: self._fields[pair[0]] for pair in fields.items()})
        return choices


def check(analysis: Analysis, reload: Reload | None = None) -> Notes:
    """Return the warnings of the study's check, and raise any fault in it or in its `compare`."""
    with taking_notes() as notes:
        analysis.pipeline().check().repeat()
        if "compare" in analysis.definition.document.data:
            ComparisonPlan(analysis, MOST_COMBINATIONS, reload=reload).add_written()
    return notes


def skipped(combination: Combination, error: FuzzyfwError) -> Skipped:
    """Return the record of a failed combination, without a hint to edit `methods`."""
    of_choice = isinstance(error, InputError) and error.at[:1] == ("methods",)
    reason = error.cause if of_choice and isinstance(error, InputError) else str(error)
    settings = combination.variant.settings if combination.variant else {}
    return Skipped({**settings, **as_written(combination.overrides)}, reason, combination.name)
