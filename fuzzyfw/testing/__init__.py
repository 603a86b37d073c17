"""The promises that every method of a kind keeps, for a plugin's own tests."""

from collections.abc import Collection

from fuzzyfw.core.errors import PluginError, unknown
from fuzzyfw.host.admission import admitted
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import Method
from fuzzyfw.study.definition import Source
from fuzzyfw.testing._contract import Contract, ContractError
from fuzzyfw.testing._estimators import EstimatorContract
from fuzzyfw.testing._formats import FormatContract
from fuzzyfw.testing._numbers import AggregatorContract, DefuzzifierContract, ShapeContract
from fuzzyfw.testing._systems import EvaluatorContract, InferenceContract, ModelContract

__all__ = ["ContractError", "check_contract"]

_CONTRACTS: dict[str, type[Contract]] = {
    "shape": ShapeContract,
    "defuzzifier": DefuzzifierContract,
    "estimator": EstimatorContract,
    "evaluator": EvaluatorContract,
    "inference": InferenceContract,
    "aggregator": AggregatorContract,
    "model": ModelContract,
    "format": FormatContract,
}


def check_contract(
    method: Method | type[Method], *examples: Source, waive: Collection[str] = ()
) -> None:
    """Raise ContractError, with every promise that the method breaks and why each matters.

    `method` is a class, or an instance with options. `examples` are studies to try it on, as paths
    or dicts; a model needs one, and a format one of its files. `waive` names promises to pass over.
    """
    __tracebackhide__ = True
    declared = method if isinstance(method, type) else type(method)
    if not issubclass(declared, tuple(KINDS.values())):
        raise TypeError(f"{method!r} is of none of the kinds of method, such as Defuzzifier")
    try:
        admitted(declared.kind, declared)
    except PluginError as error:
        raise ContractError(str(error)) from None
    contract = _CONTRACTS[declared.kind]
    waived = [waive] if isinstance(waive, str) else waive
    for name in waived:
        if name not in contract.promises():
            raise unknown("promise", name, contract.promises())
    contract(method, examples).enforce([x for x in contract.promises() if x not in waived])
