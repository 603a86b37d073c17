"""Each promise catches a slip that an author might make in the template of its kind."""

import numpy as np
import pytest

from fuzzyfw import InputError, scaffold
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import Defuzzifier, Evaluator, FuzzyNumber, Model, NotApplicable
from fuzzyfw.testing import _CONTRACTS, ContractError, check_contract
from fuzzyfw_plugins.life_data import WeibullLifeData
from fuzzyfw_plugins.life_data.fit import LifeFit

MEAN = "np.dot(values[name], strengths[own]) / strengths[own].sum(axis=0)"
BY_ENDS = """
from fuzzyfw.plugin import Extremes
def by_ends(system):
    def extremes(lower, upper):
        least, most = system.evaluate(lower), system.evaluate(upper)
        return {name: Extremes(least[name], most[name]) for name in least}
    system.extremes = extremes
    return system
"""

# For each kind and promise: the text to change, what it becomes, and a part of the message.
SLIPS = {
    "assessment": {
        "gives_plain_tables": ('"lower", "upper"]', '"end", "end"]', "different headings, and"),
        "gives_the_same_answer_twice": (
            "rows = []",
            "rows = self.rows = getattr(self, 'rows', [])",
            "differs from the first",
        ),
        "leaves_the_run_alone": (
            "rows = []",
            "rows = context.run.outputs.clear() or []",
            "changed",
        ),
    },
    "learner": {
        "gives_a_rule_base": ("for word in words]", "for word in words[:1]]", "no rule fires"),
        "beats_the_mean_in_any_unit": ("grades, observed)", "grades, -observed)", "of the mean"),
        "gives_the_same_rules_twice": (
            "grades, observed)",
            "grades, observed + np.random.random())",
            "differs from the first",
        ),
    },
    "shape": {
        "has_nested_cuts": ("(1 - alpha) **", "alpha **", "outside"),
        "stays_in_the_interval": ("reach = ", "reach = 2 * ", "an end of the support is -0.1"),
        "peaks_at_the_best_estimate": ("estimate.best", "estimate.lower", "best estimate is 0.5"),
        "takes_batches": ("estimate.best,", "max(estimate.best, estimate.lower),", "np.minimum"),
    },
    "defuzzifier": {
        "describes_itself": ("option(0.25", "option(1.25", "default of 'lean' is not allowed"),
        "runs_its_examples": ("cuts.integrate", "cuts.integral", "AttributeError"),
        "lies_in_the_support": (" / cuts.height", " / cuts.height**3", "of height 0.6"),
        "moves_with_a_shift": (" / cuts.height", " / cuts.height * 0.9", "is 0.225, not 0.25"),
        "takes_batches": ("cuts.integrate(leaning)", "cuts.integrate(leaning).mean()", "axis=-1"),
    },
    "evidence": {
        "describes_its_keys": ('"The total running time at the last failure."', '""', "no descr"),
        "has_rising_quantiles": ("self.failures, levels)", "self.failures, 1 - levels)", "outside"),
        "orders_its_sides": ("return self.failures /", "return 100 * self.failures /", "`best` is"),
        "simulates_from_the_truth": (" / truth", " * truth", "give estimates in no order"),
        "takes_batches": ("/ self.duration", "/ np.max(self.duration)", "`best` in the batch"),
    },
    "estimator": {
        "holds_its_estimate": ("best - reach", "best + reach", "the best estimate is 0.24"),
        "narrows_with_more_data": ("evidence.trials", "100", "ten times as much"),
        "follows_each_tail": ("reach(above)", "reach(below)", "the upper end goes from"),
        "takes_batches": ("np.log", "__import__('math').log", "in place of `if` and `math`"),
    },
    "evaluator": {
        "answers_each_point_alone": (
            "    def propagate",
            "    def prepare(self, system):\n"
            "        system, whole = __import__('copy').copy(system), system.evaluate\n"
            "        system.evaluate = lambda x: {k: y / y.max() for k, y in whole(x).items()}\n"
            "        return system\n"
            "    def propagate",
            "among other points",
        ),
        "is_right_for_crisp_inputs": (
            "cuts.at(alpha / max(fuzzy, 1))",
            "[0.9 * end for end in cuts.at(alpha)]",
            "the system's own value",
        ),
        "has_nested_cuts": (
            "return system.cuts({name: widened(cuts) for name, cuts in inputs.items()})",
            "return {k: AlphaCuts(lambda a, x=x: x.at(1 - a))"
            " for k, x in system.cuts(inputs).items()}",
            "outside",
        ),
        "keeps_its_bounds": ('bounds = "outer"', 'bounds = "exact"', "at level 0.5"),
        "takes_batches": (
            "cuts.at(alpha / max(fuzzy, 1))",
            "[end.reshape(-1, alpha.size)[0] for end in cuts.at(alpha)]",
            "in the batch",
        ),
    },
    "inference": {
        "answers_each_point_alone": (".sum(axis=0)", ".sum()", "among other points"),
        "answers_within_the_range": (MEAN, f"3 * {MEAN}", "outside [0, 100]"),
        "is_silent_where_no_rule_fires": (MEAN, f"np.nan_to_num({MEAN})", "is 0, not nan"),
    },
    "aggregator": {
        "has_nested_cuts": ("mean(lowers), mean(uppers)", "mean(uppers), mean(lowers)", "outside"),
        "stays_among_the_opinions": ("x**w", "x", "an end of the support"),
        "ignores_the_order": ("zip(ends, weights", "zip(ends, sorted(weights)", "in reverse"),
        "takes_batches": ("np.any(number.cuts.support[0] < 0)", "number.support[0] < 0", "batch"),
    },
    "norm": {
        "gives_grades": ("b), self.level)", "b), 0)", "is nan"),
        "has_its_neutral_grade": ("return a * b /", "return a * b / 2 /", "joined with 1"),
        "ignores_the_order": ("np.maximum(a, b), self", "a, self", "in reverse"),
        "is_monotone": ("return 1 - self.t_norm", "return self.t_norm", "falls as a grade rises"),
        "answers_each_point_alone": ("np.maximum(a, b), self", "a.max(), self", "in the batch"),
    },
    "conversion": {
        "gives_probabilities": ("-self.decades", "self.decades", "outside [0, 1]"),
        "is_monotone": ("(1 - score)", "abs(0.5 - score)", "both rises and falls"),
        "answers_each_point_alone": ("(1 - score)", "(score.max() - score)", "in the batch"),
    },
    "lifetime": {
        "answers_each_point_alone": ("rate * ageing", "rate.max() * ageing", "among other points"),
        "fails_or_works": (
            "    def cumulative_hazard",
            "    def condition(self, time, rate, ageing):\n"
            "        return rate * time, np.exp(-rate * time)\n"
            "    def cumulative_hazard",
            "the sum of the two probabilities",
        ),
        "stays_failed": ("time / ageing", "ageing / time", "falls with time"),
        "has_its_monotonicity": (
            "monotonicity=-1",
            "monotonicity=1",
            "'ageing' does not have the monotonicity 1",
        ),
    },
    "model": {
        "answers_each_point_alone": ("(1 + switch) / rate", "2 / rate.mean()", "'mttf' among"),
        "keeps_probabilities_between_0_and_1": ("np.exp(-rate", "np.exp(rate", "outside [0, 1]"),
        "bounds_its_outputs": (
            "return context.system(",
            "return (lambda *a, **k: by_ends(context.system(*a, **k)))(",
            "only if it rises with each",
        ),
    },
    "format": {
        "runs_its_examples": ('"kind": "network"', '"kind": "net"', "unknown model 'net'"),
        "reads_files_from_windows": ("read_text(file)", "file.read_text('utf-8')", "byte-order"),
        "refuses_damaged_files": ("except ValueError", "except KeyError", "ValueError"),
        "survives_a_round_trip": ("inputs[link]]", "round(inputs[link])]", "after writing"),
    },
}


