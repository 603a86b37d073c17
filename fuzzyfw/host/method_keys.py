"""The keys under a study's `methods`: those that choose a method, and those that hold a number."""

from collections.abc import Mapping
from typing import Annotated, Any

import msgspec

from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Aggregator, Conversion, Estimator, Evaluator, Inference, Shape
from fuzzyfw.host.method import Method

METHOD_KEYS: Mapping[str, type[Method]] = {
    "estimator": Estimator,
    "shape": Shape,
    "aggregator": Aggregator,
    "score": Defuzzifier,
    "conversion": Conversion,
    "evaluator": Evaluator,
    "inference": Inference,
    "defuzzifier": Defuzzifier,
}
_Tail = Annotated[float, msgspec.Meta(ge=0, lt=1)]
NUMBER_KEYS: Mapping[str, Any] = {
    "confidence": Annotated[float, msgspec.Meta(gt=0, lt=1)],
    "tails": tuple[_Tail, _Tail],
    "levels": Annotated[int, msgspec.Meta(ge=2, le=100_001)],
}
