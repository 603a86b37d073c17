"""The hooks: one for each kind, which returns the classes that a plugin offers."""

from collections.abc import Iterable
from typing import Protocol

import pluggy

from fuzzyfw.host import defuzzifiers, kinds, models
from fuzzyfw.host.assessments import Assessment
from fuzzyfw.host.evidence import InputForm
from fuzzyfw.host.learners import Learner
from fuzzyfw.host.lifetimes import Lifetime
from fuzzyfw.host.norms import Norm

hookimpl = pluggy.HookimplMarker("fuzzyfw")
_hookspec = pluggy.HookspecMarker("fuzzyfw")


class Hooks(Protocol):
    """The specification, for pluggy, of the functions that a plugin may define."""

    @_hookspec
    def fuzzyfw_shapes(self) -> Iterable[type[kinds.Shape]]:
        """Return the plugin's Shape classes."""

    @_hookspec
    def fuzzyfw_defuzzifiers(self) -> Iterable[type[defuzzifiers.Defuzzifier]]:
        """Return the plugin's Defuzzifier classes."""

    @_hookspec
    def fuzzyfw_evidence(self) -> Iterable[type[InputForm]]:
        """Return the plugin's InputForm classes."""

    @_hookspec
    def fuzzyfw_estimators(self) -> Iterable[type[kinds.Estimator]]:
        """Return the plugin's Estimator classes."""

    @_hookspec
    def fuzzyfw_evaluators(self) -> Iterable[type[kinds.Evaluator]]:
        """Return the plugin's Evaluator classes."""

    @_hookspec
    def fuzzyfw_inferences(self) -> Iterable[type[kinds.Inference]]:
        """Return the plugin's Inference classes."""

    @_hookspec
    def fuzzyfw_norms(self) -> Iterable[type[Norm]]:
        """Return the plugin's Norm classes."""

    @_hookspec
    def fuzzyfw_aggregators(self) -> Iterable[type[kinds.Aggregator]]:
        """Return the plugin's Aggregator classes."""

    @_hookspec
    def fuzzyfw_conversions(self) -> Iterable[type[kinds.Conversion]]:
        """Return the plugin's Conversion classes."""

    @_hookspec
    def fuzzyfw_lifetimes(self) -> Iterable[type[Lifetime]]:
        """Return the plugin's Lifetime classes."""

    @_hookspec
    def fuzzyfw_models(self) -> Iterable[type[models.Model]]:
        """Return the plugin's Model classes."""

    @_hookspec
    def fuzzyfw_formats(self) -> Iterable[type[models.Format]]:
        """Return the plugin's Format classes."""

    @_hookspec
    def fuzzyfw_assessments(self) -> Iterable[type[Assessment]]:
        """Return the plugin's Assessment classes."""

    @_hookspec
    def fuzzyfw_learners(self) -> Iterable[type[Learner]]:
        """Return the plugin's Learner classes."""


HOOK_OF_KIND = {kind: f"fuzzyfw_{kinds.plural(kind)}" for kind in kinds.KINDS}
