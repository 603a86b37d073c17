"""Formulas as a lifetime's parameters, and units beside rates and times."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzyfw
from fuzzyfw.core.expression import Expression
from fuzzyfw.core.formula_signs import formula_signs

TREE = {"kind": "fault-tree", "top": "a"}
SHARED = {"du": {"triangular": [1e-4, 2e-4, 4e-4]}, "beta": {"triangular": [0.05, 0.1, 0.3]}}


def study(inputs, model=TREE, **keys):
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": [1000], **keys})


def figures(loaded, name=None):
    output = loaded.run().runs[0].output(name)
    return [output.crisp, *output.support]


def test_an_input_has_one_value_in_all_formulas():
    inputs = SHARED | {"a": {"rate": "(1 - beta) * du"}, "b": {"rate": "beta * du"}}
    found = figures(study(inputs, TREE | {"top": "or(a, b)"}))
    assert found == pytest.approx(-np.expm1(-np.array([0.2, 0.1, 0.4])), rel=1e-9)


def test_a_monotone_formula_is_exact():
    run = study(SHARED | {"own": "(1 - beta) * du", "a": {"rate": "2 * own"}}).run().runs[0]
    assert run.output().bounds == "exact"
    assert run.output().support == pytest.approx(-np.expm1(-np.array([0.14, 0.76])))
    assert run.output("mttf").support == pytest.approx([1 / 7.6e-4, 1 / 1.4e-4])


def test_a_formula_with_a_turning_point_is_searched():
    inputs = {"x": {"triangular": [0.2, 0.3, 0.9]}, "a": {"rate": "x * (1 - x) / 1000"}}
    assert figures(study(inputs))[1:] == pytest.approx(-np.expm1(-np.array([0.09, 0.25])))


@pytest.mark.parametrize(
    ("model", "evaluator", "repair"),
    [
        ({"kind": "fault-tree", "top": "and(a, b)"}, name, repair)
        for name, repair in [
            ("exact", {}),
            ("gate-by-gate", {}),
            ("rare-event", {}),
            ("confidence", {}),
            ("monte-carlo", {}),
            ("lambda-tau", {"repair_time": 8}),
            ({"name": "lambda-tau", "arithmetic": "interval"}, {"repair_time": 8}),
        ]
    ]
    + [
        ({"kind": "dynamic-fault-tree", "top": "pand(a, b)"}, "exact", {}),
        ({"kind": "event-tree", "frequency": 2, "sequences": {"s": "and(a, b)"}}, "exact", {}),
    ],
)
def test_a_formula_equals_the_input_multiplied_by_hand(model, evaluator, repair):
    def with_rate(rate, exposure):
        inputs = {"a": {"rate": rate, **repair}, "b": {"rate": 1e-3, **repair}}
        inputs["du"] = {"failures": 4, "exposure": exposure}
        return figures(study(inputs, model, methods={"evaluator": evaluator}))

    assert with_rate("0.5 * du", 1e4) == pytest.approx(with_rate("du", 2e4), rel=1e-6)


@pytest.mark.parametrize("suffix", [".yaml", ".xlsx", ".xml", ".dft"])
def test_convert_keeps_formulas_and_units(suffix, tmp_path, cli):
    inputs = {"du": "2 per year", "beta": 0.1, "a": {"rate": "(1 - beta) * du"}, "b": "900 FIT"}
    kind = "dynamic-fault-tree" if suffix == ".dft" else "fault-tree"
    model = {"kind": kind, "top": "or(a, b)"}
    keys = {"inputs": inputs, "model": model, "time_unit": "h", "times": ["1 year"]}
    (source := tmp_path / "source.json").write_text(json.dumps(keys))
    cli("convert", source, target := tmp_path / f"s{suffix}")
    back = fuzzyfw.load(
        target
        if suffix in (".yaml", ".xlsx")
        else {"model": {"file": str(target)}, "times": [8760]}
    )
    assert figures(back)[0] == pytest.approx(-np.expm1(-1.8 - 9e-7 * 8760))


def test_the_first_test_comes_after_one_interval():
    tested = {"periodic_test": {"rate": 1e-4, "interval": "3 * period"}}
    assert figures(study({"a": tested, "period": 100}))[0] == pytest.approx(-np.expm1(-0.01))


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("250 FIT", {"rate": 2.5e-7}),
        ({"rate": "3×10⁻² per year"}, {"rate": 0.03 / 8760}),
        ({"value": "250 FIT", "error_factor": 3}, {"rate": {"value": 2.5e-7, "error_factor": 3}}),
        ({"triangular": [0, "1 FPMH", "2000 FIT"]}, {"rate": {"triangular": [0, 1e-6, 2e-6]}}),
        ({"failures": 2, "exposure": "10 pump-years"}, {"failures": 2, "exposure": 87600}),
        ({"samples": ["1 FPMH", "1.1 FPMH"]}, {"rate": {"samples": [1e-6, 1.1e-6]}}),
        ({"estimates": ["1 FPMH", "3 FPMH"]}, {"rate": {"estimates": [1e-6, 3e-6]}}),
        ({"weibull": {"scale": "2y", "shape": 2}}, {"weibull": {"scale": 17520, "shape": 2}}),
    ],
)
def test_units_are_converted(written, plain):
    times = {"to": "2 years", "step": "12 months", "from": "1 year"}
    found = figures(study({"a": written}, time_unit="hours", times=times))
    assert found == pytest.approx(figures(study({"a": plain}, times=[8760, 17520])), rel=1e-12)


def test_tables_are_converted_to_the_unit_of_the_study(tmp_path):
    (table := tmp_path / "rates.csv").write_text("Name,Rate (per year)\na,8.76\n")
    assert figures(study({}, data=str(table), time_unit="h"))[0] == pytest.approx(-np.expm1(-1))
    with pytest.raises(fuzzyfw.InputError, match="are in hours, but a table"):
        study({}, data={"file": str(table), "time_unit": "years"}, time_unit="h").run()


@pytest.mark.parametrize(
    ("written", "keys", "message"),
    [
        ({"rate": "2 years"}, {}, "is a time, but the model needs a rate"),
        ({"rate": 1e-3, "repair_time": "5 FIT"}, {}, "is a rate, but the model needs a repair"),
        ({"failures": 1, "exposure": "5 FIT"}, {}, "a time is needed"),
        ({"rate": 1e-3}, {"times": ["5 FIT"]}, "a time is needed"),
        ({"rate": "5 FIT"}, {"time_unit": None}, "does not name its unit"),
        ("5 FIT", {"time_unit": None}, "does not name its unit"),
        ({"rate": "5 per km"}, {}, "cannot become hours"),
        ({"n": 5, "mean": "250 FIT", "sd": 30}, {}, "30 has no unit"),
        ({"weibull": {"scale": 9, "shape": "2 h"}}, {}, "has no unit"),
        ({"rate": "(0.2 - beta) * du"}, {}, "where beta is .*cannot be negative"),
        ({"rate": "bata * du"}, {}, "bata"),
        ({"rate": "beta * 250 FIT"}, {}, "cannot hold a unit"),
        ({"rate": "2 * a"}, {}, "circle|cycle"),
        ({"periodic_test": {"rate": 1, "interval": "1 / du"}}, {}, "'du' is uncertain"),
    ],
)
def test_faults_are_refused(written, keys, message):
    with pytest.raises(fuzzyfw.InputError, match=message):
        study(SHARED | {"a": written}, **{"time_unit": "hours", **keys}).run()


def test_a_time_in_place_of_a_rate_gets_a_warning():
    run = study({"mttf": "2 years", "a": {"rate": "2 * mttf"}}, time_unit="h").run().runs[0]
    assert any("is a time, but stands for a rate" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("lam * life", "has no dimension"),
        ("lam * lam", "time^-2"),
        ("lam + life", "unlike terms"),
        ("beta * max(lam, life)", "unlike terms"),
        ("1 / (life + lam)", "unlike terms"),
        ("lam + 1e-6", None),
        ("1 / (life + 24)", None),
        ("beta * lam + 1 / life", None),
        ("lam^2 * life", None),
        ("sqrt(lam / life)", None),
        ("du * life * lam", None),
        ("lam * exp(-lam * life)", None),
    ],
)
def test_a_formula_of_the_wrong_dimension_gets_a_warning(rate, message):
    inputs = SHARED | {"lam": "250 FIT", "life": "2 years", "a": {"rate": rate}}
    warnings = study(inputs, time_unit="h").run().runs[0].warnings
    found = [text for text in warnings if "stands for" in text or "unlike terms" in text]
    assert [message in text for text in found] == ([True] if message else [])


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "z", "1", "0.5", "2"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "sqrt", "-", "abs"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(FORMULAS)
def test_a_proved_sign_holds_at_random_points(text):
    formula, random = Expression(text), np.random.default_rng(0)
    points = {"x": random.uniform(0, 0.9, 50), "y": random.uniform(0, 3, 50)}
    points["z"] = random.uniform(-2, 2, 50)
    ranges = {"x": (0, 1), "y": (0, np.inf), "z": (-np.inf, np.inf)}
    for name, sign in formula_signs(formula, ranges).items():
        with np.errstate(all="ignore"):
            steps = formula(points | {name: points[name] + 0.05}) - formula(points)
            assert not np.any(((sign or 0) * steps < -1e-9) & np.isfinite(steps))


def chained(tmp_path, unit="years", **keys):
    inputs = {"a": {"rate": {"triangular": [0.1, 0.2, 0.4]}}}
    inner = {"inputs": inputs, "model": TREE, "times": [0.1, 1], "time_unit": unit} | keys
    (path := tmp_path / "inner.json").write_text(json.dumps(inner))
    return {"study": str(path)}


FAILED_IN_1000_HOURS = -np.expm1(-np.array([0.2, 0.1, 0.4]) * 1000 / 8760)


@pytest.mark.parametrize("unit", ["hours", "days", "years"])
def test_a_chained_time_is_converted(tmp_path, unit):
    inputs = {"life": chained(tmp_path) | {"output": "mttf"}, "a": {"rate": "1 / life"}}
    loaded = study(inputs, time_unit=unit, times=["1000 hours"])
    assert figures(loaded) == pytest.approx(FAILED_IN_1000_HOURS)
    assert not loaded.run().runs[0].warnings


def test_a_chained_rate_is_converted(tmp_path):
    inputs = {"a": {"rate": {"triangular": [0.1, 0.2, 0.4]}, "repair_time": 0.001}}
    rate = chained(tmp_path, inputs=inputs, methods={"evaluator": "lambda-tau"})
    loaded = study({"a": rate | {"output": "failure_rate"}}, time_unit="hours")
    assert figures(loaded) == pytest.approx(FAILED_IN_1000_HOURS)


def test_a_chained_distribution_is_converted(tmp_path):
    methods = {"evaluator": "monte-carlo"}
    life = chained(tmp_path, methods=methods) | {"output": "mttf"}
    inputs = {"a": {"weibull": {"shape": 1, "scale": life}}}
    in_hours = study(inputs, time_unit="hours", times=[8760], methods=methods)
    in_years = study(inputs, time_unit="years", times=[1], methods=methods)
    assert figures(in_hours) == pytest.approx(figures(in_years))


@pytest.mark.parametrize("time", ["876 hours", "1.2 months", 0.1])
def test_a_chained_output_is_chosen_by_a_time_in_any_unit(tmp_path, time):
    event = chained(tmp_path) | {"output": "probability", "time": time}
    run = study({"a": event}, time_unit="hours").run().runs[0]
    assert run.output().crisp == pytest.approx(-np.expm1(-0.02))
    assert not run.warnings


def test_the_times_of_chained_studies_are_compared_in_one_unit(tmp_path):
    inputs = {"a": chained(tmp_path, times=[1]) | {"output": "probability"}}
    assert not study(inputs, time_unit="hours", times=[8760]).run().runs[0].warnings
    (warning,) = study(inputs, time_unit="hours", times=[1]).run().runs[0].warnings
    assert "add `time: 8760 hours`" in warning


def test_a_chained_distance_is_not_taken_for_a_time(tmp_path):
    inner = chained(tmp_path, "km")
    life = {"weibull": {"shape": 1, "scale": inner | {"output": "mttf"}}}
    assert "cannot be converted" in study({"a": life}, time_unit="h").run().runs[0].warnings[0]
    with pytest.raises(fuzzyfw.InputError, match="in that study's unit"):
        study({"a": inner | {"output": "probability", "time": "1 h"}}, time_unit="h").run()


@pytest.mark.parametrize(
    "header", ["Exposure (hours)", "Exposure (h)", "Time (hours)", "Exposure [operating hours]"]
)
def test_a_unit_that_also_names_its_column_is_converted(tmp_path, header):
    (path := tmp_path / "records.csv").write_text(f"Name,Failures,{header}\na,2,87600\n")
    run = study({}, data=str(path), time_unit="years", times=[1]).run().runs[0]
    assert run.output().crisp == pytest.approx(-np.expm1(-0.2))
    assert not run.warnings


@pytest.mark.parametrize("rate", ["250 FIT", "2.5e-7/h", "0.00219 per year"])
def test_the_rate_of_a_transition_may_carry_a_unit(rate):
    model = {"kind": "markov", "start": "up", "states": {"up": 1, "down": 0}}
    model["transitions"] = [{"from": "up", "to": "down", "rate": rate}]
    assert figures(study({}, model, time_unit="years"), "mttf")[0] == pytest.approx(1 / 0.00219)


def test_a_chained_output_with_a_stated_meaning_is_converted(tmp_path):
    mttf = chained(tmp_path, times=[1]) | {"output": "mttf", "meaning": "time"}
    life = {"a": {"weibull": {"shape": 1, "scale": mttf}}}
    assert figures(study(life, time_unit="h")) == pytest.approx(FAILED_IN_1000_HOURS)


def test_a_file_for_another_tool_is_not_silently_in_years(tmp_path):
    loaded = study({"a": {"rate": "250 FIT"}}, time_unit="years", times=[8760])
    with pytest.warns(UserWarning, match="written in years"):
        loaded.save(tmp_path / "tree.xml")


def test_a_result_from_python_is_converted_as_one_from_a_file():
    inner = {"inputs": {"a": "1 per year"}, "model": TREE, "times": [1, 2], "time_unit": "years"}
    result = fuzzyfw.load(inner).run()
    life = {"weibull": {"shape": 1, "scale": result.output("mttf")}}
    for form in (life, {"study": result, "output": "probability", "time": "12 months"}):
        outer = inner | {"inputs": {"a": form}, "times": [8760], "time_unit": "hours"}
        assert fuzzyfw.load(outer).run().output().crisp == pytest.approx(-np.expm1(-1))


RECORD = {"failures": 2, "exposure": "60 years"}
BARE = {"failures": 1, "exposure": 30}


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (RECORD | {"prior": {"gamma": ["1.5 per year", "2000 FIT"]}}, "shape has none"),
        ({"records": [RECORD], "prior": {"gamma": ["1.5 per year", 2e-6]}}, "shape has none"),
        (RECORD | {"prior": {"mean": 1e-6, "error_factor": "5 per hour"}}, "factor has none"),
        ({"records": [RECORD, BARE]}, "30 has no unit"),
        ({"records": {"North": BARE, "South": RECORD}}, "30 has no unit"),
        ({"estimates": ["250 FIT", 300]}, "300 has no unit"),
        ({"estimates": [1e-6, 2e-6], "weights": ["1 year", 2]}, "2 has no unit"),
        ({"successes": 9, "trials": 10, "prior": {"beta": [1, 9]}}, "{failures, trials, prior}"),
    ],
)
def test_a_faulty_prior_or_pool_is_refused_with_its_cause(written, message):
    with pytest.raises(fuzzyfw.InputError, match=message):
        study({"a": written}, time_unit="hours").run()


def test_weights_with_units_are_converted():
    pool = {"estimates": ["100 FIT", "400 FIT"], "weights": ["2 years", "365 days"]}
    found = figures(study({"a": {"rate": pool}}, time_unit="hours"))
    assert found[0] == pytest.approx(-np.expm1(-200e-9 * 1000))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Failures,Exposure,Prior shape (per year),Prior scale\na,2,60,1.5,2", "plain number"),
        ("Failures,Exposure,Prior shape,Prior scale\na,2,60,1.5 per year,2", "plain number"),
        ("Successes,Trials,Prior a,Prior b\na,9,10,1,9", r"needs \(failures, trials\)"),
    ],
)
def test_a_faulty_prior_in_a_table_is_refused_with_its_cause(tmp_path, table, message):
    (tmp_path / "parts.csv").write_text(f"Name,{table}\n")
    with pytest.raises(fuzzyfw.InputError, match=message):
        study({}, data=str(tmp_path / "parts.csv"), time_unit="hours").run()


@pytest.mark.parametrize(
    ("rate", "is_wrong"),
    [
        ("2 * lam * life", True),
        ("lam * lam", True),
        ("lam / life + lam", True),
        ("lam + 1e-6", False),
        ("1 / (life + 24)", False),
        ("2 * lam + 1 / life", False),
        ("du * life * lam", False),
    ],
)
def test_a_transition_of_the_wrong_dimension_gets_a_warning(rate, is_wrong):
    chain = {"kind": "markov", "start": "up", "states": {"up": 1, "down": 0}}
    chain["transitions"] = [{"from": "up", "to": "down", "rate": rate}]
    inputs = {"lam": "250 FIT", "life": "2 years", "du": 1e-4}
    warnings = study(inputs, chain, time_unit="h").run().runs[0].warnings
    assert any("dimension of a rate" in text for text in warnings) == is_wrong
