"""The model `dynamic-fault-tree` and the format `galileo`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from fuzzyfw.plugin import Context, Document, Format, NotApplicable, System, warn
from fuzzyfw.reliability import quote_name
from fuzzyfw_plugins.dynamic.keys import Dependency, TreeKeys


class DynamicFaultTree(TreeKeys):
    """A fault tree in which the order of failures matters. Gives its `probability` and `mttf`.

    Formula: besides the static gates, pand(...) fails if all its inputs do from left to right,
    por(...) if its first does before any other, and spare(...) when its unit fails and no further
    one is left to claim. Each independent dynamic module is solved as a Markov chain, and the rest
    on a decision diagram.

    Assumes: constant rates and no repair within a dynamic module. Where the order of simultaneous
    failures matters, `crisp` is the worst case and the cuts span all orders.

    Source: the semantics that the model checker Storm gives to Galileo files.
    """

    name = "dynamic-fault-tree"

    def build(self, context: Context) -> System:
        from fuzzyfw_plugins.dynamic.system import build_system

        return build_system(self, context)


class Galileo(Format):
    """Dynamic fault trees in the Galileo format, as Storm reads it.

    Formula: an event without `dorm` fails at its full rate while dormant, but under `csp` not at
    all. A file with only static gates becomes a `fault-tree`.

    Assumes: no repair, inspection, coverage or replication; a file that has them is refused.
    """

    name = "galileo"
    suffixes = (".dft",)

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.dynamic.galileo.reader import read_galileo

        return read_galileo(files[0])

    def write(self, study: Mapping[str, Any]) -> str:
        from fuzzyfw_plugins.dynamic.galileo.writer import write_galileo

        keys = dict(study["model"])
        if (kind := keys.pop("kind", "")).split(":")[-1] not in (
            "fault-tree",
            DynamicFaultTree.name,
        ):
            cause = f"Galileo holds a fault tree, not a model of the kind '{kind}'"
            raise NotApplicable(cause, at=("model",))
        tree = {key: x for key, x in keys.items() if x is not None and key != "events"}
        if "constraint" in tree and "top" in tree:
            both = (str(tree["top"]), str(tree.pop("constraint")))
            named = {*tree.get("gates", ()), *(study.get("inputs") or ())}
            tree["top"] = f"and({', '.join(quote_name(x) if x in named else x for x in both)})"
        if key := next((x for x in tree if x not in TreeKeys.__annotations__), None):
            hint = "Write it into the formula of `top`."
            raise NotApplicable(f"Galileo cannot hold `{key}`", hint, at=("model", key))
        tree["dependencies"] = msgspec.convert(keys.get("dependencies", []), list[Dependency])
        text = write_galileo(DynamicFaultTree(**tree), study.get("inputs") or {})
        if study.get("times") is not None:
            warn("Galileo does not hold the study's `times`: give them again to run the file")
        return text
