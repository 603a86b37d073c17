"""One system gives one answer, however it is written. No table of answers is needed."""

import json
from dataclasses import replace

import pytest

import fuzzyfw
from tests.crossing.quantities import FORMS
from tests.crossing.registered import ROUNDS, methods_of
from tests.crossing.running import close, figures, figures_of_failure, pinned, run
from tests.crossing.systems import LIFETIMES, WRITERS, draw_system

pytestmark = pytest.mark.parametrize("seed", range(ROUNDS))
each_form = pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
each_lifetime = pytest.mark.parametrize("lifetime", [None, *LIFETIMES])
each_evaluator = pytest.mark.parametrize("evaluator", methods_of("evaluator"))


def system_in(form, seed):
    """A system whose quantities all have that form: probabilities if it can, and else rates."""
    as_rates = "probability" not in form.meanings or ("rate" in form.meanings and seed % 2)
    return draw_system((form.name, seed), "exponential" if as_rates else None, [form])


def assert_models_agree(system, **options):
    as_tree = run(system.study("fault-tree"), **options)
    for kind in WRITERS:
        if as_tree and (keys := system.study(kind)) and (found := run(keys, **options)):
            for time in system.times or [None]:
                expected = figures_of_failure(as_tree, "fault-tree", time)
                found_figures = figures_of_failure(found, kind, time)
                assert found_figures == close(expected, found.output().bounds), kind


@each_form
def test_every_model_agrees_on_each_form_of_input(form, seed):
    assert_models_agree(system_in(form, seed + len(form.name)))


@each_lifetime
def test_every_model_agrees_on_each_lifetime(lifetime, seed):
    system = draw_system(seed, lifetime, size=4)
    assert_models_agree(system)
    assert_models_agree(system.with_a_negation())


@pytest.mark.parametrize("evaluator", ["confidence", "monte-carlo"])
@pytest.mark.parametrize("lifetime", [None, "exponential"])
def test_every_model_agrees_when_it_is_sampled(evaluator, lifetime, seed):
    evidence = [x for x in FORMS if x.name in ("estimator clopper-pearson", "estimator chi-square")]
    assert_models_agree(draw_system(seed, lifetime, evidence), evaluator=evaluator)


@each_lifetime
@each_evaluator
def test_crisp_inputs_give_the_crisp_answer(lifetime, evaluator, seed):
    system = draw_system((evaluator, seed), lifetime, size=4)
    keys = system.study("fault-tree")
    keys = pinned(keys, {x.name: x.crisp for x in run(keys).inputs})
    found = run(keys, evaluator=evaluator)
    for output in found.outputs if found else ():
        assert [*output.support, output.value] == close([output.crisp] * 3)
        if output.name == "probability" and output.bounds != "approximate":
            alone = {
                name: run(keys | {"model": {"kind": "fault-tree", "top": name}})
                for name in system.components
            }
            each = {name: x.output(time=output.time).crisp for name, x in alone.items()}
            assert output.crisp == close(system.by_brute_force(each))


@each_lifetime
@each_evaluator
def test_another_unit_of_time_order_or_name_changes_nothing(lifetime, evaluator, seed):
    system = draw_system((evaluator, seed), lifetime)
    kinds = system.kinds
    kind = kinds[(seed + len(evaluator) + len(lifetime or "")) % len(kinds)]
    before = run(system.study(kind), evaluator=evaluator)
    changed = replace(system.reordered(), hours=8760, prefix="Pümp 1, ")
    after = run(changed.study(kind), evaluator=evaluator)
    assert (before is None) == (after is None)
    for one, other in zip(before.outputs, after.outputs, strict=True) if before else ():
        factor = {"time": 8760, "rate": 1 / 8760}.get(one.meaning, 1)
        assert figures(other) * factor == close(figures(one), one.bounds), (kind, one.name)


@pytest.mark.parametrize("inner", WRITERS)
@pytest.mark.parametrize("outer", ["fault-tree", "blocks", "event-tree", "bayesian-network"])
def test_a_chained_study_gives_what_one_study_gives(inner, outer, seed, tmp_path):
    system = draw_system((inner, outer, seed), "exponential")
    found = run(system.study(inner))
    path = tmp_path / "inner.json"
    path.write_text(json.dumps(system.study(inner)))
    chained = {"study": str(path), "output": found.outputs[0].name, "time": system.times[-1]}
    whole = draw_system(seed)
    keys = whole.study(outer)
    keys["inputs"]["a"] = chained
    support = figures_of_failure(found, inner)[1]
    ends = [support[0], sum(support) / 2, support[1]]
    written = keys | {"inputs": keys["inputs"] | {"a": {"triangular": ends}}}
    written["inputs"]["a"]["meaning"] = "probability"
    expected = figures_of_failure(run(written), outer)[1]
    assert figures_of_failure(run(keys), outer)[1] == close(expected)


@each_lifetime
def test_a_comparison_gives_what_separate_runs_give(lifetime, seed):
    system = draw_system(seed, lifetime)
    kinds = system.kinds
    study = fuzzyfw.load(system.study(kinds[(seed + len(lifetime or "")) % len(kinds)]))
    for together in study.compare(confidence=[0.8, 0.95], shape=["triangular", "gaussian"]).runs:
        chosen = {key: together.methods[key] for key in ("confidence", "shape")}
        for one, other in zip(together.outputs, study.run(**chosen).runs[0].outputs, strict=True):
            assert figures(one) == close(figures(other))
            assert one.value == close(other.value)


@pytest.mark.parametrize("name", [k for k, x in methods_of("evidence").items() if not x.under])
def test_every_form_of_evidence_takes_part(name, seed):
    """Sensible data cannot be made up from a form's keys, so a new form needs a line in FORMS.

    The forms that fit a lifetime are crossed in `test_fits.py`.
    """
    evidence = methods_of("evidence")[name]
    written = [set(form.write(0.2, form.meanings[0])) for form in FORMS]
    assert any(set(keys) <= x for keys in evidence.key_sets or [evidence.keys] for x in written)
