"""What the built-in learners make of known functions, and what the result can then do."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import approx_fprime

import fuzzyfw
from fuzzyfw.plugin import Learner
from fuzzyfw.testing import ContractError, check_contract
from fuzzyfw_plugins.learning.sugeno import Premises, Rows, loss_and_gradient

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LEARNERS = ["anfis", "wang-mendel"]


def curve(a, b):
    return 3 + np.sin(4 * a) + b**2


def table(rows=200, noise=0.05, seed=0):
    random = np.random.default_rng(seed)
    a, b = random.uniform(size=(2, rows))
    return {"a": a, "b": b, "y": curve(a, b) + random.normal(0, noise, rows)}


def rmse(study, rows):
    return np.sqrt(np.mean((study.infer(rows)["y"] - rows["y"]) ** 2))


@pytest.fixture(scope="module")
def learnt():
    return fuzzyfw.learn(table(), "y")


def test_the_gradient_is_that_of_the_loss():
    random = np.random.default_rng(0)
    rows = Rows(random.normal(size=(40, 2)), random.normal(size=40))
    point = random.normal(0, 0.3, 12)

    def at(values):
        return loss_and_gradient(Premises(*values.reshape(2, 3, 2)), rows, 0.1)

    assert np.ravel(at(point)[1]) == approx(approx_fprime(point, lambda x: at(x)[0]), abs=1e-5)


def test_anfis_comes_closer_to_the_truth_than_the_noise_is(learnt):
    assert rmse(learnt, table(noise=0, seed=1)) < 0.03


def test_the_held_out_errors_are_those_of_fresh_rows():
    rows, fresh = table(1500, noise=0.2), table(5000, noise=0.2, seed=1)
    study = fuzzyfw.learn(rows, "y", rules=3)
    fitted, tested = (np.c_[x["a"], x["b"], np.ones(x["a"].size)] for x in (rows, fresh))
    line = np.std(tested @ np.linalg.lstsq(fitted, rows["y"])[0] - fresh["y"])
    expected = {"rows": 300, "rules_rmse": rmse(study, fresh), "line_rmse": line}
    assert study.learnt["held_out"] == approx(expected, rel=0.12)


def test_rules_that_only_remember_their_rows_get_no_credit():
    random = np.random.default_rng(0)
    noise = {name: random.normal(size=100) for name in "aby"}
    with pytest.warns(UserWarning, match="a straight line predicts the held-out rows better"):
        study = fuzzyfw.learn(noise, "y", "wang-mendel", terms=30)
    assert rmse(study, noise) < 0.5 < 1 < study.learnt["held_out"]["rules_rmse"]


def test_an_exact_line_gives_one_rule():
    rows = table()
    rows["y"] = 2 * rows["a"] - 3 * rows["b"] + 1
    study = fuzzyfw.learn(rows, "y")
    assert len(study.explain(rows).rules) == 1
    assert rmse(study, rows) < 1e-7


def test_wang_mendel_recovers_a_table_of_words():
    a, b = np.repeat(np.mgrid[:3, :3].reshape(2, -1), 3, axis=1)
    study = fuzzyfw.learn({"a": a, "b": b, "y": np.maximum(a, b)}, "y", "wang-mendel", terms=3)
    words = ["low", "medium", "high"]
    assert study.explain({"a": 0, "b": 0}).rules == [
        f"if a is {words[i]} and b is {words[j]} then y is {words[max(i, j)]}"
        for i in range(3)
        for j in range(3)
    ]


def test_wang_mendel_says_when_it_leaves_rules_out():
    with pytest.warns(UserWarning, match="only the 5 rules with the most rows"):
        fuzzyfw.learn(table(), "y", "wang-mendel", rules=5, terms=4)


@pytest.mark.parametrize("learner", LEARNERS)
def test_units_and_offsets_change_nothing(learner):
    rows = table(80)
    other = {"a": rows["a"] * 1e-9, "b": 1.7e9 + 1e3 * rows["b"], "y": rows["y"] * 1e-12}
    first, second = (fuzzyfw.learn(x, "y", learner).infer(x)["y"] for x in (rows, other))
    assert second * 1e12 == approx(first, abs=0.01)


@pytest.mark.parametrize("learner", LEARNERS)
def test_every_corner_of_the_data_has_an_answer_despite_an_outlier(learner):
    rows = table(100)
    rows["a"][0], rows["b"][1] = 1e4, -1e4
    corners = {"a": [[rows["a"].min()], [1e4]], "b": [-1e4, rows["b"].max()]}
    assert np.isfinite(fuzzyfw.learn(rows, "y", learner).infer(corners)["y"]).all()


def test_answers_stay_tame_where_rows_are_rare():
    a, b = np.exp(np.random.default_rng(0).normal(0, 2, (2, 400)))
    y = np.log(a * b)
    study = fuzzyfw.learn({"a": a, "b": b, "y": y}, "y")
    grid = {"a": np.linspace(a.min(), a.max(), 30)[:, None], "b": np.linspace(b.min(), b.max(), 30)}
    assert np.abs(study.infer(grid)["y"]).max() < 10 * np.ptp(y)


def test_a_seed_fixes_the_study_and_leaves_the_global_generator_alone(learnt, tmp_path):
    state = np.random.get_state()[1].copy()
    studies = [learnt, fuzzyfw.learn(table(), "y"), fuzzyfw.learn(table(), "y", seed=1)]
    for index, study in enumerate(studies):
        study.save(f"{tmp_path}/{index}.json")
    first, again, other = (json.loads((tmp_path / f"{x}.json").read_text()) for x in range(3))
    assert first == again
    assert first["model"]["variables"] != other["model"]["variables"]
    assert (np.random.get_state()[1] == state).all()


@pytest.mark.parametrize("suffix", ["yaml", "toml", "json", "xlsx", "fis", "fll"])
def test_a_saved_study_gives_the_same_answers(learnt, suffix, tmp_path):
    learnt.save(tmp_path / f"study.{suffix}")
    again = fuzzyfw.load(tmp_path / f"study.{suffix}")
    assert again.infer(table())["y"] == approx(learnt.infer(table())["y"], rel=1e-6)
    assert again.learnt == (None if suffix in ("fis", "fll") else learnt.learnt)


def test_it_can_be_pickled_and_swept(learnt):
    swept = pickle.loads(pickle.dumps(learnt)).compare(**{"inputs.a": [0.2, 0.4]})
    b = np.median(table()["b"])
    assert [x.output().crisp for x in swept.runs] == approx(curve(np.r_[0.2, 0.4], b), abs=0.05)


def test_it_warns_beyond_its_data(learnt):
    with pytest.warns(UserWarning, match="a is outside the range of the data .* in 1 of 2 rows"):
        learnt.infer({"a": [0.5, 1.5], "b": 0.5})


def test_a_fuzzy_input_passes_through_a_learnt_rate_into_a_reliability(tmp_path):
    wear = np.linspace(0, 10, 30)
    fuzzyfw.learn({"wear": wear, "rate": 1e-5 * (1 + wear)}, "rate").save(tmp_path / "plain.yaml")
    fuzzy = {"inputs.wear": {"triangular": [1, 2, 4]}}
    fuzzyfw.load(tmp_path / "plain.yaml", settings=fuzzy).save(tmp_path / "rate.yaml")
    pump = {"rate": {"study": str(tmp_path / "rate.yaml"), "output": "rate"}}
    keys = {"inputs": {"pump": pump}, "model": {"kind": "blocks", "top": "pump"}, "times": [1000]}
    found = fuzzyfw.load(keys).run().output("reliability")
    assert found.support == approx(np.exp([-0.05, -0.02]))


def test_it_warns_that_a_positive_target_can_get_a_negative_answer():
    wear = np.linspace(0, 10, 30)
    with pytest.warns(UserWarning, match="rate is never negative in the table"):
        fuzzyfw.learn({"wear": wear, "rate": np.exp(wear)}, "rate", rules=1)


@pytest.mark.parametrize("learner", LEARNERS)
def test_any_name_serves(learner, tmp_path):
    rows = pd.DataFrame(table(40))
    rows.columns = ['if "a.b" is (x)', 7, "risk, 5%"]
    fuzzyfw.learn(rows, "risk, 5%", learner).save(tmp_path / "study.yaml")
    assert 2 < fuzzyfw.load(tmp_path / "study.yaml").run().output("risk, 5%").crisp < 5


def test_infinite_values_are_named_among_the_gaps():
    x = np.arange(20.0)
    rows = {"x": np.where(x == 5, np.nan, x), "y": np.append([-np.inf, np.nan], 2 * x[2:])}
    with pytest.warns(UserWarning, match=r"3 of 20 .* x \(1\), y \(2, including 1 infinite\)"):
        fuzzyfw.learn(rows, "y", rules=1)


def test_gaps_of_every_kind_are_counted():
    rows = pd.DataFrame(table(40)).astype({"a": "Float64", "b": object})
    rows.loc[0, "a"], rows.loc[1, "b"], rows.loc[2, "b"] = pd.NA, None, "n/a"
    rows.loc[3, "y"] = np.inf
    with pytest.warns(UserWarning, match=r"4 of 40 rows .* a \(1\), b \(2\), y \(1, including"):
        record = fuzzyfw.learn(rows, "y", rules=1).learnt
    assert (record["rows"], record["rows_with_gaps"]) == (36, 4)


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({"site": ["north"] * 20}, {}, "site: 'north' in row 1 is not a number"),
        ({"day": np.arange(20).astype("datetime64[D]")}, {}, "day holds values of the type"),
        ({"a": [1.0] * 5 + [None] * 15}, {}, "at least 10 complete rows .* has 5"),
        ({"a": [1, 2]}, {}, "lengths differ"),
        ({"y": [1] * 20}, {}, "y is the same in all rows"),
        ({}, {"target": "z"}, "unknown column 'z'"),
        ({}, {"rules": 50}, "too few for 50 rules"),
        ({}, {"rules": 0}, "rules"),
        ({}, {"terms": 3}, "takes no 'terms'.*wang-mendel"),
        ({}, {"learner": "anfs"}, "Did you mean 'anfis'"),
        ({}, {"seed": -1}, "the seed cannot be -1"),
    ],
)
def test_bad_input_is_refused(changes, arguments, message):
    with pytest.raises(fuzzyfw.InputError, match=message):
        fuzzyfw.learn(table(20) | changes, **{"target": "y", **arguments})


class Guess(Learner):
    """Concludes a random constant."""

    name = "guess"

    def learn(self, observations, seed):
        variables = {
            "wear": {"terms": {"all": {"polyline": [[0, 1], [1, 1]]}}},
            "risk": {"terms": {"some": {"constant": np.random.default_rng().uniform()}}},
        }
        return {"variables": variables, "rules": ["if wear is all then risk is some"]}


def test_the_contract_catches_a_learner_that_guesses():
    with pytest.raises(ContractError, match=r"(?s)beats_the_mean.*gives_the_same_rules_twice"):
        check_contract(Guess)


def test_rules_on_other_columns_are_the_plugins_fault():
    with pytest.raises(fuzzyfw.PluginError, match=r"the learner 'guess' .* do not give y"):
        fuzzyfw.learn(table(20), "y", "guess", plugins=[Guess])


def test_the_regressor_passes_the_checks_of_scikit_learn():
    from sklearn.utils.estimator_checks import check_estimator

    from fuzzyfw.sklearn import RuleRegressor

    check_estimator(RuleRegressor())


def test_the_regressor_learns_what_learn_does_under_the_frames_names(learnt):
    from fuzzyfw.sklearn import RuleRegressor

    inputs = pd.DataFrame(table()).drop(columns="y").rename(columns={"b": "y"})
    fitted = RuleRegressor().fit(inputs, table()["y"])
    assert fitted.predict(inputs) == approx(learnt.infer(table())["y"])
    assert list(fitted.study_.infer(inputs)) == ["y_"]
