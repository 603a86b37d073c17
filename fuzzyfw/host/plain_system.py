"""A system made of a plain function, which spares a model's author the shapes of arrays."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import get_args

import numpy as np

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.core.evidence import Values
from fuzzyfw.core.parameters import FuzzyParameter, best_point
from fuzzyfw.core.system import System

_SHARES_OF_A_SUPPORT = np.linspace(0, 1, 9)
_ROUND_OFF = 1e-9


class PlainSystem(System):
    """The system that `Context.system` makes of a function.

    `arguments` gives each argument of `function` a parameter's name, or a list of them.
    `monotonicity` gives each output's signs by argument.
    """

    def __init__(
        self,
        function: Callable[..., Mapping[str, Values]],
        arguments: Mapping[str, str | list[str]],
        parameters: Mapping[str, Domain],
        times: Sequence[float],
        monotonicity: Mapping[str, Mapping[str, int]],
        meanings: Mapping[str, Meaning],
        cheap_in_batches: bool,
    ) -> None:
        if strange := [x for x in meanings.values() if x not in get_args(Meaning)]:
            raise ValueError(f"its `meanings` has {strange[0]!r}, not {listing(get_args(Meaning))}")
        self._meanings = meanings
        self._function, self._arguments, self.times = function, arguments, times
        self.parameters, self._cheap_in_batches = parameters, cheap_in_batches
        self._signs = {name: self._signs_by_parameter(x) for name, x in monotonicity.items()}
        self._takes_time = "time" in inspect.signature(function).parameters.keys() - arguments
        if self._takes_time:
            if not times:
                raise InputError("this model needs times", "Add `times`, such as `times: [1000]`.")
            self.timed = self._outputs_that_vary_in_time()

    @property
    def cheap_in_batches(self) -> bool:
        """Return whether the model declared that batches are cheap."""
        return self._cheap_in_batches

    def monotonicity(self, output: str) -> Mapping[str, int]:
        """Return the direction that the model declared for each parameter of this output."""
        return self._signs.get(output, {})

    def meaning_of(self, output: str) -> Meaning:
        """Return the meaning that the model declared, or else what the output's name tells."""
        return self._meanings.get(output) or super().meaning_of(output)

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return the function's outputs, each broadcast to the parameters' shape."""
        shape = np.broadcast_shapes((1, 1, 1), *(value.shape for value in values.values()))
        return {
            name: np.broadcast_to(output, np.broadcast_shapes(output.shape, shape))
            for name, output in self._call(values, self.times).items()
        }

    def check_monotonicity(self, parameters: Mapping[str, FuzzyParameter]) -> None:
        """Raise ValueError if an output is seen to move against its declared direction.

        Each parameter is moved alone across its support, with the others at their best estimates.
        """
        best = best_point(parameters)
        for name in dict.fromkeys(name for signs in self._signs.values() for name in signs):
            lower, upper = (floats(end)[..., None] for end in parameters[name].number.cuts.support)
            if not np.any(lower < upper):
                continue
            line = np.minimum(lower + (upper - lower) * _SHARES_OF_A_SUPPORT, upper)
            outputs = self.evaluate(as_point({**best, name: line}))
            for output, signs in self._signs.items():
                sign, values = signs.get(name, 0), outputs[output]
                noise = _ROUND_OFF * np.abs(values).max(axis=-1, keepdims=True)
                if np.any(sign * np.diff(values) < -noise):
                    declared, seen = ("rises", "falls") if sign == 1 else ("falls", "rises")
                    raise ValueError(
                        f"its `monotonicity` says that '{output}' {declared} with '{name}', but it "
                        f"{seen} within that input's support. Correct the sign, or leave it out"
                    )

    def _call(self, values: Point, times: Sequence[float]) -> dict[str, Array]:
        """Return the function's outputs by name, as arrays, for these parameters and times."""
        arguments = {
            key: values[names] if isinstance(names, str) else [values[name] for name in names]
            for key, names in self._arguments.items()
        }
        if self._takes_time:
            arguments["time"] = floats(times)[:, None]
        outputs = self._function(**arguments)
        if not isinstance(outputs, Mapping):
            raise TypeError("its function must return outputs by name, such as {'reliability': r}")
        for key, declared in ("monotonicity", self._signs), ("meanings", self._meanings):
            if unknown := declared.keys() - outputs.keys():
                raise ValueError(f"its `{key}` names {listing(unknown)}, which is no output")
        return {name: floats(output) for name, output in outputs.items()}

    def _signs_by_parameter(self, by_argument: Mapping[str, int]) -> dict[str, int]:
        """Return the sign of each parameter for which all the arguments that use it agree."""
        if not isinstance(by_argument, Mapping) or not all(
            key in self._arguments and sign in (1, -1) for key, sign in by_argument.items()
        ):
            raise ValueError(
                f"its `monotonicity` has {by_argument!r:.60} for an output, where 1 or -1 is "
                f"needed for some of {listing(self._arguments)}"
            )
        seen: dict[str, set[int]] = {}
        for key, names in self._arguments.items():
            for name in [names] if isinstance(names, str) else names:
                seen.setdefault(name, set()).add(by_argument.get(key, 0))
        return {name: min(signs) for name, signs in seen.items() if signs in ({1}, {-1})}

    def _outputs_that_vary_in_time(self) -> list[str]:
        """Return the outputs that have two values when the function is given one time twice."""
        point = {
            name: np.full((1, 1, 1), np.clip(0.5, domain.lowest, domain.highest))
            for name, domain in self.parameters.items()
        }
        with np.errstate(all="ignore"):
            outputs = self._call(point, [self.times[0]] * 2)
        return [name for name, output in outputs.items() if output.size > 1]
