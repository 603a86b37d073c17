import csv
import io
import json
import sys

import pytest

import fuzzyfw
from tests.compare.samples import LOOP, loop


@pytest.fixture
def study(tmp_path):
    def written(**keys):
        path = tmp_path / "study.json"
        path.write_text(json.dumps(LOOP | keys))
        return path

    return written


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("vary", "key", "expected"),
    [
        (["confidence=90%, 0.8"], "confidence", [0.9, 0.8]),
        (["confidence=[0.9,0.8]", "confidence=0.7"], "confidence", [0.9, 0.8, 0.7]),
        (["tails=[0.05,0.05],[0.01,0.04]"], "confidence", [0.9, 0.95]),
        (["shape={name: gaussian, sigmas: 2}"], "shape", [{"name": "gaussian", "sigmas": 2}]),
        (
            ["shape=vague", "shape.heights=[0.5,1]"],
            "shape",
            [{"name": "vague", "heights": [0.5, 1]}],
        ),
    ],
)
def test_vary(cli, study, vary, key, expected):
    out = cli("compare", study(), "--json", *(f"--vary={text}" for text in vary)).out
    assert [run["methods"][key] for run in json.loads(out)["runs"]] == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--vary", "shape=gausian,vague"], "Did you mean 'gaussian'"),
        (["--vary", "jobs=1,2"], "unknown key 'jobs'"),
        (["--vary", "shape"], "has no '='"),
        (["--vary", "shape="], "nothing to try"),
        (["--all", "--json", "--csv"], "exclude each other"),
        (["--all", "--csv", "--json"], "exclude each other"),
        (["--all", "--jobs", "2", "--scheduler", "unused"], "exclude each other"),
        (["--all", "--set", "compare=3", "--max-combinations", "5"], "limit of 5"),
        (["--set", "compare=[vague]"], "names no methods"),
    ],
)
def test_mistakes(cli, study, arguments, words):
    status, out, err = cli("compare", study(), *arguments)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize("command", [["compare"], ["calibrate", "--trials", "5"]])
def test_a_wide_table_fits_and_keeps_each_row_on_one_line(cli, study, command):
    grid = {
        "estimator": ["clopper-pearson", "agresti-coull"],
        "shape": ["pentagon-mohana", "trapezoidal"],
        "evaluator": ["weakest-t-norm", "gate-by-gate"],
        "defuzzifier": ["smallest-of-maxima", "signed-distance"],
    }
    lines = cli(*command, study(compare=grid)).out.splitlines()
    assert max(map(len, lines)) <= 80
    assert any(line.startswith("estimator agresti-coull, shape trapezoidal") for line in lines)
    rows = [line for line in lines if line[:2].strip().isdigit() and "0." in line]
    assert [int(row[:2]) for row in rows] == list(range(1, 17))


def test_wide_named_combinations_get_a_legend(cli, study):
    first = {"name": "the cautious way", "shape": "confidence-curve", "evaluator": "gate-by-gate"}
    second = {"name": "the bold way", "confidence": 0.5, "defuzzifier": "largest-of-maxima"}
    out = cli("compare", study(compare=[first, second])).out
    assert max(map(len, out.splitlines())) <= 80
    assert "2 the bold way triangular" in squeezed(out)
    assert "defuzzifier largest-of-maxima, confidence 0.5" in squeezed(out)


def test_many_outputs_and_times_stay_short(cli, study):
    model = {"kind": "degradable", "units": 6, "rate": {"value": 1e-3, "spread": 0.1}}
    path = study(inputs={}, model=model, times={"from": 0, "to": 990, "step": 10})
    out = cli("compare", path, "--vary", "defuzzifier=centroid,graded-mean").out
    assert len(out.splitlines()) < 100
    assert max(map(len, out.splitlines())) <= 80
    assert "fuzziness_6" in out
    assert "--csv and --json give every output" in out


