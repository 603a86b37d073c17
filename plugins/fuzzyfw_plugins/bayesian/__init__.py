"""Bayesian networks with fuzzy probabilities, and the files that other tools keep them in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fuzzyfw.plugin import Context, Document, Format, Model, System, hookimpl, option

Name = str | int


class BayesianNetwork(Model):
    """A discrete Bayesian network. Gives `NODE=STATE` for each state of each queried node.

    Formula: P(state | observations), by exact inference. A node is a gate as in a fault tree,
    `{noisy_or: {parent: X}, otherwise: X}`, or `{states, parents, table}`. A name that is no node
    is an input: a root with that probability of yes.

    Assumes: given its parents, a node is independent of all but its descendants.
    """

    name = "bayesian-network"
    nodes: Mapping[str, Any] = option({}, "Each node's gate, noisy-OR or probability table.")
    observed: Mapping[str, Name | float | bool] = option({}, "The state of each observed node.")
    query: Name | list[Name] | None = option(
        None, "By default the roots if anything is observed, else the nodes with no child."
    )
    gates: Mapping[str, Name | float | bool] = option({}, "A fault tree's gates, as more nodes.")
    top: Name | None = option(None, "A fault tree's top, which is queried if nothing is observed.")
    corner_limit: int = option(
        4096, "The most corners of the inputs' cuts to try. Beyond it, search.", ge=1, le=2**20
    )

    def build(self, context: Context) -> System:
        from fuzzyfw_plugins.bayesian.nodes import NetworkReader
        from fuzzyfw_plugins.bayesian.system import NetworkSystem

        reader = NetworkReader(context, self.nodes, self.gates, self.top)
        observed = reader.observations(self.observed)
        query = reader.queried(self.query, bool(observed))
        return NetworkSystem(reader.network, observed, query, context.times, self.corner_limit)


class Bif(Format):
    """Bayesian networks in the Bayesian Interchange Format, as bnlearn and pyAgrum write it.

    A root with two states becomes an input of its name: the probability of its rarer state.
    """

    name = "bif"
    suffixes = (".bif",)

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.bayesian.bif import read_bif

        return read_bif(files[0])


class Xdsl(Format):
    """Bayesian networks from GeNIe and SMILE, with table, deterministic and noisy-MAX nodes.

    A root with two states becomes an input of its name: the probability of its rarer state.

    Assumes: there is no decision, utility, equation or temporal node. These are refused.
    """

    name = "xdsl"
    suffixes = (".xdsl",)

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.bayesian.xdsl import read_xdsl

        return read_xdsl(files[0])


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    return [BayesianNetwork]


@hookimpl
def fuzzyfw_formats() -> list[type[Format]]:
    return [Bif, Xdsl]
