"""Every form of an input, through every wrapper, into every use that a model has for it."""

import math

import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import best_point
from fuzzyfw.plugin import AlphaCuts, FuzzyNumber, Shape

ONISAWA = 10 ** (-2.301 * (0.2 / 0.8) ** (1 / 3))  # "high" peaks at 0.8

STUDIES = {
    "fails": "inputs: {a: {value: 0.02, spread: 0.1}}\nmodel: {kind: fault-tree, top: a}",
    "works": "inputs: {a: {value: 0.98, spread: 0.01}}\nmodel: {kind: blocks, top: a}",
    "repaired": "inputs: {a: {rate: {value: 0.02, spread: 0.1}, repair_time: 5}}\n"
    "model: {kind: fault-tree, top: a}\nmethods: {evaluator: lambda-tau}",
}

# Each form, with its meaning and its best estimate.
FORMS = {
    "number": (0.02, None, 0.02),
    "spread": ({"value": 0.02, "spread": 0.1}, None, 0.02),
    "shape": ({"triangular": [0.01, 0.02, 0.03]}, None, 0.02),
    "sample": ({"n": 9, "mean": 0.02, "sd": 0.001}, None, 0.02),
    "failures": ({"failures": 2, "trials": 100}, "failure", 0.02),
    "successes": ({"successes": 98, "trials": 100}, "success", 0.98),
    "field record": ({"failures": 4, "exposure": 200}, "rate", 0.02),
    "opinions": ({"opinions": ["high", "high"]}, "score", 0.8),
    "chained probability": ({"study": "fails.yaml"}, "failure", 0.02),
    "chained reliability": ({"study": "works.yaml"}, "success", 0.98),
    "chained rate": ({"study": "repaired.yaml", "output": "failure_rate"}, "rate", 0.02),
    "chained time": ({"study": "repaired.yaml", "output": "repair_time"}, "time", 5),
}
WRAPPERS = {
    "bare": lambda form: {"x": form},
    "alias": lambda form: {"x": "y", "y": "z", "z": form},
    "pool": lambda form: {"x": {"estimates": [form, form], "weights": [1, 3]}},
    "nested pool": lambda form: {"x": {"estimates": ["y", {"estimates": ["y"]}]}, "y": form},
}


def failing(meaning, best):
    """The probability of failure, or the rate, that a form stands for; None if it has none."""
    return {"success": 1 - best, "score": ONISAWA, "time": None}.get(meaning, best)


def working(meaning, best):
    fails = failing(meaning, best)
    return best if meaning is None else fails and 1 - fails


def failed_by_ten(meaning, best):
    return -math.expm1(-10 * best) if meaning == "rate" else failing(meaning, best)


def working_at_ten(meaning, best):
    return math.exp(-10 * best) if meaning == "rate" else working(meaning, best)


def survives_ten(meaning, best):
    rate = failing(meaning, best)
    return rate and math.exp(-10 * rate)


def degradable(coverage):
    return {"kind": "degradable", "units": 2, "rate": 0.1, "coverage": coverage}


def both_or_one(coverage):
    """The probability that at least one of two units works, where exp(-rate × time) is 1/e."""
    return coverage and math.exp(-2) + 2 * math.exp(-1) * (1 - math.exp(-1)) * coverage


RULES = {
    "kind": "rules",
    "variables": {
        "x": {
            "range": [0, 10],
            "terms": {"low": {"triangular": [0, 0, 10]}, "high": {"triangular": [0, 10, 10]}},
        },
        "out": {"terms": {"small": {"constant": 0}, "large": {"constant": 10}}},
    },
    "rules": ["if x is low then out is small", "if x is high then out is large"],
}
CHAIN = {
    "kind": "markov",
    "start": "up",
    "states": {"up": 1, "down": 0},
    "transitions": [{"from": "up", "to": "down", "rate": "x"}],
}
PART = {"kind": "blocks", "top": "part"}

