"""Two features at once, against brute force or a closed form. All data are made up."""

import json
from itertools import product
from math import exp, prod

import numpy as np
import openpyxl
import pytest
from scipy.stats import beta, gamma

import fuzzyfw
from tests.studies import study

LEVELS = (0, 0.4, 1)


def cut(points, level):
    """Of a triangle or a trapezoid."""
    first, *core, last = points
    return first + level * (core[0] - first), last + level * (core[-1] - last)


def over_corners(function, cuts):
    found = [function(**dict(zip(cuts, x, strict=True))) for x in product(*cuts.values())]
    return min(found), max(found)


def probability(condition, **events):
    """The sum over every state of the events."""
    return sum(
        prod(p if occurs else 1 - p for p, occurs in zip(events.values(), state, strict=True))
        for state in product((True, False), repeat=len(events))
        if condition(**dict(zip(events, state, strict=True)))
    )


@pytest.fixture
def saved(tmp_path):
    def save(keys, name="inner.json"):
        (tmp_path / name).write_text(json.dumps(keys))
        return str(tmp_path / name)

    return save


def test_opinions_in_a_bow_tie_from_a_workbook(tmp_path):
    sheets = {
        "Settings": [
            ["Setting", "Value"],
            ["model.kind", "event-tree"],
            ["model.frequency", 12],
            ["model.initiator", "leak"],
            ["model.branches", "[no-trip, spark]"],
            ["model.sequences", "{safe: [no, any], cloud: [yes, no], fire: [yes, yes]}"],
            ["model.consequences", "{cost: {safe: 60, cloud: 40, fire: 500}}"],
        ],
        "Gates": [
            ["Gate", "Type", "Inputs"],
            ["leak", "OR", "seal, power"],
            ["no-trip", "OR", "sensor, power"],
        ],
        "Events": [["Event", "Lower", "Value", "Upper"], ["spark", 0.1, 0.2, 0.4]],
        "Opinions": [
            ["Event", "Operator", "Designer"],
            ["seal", "high", "FH"],
            ["power", "M", "fairly low"],
            ["sensor", "H", "VH"],
            ["Weights", 3, 1],
        ],
    }
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "bow-tie.xlsx")
    result = fuzzyfw.load(tmp_path / "bow-tie.xlsx").run()

    votes = {
        "seal": [[0.7, 0.8, 0.8, 0.9], [0.5, 0.6, 0.7, 0.8]],
        "power": [[0.4, 0.5, 0.5, 0.6], [0.2, 0.3, 0.4, 0.5]],
        "sensor": [[0.7, 0.8, 0.8, 0.9], [0.8, 0.9, 1, 1]],
    }

    def frequency(no_trip, sparks, events):
        def follows(seal, power, sensor, spark):
            return (seal or power) and (sensor or power) == no_trip and spark in sparks

        return 12 * probability(follows, **events)

    expected = {
        "safe": lambda **x: frequency(False, (True, False), x),
        "cloud": lambda **x: frequency(True, (False,), x),
        "fire": lambda **x: frequency(True, (True,), x),
    }
    weights = {"safe": 60, "cloud": 40, "fire": 500}
    expected["cost"] = lambda **x: sum(w * expected[name](**x) for name, w in weights.items())
    for level in LEVELS:
        scores = {name: cut(np.dot([0.75, 0.25], x), level) for name, x in votes.items()}
        cuts = {k: [10 ** (-2.301 * (1 / s - 1) ** (1 / 3)) for s in x] for k, x in scores.items()}
        cuts["spark"] = cut([0.1, 0.2, 0.4], level)
        for name, function in expected.items():
            found = result.output(name).number.cut(level)
            assert found == pytest.approx(over_corners(function, cuts), rel=1e-5)


