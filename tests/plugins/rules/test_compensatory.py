import json
from pathlib import Path

import numpy as np
import pytest

import fuzzyfw
from tests.plugins.rules.bases import noted, study

CONFIGS = Path(__file__).parents[3] / "configs"
SETS = {
    "terms": {
        "lo": {"discrete": [[1, 1], [2, 0.5]]},
        "hi": {"discrete": [[2, 0.4], [3, 1]]},
    }
}
RULES = ["if a is lo and b is lo then y is lo", "if a is hi and b is lo then y is hi"]


def run(name, **options):
    loaded = fuzzyfw.load(CONFIGS / f"ram-{name}.yaml")
    return json.loads(loaded.run(inference=options).to_json())["runs"][0]


@pytest.mark.parametrize(
    ("name", "value"),
    [("availability", 0.4938461538), ("reliability", 0.3400826446), ("mttf", 0.4938461538)],
)
def test_the_paper_s_figures_come_with_a_warning(name, value):
    found = run(name)
    assert found["outputs"][0]["value"] == pytest.approx(value)
    assert "hardly depends on the observation" in found["warnings"][0]


def test_a_normalized_rule_makes_the_observation_count():
    found = run("reliability", normalize_rule=True)
    assert found["outputs"][0]["value"] == pytest.approx(0.3416666667)
    assert not found["warnings"]


@pytest.mark.parametrize(
    ("implication", "grades"),
    [
        # On 1, 2, 3 the observation is (1, 0.66, 1) and the rule's blend (0.5, 0.45, 0.5).
        ("kleene-dienes", [0.55, 1]),
        ("zadeh", [0.55, 0.55]),
        ("lukasiewicz", [0.9, 1]),
        ("goedel", [0.4, 1]),
        ("min", [0.4, 0.5]),
        ("product", [0.2, 0.5]),
    ],
)
def test_each_implication_against_a_working_on_paper(implication, grades):
    choice = {"name": "compensatory", "gamma": 0.5, "implication": implication}
    base = study(dict.fromkeys("aby", SETS), RULES, methods={"inference": choice})
    found, _ = noted(lambda: base.infer({"a": "very hi", "b": "lo"}))
    assert found["y"] == pytest.approx(np.average([2, 3], weights=grades))


def test_rows_of_words_may_have_holes():
    base = study(dict.fromkeys("aby", SETS), RULES, {"a": "lo", "b": "lo"})
    found, warnings = noted(lambda: base.infer({"a": ["lo", None, "hi"], "b": "lo"})["y"])
    assert found[0] < 1.5 < 2.5 < found[2]
    assert np.isnan(found[1])
    assert any("an input is missing" in warning for warning in warnings)


def test_a_tie_between_rules_is_told():
    rules = [RULES[0], RULES[0].replace("y is lo", "y is hi")]
    warnings = study(dict.fromkeys("aby", SETS), rules, {"a": "lo", "b": "hi"}).run().warnings
    assert "rules 1 and 2 are equally close" in warnings[0]


@pytest.mark.parametrize(
    ("inputs", "rule", "inference", "said"),
    [
        ({"a": "very high", "b": "lo"}, RULES[0], "compensatory", r"inputs\.a.*mean 'hi'"),
        ({"a": 2, "b": "lo"}, RULES[0], "compensatory", "needs a in words"),
        ({"a": "lo", "b": "lo"}, RULES[0].replace("and", "or"), "compensatory", "rule 1"),
        ({"a": "lo", "b": "lo"}, RULES[0], "mamdani", "takes numbers"),
    ],
)
def test_what_does_not_suit_is_refused(inputs, rule, inference, said):
    with pytest.raises(fuzzyfw.InputError, match=said):
        study(dict.fromkeys("aby", SETS), [rule], inputs).run(inference=inference)
