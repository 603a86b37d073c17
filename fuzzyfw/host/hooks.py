"""The hooks: one for each kind, which returns the classes that a plugin offers."""

from collections.abc import Iterable
from typing import Protocol

import pluggy

from fuzzyfw.host import defuzzifiers, kinds, models
from fuzzyfw.host.assessments import Assessment
from fuzzyfw.host.evidence import InputForm
from fuzzyfw.host.lifetimes import Lifetime

hookimpl = pluggy.HookimplMarker("fuzzyfw")
_hookspec = pluggy.HookspecMarker("fuzzyfw")


class Hooks(Protocol):
    """The specification, for pluggy, of the functions that a plugin may define."""

    @_hookspec
    def fuzzyfw_shapes(self) -> Iterable[type[kinds.Shape]]: ...

    @_hookspec
    def fuzzyfw_defuzzifiers(self) -> Iterable[type[defuzzifiers.Defuzzifier]]: ...

    @_hookspec
    def fuzzyfw_evidence(self) -> Iterable[type[InputForm]]: ...

    @_hookspec
    def fuzzyfw_estimators(self) -> Iterable[type[kinds.Estimator]]: ...

    @_hookspec
    def fuzzyfw_evaluators(self) -> Iterable[type[kinds.Evaluator]]: ...

    @_hookspec
    def fuzzyfw_inferences(self) -> Iterable[type[kinds.Inference]]: ...

    @_hookspec
    def fuzzyfw_aggregators(self) -> Iterable[type[kinds.Aggregator]]: ...

    @_hookspec
    def fuzzyfw_conversions(self) -> Iterable[type[kinds.Conversion]]: ...

    @_hookspec
    def fuzzyfw_lifetimes(self) -> Iterable[type[Lifetime]]: ...

    @_hookspec
    def fuzzyfw_models(self) -> Iterable[type[models.Model]]: ...

    @_hookspec
    def fuzzyfw_formats(self) -> Iterable[type[models.Format]]: ...

    @_hookspec
    def fuzzyfw_assessments(self) -> Iterable[type[Assessment]]: ...


HOOK_OF_KIND = {kind: f"fuzzyfw_{kinds.plural(kind)}" for kind in kinds.KINDS}