def test_vague_rates_in_a_dynamic_tree():
    """A PAND of two rates peaks inside the cut of the first, which no corner would find."""
    points = {"switch": [0.001, 0.004, 0.006], "main": [0.0005, 0.002, 0.02]}
    heights = {"switch": [0.6, 0.9], "main": [0.7, 1]}
    inputs = {x: {"rate": {"vague": points[x], "heights": heights[x]}} for x in points}
    result = study(inputs, "pand(switch, main)", "dynamic-fault-tree", times=[500]).run()
    number = result.output("probability").number
    for layer, cuts in enumerate([number.truth_cuts, number.cuts]):
        assert cuts.height == pytest.approx(heights["switch"][layer])
        for level in 0, 0.3, cuts.height:
            a, b = np.meshgrid(
                *(np.linspace(*cut(points[x], level / heights[x][layer]), 601) for x in points)
            )
            grid = -np.expm1(-500 * b) + b / (a + b) * np.expm1(-500 * (a + b))
            found = np.ravel(cuts.at([level]))
            assert found == pytest.approx([grid.min(), grid.max()], rel=1e-4)


CAUSES = {"wear": [0.01, 0.02, 0.05], "impact": [0.004, 0.005, 0.02]}
DIAGNOSIS = {
    "inputs": {name: {"triangular": x} for name, x in CAUSES.items()},
    "model": {
        "kind": "bayesian-network",
        "nodes": {"leak": "or(wear, impact)", "alarm": {"parents": "leak", "table": [0.9, 0.01]}},
        "observed": {"alarm": "yes"},
    },
}


def test_a_chained_posterior(saved):
    def posterior(wear, impact):
        leak = probability(lambda a, b: a or b, a=wear, b=impact)
        return wear * 0.9 / (leak * 0.9 + (1 - leak) * 0.01)

    inner = saved(DIAGNOSIS)
    other = {"triangular": [0.1, 0.2, 0.3]}
    worn, sound = ({"study": inner, "output": f"wear={x}"} for x in ("yes", "no"))
    tree = study({"x": worn, "y": other}, "and(x, y)", "fault-tree").run().output()
    blocks = [study({"x": x}).run().output() for x in (worn, sound)]
    for level in LEVELS:
        low, high = over_corners(posterior, {k: cut(x, level) for k, x in CAUSES.items()})
        ends = np.multiply([low, high], cut(other["triangular"], level))
        assert tree.number.cut(level) == pytest.approx(ends, rel=1e-5)
        for output in blocks:
            assert output.number.cut(level) == pytest.approx((1 - high, 1 - low), rel=1e-5)


def test_two_outputs_of_one_study_are_said_to_count_as_independent(saved):
    inner = saved(DIAGNOSIS)
    inputs = {x: {"study": inner, "output": f"{x}=yes"} for x in CAUSES}
    [warning] = study(inputs, "or(wear, impact)", "fault-tree").run().warnings
    assert "wear, impact all come from" in warning
    twins = {"a": inputs["wear"], "b": dict(inputs["wear"])}
    assert not study(twins, "or(a, b)", "fault-tree").run().warnings


@pytest.mark.parametrize("inner", ["fault-tree", "blocks"])
def test_a_chained_average_keeps_its_meaning(saved, inner):
    model = {"kind": inner, "top": "a", "average": True}
    path = saved({"inputs": {"a": {"rate": 1e-4}}, "model": model, "times": [1000]})
    inputs, up = {"x": {"study": path, "output": "average"}}, (1 - exp(-0.1)) / 0.1
    assert study(inputs).run().output().crisp == pytest.approx(up)
    assert study(inputs, kind="fault-tree").run().output().crisp == pytest.approx(1 - up)


def test_a_chained_sequence_with_factors_is_a_probability_of_failure(saved):
    model = {"kind": "event-tree", "sequences": {"fire": {"when": "a", "factors": [0.5]}}}
    inner = saved({"inputs": {"a": 0.1}, "model": model})
    assert study({"x": {"study": inner}}).run().output().crisp == pytest.approx(0.95)


