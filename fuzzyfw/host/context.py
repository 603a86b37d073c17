"""What the host hands to a model."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from fuzzyfw.core.errors import KeyPath
from fuzzyfw.core.laws import Part
from fuzzyfw.core.number import FuzzyNumber
from fuzzyfw.host.method import Method

Kind = TypeVar("Kind", bound=Method)


class Context(ABC):
    """The rest of the study, as a model sees it while it builds its system."""

    times: Sequence[float]
    """The study's `times`, which may be empty."""

    inputs: Collection[str]
    """The names of the study's inputs."""

    shapes: Collection[str]
    """The names of the installed shapes."""

    @abstractmethod
    def parameter(self, written: Any, name: str = "", *, at: KeyPath = ()) -> str:
        """The name of the parameter for an input's name, a number or any form of an input.

        What is written in place is called `name`. `at` is where it stands under `model`.
        """

    @abstractmethod
    def part(self, name: str) -> Part | None:
        """The input's law and parameters, if it is a lifetime."""

    @abstractmethod
    def words(self, name: str) -> str | None:
        """The input's value, if it is text that names no other input."""

    @abstractmethod
    def number(self, written: Mapping[str, Any]) -> FuzzyNumber:
        """A fuzzy number written in any installed shape, such as `{triangular: [1, 2, 3]}`."""

    @abstractmethod
    def method(self, kind: type[Kind], choice: Any) -> Kind:
        """Another installed method, such as `context.method(Defuzzifier, "centroid")`."""
