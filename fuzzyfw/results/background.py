"""The parts of a report that need the live study, which a record may therefore lack."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.drawing import Illustration
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.fits import ProbabilityPlot
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.results import Importance, Output


class Guidance(NamedTuple):
    """What drives one output, and which input is most worth knowing better.

    `narrowing` is, by name, the share of the output's width that goes if that is known exactly.
    """

    importance: Sequence[Importance] = ()
    narrowing: Mapping[str, float] = {}
    labels: Mapping[str, str] = {}


class OptionUsed(NamedTuple):
    """A method's option, with every value that the runs gave it."""

    name: str
    description: str
    values: Sequence[Any]


class MethodUsed(NamedTuple):
    """A method that played a part. `documentation` holds the paragraphs of its docstring."""

    kind: str
    name: str
    package: str
    documentation: Mapping[str, str]
    options: Sequence[OptionUsed]


class Provenance(NamedTuple):
    """Where a result came from, and how to get it again.

    `digests` holds each file's SHA-256, or None if the file is no longer as it was read. `study`
    has the tables, the model, the chained studies and the choices written into it, and `command`
    runs that copy. `typed` is the command that made the result, unless it was made from Python.
    """

    versions: Mapping[str, str]
    platform: str
    digests: Mapping[str, str | None]
    study: Mapping[str, Any]
    command: str
    spread: float | None = None
    typed: str | None = None


class Background:
    """The background of a record that has no live study: every part of it is empty.

    A subclass computes each part when it is asked for, because most commands need none.
    """

    def files(self) -> Sequence[Path]:
        """Return the files that the study drew on, which no export may overwrite."""
        return ()

    def provenance(self) -> Provenance | None:
        """Return the versions, the files and the study that gave the result."""
        return None

    def methods(self) -> Sequence[MethodUsed]:
        """Return the methods that played a part, in the order of their work."""
        return ()

    def guidance(self, output: Output) -> Guidance | None:
        """Return what drives this output of a single run, even if importance was not asked for."""
        return None

    def drawings(self) -> Sequence[Illustration]:
        """Return the model's drawings, which have no layout yet."""
        return ()

    def probability_plots(self, most: int) -> tuple[Mapping[str, ProbabilityPlot], float]:
        """Return the plots of the first fitted inputs, by name, and the level of their bands."""
        return {}, 0.0

    def linguistic_model(self) -> LinguisticModel | None:
        """Return the variables and rules of a model that reasons in words."""
        return None

    def rule_strengths(self, row: Mapping[str, float]) -> Array:
        """Return each rule's firing strength for these inputs, under the first run's methods."""
        return np.empty(0)

    def evaluate(self, values: Point) -> Mapping[str, Array]:
        """Return the first run's crisp outputs by name, for a plot of a rule surface."""
        raise NotApplicable("this result does not hold its model")