def test_the_summary(cli, study):
    vary = ["--vary=shape=triangular,pentagon", "--vary=evaluator=exact,weakest-t-norm,markov"]
    out = squeezed(cli("compare", study(), *vary).out)
    assert "evaluator 100%" in out
    assert "shape 0% 0 0% 0" in out
    assert "shape triangular = pentagon 1=3, 2=4" in out
    assert "evaluator markov (2 combinations) the evaluator 'markov' does not apply" in out


def test_warnings_name_their_combinations():
    inputs = LOOP["inputs"] | {"spare": {"successes": 19, "trials": 20}, "idle": 0.5}
    result = loop(inputs=inputs).compare(estimator=["wald", "wilson"], confidence=[0.5, 0.99])
    assert sorted(result.warnings) == [
        "the model does not use the input idle",
        "with estimator wald and confidence 0.99: "
        "spare: the interval passed 1 and was clipped there",
    ]


def test_whether_the_ranking_depends_on_the_method(cli, study):
    inputs = {"A": {"failures": 1, "trials": 10}, "B": {"value": 0.12, "spread": 1.5}}
    path = study(inputs=inputs, model={"kind": "fault-tree", "top": "or(A, B)"})
    out = squeezed(cli("compare", path, "--importance", "--vary", "confidence=0.2,0.99").out)
    assert "depends on the method" in out
    assert "criticality all B > A" in out
    assert "uncertainty with confidence 0.2 B > A uncertainty with confidence 0.99 A > B" in out
    out = cli("compare", path, "--importance", "--vary", "shape=triangular,gaussian").out
    assert "is the same throughout" in out


def test_calibrate_says_who_breaks_the_promise(cli, study):
    path = study(
        inputs={"P": {"successes": 48, "trials": 50}}, model={"kind": "blocks", "top": "P"}
    )
    out = squeezed(cli("calibrate", path, "--vary", "estimator=wald,wilson").out)
    assert "falls short of the confidence of 95% with estimator wald," in out
    assert "from a binomial" in out


def test_csv_holds_the_figures_of_the_json_and_no_formula(cli, study):
    names = ["=SUM(A1)", '@a,"b"', "+x", "-y"]
    path = study(compare=[{"name": name, "shape": "pentagon"} for name in names])
    rows = list(csv.DictReader(io.StringIO(cli("compare", path, "--csv").out)))
    assert [row["name"] for row in rows] == [f"'{name}" for name in names]
    output = json.loads(cli("compare", path, "--json").out)["runs"][0]["outputs"][0]
    assert (rows[0]["shape"], rows[0]["shape.shoulder"]) == ("pentagon", "0.5")
    assert float(rows[0]["value"]) == output["value"]
    assert float(rows[0]["lower"]) == output["cuts"]["lower"][0]


def test_names_are_not_markup(cli, study):
    out = cli("compare", study(compare=[{"name": "[red]a\x1b[2J"}, {"name": "b"}])).out
    assert "[red]a" in out
    assert "\x1b" not in out


def test_a_frame_has_the_rows_of_the_csv(configs, monkeypatch):
    pandas = pytest.importorskip("pandas")
    result = fuzzyfw.load(configs / "lifetimes.yaml").calibrate(
        trials=5, shape=["vague", "pentagon"]
    )
    frame = result.to_frame()
    assert len(frame) == 2 * len(result.runs[0].outputs)
    read = pandas.read_csv(io.StringIO(result.to_csv()))
    assert list(read) == list(frame)
    assert list(read["coverage"]) == list(frame["coverage"])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()


@pytest.mark.parametrize("of", ["average", "probability"])
def test_the_compared_ranking_names_its_output(of):
    keys = {
        "inputs": {"a": {"rate": 0.1}, "b": {"rate": 0.2}},
        "model": {"kind": "fault-tree", "top": "or(a, b)", "average": True},
        "times": [1],
        "compare": {"evaluator": ["exact", "rare-event"]},
    }
    compared = fuzzyfw.load(keys).compare(importance=True, of=of)
    assert f"The ranking of the events (for {of})" in str(compared)
