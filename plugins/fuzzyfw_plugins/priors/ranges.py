"""The types of the numbers in a record or a prior, each with its range."""

from typing import Annotated

from msgspec import Meta

Positive = Annotated[float, Meta(gt=0, le=1e100)]
ErrorFactor = Annotated[float, Meta(gt=1, le=1e6)]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Trials = Annotated[int, Meta(ge=1, le=2**53)]
