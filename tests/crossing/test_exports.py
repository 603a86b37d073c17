"""Every export holds the same figures, for every shape of result, and `convert` keeps them."""

import csv
import io
import json
import re

import openpyxl
import pytest

import fuzzyfw
from tests.crossing.quantities import FORMS
from tests.crossing.registered import ROUNDS, methods_of
from tests.crossing.running import close, figures_of_failure, run
from tests.crossing.systems import KINDS_AND_LIFETIMES, draw_for, draw_system

pytestmark = pytest.mark.parametrize("seed", range(ROUNDS))

RESULTS = {
    "run": lambda study: study.run(),
    "ranked": lambda study: study.run(importance=True, cut_sets=5),
    "two layers": lambda study: study.run(shape="vague"),
    "sampled": lambda study: study.run(evaluator="confidence"),
    "comparison": lambda study: study.compare(confidence=[0.8, 0.9]),
    "ranked comparison": lambda study: study.compare(confidence=[0.8, 0.9], importance=True),
    "sweep": lambda study: study.compare(spread=[0.1, 0.2]),
    "calibration": lambda study: study.calibrate(trials=100),
}
EVIDENCE = [x for x in FORMS if x.name in ("estimator clopper-pearson", "estimator chi-square")]


def numbers_in(text):
    text = re.sub(r"\s*\\times\s*10\^\{(-?\d+)\}", r"e\1", text)
    return [float(x) for x in re.findall(r"\d+\.?\d*(?:e[-+]?\d+)?", text)]


def assert_holds(numbers, wanted, digits, export):
    for figure in wanted:
        assert any(abs(x - figure) <= 10.0 ** (1 - digits) * figure for x in numbers), export


@pytest.mark.parametrize("shape", RESULTS)
@pytest.mark.parametrize("lifetime", [None, "exponential"])
def test_every_export_holds_the_same_figures(shape, lifetime, seed, tmp_path):
    keys = draw_system((shape, seed), lifetime, EVIDENCE).study("fault-tree")
    result = RESULTS[shape](fuzzyfw.load(keys))
    outputs = [output for one in result.runs for output in one.outputs]
    rows = [(x.value, *x.support, x.crisp) for x in outputs]
    columns = ("value", "lower", "upper", "crisp")

    stored = [x for one in json.loads(result.to_json())["runs"] for x in one["outputs"]]
    in_json = [
        (x["value"], x["cuts"]["lower"][0], x["cuts"]["upper"][0], x["crisp"]) for x in stored
    ]
    in_csv = [[float(x[k]) for k in columns] for x in csv.DictReader(io.StringIO(result.to_csv()))]
    in_frame = result.to_frame()[list(columns)].to_numpy().tolist()
    for export in in_json, in_csv, in_frame:
        assert export == [pytest.approx(row, rel=1e-9) for row in rows]

    result.to_xlsx(tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    cells = [x for sheet in book for row in sheet.values for x in row if isinstance(x, int | float)]
    ranked = [x.birnbaum for one in result.runs for x in one.importance or ()]
    assert_holds(cells, [x for row in rows for x in row] + ranked, 9, "workbook")
    if shape != "calibration":  # its tables give coverages in place of the values
        leading = [one.output().value for one in result.runs]
        assert_holds(numbers_in(result.to_latex()), leading, 3, "LaTeX")
        assert_holds(numbers_in(str(result)), leading, 5, "terminal")


SUFFIXES = [".yaml", ".toml", ".xlsx", *(x.suffixes[0] for x in methods_of("format").values())]


@pytest.mark.parametrize(("kind", "lifetime"), KINDS_AND_LIFETIMES)
def test_convert_keeps_the_answer_or_refuses(kind, lifetime, seed, tmp_path, cli):
    system = draw_for(kind, lifetime, seed)
    keys = system.study(kind)
    source = tmp_path / "source.json"
    source.write_text(json.dumps(keys))
    expected = figures_of_failure(run(keys), kind)
    for suffix in SUFFIXES:
        target = tmp_path / f"target{suffix}"
        status, _, error = cli("convert", source, target)
        is_a_study = suffix in SUFFIXES[:3]
        assert status in ([0] if is_a_study else [0, 2]), error
        assert target.exists() == (status == 0)
        if is_a_study:
            assert figures_of_failure(run(target), kind) == close(expected), suffix
        elif status == 0:
            again = fuzzyfw.load(target, settings={"times": system.times} if system.times else {})
            assert again.run().output().crisp == close(expected[0, 0]), suffix