@pytest.mark.parametrize(
    ("kind", "promise"), [(kind, promise) for kind in SLIPS for promise in SLIPS[kind]]
)
def test_a_slip_breaks_its_promise(kind, promise, tmp_path):
    old, new, lesson = SLIPS[kind][promise]
    package = scaffold.draft("wrong", kind, Registry())
    scaffold.write(package, tmp_path)
    source = package.files["fuzzyfw_wrong.py"]
    assert old in source
    file = tmp_path / "fuzzyfw_wrong.py"
    source = source.replace("takes_batches = True", "")  # so that it can be waived
    file.write_text(source.replace(old, new) + BY_ENDS, encoding="utf-8")
    method = Registry([file]).find(kind, "wrong").method
    example = tmp_path / ("bridge.wrong" if kind == "format" else "study.yaml")
    others = set(_CONTRACTS[kind].promises()) - {promise}
    with pytest.raises(ContractError) as caught:
        check_contract(method, example, waive=others)
    message = " ".join(str(caught.value).split())
    assert message.startswith(f"the {kind} 'wrong' breaks 1 promise {promise} ")
    assert lesson in message


def test_a_fit_whose_band_falls_is_caught(configs, monkeypatch):
    """The template of evidence makes no fit, so this slip is made in a built-in."""
    check_contract(WeibullLifeData, configs / "life-data.yaml")
    band = LifeFit.band
    monkeypatch.setattr(LifeFit, "band", lambda fit, time, at, *age: band(fit, time, -at, *age))
    with pytest.raises(ContractError, match="has_a_band_that_rises"):
        check_contract(WeibullLifeData, configs / "life-data.yaml")


