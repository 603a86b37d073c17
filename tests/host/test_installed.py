"""Installed packages, sound and broken, are kept apart."""

import json

import pytest

import fuzzyfw
from tests.host.sources import end, hook


def value(cli, study, defuzzifier):
    status, out, err = cli("run", study, "--json", "--set", f"methods.defuzzifier={defuzzifier}")
    assert status == 0, err
    return json.loads(out)["runs"][0]["outputs"][0]["value"]


BROKEN = {
    "import no_such_library": "No module named 'no_such_library' (acme.py, line 2)",
    "def f(:": "SyntaxError",
    "raise SystemExit(3)": "SystemExit: 3",
    "x = 1": "no hook and defines no method",
    end() + hook(name="fuzzyfw_defuzifiers"): "Did you mean 'fuzzyfw_defuzzifiers'?",
    end() + hook(name="fuzzyfw_defuzifiers", decorator=""): "Did you mean 'fuzzyfw_defuzzifiers'?",
    end() + hook(name="fuzzy_defuzzifiers"): "there is no hook 'fuzzy_defuzzifiers'",
    end() + hook(decorator=""): "lacks the decorator @hookimpl",
    end() + hook().replace("()", "(config)"): "config",
    end() + hook("None"): "returned None, not a list",
    end() + hook("End0"): "returned End0, not a list",
    end() + hook("[End0()]"): "offer the class itself",
    end() + hook("['lowest']"): "no subclass of Defuzzifier",
    end() + hook("1 / 0"): "ZeroDivisionError",
    end() + hook(name="fuzzyfw_shapes"): "End0 is among the shapes",
    end("a:b"): "needs a `name`",
    end().replace("name =", "title ="): "needs a `name`",
    end().replace("of_cuts", "of_cut"): "does not define of_cuts or of_set",
    end() + "    x: 'Missing' = option(1, '')": "an option whose type cannot be read",
    end() + "    x: str = option('', '', ge=0)": "limits suit an int or a float",
    end() + end(side=1): "two of its defuzzifiers are called 'lowest'",
    "class E(Estimator): name = 'e'": "does not define interval, takes",
    "class E(Estimator): name = 'e'; takes = Sample; interval = id": "such as (Sample,)",
    "class E(Evaluator): name = 'e'; bounds = 'good'": "one of exact, outer",
    "class F(Format): name = 'f'; suffixes = '.yaml'; read = id": "such as ('.net',)",
}


@pytest.mark.parametrize(("source", "cause"), BROKEN.items(), ids=BROKEN.values())
def test_a_broken_plugin_is_named_and_harms_only_its_users(source, cause, install, cli, study):
    install("acme", source)
    status, _, err = cli("plugins")
    assert status == 0
    assert "'acme'" in err
    assert cause in err
    assert value(cli, study, "signed-distance") == pytest.approx(0.45)
    status, _, err = cli("run", study, "--set", "methods.defuzzifier=lowest")
    assert status == 2
    assert "'acme'" in err.partition("error:")[2]
    assert cli("schema").status == 0


def test_a_faulty_method_or_hook_leaves_the_sound_ones(install, cli, study):
    install("acme", end() + hook("[object, End0]") + hook("1 / 0", "fuzzyfw_shapes"))
    assert value(cli, study, "lowest") == pytest.approx(0.2)
    assert cli("plugins").err.count("'acme' is partly broken") == 2


def test_python_users_are_warned_too(install, study):
    install("acme", "1 / 0")
    with pytest.warns(UserWarning, match="'acme' is broken"):
        fuzzyfw.load(study)


def test_a_print_at_import_does_not_spoil_json(install, cli, study):
    install("acme", "print('hello')" + end())
    assert value(cli, study, "lowest") == pytest.approx(0.2)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_clash_names_both_packages_in_any_order_of_installation(order, install, cli, study):
    for side in order:
        install(("left", "right")[side], end("end", side))
    clash = (
        "'left' and 'right' each offer the defuzzifier 'end'. "
        "Pick one as 'left:end' or 'right:end'."
    )
    status, _, err = cli("run", study, "--set", "methods.defuzzifier=end")
    assert status == 2
    assert clash in err
    assert clash in cli("plugins").err
    assert value(cli, study, "left:end") == pytest.approx(0.2)
    assert value(cli, study, "right:end") == pytest.approx(0.6)


def test_a_default_stays_the_built_in_when_its_name_is_taken(install, study):
    install("acme", end("signed-distance"))
    assert fuzzyfw.load(study).run().output().value == pytest.approx(0.45)


def test_a_strangers_names_do_not_take_over_a_studys_words(install, configs):
    studies = [configs / name for name in ("lifetimes.yaml", "opinions.yaml")]
    before = [fuzzyfw.load(path).run().output().value for path in studies]
    shapes = "".join(
        f"class {name}(Shape): name = '{name}'; from_estimate = id\n"
        for name in ("weibull", "rate", "mean")
    )
    install("acme", f"{shapes}class F(Format): name = 'f'; suffixes = ('.yaml',); read = id")
    assert [fuzzyfw.load(path).run().output().value for path in studies] == before


def test_the_file_of_an_installed_plugin_does_not_clash_with_it(install, study):
    path = install("acme", end())
    result = fuzzyfw.load(study, plugins=[path]).run(defuzzifier="lowest")
    assert result.output().value == pytest.approx(0.2)


WRONG_ANSWERS = [
    ("Shape", "from_estimate", "shape=bad"),
    ("Estimator", "interval", "estimator=bad"),
    ("Defuzzifier", "of_cuts", "defuzzifier=bad"),
    ("Evaluator", "propagate", "evaluator=bad"),
    ("Evaluator", "prepare", "evaluator=bad"),
    ("Aggregator", "pool", "aggregator=bad"),
    ("Inference", "prepare", "inference=bad"),
    ("Model", "build", "model={kind: bad}"),
    ("Format", "read", "model={file: pooled.yaml, format: bad}"),
]


@pytest.mark.parametrize("answer", ["None", "'text'", "[1, 2, 3]", "{}", "1 / 0"])
@pytest.mark.parametrize(("base", "function", "setting"), WRONG_ANSWERS)
def test_a_wrong_answer_is_blamed_on_its_package(
    base, function, setting, answer, install, cli, configs, tmp_path
):
    declared = "name = 'bad'; takes = (Sample,); suffixes = ()"
    install("acme", f"class Bad({base}): {declared}; {function} = lambda *_: {answer}")
    study = tmp_path / "pooled.yaml"
    study.write_text(
        "inputs: {x: {estimates: [{n: 9, mean: 0.5, sd: 0.1}, 0.5]}}\n"
        + ("" if "model" in setting else "model: {kind: blocks, top: x}")
    )
    path = configs / "fmea.yaml" if base == "Inference" else study
    status, _, err = cli("run", path, "--set", "methods." * ("model" not in setting) + setting)
    assert status == 1
    assert f"the {base.lower()} 'bad' of the package 'acme'" in err
