"""What the host hands to a model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import KeyPath, NotApplicable
from fuzzyfw.core.evidence import Values
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.system import System
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.host.method import Method
from fuzzyfw.host.plain_system import PlainSystem

Kind = TypeVar("Kind", bound=Method)


class Context(ABC):
    """The rest of the study, as a model sees it while it builds its system."""

    times: Sequence[float]
    """The study's `times`, which may be empty."""

    time_unit: str | None = None
    """The unit of the study's times, such as "hours", or None if the study names none."""

    inputs: Collection[str]
    """The names of the study's inputs."""

    shapes: Collection[str]
    """The names of the installed shapes."""

    def system(self, function: Callable[..., Mapping[str, Values]], /, **inputs: Any) -> System:
        """Return the system whose outputs are `function(**inputs)`, written as for single numbers.

        Parameters
        ----------
        function : callable
            Returns the outputs by name. If it has an argument `time`, it is read at the `times`.
        **inputs
            For each argument, a pair of what the study wrote under that key of `model` and its
            domain, or a list of such pairs.

        Notes
        -----
        Three further keywords are optional.

        `monotonicity` gives for each output the arguments that it rises with (1) or falls with
        (-1), such as `{"reliability": {"rate": -1}}`. An output that is monotone in all of them
        needs no search, and its cuts are `exact`.

        `meanings` says what each output stands for as another study's input, such as
        `{"mttf": "time"}`. The meaning of any other output is guessed from its name.

        `cheap_in_batches` is true if many cases cost little more than one, so that `compare` may
        evaluate them together.
        """
        # An input may have one of these three names, and is then told apart by its type.
        is_declared = isinstance(inputs.get("monotonicity"), Mapping)
        monotonicity = inputs.pop("monotonicity") if is_declared else {}
        meanings = inputs.pop("meanings") if isinstance(inputs.get("meanings"), Mapping) else {}
        cheap = isinstance(inputs.get("cheap_in_batches"), bool) and inputs.pop("cheap_in_batches")
        domains: dict[str, Domain] = {}

        def declare(written: Any, domain: Domain, name: str, *at: str | int) -> str:
            """Return the parameter's name for a written input, and note its domain."""
            name = self.parameter(written, name, at=at)
            domains[name] = domains.get(name, domain) & domain
            return name

        arguments = {
            key: [declare(*pair, f"{key}[{i}]", key, i) for i, pair in enumerate(given)]
            if isinstance(given, list)
            else declare(*given, key, key)
            for key, given in inputs.items()
        }
        return PlainSystem(function, arguments, domains, self.times, monotonicity, meanings, cheap)

    @abstractmethod
    def parameter(self, written: Any, name: str = "", *, at: KeyPath = ()) -> str:
        """Return the name of the parameter for an input's name, a number or any form of an input.

        What is written in place is called `name`. `at` is where it stands under `model`.
        """

    def component(self, written: Any, name: str = "", *, at: KeyPath = ()) -> Component | None:
        """Return the component for a lifetime, or None if what is written is not a lifetime.

        The arguments are those of `parameter`.
        """
        return self.part(written, name, at=at)

    @abstractmethod
    def part(self, written: Any, name: str = "", *, at: KeyPath = ()) -> Component | None:
        """Return the same as `component`, whose earlier name this is. Subclasses define it."""

    def lifetime(self, name: str) -> Component | None:
        """Return an input's component, counting a rate as a lifetime even without `times`."""
        return self.part(name)

    def duration(self, written: Any, *, at: KeyPath = ()) -> float:
        """Return a time such as `8760` or `2 years` as a number in the study's unit of time."""
        raise NotApplicable("times with a unit cannot be read here")

    def meaning_of(self, parameter: str) -> Meaning | None:
        """Return what a parameter's input stands for by itself, or None if it does not say."""
        return None

    def exact_value(self, parameter: str) -> float | None:
        """Return the parameter's value if its input is one plain number, and else None."""
        return None

    def is_for_one_time(self, parameter: str) -> bool:
        """Return whether a parameter's input comes from another study's result at some time."""
        return False

    def system_of(self, study: str) -> System:
        """Return the system of another study or model file, under that study's own methods."""
        raise NotApplicable("other studies cannot be read here")

    @abstractmethod
    def words(self, name: str) -> str | None:
        """Return the input's value if it is text that names no other input, and else None."""

    @abstractmethod
    def number(self, written: Mapping[str, Any]) -> FuzzyNumber:
        """Return the fuzzy number written in an installed shape, as `{triangular: [1, 2, 3]}`."""

    @abstractmethod
    def method(self, kind: type[Kind], choice: Any) -> Kind:
        """Return another installed method, such as `context.method(Defuzzifier, "centroid")`."""