def root(states, table, **keys):
    nodes = {"pump": {"states": states, "table": table}}
    return {"model": {"kind": "bayesian-network", "nodes": nodes}, **keys}


@pytest.mark.parametrize("states", [["works", "stops"], ["runs", "failed"], ["OK", "broken"]])
@pytest.mark.parametrize("record", [{"successes": 9, "trials": 10}, {"failures": 1, "trials": 10}])
def test_a_record_at_a_root_counts_the_state_of_its_cell(saved, states, record):
    works = f"pump={states[0]}"
    for table in [record, "rest"], ["rest", record], [record, record]:
        assert fuzzyfw.load(root(states, table)).run().output(works).crisp == pytest.approx(0.9)
    chained = {"x": {"study": saved(root(states, [record, "rest"])), "output": works}}
    assert study(chained).run().output().crisp == pytest.approx(0.9)


def test_a_lifetime_is_refused_in_the_cell_of_a_working_state():
    with pytest.raises(fuzzyfw.InputError, match="not that of pump=works"):
        fuzzyfw.load(root(["works", "failed"], [{"rate": 0.001}, "rest"], times=[100])).run()


def test_a_frequency_written_as_the_initiator_is_not_taken_for_a_percentage():
    model = {"kind": "event-tree", "initiator": "a", "sequences": {"fire": "b"}}
    inputs = {"a": {"failures": 30, "exposure": 10}, "b": 0.1}
    with pytest.raises(fuzzyfw.InputError, match="a rate of 3, but a probability"):
        fuzzyfw.load({"inputs": inputs, "model": model}).run()


@pytest.mark.parametrize("suffix", ["yaml", "xlsx"])
def test_convert_keeps_the_way_to_a_study_that_the_model_names(saved, tmp_path, cli, suffix):
    saved({"inputs": {"a": 0.25}, "model": {"kind": "fault-tree", "top": "a"}})
    sequences = {"fire": {"when": "study", "factors": [{"study": "inner.json"}]}}
    model = {"kind": "event-tree", "gates": {"study": "b"}, "sequences": sequences}
    outer = saved({"inputs": {"b": 0.1}, "model": model}, "outer.json")
    (tmp_path / "other").mkdir()
    target = tmp_path / "other" / f"moved.{suffix}"
    assert cli("convert", outer, target).status == 0
    assert fuzzyfw.load(target).run().output().crisp == pytest.approx(0.025)


RECORD = {"failures": 3, "exposure": 1000}


@pytest.mark.parametrize("top", ["and(a, not(x))", "and(not(x), a)"])
def test_a_record_that_is_an_event_and_the_rate_of_another_has_one_value(saved, cli, top):
    model = {"kind": "fault-tree", "top": top}
    path = saved({"inputs": {"x": RECORD, "a": {"rate": "x"}}, "model": model, "times": [100]})
    found = fuzzyfw.load(path).run().output()
    least = 1 - exp(-gamma.ppf(0.025, 3) / 10)
    assert found.support == pytest.approx((least * (1 - least), 0.25))
    target = path.replace(".json", ".xml")
    assert cli("convert", path, target).status == 0
    again = fuzzyfw.load(target, settings={"times": [100]}).run().output()
    assert again.crisp == pytest.approx(exp(-0.3) * (1 - exp(-0.3)))


def test_a_record_that_is_a_frequency_and_an_event_has_one_value():
    model = {"kind": "event-tree", "frequency": "x", "sequences": {"first": "not(x)"}}
    found = fuzzyfw.load({"inputs": {"x": RECORD}, "model": model, "times": [200]}).run().output()
    assert found.support[1] == pytest.approx(exp(-1) / 200)  # the peak of x exp(−200 x)


