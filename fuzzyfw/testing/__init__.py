"""Contract checks: what every method of a kind must do. Plugins call them in their tests."""

from collections.abc import Collection

from fuzzyfw.core.errors import PluginError, unknown
from fuzzyfw.host.admission import checked_method_class
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.method import Method
from fuzzyfw.study.definition import Source
from fuzzyfw.testing._assessments import AssessmentContract
from fuzzyfw.testing._contract import Contract, ContractError
from fuzzyfw.testing._estimators import EstimatorContract
from fuzzyfw.testing._evidence import EvidenceContract
from fuzzyfw.testing._formats import FormatContract
from fuzzyfw.testing._learners import LearnerContract
from fuzzyfw.testing._lifetimes import LifetimeContract
from fuzzyfw.testing._norms import NormContract
from fuzzyfw.testing._numbers import (
    AggregatorContract,
    ConversionContract,
    DefuzzifierContract,
    ShapeContract,
)
from fuzzyfw.testing._systems import EvaluatorContract, InferenceContract, ModelContract

__all__ = ["ContractError", "check_contract"]

_CONTRACTS: dict[str, type[Contract]] = {
    "shape": ShapeContract,
    "defuzzifier": DefuzzifierContract,
    "evidence": EvidenceContract,
    "estimator": EstimatorContract,
    "evaluator": EvaluatorContract,
    "inference": InferenceContract,
    "norm": NormContract,
    "aggregator": AggregatorContract,
    "conversion": ConversionContract,
    "lifetime": LifetimeContract,
    "model": ModelContract,
    "format": FormatContract,
    "assessment": AssessmentContract,
    "learner": LearnerContract,
}
_EARLIER_NAMES = {"keeps_chances_between_0_and_1": "keeps_probabilities_between_0_and_1"}


def check_contract(
    method: Method | type[Method], *examples: Source, waive: Collection[str] = ()
) -> None:
    """Raise ContractError unless a method keeps the promises of its kind.

    Parameters
    ----------
    method : Method or type
        A class, or an instance with options.
    *examples : path or dict
        Studies to try it on. A model or a form of evidence needs one; a format, one of its files.
    waive : collection of str, optional
        The names of promises that the method breaks by design.

    Raises
    ------
    ContractError
        With each broken promise, the case that broke it, and why it matters.

    Examples
    --------
    >>> from fuzzyfw.plugin import Defuzzifier
    >>> class Midpoint(Defuzzifier):
    ...     "The middle of the support."
    ...     name = "midpoint"
    ...     takes_batches = True
    ...     def of_cuts(self, cuts):
    ...         return sum(cuts.support) / 2
    >>> check_contract(Midpoint)
    """
    __tracebackhide__ = True
    declared = method if isinstance(method, type) else type(method)
    if not issubclass(declared, tuple(KINDS.values())):
        raise TypeError(f"{method!r} is of none of the kinds of method, such as Defuzzifier")
    try:
        checked_method_class(declared.kind, declared)
    except PluginError as error:
        raise ContractError(str(error)) from None
    contract = _CONTRACTS[declared.kind]
    waived = [_EARLIER_NAMES.get(x, x) for x in ([waive] if isinstance(waive, str) else waive)]
    for name in waived:
        if name not in contract.promises():
            raise unknown("promise", name, contract.promises())
    if declared.takes_batches:  # comparisons rely on the declaration, so it is always verified
        waived = [name for name in waived if name != "takes_batches"]
    elif declared.takes_batches is False and declared.kind != "defuzzifier":  # times are a batch
        waived.append("takes_batches")
    contract(method, examples).enforce([x for x in contract.promises() if x not in waived])
