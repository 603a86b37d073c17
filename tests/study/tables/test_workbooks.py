"""Whole studies as workbooks, in and out, and results as workbooks."""

import json
import subprocess
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzyfw
from fuzzyfw.plugin import Document, Model
from fuzzyfw.study.convert import convert
from fuzzyfw_plugins.boolean.models import FaultTree

EVENTS = "Event|Probability\nA|0.1\nB|0.2\nC|0.5"
A_OR_B_AND_C = 1 - 0.9 * 0.9


def crisp(path, **settings):
    return fuzzyfw.load(path, settings=settings).run().output().crisp


@pytest.mark.parametrize(
    "sheets",
    [
        {"Tree": "Gate|Type|Inputs\nTOP|OR gate|A; G 1\nG 1|and|B, C", "Events": EVENTS},
        {"Events": EVENTS, "Tree": "Gate ID|Logic|Input 1|Input 2\nTOP|OR|A|G\nG|2 of 2|B|C"},
        {"Tree": "Gate|Type|Input\nTOP|OR|A\n^|^|G\nG|AND|B\n||C", "Events": EVENTS},
        {"Tree": "Event|Gate|Children|k\nTOP|Vote|A, and(B, C)|1", "Events": EVENTS},
        {
            "Tree": "Gate|Type|Inputs|Condition|Negated\nTOP|OR|A, G||no\n\nG|INHIBIT|B|C|no\n"
            "H|AND|B, C||no\n\nSetting|Value\nTop event|TOP",
            "Events": EVENTS,
        },
        {"Tree": "Gate|Formula\nTOP|or(A, and(B, C))\n\n" + EVENTS},
        {
            "Tree": "ID|Description|Type|Parent|Probability\nTOP|All|OR\nA|a|Basic|TOP|0.1\n"
            "G|g|AND|TOP\nB|b|Basic event|G|0.2\nC|c||G|0.5"
        },
    ],
)
def test_gates_as_engineers_list_them(save, sheets):
    assert crisp(save(sheets, "tree.xlsx")) == pytest.approx(A_OR_B_AND_C)


def test_subsystems_make_a_block_diagram_and_failures_are_turned_round(save):
    sheets = {
        "Blocks": "Subsystem|Configuration|Components\nPlant|Series|A, S\nS|Parallel|B, C",
        "Parts": EVENTS.replace("Probability", "Failure probability"),
    }
    assert crisp(save(sheets, "blocks.xlsx")) == pytest.approx(0.9 * 0.9)


def test_settings_give_the_unit_of_time_and_set_overrides_them(save):
    path = save(
        {
            "Settings": "Title|Trip\nAuthor|the safety group\nMission time|2|years\nTop event|A",
            "Gates": "Gate|Type|Inputs\nTOP|OR|A, B",
            "Rates": "Tag|Rate|Unit\nA|1000|FIT\nB|0.01|per year",
        },
        "timed.xlsx",
    )
    assert fuzzyfw.load(path).title == "Trip"
    assert crisp(path) == pytest.approx(0.01736741, rel=1e-6)  # 1 - exp(-1e-6 × 17,520)
    assert crisp(path, **{"model.top": "B", "times": 1}) == pytest.approx(0.00995017, rel=1e-6)