def test_a_posterior_without_a_core_has_no_value():
    """At time 0 the observation can happen within the cuts, but not at the best estimates."""
    never = {"failures": 0, "trials": 20}
    model = {"kind": "bayesian-network", "nodes": {"g": "or(a, b, c)"}, "observed": {"g": "yes"}}
    inputs = {"a": never, "b": dict(never), "c": {"rate": 0.001}}
    result = fuzzyfw.load({"inputs": inputs, "model": model, "times": [0, 100]}).run()
    assert np.isnan(result.output("a=yes", time=0).value)
    assert result.output("c=yes", time=100).crisp == pytest.approx(1)


def test_a_comparison_says_that_a_chained_study_keeps_its_methods(saved):
    inner = saved({"inputs": {"a": RECORD}, "model": {"kind": "fault-tree", "top": "a"}})
    outer = study({"x": {"study": inner}}, kind="fault-tree")
    warnings = outer.compare(confidence=[0.8, 0.9]).warnings
    assert any("methods are not varied" in warning for warning in warnings)


def test_a_comparison_shows_the_chosen_output_first():
    model = {"kind": "event-tree", "sequences": dict.fromkeys("pqrst", "a")}
    tree = fuzzyfw.load({"inputs": {"a": {"value": 0.1, "spread": 0.1}}, "model": model})
    text = str(tree.compare(shape=["triangular", "gaussian"], importance=True, of="t"))
    assert text.index("t\n#") < text.index("p\n#")


@pytest.mark.parametrize("evaluator", ["monte-carlo", "confidence"])
def test_wide_bounds_are_not_sampled_as_their_midpoint(evaluator):
    top = "or(" + ", ".join(f"and(e{i}, e{(i + 1) % 9}, e{(i + 4) % 9})" for i in range(9)) + ")"
    inputs = {f"e{i}": {"failures": 30 + i, "trials": 100} for i in range(9)}
    model = {"kind": "fault-tree", "top": top, "node_limit": 12}
    with pytest.raises(fuzzyfw.InputError, match="too far apart to sample"):
        fuzzyfw.load({"inputs": inputs, "model": model}).run(evaluator=evaluator)


@pytest.mark.parametrize("trigger", [1e-2, 1e-6])
def test_a_race_is_not_sampled_as_its_worst_order_in_silence(trigger):
    race = {"trigger": "t", "fails": ["a", "b"]}
    model = {"kind": "dynamic-fault-tree", "top": "pand(a, b)", "dependencies": [race]}
    inputs = {"a": RECORD, "b": {"rate": 0.002}, "t": {"rate": trigger}}
    tree = fuzzyfw.load({"inputs": inputs, "model": model | {"mttf": False}, "times": [100]})
    sampling = {"name": "monte-carlo", "draws": 256}
    if trigger > 1e-3:
        with pytest.raises(fuzzyfw.InputError, match="too far apart to sample"):
            tree.run(evaluator=sampling)
    else:
        assert any("the cuts do not span" in x for x in tree.run(evaluator=sampling).warnings)


def test_a_comparison_gives_each_combination_its_own_cuts_at_each_time():
    record = {"failures": 2, "trials": 20}
    model = {"kind": "fault-tree", "top": "a", "average": True}
    tree = fuzzyfw.load({"inputs": {"a": record}, "model": model, "times": [5, 10]})
    for run in tree.compare(confidence=[0.5, 0.8, 0.99]).runs:
        tail = (1 - run.methods["confidence"]) / 2
        ends = beta.ppf(tail, 2, 19), beta.isf(tail, 3, 18)
        assert [x.support for x in run.outputs] == [pytest.approx(ends)] * 3


def test_the_average_of_fixed_probabilities_can_be_searched():
    inputs = {name: {"triangular": [0.1, 0.3, 0.6]} for name in "abcde"}
    model = {"kind": "fault-tree", "top": "xor(a, b, c, d, e)", "average": True}
    result = fuzzyfw.load({"inputs": inputs, "model": model, "times": [5, 10]}).run()
    ends = (1 - 0.8**5) / 2, (1 + 0.2 * 0.8**4) / 2
    assert result.output("average").support == pytest.approx(ends)
