"""Exact answers about a Boolean structure, from binary decision diagrams.

A structure becomes a `graph`, is rewritten (`simplify`) and split into independent `modules`.
Each module gets a `layers.Diagram`: written down if it is a lone gate, and otherwise the winner
of a `race` between variable `orders`. Every question is then a sweep over the diagrams.
"""

from fuzzyfw_plugins.boolean.diagram.solver import DiagramSolver

__all__ = ["DiagramSolver"]
