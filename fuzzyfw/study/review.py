"""Letting a format try out the model that it has read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.system import System
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import Definition, read_definition


def reviewed(definition: Definition) -> Definition:
    """Add the warnings of the model file's `review` to the notes, and return the definition.

    The notes are changed in place. The definition returned has no `review` left to run.
    """

    def build(keys: Mapping[str, Any]) -> System:
        """Return the prepared system of the study with these keys."""
        analysis = Analysis(read_definition([keys], definition.registry))
        return analysis.pipeline().system()

    if definition.review is None:
        return definition
    with taking_notes():  # trial runs are not about the user's inputs
        warnings = definition.review(build)
    definition.notes.warnings.update(dict.fromkeys(warnings))
    return replace(definition, review=None)
