"""Each limit gives a quick refusal that names it, under a cap on memory and processor time."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")

COMMAND = Path(sys.executable).with_name("fuzzyfw")
CAPS = "ulimit -d 1000000; ulimit -t 20"  # kilobytes of data, seconds of processor time
MODEL = "model: {kind: blocks, top: P}\n"
STUDY = MODEL + "inputs: {P: {value: 0.5, spread: 0.1}}\n"
DEEP = 100_000
ENTITIES = "".join('<!ENTITY e{} "{}">'.format(i + 1, f"&e{i};" * 10) for i in range(12))
DOCTYPE = f'<!DOCTYPE bomb [<!ENTITY e0 "ha">{ENTITIES}]>'


@pytest.fixture
def capped(tmp_path):
    def capped(*arguments, files=None):
        for name, text in (files or {}).items():
            (tmp_path / name).write_text(text)
        return subprocess.run(
            ["sh", "-c", f'{CAPS}; exec "$@"', "sh", COMMAND, *arguments],
            cwd=tmp_path,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return capped


def assert_refused(outcome, words):
    assert outcome.returncode == 2, outcome.stderr[-1000:]
    assert words in " ".join(outcome.stderr.split())
    assert len(outcome.stderr) < 1000


def alias_bomb():
    levels = (f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(30))
    return "a0: &a0 {x: 1}\n" + "\n".join(levels)


def tangled_tree():
    """Each row and each column of a grid of events is a gate, which no order suits."""
    lines = [[f"E{i}_{j}" for j in range(12)] for i in range(12)]
    rows, columns = (
        ", ".join(f"xor({', '.join(line)})" for line in grid)
        for grid in (lines, zip(*lines, strict=True))
    )
    model = {"kind": "fault-tree", "top": f"at_least(12, {rows}, {columns})", "node_limit": 20_000}
    return json.dumps({"inputs": {name: 0.1 for line in lines for name in line}, "model": model})


def grid_of_methods():
    steps = [round(0.5 + i / 1000, 3) for i in range(400)]
    return STUDY + f"compare: {{confidence: {steps}, levels: {list(range(2, 4000))}}}"


NESTING = "limit of 64 levels"
REFUSALS = {
    "nested.yaml": ("run", "a: " + "[" * DEEP + "]" * DEEP, NESTING),
    "dashes.yaml": ("run", "a:\n" + "- " * DEEP + "1", NESTING),
    "nested.json": ("run", '{"a":' * DEEP + "1" + "}" * DEEP, NESTING),
    "nested.toml": ("run", "a = " + "[" * DEEP + "]" * DEEP, NESTING),
    "dotted.toml": ("run", "a." * DEEP + "a = 1", NESTING),
    "aliases.yaml": ("run", alias_bomb(), "alias expansion passes the limit of 1,000,000"),
    "entities.xml": ("run", f"{DOCTYPE}<opsa-mef>&e12;</opsa-mef>", "entit"),
    "nested.xml": (
        "run",
        f"<opsa-mef>{'<and>' * DEEP}{'</and>' * DEEP}</opsa-mef>",
        "limit of 200",
    ),
    "nodes.json": ("run --cut-sets 1", tangled_tree(), "limit of 20,000 nodes"),
    "states.yaml": (
        "run",
        "times: [1]\nmodel: {kind: degradable, units: 1000000000, rate: 0.1, coverage: 0.9}",
        "limit of 100,000",
    ),
    "times.yaml": ("run", STUDY + "times: {from: 0, to: 1e12, step: 1}", "limit of 100,000 times"),
    "levels.yaml": ("run", STUDY + "methods: {levels: 1000000000}", "100001"),
    "grid.yaml": ("compare", grid_of_methods(), "over the limit of 20,000"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_study_or_model_past_a_limit(capped, name):
    verb, text, words = REFUSALS[name]
    assert_refused(capped(*verb.split(), name, files={name: text}), words)


@pytest.mark.parametrize(
    "name", ["big.yaml", "big.xml", "big.fis", "big.fcl", "big.fll", "big.csv"]
)
def test_a_file_past_the_size_limit(capped, tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(5_000_000_000)  # a hole, which takes no room on the disk
    files = {"study.yaml": f"data: {name}\n{MODEL}"}
    assert_refused(capped("check", "study.yaml" if ".csv" in name else name, files=files), "100 MB")


def test_a_study_without_end(capped):
    assert_refused(capped("run", "/dev/zero"), "100 MB")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\n" + "x" * 12_000_000, "limit of 10,000,000"),
        ('\nP,"' + "x\n" * 500_000, "limit of 131,072"),
        (",x" * 50_000 + "\nP,1" * 50_000, "limit of 20,000,000 cells"),
    ],
    ids=["line", "cell", "cells"],
)
def test_a_table_past_a_limit(capped, text, words):
    files = {"study.yaml": f"data: t.csv\n{MODEL}", "t.csv": f"name,value{text}"}
    assert_refused(capped("run", "study.yaml", files=files), words)


@pytest.mark.parametrize(
    ("start", "megabytes", "words"),
    [("", 101, "size limit of 100 MB"), (DOCTYPE, 0, "XML entities are refused")],
    ids=["unpacked size", "entities"],
)
def test_a_workbook_past_a_limit(capped, tmp_path, start, megabytes, words):
    openpyxl.Workbook().save(tmp_path / "plain.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
    ):
        for name in plain.namelist():
            text = plain.read(name).decode()
            packed.writestr(
                name, start + text + " " * megabytes * 10**6 if "sheet1" in name else text
            )
    assert_refused(
        capped("run", "study.yaml", files={"study.yaml": f"data: t.xlsx\n{MODEL}"}), words
    )


def test_a_chain_of_named_gates_has_no_limit(capped):
    gates = {f"G{i}": f"not(G{i + 1})" for i in range(10_001)}
    model = {"kind": "fault-tree", "top": "G0", "gates": gates}
    study = json.dumps({"inputs": {"G10001": 0.25}, "model": model})
    outcome = capped("run", "chain.json", "--json", files={"chain.json": study})
    assert json.loads(outcome.stdout)["runs"][0]["outputs"][0]["value"] == pytest.approx(0.75)


def test_streamed_rows_have_no_size_limit(tmp_path):
    from fuzzyfw.files.tables.stream import open_rows

    with (tmp_path / "rows.csv").open("w") as file:
        file.write("a,note\n")
        file.writelines([f"1,{'x' * 10_000}\n"] * 10_100)
    with open_rows(tmp_path / "rows.csv", ["a"]) as rows:
        assert sum(chunk.numbers["a"].sum() for chunk in rows) == 10_100
    (tmp_path / "rows.csv").unlink()
