"""The toolkit behind fault trees, block diagrams and networks, for any plugin to build on.

docs/reliability-toolkit.md shows how the pieces fit together.
"""

from typing import TYPE_CHECKING, Any

from fuzzyfw.core.results import CutSet, CutSetSummary, Importance
from fuzzyfw.reliability.builder import StructureBuilder
from fuzzyfw.reliability.common_cause import with_common_causes
from fuzzyfw.reliability.drawings import EventTreeDrawing, SafetyDrawing, TreeDrawing
from fuzzyfw.reliability.events import Events
from fuzzyfw.reliability.formula import Call, Formula, parse_formula, quote_name
from fuzzyfw.reliability.importance import rank_events
from fuzzyfw.reliability.mttf import mean_time_to_failure
from fuzzyfw.reliability.parser import GateParser, parse_gates
from fuzzyfw.reliability.solver import Cofactors, CutSets, ImportanceBounds, Solver
from fuzzyfw.reliability.structure import Gate, Probabilities, Structure
from fuzzyfw.reliability.system import BooleanSystem

if TYPE_CHECKING:
    from fuzzyfw.reliability.diagram.approximations import CutSetSolver
    from fuzzyfw.reliability.diagram.solver import DiagramSolver

__all__ = [
    "BooleanSystem",
    "Call",
    "Cofactors",
    "CutSet",
    "CutSetSolver",
    "CutSetSummary",
    "CutSets",
    "DiagramSolver",
    "EventTreeDrawing",
    "Events",
    "Formula",
    "Gate",
    "GateParser",
    "Importance",
    "ImportanceBounds",
    "Probabilities",
    "SafetyDrawing",
    "Solver",
    "Structure",
    "StructureBuilder",
    "TreeDrawing",
    "mean_time_to_failure",
    "parse_formula",
    "parse_gates",
    "quote_name",
    "rank_events",
    "with_common_causes",
]

_IMPORTED_ON_USE = {"CutSetSolver": "approximations", "DiagramSolver": "solver"}


def __getattr__(name: str) -> Any:
    """Return a solver class, imported on first use so that start-up stays quick."""
    from importlib import import_module

    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.diagram.{_IMPORTED_ON_USE[name]}"), name)