def test_profiles_are_scored_alike_on_a_sheet_and_in_a_study(save):
    model = {"model": {"kind": "fault-tree", "top": "A"}, "methods": {"conversion": "none"}}
    path = save(
        {
            "Opinions": "Event|Expert 1|Expert 2\nA|L|H",
            "Panel": "No.|Job title|Years of experience|Education\n1|Pilot|10-19|PhD\n"
            "2|Deckhand|3|High school",
            "Scores": "Criterion|Class|Score\nPosition|Pilot|4\n^|Deckhand|1",
        },
        "panel.xlsx",
    )
    written = {
        "inputs": {"A": {"opinions": ["L", "H"]}},
        "experts": {
            "first": {"position": 4, "experience": 12, "education": "PhD"},
            "second": {"position": "worker", "experience": 3, "education": "school"},
        },
    }
    expected = (12 * 0.2 + 3 * 0.8) / 15  # scores of 4 + 3 + 5 and of 1 + 1 + 1
    assert crisp(model | written) == pytest.approx(expected)
    assert crisp(model | {"data": str(path)}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"experts": {"a": 1, "b": 1, "c": 1}}, "2 opinions for 3 experts"),
        ({"experts": {"a": {"position": "pilot"}, "b": 1}}, "no score for the position 'pilot'"),
        ({"experts": {"a": {"age": 40}, "b": {"experience": 3}}}, "same criteria"),
        ({"experts": {"a": {"experience": "5-15"}}}, "fits no one class"),
        ({"experts": {"a": 1}, "inputs": {"A": {"opinions": {"a": "L", "x": "H"}}}}, "expert 'x'"),
    ],
)
def test_a_fault_among_the_experts_is_named(keys, words):
    study = {"inputs": {"A": {"opinions": ["L", "H"]}}, "model": {"kind": "blocks", "top": "A"}}
    with pytest.raises(fuzzyfw.InputError, match=words):
        fuzzyfw.load(study | keys)


def test_weights_on_a_sheet_that_is_not_understood_are_not_lost(save):
    sheets = {"Opinions": "Event|E1|E2\nA|L|H", "More": "Who|Weight\nE1|3\nE2|1"}
    study = {"data": str(save(sheets, "lost.xlsx")), "model": {"kind": "fault-tree", "top": "A"}}
    with pytest.raises(fuzzyfw.InputError, match=r"More.*seems to hold weights"):
        fuzzyfw.load(study)


def test_check_tells_how_each_sheet_column_and_row_was_read(cli, save):
    sheets = {
        "Read me": "Made up.",
        "Tree": "Gate|Type|Inputs\nTOP|OR|A, B",
        "Events": "Bench tests\nEvent|Probability (%)|Cost\nA|10|7\nB|20|9",
    }
    told = " ".join(cli("check", save(sheets, "told.xlsx")).out.split())
    for words in ("column B Probability (%) value, × 0.01", "Cost descriptive", "row 4 B 0.2"):
        assert words in told
    assert "Bench tests a title" in told
    assert "sheet Read me no table" in told


def test_a_plugin_reads_a_sheet_of_its_own_kind(save):
    class Chain(FaultTree):
        name = "chain"

        @classmethod
        def recognises_sheet(cls, headers):
            return "Link" in headers

        @classmethod
        def read_sheet(cls, sheet):
            sheet.use(0, "link")
            sheet.use(1, "probability")
            inputs = {row.cells[0]: sheet.input(row.cells[1]) for row in sheet.rows}
            top = f"or({', '.join(inputs)})"
            return Document({"inputs": inputs, "model": {"kind": "chain", "top": top}})

    assert not Model.recognises_sheet(["Link"])
    path = save("Link;Weakness\nA;0,1\nB;(0,1; 0,2; 0,4)".replace("(", '"(').replace(")", ')"'))
    output = fuzzyfw.load(path, plugins=[Chain]).run().output()
    assert output.support == pytest.approx((1 - 0.9 * 0.9, 1 - 0.9 * 0.6))


def test_an_ods_file_keeps_its_merges_and_percentages(tmp_path):
    def saved(last):
        def text(words):
            start = '<table:table-cell office:value-type="string">'
            return f"{start}<text:p>{words}</text:p></table:table-cell>"

        share = '<table:table-cell office:value-type="percentage" office:value="0.2" '
        share += 'table:number-rows-spanned="2"/>'
        rows = [text("Event") + text("Probability (%)"), text("A") + share, text("B") + last]
        table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        spaces = " ".join(
            f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
            for x in ("office", "table", "text")
        )
        with zipfile.ZipFile(tmp_path / "t.ods", "w") as packed:
            packed.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            packed.writestr("META-INF/manifest.xml", "<manifest/>")
            packed.writestr(
                "content.xml",
                f"<office:document-content {spaces}><office:body><office:spreadsheet>"
                f'<table:table table:name="S">{table}</table:table>'
                "</office:spreadsheet></office:body></office:document-content>",
            )
        return {"data": str(tmp_path / "t.ods"), "model": {"kind": "fault-tree", "top": "or(A, B)"}}

    merged = saved("<table:covered-table-cell/>")
    assert crisp(merged) == pytest.approx(1 - 0.8 * 0.8)


