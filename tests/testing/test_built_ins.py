"""Every built-in keeps the promises that a stranger's method must."""

from pathlib import Path

import pytest

from fuzzyfw.host.discovery import installed_methods
from fuzzyfw.testing import check_contract

BUILT_INS = [entry for entry in installed_methods().entries if entry.package == "fuzzyfw"]
SAMPLES = Path(__file__).parents[1] / "plugins" / "bayesian"
EXAMPLES = {
    "bayesian-network": "bayesian-network.yaml",
    "bif": SAMPLES / "sample.bif",
    "xdsl": SAMPLES / "sample.xdsl",
    "blocks": "lifetimes.yaml",
    "event-tree": "bow-tie.yaml",
    "fault-tree": "opinions.yaml",
    "degradable": "sharma-table.yaml",
    "galileo": "standby.dft",
    "fmea": "fmea-ranking.yaml",
    "markov": "markov-repair.yaml",
    "rules": "fmea.yaml",
    "safety-function": "safety-function.yaml",
    "open-psa": "plant.xml",
}
BRIDGE = {
    "model": {
        "kind": "network",
        "source": "s",
        "sink": "t",
        "edges": [[start, end, 0.8] for start, end in ("sa", "sb", "ab", "at", "bt")],
    }
}


@pytest.mark.parametrize("entry", BUILT_INS, ids=lambda entry: f"{entry.kind}-{entry.name}")
def test_it_keeps_its_promises(entry, configs, cli, tmp_path):
    examples = []
    if entry.kind in ("model", "format") and entry.name in EXAMPLES:
        examples = [configs / EXAMPLES[entry.name]]
    elif entry.name == "dynamic-fault-tree":
        inputs = {name: {"rate": {"value": 1, "spread": 0.2}} for name in "abc"}
        model = {"kind": entry.name, "top": "pand(a, spare(b, c))"}
        examples = [{"inputs": inputs, "model": model, "times": [1, 2]}]
    elif entry.name == "interval-type-2":
        examples = [configs / "type-2.yaml"]
    elif entry.name == "targets":
        inputs, model = {"a": {"failures": 1, "trials": 50}}, {"kind": "blocks", "top": "a"}
        targets = [{"at_least": 0.95, "confidence": 0.9}]
        examples = [{"inputs": inputs, "model": model, "targets": targets}]
    elif entry.name == "tabulated":
        inputs = {"a": {"tabulated": {"1": 0.1, "2": 0.3}}}
        examples = [{"inputs": inputs, "model": {"kind": "blocks", "top": "a"}, "times": [1, 2]}]
    elif entry.kind == "evidence" and entry.method.under:
        inputs = {"a": {entry.method.under: {"failed": [3, 5, 6, 9, 11], "survived": [[12, 9]]}}}
        examples = [{"inputs": inputs, "model": {"kind": "blocks", "top": "a"}, "times": [4]}]
    elif entry.kind == "evidence":
        inputs = {
            "a": {"samples": [0.1, 0.12, 0.09]},
            "b": {"successes": 20, "trials": 20},
            "c": {"failures": 3, "exposure": 1000},
            "d": {"failures": 3, "exposure": 1000, "stopped_at_failure": True},
            "e": {"failures": 3, "exposure": 1000, "prior": {"value": 2e-3, "error_factor": 5}},
            "f": {"failures": 3, "trials": 100, "prior": {"beta": [1, 30]}},
            "g": {"records": [{"failures": 3, "trials": 100}, {"failures": 1, "trials": 50}]},
        }
        model = {"kind": "fault-tree", "top": "or(a, b, c, d, e, f, g)"}
        examples = [{"inputs": inputs, "model": model, "times": [10]}]
    elif entry.kind == "model":
        examples = [BRIDGE]
    elif entry.kind == "format":
        examples = [tmp_path / f"rules{entry.method.suffixes[0]}"]
        assert cli("convert", configs / "fmea.yaml", *examples).status == 0
    unbounded = (entry.kind, entry.name) == ("norm", "sum")
    check_contract(entry.method, *examples, waive=["gives_grades"] * unbounded)
