"""All that the author of a plugin imports."""

from typing import TYPE_CHECKING

from fuzzyfw.core.arrays import Array, Ends, Point, floats, round_for_ties
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.drawing import Drawing, Link
from fuzzyfw.core.errors import InputError, KeyPath, NotApplicable, Place, inside, listing, unknown
from fuzzyfw.core.evidence import Estimate, Evidence, FieldRecord, PassFail, Sample, Side, Values
from fuzzyfw.core.expression import Expression
from fuzzyfw.core.extremes import Bounds, Extremes
from fuzzyfw.core.fits import Fit, FitSummary, ProbabilityPlot
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.extension import extend, extend_curve
from fuzzyfw.core.fuzzy.number import FuzzyNumber, cut_by_cut
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.graphs import cycle_error, find_cycle, post_order, reachable
from fuzzyfw.core.linguistic import LinguisticModel, LinguisticVariable, Term
from fuzzyfw.core.notes import Table, progress, show, warn
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.core.parameters import FuzzyParameter, Origin
from fuzzyfw.core.results import AssessmentResult, Limit, Output, Ranking
from fuzzyfw.core.rows import RowInference
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.core.search.monotonicity import probe_monotonicity
from fuzzyfw.core.search.times import search_each_time
from fuzzyfw.core.system import System
from fuzzyfw.files.document import Document
from fuzzyfw.files.names import legal_names
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.files.text import read_text
from fuzzyfw.files.xml_elements import XmlElement
from fuzzyfw.host.assessments import Assessment, AssessmentContext
from fuzzyfw.host.context import Context
from fuzzyfw.host.data_tables import DataTable
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.evidence import InputForm, InputKey
from fuzzyfw.host.hooks import hookimpl
from fuzzyfw.host.kinds import Aggregator, Conversion, Estimator, Evaluator, Inference, Shape
from fuzzyfw.host.learners import Learner, Observations
from fuzzyfw.host.lifetimes import Component, Condition, Lifetime, LifetimeParameter
from fuzzyfw.host.method import REQUIRED, option
from fuzzyfw.host.models import Format, Model
from fuzzyfw.host.norms import Norm
from fuzzyfw.reliability import (
    BooleanSystem,
    Call,
    Cofactors,
    CutSets,
    Formula,
    Gate,
    ImportanceBounds,
    Probabilities,
    Solver,
    Structure,
    parse_formula,
    quote_name,
)
from fuzzyfw.reliability.distributions import LAWS

if TYPE_CHECKING:
    from fuzzyfw.rules import Clause, Equation, Junction, Rule, RuleBase, Variable, parse_rules
else:
    # Every plugin imports this module at every start, and most studies have no rules.

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'fuzzyfw.plugin' has no attribute '{name}'")
        from fuzzyfw import rules

        return getattr(rules, name)

    def __dir__():
        return sorted({*globals(), *__all__})


# Earlier names, which programs written against them go on using.
Chances = Probabilities
Conditionals = Cofactors
Cuts = AlphaCuts
Influence = ImportanceBounds
Part = Component
_EARLIER_NAMES = ("Chances", "Conditionals", "Cuts", "Influence", "Part")

__all__ = [
    "LAWS",
    "REQUIRED",
    "Aggregator",
    "AlphaCuts",
    "Array",
    "Assessment",
    "AssessmentContext",
    "AssessmentResult",
    "BooleanSystem",
    "Bounds",
    "Call",
    "Chances",
    "Clause",
    "Component",
    "Condition",
    "Conditionals",
    "Context",
    "Conversion",
    "CutSets",
    "Cuts",
    "DataTable",
    "Defuzzifier",
    "Document",
    "Domain",
    "Drawing",
    "Ends",
    "Equation",
    "Estimate",
    "Estimator",
    "Evaluator",
    "Evidence",
    "Expression",
    "Extremes",
    "FieldRecord",
    "Fit",
    "FitSummary",
    "Format",
    "Formula",
    "FuzzyNumber",
    "FuzzyParameter",
    "FuzzySet",
    "Gate",
    "Inference",
    "Influence",
    "InputError",
    "InputForm",
    "InputKey",
    "Junction",
    "KeyPath",
    "Learner",
    "Lifetime",
    "LifetimeParameter",
    "Limit",
    "LinguisticModel",
    "LinguisticVariable",
    "Link",
    "Meaning",
    "Model",
    "Norm",
    "NotApplicable",
    "Observations",
    "Origin",
    "Output",
    "Part",
    "PassFail",
    "Place",
    "Point",
    "Probabilities",
    "ProbabilityPlot",
    "Ranking",
    "RowInference",
    "Rule",
    "RuleBase",
    "Sample",
    "Shape",
    "Sheet",
    "Side",
    "Solver",
    "Structure",
    "System",
    "Table",
    "Term",
    "Values",
    "Variable",
    "XmlElement",
    "chunks",
    "cut_by_cut",
    "cycle_error",
    "extend",
    "extend_curve",
    "find_cycle",
    "floats",
    "hookimpl",
    "inside",
    "legal_names",
    "listing",
    "option",
    "parse_formula",
    "parse_number",
    "parse_rules",
    "post_order",
    "probe_monotonicity",
    "progress",
    "quote_name",
    "reachable",
    "read_text",
    "round_for_ties",
    "search_each_time",
    "search_extremes",
    "show",
    "unknown",
    "warn",
]