def test_every_promise_has_a_slip():
    tested_elsewhere = {*SLIPS["defuzzifier"], "has_a_band_that_rises"}
    for kind, contract in _CONTRACTS.items():
        assert set(contract.promises()) - set(SLIPS[kind]) <= tested_elsewhere


class Nothing(Defuzzifier):
    name = "nothing"

    def of_cuts(self, cuts):
        return 0 * cuts.support[0]


def test_every_broken_promise_is_told_at_once():
    with pytest.raises(ContractError, match=r"(?s)breaks 3 .*no docstring.*support.*shift"):
        check_contract(Nothing)


def test_a_misspelt_waiver_is_refused():
    with pytest.raises(InputError, match="Did you mean 'moves_with_a_shift'"):
        check_contract(Nothing, waive=["moves_with_shift"])


def test_refusing_everything_is_no_way_to_pass():
    class Shy(Evaluator):
        """Never applies."""

        name = "shy"

        def prepare(self, system):
            raise NotApplicable("not today")

    with pytest.raises(ContractError, match=r"was not tried on anything.*not today"):
        check_contract(Shy)


def test_a_model_needs_an_example():
    class Bare(Model):
        """Has no study."""

        name = "bare"
        build = id

    with pytest.raises(ContractError, match="Give an example"):
        check_contract(Bare)


def test_a_declaration_of_batches_is_verified_even_if_waived():
    class Pooling(Evaluator):
        """Answers every case with the first."""

        name = "pooling"
        takes_batches = True

        def propagate(self, system, inputs):
            return system.cuts({name: cuts._member(0) for name, cuts in inputs.items()})

    with pytest.raises(ContractError, match="takes_batches"):
        check_contract(Pooling, waive=["takes_batches"])
    Pooling.takes_batches = False
    check_contract(Pooling)


def test_batches_of_evidence_are_verified():
    class First(Evaluator):
        """Reads the evidence of the first case alone."""

        name = "first"

        def propagate_parameters(self, system, parameters):
            firsts = {k: FuzzyNumber.crisp(np.ravel(x.best)[0]).cuts for k, x in parameters.items()}
            return {name: FuzzyNumber(cuts) for name, cuts in system.cuts(firsts).items()}

    with pytest.raises(ContractError, match=r"(?s)takes_batches.*pass/fail records"):
        check_contract(First)
