"""The toolkit for rule bases: what an inference, a rule model or a rule format builds on."""

from fuzzyfw.core.linguistic import Term
from fuzzyfw.rules.base import RuleBase
from fuzzyfw.rules.lists import parse_rules
from fuzzyfw.rules.norms import operator_of
from fuzzyfw.rules.rule import Clause, Junction, Rule
from fuzzyfw.rules.trends import trend_breaches
from fuzzyfw.rules.variables import Equation, Variable

__all__ = [
    "Clause",
    "Equation",
    "Junction",
    "Rule",
    "RuleBase",
    "Term",
    "Variable",
    "operator_of",
    "parse_rules",
    "trend_breaches",
]