def test_a_reader_that_never_returns_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr("fuzzyfw.files.tables.binary._SECONDS", 0)
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(fuzzyfw.InputError, match="damaged") as caught:
        fuzzyfw.load(tmp_path / "old.xls")
    assert isinstance(caught.value.__cause__, subprocess.TimeoutExpired)


def test_a_formula_with_a_placeholder_for_its_result_is_refused(save, tmp_path):
    source = zipfile.ZipFile(save({"S": [["name", "value"], ["A", "=3/100"]]}, "formula.xlsx"))
    with zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</f><v />", b"</f><v>0</v>"))
    with pytest.raises(fuzzyfw.InputError, match="has no saved result"):
        crisp({"data": str(tmp_path / "zero.xlsx"), "model": {"kind": "blocks", "top": "A"}})


@pytest.mark.parametrize("name", ["opinions", "lifetimes", "plant", "markov-repair", "fmea"])
def test_a_study_written_as_a_workbook_gives_the_same_result(configs, tmp_path, name):
    study = fuzzyfw.load(configs / f"{name}.yaml")
    convert(study._analysis, tmp_path / "study.xlsx")
    before, after = study.run().output(), fuzzyfw.load(tmp_path / "study.xlsx").run().output()
    assert (after.value, *after.support) == pytest.approx(
        (before.value, *before.support), rel=1e-12
    )


NAMES = st.sampled_from(
    ["Total", "Weights", "n/a", "# 1", "=1+1", "a, b", "1.10", "Mean", "low", "x"]
)
FORMS = st.sampled_from(
    [
        0.25,
        {"value": 0.5, "spread": 0.1, "label": "=A1"},
        {"triangular": [0.1, 0.2, 0.4]},
        {"opinions": ["L", "H"], "weights": [3, 1]},
        {"opinions": ["M", "H", "L"]},
        {"successes": 9, "trials": 10, "estimator": "wilson"},
        {"value": 0.9, "meaning": "reliability"},
        {"samples": [0.1, 0.2]},
    ]
)


@settings(max_examples=15)
@given(st.dictionaries(NAMES, FORMS, min_size=1, max_size=4))
def test_any_names_and_inputs_come_back_from_a_workbook(tmp_path_factory, inputs):
    gate = f"or({', '.join(map(json.dumps, inputs))})"
    keys = {"inputs": inputs, "model": {"kind": "fault-tree", "gates": {"top": gate}}}
    path = tmp_path_factory.mktemp("book") / "study.xlsx"
    convert(fuzzyfw.load(keys)._analysis, path)
    back = fuzzyfw.load(path)
    assert back._analysis.definition.section("inputs") == inputs
    assert set(back._analysis.system.parameters) == set(inputs)


def test_results_go_to_a_workbook_in_which_text_stays_text(cli, save, tmp_path):
    events = [["Event", "Description", "Value"], ["A", "@SUM(1)", 0.1], ["B", "+b", 0.2]]
    path = save({"Tree": "Gate|Type|Inputs\nTOP|OR|A, B", "Events": events}, "small.xlsx")
    flags = ("--importance", "--cut-sets", 5, "--set", "inputs.B.label='=1+1'")
    assert cli("run", path, *flags, "--xlsx", tmp_path / "out.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    tables = {
        x.title: [dict(zip(next(x.values), row, strict=True)) for row in x.values][1:] for x in book
    }
    assert tables["Results"][0]["value"] == pytest.approx(0.28)
    assert [(x["event"], x["label"]) for x in tables["Importance"]] == [
        ("B", "=1+1"),
        ("A", "@SUM(1)"),
    ]
    assert [x["events"] for x in tables["Cut sets"][:2]] == ["B", "A"]
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert "own files" in cli("run", path, "--xlsx", path).err
    assert "--xlsx" in cli("run", path, "--importance", "--csv").err
