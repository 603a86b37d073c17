"""A study that is ready to run. Each choice of methods gives a `Pipeline`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.study.building import BuiltStudy
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.definition import Definition
from fuzzyfw.study.inputs.chaining import ChainedStudies, Opened
from fuzzyfw.study.pipeline import Pipeline
from fuzzyfw.study.stages import Stages


class Analysis(BuiltStudy):
    """A study with its model built, ready to be run under any choice of methods.

    `chained` is given where another study waits for this one's result.
    """

    def __init__(self, definition: Definition, chained: ChainedStudies | None = None) -> None:
        super().__init__(definition, chained or ChainedStudies(definition, _open_chained))

    def choose(self, overrides: Mapping[str, Any] | None = None) -> Choices:
        """Return the study's methods, with any overrides in place of its own."""
        written = self.definition.section("methods")
        try:
            return self.chooser.choose(written, from_python(overrides or {}))
        except InputError as error:
            if error.at[0] not in (overrides or {}):
                error.at = ("methods", *error.at)
                error.place = self.definition.document.place_of(error.at)
            raise

    def pipeline(self, choices: Choices | None = None, stages: Stages | None = None) -> Pipeline:
        """Return the pipeline for these choices, which by default are the study's own."""
        return Pipeline(self, choices or self.choose(), stages)

    def __reduce__(self) -> tuple[Any, ...]:
        path = self.definition.path  # a worker may stand in another folder
        return Analysis, (replace(self.definition, path=path and path.absolute()),)


def _open_chained(chained: ChainedStudies) -> Opened:
    """Return the system of a study that another takes as an input, and a way to run it."""
    pipeline = Analysis(chained.definition, chained).pipeline()
    return Opened(pipeline.system(), pipeline.run, chained.definition.time_unit)
