"""All that the author of a plugin imports."""

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.boolean.formula import Call, Formula, parse_formula, quote_name
from fuzzyfw.core.boolean.laws import LAWS, Part
from fuzzyfw.core.boolean.structure import (
    Chances,
    Conditionals,
    CutSets,
    Gate,
    Influence,
    Solver,
    Structure,
)
from fuzzyfw.core.boolean.system import BooleanSystem
from fuzzyfw.core.document import Document
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, KeyPath, NotApplicable, Place, inside, listing, unknown
from fuzzyfw.core.evidence import Estimate, FieldRecord, PassFail, Sample, Values
from fuzzyfw.core.extremes import Bounds, Extremes
from fuzzyfw.core.fuzzy.curves import extend_curve
from fuzzyfw.core.fuzzy.cuts import Cuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber, cut_by_cut
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.notes import progress, show, warn
from fuzzyfw.core.rules.base import RuleBase
from fuzzyfw.core.rules.lists import parse_rules
from fuzzyfw.core.rules.rule import Clause, Junction, Rule
from fuzzyfw.core.rules.variables import Equation, Term, Variable
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.core.system import Drawing, Link, Point, System, extend
from fuzzyfw.core.text.expression import Expression
from fuzzyfw.core.text.files import read_text
from fuzzyfw.core.text.numerals import parse_number
from fuzzyfw.host.context import Context
from fuzzyfw.host.hooks import hookimpl
from fuzzyfw.host.kinds import (
    Aggregator,
    Defuzzifier,
    Estimator,
    Evaluator,
    Format,
    Inference,
    Model,
    Shape,
)
from fuzzyfw.host.method import REQUIRED, option

__all__ = [
    "LAWS",
    "REQUIRED",
    "Aggregator",
    "Array",
    "BooleanSystem",
    "Bounds",
    "Call",
    "Chances",
    "Clause",
    "Conditionals",
    "Context",
    "CutSets",
    "Cuts",
    "Defuzzifier",
    "Document",
    "Domain",
    "Drawing",
    "Ends",
    "Equation",
    "Estimate",
    "Estimator",
    "Evaluator",
    "Expression",
    "Extremes",
    "FieldRecord",
    "Format",
    "Formula",
    "FuzzyNumber",
    "FuzzySet",
    "Gate",
    "Inference",
    "Influence",
    "InputError",
    "Junction",
    "KeyPath",
    "Link",
    "Model",
    "NotApplicable",
    "Part",
    "PassFail",
    "Place",
    "Point",
    "Rule",
    "RuleBase",
    "Sample",
    "Shape",
    "Solver",
    "Structure",
    "System",
    "Term",
    "Values",
    "Variable",
    "cut_by_cut",
    "extend",
    "extend_curve",
    "floats",
    "hookimpl",
    "inside",
    "listing",
    "option",
    "parse_formula",
    "parse_number",
    "parse_rules",
    "progress",
    "quote_name",
    "read_text",
    "search_extremes",
    "show",
    "unknown",
    "warn",
]
