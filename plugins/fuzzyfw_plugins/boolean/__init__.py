"""Block diagrams, networks and fault trees, and the evaluators that suit them alone."""

from fuzzyfw.plugin import Evaluator, Model, hookimpl
from fuzzyfw_plugins.boolean.cut_set_evaluators import MinCutUpperBound, RareEvent
from fuzzyfw_plugins.boolean.gate_by_gate import GateByGate
from fuzzyfw_plugins.boolean.models import Blocks, FaultTree, Network


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    """Return the models that this plugin offers."""
    return [Blocks, Network, FaultTree]


@hookimpl
def fuzzyfw_evaluators() -> list[type[Evaluator]]:
    """Return the evaluators that this plugin offers."""
    return [GateByGate, RareEvent, MinCutUpperBound]
