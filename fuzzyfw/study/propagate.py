"""The second stage: fuzzy parameters through a system, to fuzzy outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import NotApplicable, PluginError
from fuzzyfw.core.extremes import Bounds, loosest
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts, widen_to_hold
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter, best_point, bounds_of, with_weaker_bounds
from fuzzyfw.core.system import System
from fuzzyfw.host.answers import checked_output, checked_system
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Evaluator, Inference
from fuzzyfw.host.method import Method, blaming, fault_of
from fuzzyfw.host.plain_system import PlainSystem
from fuzzyfw.study.choices import Choices


@dataclass(eq=False)
class Propagated:
    """By output: a batch of numbers of shape (cases, times), and the crisp values of that shape.

    `values` holds those that were defuzzified ahead of time, by output and then by time.
    """

    numbers: Mapping[str, FuzzyNumber]
    crisp: Mapping[str, Array]
    values: dict[Defuzzifier, Mapping[str, list[float]]] = field(default_factory=dict)
    _members: dict[str, tuple[list[FuzzyNumber], Bounds]] = field(default_factory=dict)

    def numbers_by_time(self, name: str, times: int) -> tuple[list[FuzzyNumber], Bounds]:
        """Return the output's fuzzy number at each time, and how their cuts were found.

        This holds for a single case, not for a batch of them.
        """
        if name not in self._members:
            layers = self.numbers[name].layers
            numbers = [FuzzyNumber(*(x._member(time) for x in layers)) for time in range(times)]
            self._members[name] = numbers, loosest(layer.bounds for layer in layers)
        return self._members[name]


def prepare(system: System, choices: Choices, model: str) -> System:
    """Return the system that the chosen inference and evaluator make of a model's system.

    `model` is the model's name, for the error if one of them does not apply.
    """
    inference, evaluator = choices.inference, choices.evaluator
    if inference is not None:
        with blaming(inference):
            _require_accepted(inference, system, model, "inference" in system.defaults)
            system = checked_system(inference, inference.prepare(system, choices.defuzzifier))
    with blaming(evaluator):
        _require_accepted(evaluator, system, model)
        return checked_system(evaluator, evaluator.prepare(system))


def crisp_outputs(
    system: System, parameters: Mapping[str, FuzzyParameter], to_blame: Method
) -> dict[str, Array]:
    """Return each output at the best estimates, as an array of shape (cases, times).

    `to_blame` is the method that the error names if the system itself fails.
    """
    with blaming(to_blame), np.errstate(all="ignore"):
        found = system.evaluate(best_point(parameters))
        crisp = {name: _with_three_axes(floats(values))[..., 0] for name, values in found.items()}
        if not crisp:
            raise fault_of(to_blame, "built a system with no outputs")
        if untimed := [x for x in crisp if crisp[x].shape[1] > 1 and x not in system.timed]:
            cause = f"gives '{untimed[0]}' at several times, but not among its `timed`"
            raise fault_of(to_blame, cause)
    return crisp


def propagate(
    system: System, evaluator: Evaluator, parameters: Mapping[str, FuzzyParameter], to_blame: Method
) -> Propagated:
    """Return the fuzzy and the crisp outputs that the evaluator finds for these parameters.

    `to_blame` is the method that the error names if the system itself fails.
    """
    crisp = crisp_outputs(system, parameters, to_blame)
    if isinstance(system, PlainSystem):
        with blaming(to_blame), np.errstate(all="ignore"), taking_notes():
            system.check_monotonicity(parameters)
    try:
        with blaming(evaluator), np.errstate(all="ignore"):
            found = evaluator.propagate_parameters(system, parameters)
    except PluginError:
        # If the plain extension fails too, the fault is the system's.
        with blaming(to_blame), np.errstate(all="ignore"), taking_notes():
            system.cuts({name: parameter.number.cuts for name, parameter in parameters.items()})
        raise
    with blaming(evaluator), np.errstate(all="ignore"):
        if not isinstance(found, Mapping) or not all(
            isinstance(found.get(name), FuzzyNumber) for name in crisp
        ):
            raise fault_of(evaluator, f"returned {found!r:.60}, not AlphaCuts for each output")
        layers = {
            name: [checked_output(evaluator, cuts, values.shape) for cuts in found[name].layers]
            for name, values in crisp.items()
        }
    for name, own in layers.items():
        own[:] = (_widened_to_crisp(cuts, crisp[name], parameters, i) for i, cuts in enumerate(own))
    promise = loosest([evaluator.bounds, bounds_of(parameters.values())])
    return Propagated({name: with_weaker_bounds(layers[name], promise) for name in crisp}, crisp)


def _widened_to_crisp(
    cuts: AlphaCuts, crisp: Array, parameters: Mapping[str, FuzzyParameter], layer: int
) -> AlphaCuts:
    """Return the cuts, widened to hold the crisp result if a search has missed it.

    That is done only where every input's core holds its best estimate.
    """
    if cuts.bounds != "searched":
        return cuts
    missed = (crisp < cuts.core[0]) | (crisp > cuts.core[1])
    for name, best in best_point(parameters).items() if missed.any() else ():
        layers = parameters[name].number.layers
        lower, upper = layers[min(layer, len(layers) - 1)].core
        missed = missed & (lower <= best[..., 0]) & (best[..., 0] <= upper)
    return widen_to_hold(cuts, np.where(missed, crisp, np.nan)) if missed.any() else cuts


def _with_three_axes(values: Array) -> Array:
    """Return the values with leading axes added, to have the shape (cases, times, points)."""
    return values.reshape((1,) * (3 - values.ndim) + values.shape)


def _require_accepted(
    method: Evaluator | Inference, system: System, model: str, possible: bool = True
) -> None:
    """Raise NotApplicable unless the method accepts the system and `possible` is true."""
    if not (possible and method.accepts(system)):
        cause = f"the {method.kind} '{method.name}' does not apply to this {model} model"
        hint = f"Leave it out, or see `fuzzyfw plugins {method.name}`."
        raise NotApplicable(cause, hint, at=("methods", method.kind))
