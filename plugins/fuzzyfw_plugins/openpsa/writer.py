"""A study as one Open-PSA file."""

from collections.abc import Callable, Mapping
from typing import Any
from xml.etree import ElementTree as Xml

from fuzzyfw.plugin import inside, listing, unknown, warn
from fuzzyfw_plugins.openpsa.flatten import FlatGate, FlatTree
from fuzzyfw_plugins.openpsa.naming import Naming, identifier, labelled
from fuzzyfw_plugins.openpsa.probabilities import Probabilities, node
from fuzzyfw_plugins.openpsa.reader import NO_TOP, TOP_ATTRIBUTE
from fuzzyfw_plugins.openpsa.tree_writer import TreeWriter


def write_model(study: Mapping[str, Any], confidence: float) -> str:
    """Return the text of an Open-PSA file that holds the study's model and inputs."""
    inputs, model = study.get("inputs") or {}, study["model"]
    flat = FlatTree(model, inputs)
    sequences = TreeWriter(model, flat) if model["kind"] == "event-tree" else None
    own = {k: x["label"] for k, x in inputs.items() if isinstance(x, Mapping) and x.get("label")}
    naming = Naming([*flat.gates, *flat.events], own | (study.get("labels") or {}))

    def reference(name: str) -> Xml.Element:
        return node("gate" if name in flat.gates else "basic-event", name=naming[name])

    title = str(study.get("title") or "")
    root = labelled(node("opsa-mef"), title)
    probabilities = Probabilities(inputs, confidence, reliabilities=flat.dual)
    if sequences:
        top = naming[flat.tops[0]] if flat.tops else NO_TOP
        root.append(node("attributes", node("attribute", name=TOP_ATTRIBUTE, value=top)))
        root.extend(sequences.elements(naming, reference, probabilities))
    tree = node("define-fault-tree", name=identifier(title or "FaultTree"))
    for name, gate in flat.gates.items():
        tree.append(naming.definition("define-gate", name))
        tree[-1].append(_formula(gate, reference))
    data = node("model-data")
    for name in flat.events:
        data.append(naming.definition("define-basic-event", name))
        if name in inputs:
            with inside("inputs", name):
                data[-1].append(probabilities.of(name))
        elif name not in model.get("events", ()):
            raise unknown("input", name, inputs, at=("model",))
    probabilities.warn_of_losses(study.get("times"))
    if unused := flat.unused_gates():
        warn(f"the file leaves out the gates that no output depends on: {listing(unused)}")
    if model.get("average"):
        warn("Open-PSA has no key for the average over time: set model.average=true to get it")
    if flat.dual:
        warn("the blocks are written as a fault tree, whose top is 1 − the reliability")
    root.extend([tree, data] if flat.gates else [data])
    Xml.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{Xml.tostring(root, encoding="unicode")}\n'


def _formula(gate: FlatGate, reference: Callable[[str], Xml.Element]) -> Xml.Element:
    if gate.tag in ("true", "false"):
        return node("constant", value=gate.tag)
    arguments = list(map(reference, gate.arguments))
    if gate.tag == "atleast":
        return node("atleast", *arguments, min=str(gate.least))
    return node(gate.tag, *arguments) if gate.tag else arguments[0]