# Each use: the model, its other inputs, its times, the output, and that output's crisp value.
USES = {
    "event": ({"kind": "fault-tree", "top": "x"}, {}, [], "probability", failing),
    "block": ({"kind": "blocks", "top": "x"}, {}, [], "reliability", working),
    "timed event": ({"kind": "fault-tree", "top": "x"}, {}, [10], "probability", failed_by_ten),
    "timed block": ({"kind": "blocks", "top": "x"}, {}, [10], "reliability", working_at_ten),
    "rate": (PART, {"part": {"rate": "x"}}, [10], "reliability", survives_ten),
    "transition": (CHAIN, {}, [10], "reliability", survives_ten),
    "scale": (
        PART,
        {"part": {"weibull": {"scale": "x", "shape": 1}}},
        [0.01],
        "reliability",
        lambda meaning, best: math.exp(-0.01 / best) if meaning in (None, "time") else None,
    ),
    "coverage": (degradable("x"), {}, [10], "at_least_1", lambda *x: both_or_one(working(*x))),
    "factor of a coverage": (
        degradable("0.99 * x"),
        {},
        [10],
        "at_least_1",
        lambda *x: both_or_one(working(*x) and 0.99 * working(*x)),
    ),
    "lack of coverage": (
        degradable("1 - x"),
        {},
        [10],
        "at_least_1",
        lambda *x: both_or_one(failing(*x) and 1 - failing(*x)),
    ),
    "rule's input": (RULES, {}, [], "out", lambda meaning, best: best),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chained")
    for name, text in STUDIES.items():
        (folder / f"{name}.yaml").write_text(text)
    return folder


def crisp_output(study, output):
    """The output at the best estimates. Propagating the cuts too would make the table slow."""
    analysis = fuzzyfw.load(study)._analysis
    choices = analysis.choose()
    system = analysis.pipeline(choices).system()
    with taking_notes():
        parameters = analysis.pipeline(choices).quantifier().parameters(system.parameters)
    return system.evaluate(best_point(parameters))[output].item()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("use", USES)
def test_a_quantity_keeps_its_meaning(folder, monkeypatch, use, form):
    monkeypatch.chdir(folder)
    written, meaning, best = FORMS[form]
    model, others, times, output, rule = USES[use]
    expected = rule(meaning, best)
    for wrap in WRAPPERS.values():
        study = {"inputs": wrap(written) | others, "model": model}
        study |= {"times": times} if times else {}
        if expected is None:
            with pytest.raises(fuzzyfw.InputError, match="but the model needs"):
                crisp_output(study, output)
        else:
            assert crisp_output(study, output) == approx(expected, rel=1e-9)


def run(inputs, model, **more):
    return fuzzyfw.load({"inputs": inputs, "model": model, **more}).run()


def test_a_plain_number_in_a_pool_of_rates_is_a_rate():
    pool = {"estimates": [{"failures": 4, "exposure": 200}, 0.04]}
    block = {"kind": "blocks", "top": "x"}
    assert run({"x": pool}, block, times=[10]).output().crisp == approx(math.exp(-0.3))
    untimed = run({"x": pool}, block)
    assert untimed.output().crisp == approx(0.97)
    assert "one unit of time" in untimed.warnings[0]


def test_a_rate_and_a_probability_are_pooled_only_as_rates():
    pool = {"estimates": [{"failures": 4, "exposure": 200}, {"failures": 4, "trials": 100}]}
    with pytest.raises(fuzzyfw.InputError, match="pools a rate with a probability"):
        run({"x": pool}, {"kind": "blocks", "top": "x"}, times=[10])
    result = run({"part": {"rate": pool}}, PART, times=[10])
    assert result.output().crisp == approx(math.exp(-0.3))
    assert "one unit of time" in result.warnings[0]


def test_records_of_successes_and_failures_agree_in_a_pool():
    pool = {"estimates": [{"failures": 2, "trials": 100}, {"successes": 96, "trials": 100}]}
    assert run({"x": pool}, RULES).output().crisp == approx(0.03)


def test_a_record_cannot_be_both_a_reliability_and_a_probability_of_failure():
    part = {"glm": {"on_demand": "x", "rate": 0.1, "repair_rate": 1}}
    inputs = {"x": {"failures": 2, "trials": 100}, "part": part}
    with pytest.raises(fuzzyfw.InputError, match="an input of its own"):
        run(inputs, {"kind": "blocks", "top": "series(x, part)"}, times=[1])


def test_a_rate_written_as_such_is_no_coverage_in_silence():
    result = run({"x": {"rate": 0.02}}, degradable("x"), times=[10])
    assert result.output("at_least_1").crisp == approx(both_or_one(0.98))
    assert "is a rate" in result.warnings[0]


def test_a_weight_in_words_is_its_score():
    weights = [{"opinions": ["high"]}, {"opinions": ["low"]}]
    pool = {"estimates": [0.1, 0.2], "weights": weights}
    assert run({"x": pool}, {"kind": "fault-tree", "top": "x"}).output().crisp == approx(0.12)


@pytest.mark.parametrize("aggregator", ["linear-pool", "similarity", "sugeno", "union"])
def test_a_pool_is_no_more_exact_than_its_members(aggregator):
    outer = {"value": 0.1, "interval": [0.05, 0.2], "bounds": "outer"}
    pool = {"estimates": [outer, {"value": 0.1, "spread": 0.1}], "aggregator": aggregator}
    assert run({"x": pool}, {"kind": "fault-tree", "top": "x"}).output().bounds == "outer"


@pytest.mark.parametrize("unit", [1e-6, 1, 1e3])
def test_the_similarity_of_estimates_does_not_depend_on_their_unit(unit):
    """The differences are 0.1, 0.9 and 1 of the range: agreements 0.45, 0.5 and 0.05."""
    pool = {"estimates": [unit, 2 * unit, 11 * unit], "aggregator": "similarity"}
    result = run({"part": {"rate": pool}}, PART, times=[1])
    expected = 0.5 * 14 / 3 + 0.5 * (0.45 + 2 * 0.5 + 11 * 0.05)
    assert result.output("mttf").crisp == approx(1 / (expected * unit))


EVENT, BLOCK = {"kind": "fault-tree", "top": "x"}, {"kind": "blocks", "top": "x"}


@pytest.mark.parametrize(
    "sample", [{"n": 9, "mean": 0.98, "sd": 0.003}, {"samples": [0.979, 0.981]}]
)
@pytest.mark.parametrize("evaluator", ["exact", "confidence", "monte-carlo"])
def test_a_sample_of_reliabilities_is_complemented_for_a_fault_tree(sample, evaluator):
    methods = {"evaluator": evaluator}
    fails = run({"x": sample | {"meaning": "reliability"}}, EVENT, methods=methods).output()
    works = run({"x": sample}, BLOCK, methods=methods).output()
    assert fails.crisp == approx(0.02)
    assert fails.support == approx([1 - end for end in works.support[::-1]], rel=0.02)


def test_a_sample_with_a_meaning_is_calibrated():
    sample = {"n": 9, "mean": 0.98, "sd": 0.003, "meaning": "reliability"}
    [found] = fuzzyfw.load({"inputs": {"x": sample}, "model": EVENT}).calibrate(trials=2000).runs
    assert found.output().calibration.coverage == approx(0.95, abs=0.015)


def test_a_sample_of_rates_is_a_lifetime():
    sample = {"n": 9, "mean": 0.02, "sd": 0.003, "meaning": "rate"}
    assert run({"x": sample}, BLOCK, times=[10]).output().crisp == approx(math.exp(-0.2))


def test_a_record_cannot_be_given_another_meaning():
    with pytest.raises(fuzzyfw.InputError, match="gives a rate by itself"):
        run({"x": {"failures": 1, "exposure": 10, "meaning": "probability"}}, EVENT)


def test_the_warning_of_a_complement_gives_the_meaning_that_undoes_it():
    works, negated = run({"x": 0.999}, BLOCK), {"kind": "fault-tree", "top": "not(x)"}
    assert "add `meaning: probability`" in run({"x": works}, negated).warnings[0]
    kept = run({"x": {"study": works, "meaning": "probability"}}, negated)
    assert (kept.output().crisp, kept.warnings) == (approx(0.001), [])


@pytest.mark.parametrize(
    ("meaning", "expected", "said"),
    [(None, 0.9, "a plain number"), ("reliability", 0.1, "1 minus"), ("probability", 0.9, "")],
)
def test_a_rule_output_states_its_meaning_or_gets_a_warning(meaning, expected, said):
    variables = RULES["variables"] | {"out": RULES["variables"]["out"] | {"meaning": meaning}}
    judged = run({"x": 0.9}, RULES | {"variables": variables})
    result = run({"x": judged}, EVENT)
    assert result.output().crisp == approx(expected)
    assert [said in warning for warning in result.warnings] == [True] * bool(said)


@pytest.mark.parametrize("plain", [0.96, 0.04])
@pytest.mark.parametrize(
    ("record", "model", "expected"),
    [
        ({"successes": 98, "trials": 100}, EVENT, 0.03),
        ({"failures": 2, "trials": 100}, BLOCK, 0.97),
    ],
)
def test_a_plain_number_beside_a_complemented_record_is_read_plausibly(
    record, model, expected, plain
):
    result = run({"x": {"estimates": [record, plain]}}, model)
    assert result.output().crisp == approx(expected)
    assert any(f"estimate {plain} is pooled with" in warning for warning in result.warnings)


@pytest.mark.parametrize("size", ["exposure", "trials"])
def test_records_of_very_unequal_size_get_a_warning_unless_they_have_weights(size):
    def is_warned(small, **weights):
        records = [{"failures": 9, size: 40000}, {"failures": 1, size: small}]
        result = run({"x": {"estimates": records, **weights}}, EVENT)
        return any("count equally" in warning for warning in result.warnings)

    assert (is_warned(2000), is_warned(20000), is_warned(2000, weights=[20, 1])) == (
        True,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("a", "b", "difference"),
    [
        (
            {"pentagon": [0.1, 0.12, 0.5, 0.52, 0.9]},
            {"pentagon": [0.1, 0.48, 0.5, 0.88, 0.9]},
            0.144,
        ),
        ([0.1, 0.5, 0.9], {"pentagon": [0.1, 0.2, 0.5, 0.7, 0.9]}, 0.02),
        ([0.1, 0.5, 0.9], [0.1, 0.6, 0.9], 0.05),
        ([0.1, 0.5, 0.9], {"intuitionistic": [0.1, 0.3, 0.5, 0.7, 0.9]}, 0.05),
    ],
)
def test_similarity_compares_whole_shapes(a, b, difference):
    more = {"scale": {"a": a, "b": b}, "methods": {"aggregator": "similarity"}}
    [found] = run({"x": {"opinions": ["a", "b"]}}, EVENT, **more).runs
    [table] = [table for table in found.workings if "similarity" in table.title][:1]
    assert table.rows[0][2] == approx(1 - difference)


@pytest.mark.parametrize(
    ("lowest", "height", "crosses"), [(0.15, 0.5, False), (0.05, 0.5, True), (0.15, 0.9, True)]
)
def test_a_shape_whose_layers_cross_gets_a_warning(lowest, height, crosses):
    class Layered(Shape):
        name = "layered"

        def from_estimate(self, estimate):
            outer = AlphaCuts.polygon((0, 0.8), (0.1, 0.2), (0.4, 0.2))
            return FuzzyNumber(outer, AlphaCuts.polygon((0, height), (lowest, 0.2), (0.3, 0.2)))

    keys = {"inputs": {"x": {"layered": [0.1, 0.2, 0.4]}}, "model": EVENT}
    warnings = fuzzyfw.load(keys, plugins=[Layered]).run().warnings
    assert any("cross" in warning for warning in warnings) == crosses
