"""The studies in configs/, against values that were computed independently."""

import pytest
from pytest import approx

import fuzzyfw


@pytest.mark.parametrize(
    ("name", "methods", "value", "support", "half_cut"),
    [
        (
            "mohana-series",
            {},
            0.5404380148,
            (0.5126039376, 0.5694533874),
            (0.5261928614, 0.5546068518),
        ),
        (
            "mohana-series",
            {"shape": "pentagon-mohana"},
            0.5406951766,
            (0.5126039376, 0.5694533874),
            (0.5193712138, 0.5620000564),
        ),
        (
            "mohana-parallel",
            {},
            0.9949834168,
            (0.9938134682, 0.9960643796),
            (0.9944276004, 0.9955531882),
        ),
        (
            "mohana-parallel",
            {"shape": "pentagon-mohana"},
            0.9949681439,
            (0.9938134682, 0.9960643796),
            (0.994125842, 0.9958139307),
        ),
        (
            "mohana-grinding",
            {},
            0.8166820388,
            (0.8016595956, 0.8319272093),
            (0.8091207341, 0.8242566812),
        ),
        (
            "mohana-grinding",
            {"shape": "pentagon-mohana"},
            0.8167443903,
            (0.8016595956, 0.8319272093),
            (0.8053948751, 0.8280972406),
        ),
        (
            "chavan-grinding",
            {},
            0.128866654,
            (0.1055810238, 0.1505320376),
            (0.1136537045, 0.1440889467),
        ),
        (
            "chavan-grinding",
            {"evaluator": "vertex"},
            0.1288573108,
            (0.1055810238, 0.1505320376),
            (0.1136496019, 0.1440650198),
        ),
    ],
)
def test_static_papers(configs, name, methods, value, support, half_cut):
    result = fuzzyfw.load(configs / f"{name}.yaml").run(**methods)
    output = result.output()
    assert output.value == approx(value, rel=1e-8)
    assert output.support == approx(support, rel=1e-8)
    assert output.number.cut(0.5) == approx(half_cut, rel=1e-8)
    assert not result.warnings


@pytest.mark.parametrize(
    ("evaluator", "truth_core", "bounds"),
    [("vertex", (0.9165, 0.9165), "approximate"), ("exact", (0.9014166667, 0.9283244048), "exact")],
)
def test_vague_system_keeps_its_apex_by_vertices_alone(configs, evaluator, truth_core, bounds):
    output = fuzzyfw.load(configs / "lata.yaml").run(evaluator=evaluator).output()
    upper, truth = output.number.layers
    assert (truth.height, upper.height) == (0.6, 0.9)
    assert output.support == approx((0.814, 0.97515))
    assert truth.core == approx(truth_core)
    assert output.bounds == bounds


@pytest.mark.parametrize(
    ("aggregator", "rate", "reliability"),
    [("sugeno", 0.0007426666667, 0.603993941), ("union", 0.001246281715, 0.4381534108)],
)
def test_three_trial_rates(configs, aggregator, rate, reliability):
    result = fuzzyfw.load(configs / "sharma-rate.yaml").run(aggregator=aggregator)
    assert result.runs[0].inputs[0].value == approx(rate, rel=1e-6)
    assert result.output("reliability", 500).value == approx(reliability, rel=1e-6)


def test_every_bundled_study_runs_and_has_a_title(configs, cli):
    for file in sorted(configs.glob("*.yaml")):
        assert file.read_text(encoding="utf-8").startswith("#"), file.name
        assert fuzzyfw.load(file).title != file.stem
        assert cli("run", file).status == 0, file.name
