"""Methods from a file or from Python, which serve one study alone."""

import json
import pickle

import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw import InputError, PluginError
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import Aggregator, Defuzzifier, FuzzyNumber, hookimpl, option
from tests.host.conftest import HEADER
from tests.host.sources import end


class Between(Defuzzifier):
    name = "between"
    share: float = option(0.0, "How far along the support.", ge=0, le=1)

    def of_cuts(self, cuts):
        lower, upper = cuts.support
        return lower + self.share * (upper - lower)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "my methods.py"
    path.write_text(HEADER + end())
    return path


def test_a_file_serves_the_command_that_names_it_and_no_other(cli, study, file):
    run = ("run", study, "--json", "--set", "methods.defuzzifier=lowest")
    out = cli(*run, "--plugin", file, "--plugin", file).out
    assert json.loads(out)["runs"][0]["outputs"][0]["value"] == approx(0.2)
    assert cli(*run).status == 2


def test_opening_a_study_runs_no_code(cli, study, file):
    file.write_text("open(__file__ + '.ran', 'w')")
    for key in ("plugins", "methods.defuzzifier", "model.kind", "model.file", "data"):
        assert cli("run", study, "--set", f"{key}={file}").status == 2
    assert cli("run", file).status == 2
    assert not list(file.parent.glob("*.ran"))
    cli("run", study, "--plugin", file)
    assert list(file.parent.glob("*.ran"))


@pytest.mark.parametrize(("name", "cause"), [("no.py", "no such file"), ("", "not a Python file")])
def test_a_wrong_path_is_refused(name, cause, cli, study):
    status, _, err = cli("run", study, "--plugin", study.parent / name)
    assert status == 2
    assert cause in err


def test_an_error_gives_the_line_in_the_plugin(study, file):
    file.write_text(HEADER + end().replace("cuts.support", "cuts.suport"))
    with pytest.raises(PluginError, match=r"AttributeError.*\(my methods.py, line 6\)"):
        fuzzyfw.load(study, plugins=file).run(defuzzifier="lowest")


def test_an_edit_reaches_the_next_study_only(study, file):
    first = fuzzyfw.load(study, plugins=[file])
    file.write_text(HEADER + end(side=1))
    second = fuzzyfw.load(study, plugins=[file])
    file.unlink()
    for each, expected in [(first, 0.2), (second, 0.6), (pickle.loads(pickle.dumps(first)), 0.2)]:
        assert each.run(defuzzifier="lowest").output().value == approx(expected)


def test_files_of_one_name_can_be_told_apart(file):
    other = file.parent / "other" / file.name
    other.parent.mkdir()
    other.write_text(HEADER + end(side=1))
    registry = Registry([file, other])
    names = [name for name in registry.names("defuzzifier") if name.endswith("lowest")]
    assert {registry.find("defuzzifier", x).method.__name__ for x in names} == {"End0", "End1"}


class WithHooks:
    @hookimpl
    def fuzzyfw_defuzzifiers(self):
        yield Between


@pytest.mark.parametrize("plugins", [Between, [Between], [WithHooks()], [Between, WithHooks()]])
def test_a_registered_class_is_chosen_by_name(plugins, study):
    choice = {"name": "between", "share": 0.5}
    assert fuzzyfw.load(study, plugins=plugins).run(defuzzifier=choice).output().value == approx(
        0.4
    )
    with pytest.raises(InputError, match="unknown defuzzifier"):
        fuzzyfw.load(study).run(defuzzifier=choice)


@pytest.mark.parametrize(("choice", "share"), [(Between, 0), (Between(share=0.5), 0.5)])
def test_a_class_or_an_instance_needs_no_registering(choice, share, study, tmp_path):
    result = fuzzyfw.load(study).run(defuzzifier=choice)
    assert result.output().value == approx(0.2 + 0.4 * share)
    assert result.to_dict()["runs"][0]["methods"]["defuzzifier"]["share"] == share
    result.to_html(tmp_path / "report.html")
    assert "between" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_classes_and_instances_are_compared_with_built_ins(study):
    class Failing(Between):
        name = "failing"

        def of_cuts(self, cuts):
            return None

    choices = [Between, Between(share=1), "signed-distance", Failing]
    result = fuzzyfw.load(study).compare(defuzzifier=choices)
    assert [run.output().value for run in result.runs] == approx([0.2, 0.6, 0.45])
    assert json.loads(result.to_json())["skipped"][0]["methods"]["defuzzifier"]["name"] == "failing"


def test_a_class_defined_again_replaces_the_old_one(study):
    loaded = fuzzyfw.load(study)
    for side, expected in enumerate([0.2, 0.6]):
        cell = {"__name__": "__main__"}
        exec(HEADER + end(side=side).replace(f"End{side}", "End"), cell)
        assert loaded.run(defuzzifier=cell["End"]).output().value == approx(expected)


def test_a_class_of_another_kind_is_refused(study):
    with pytest.raises(InputError, match="Between is no subclass of Shape"):
        fuzzyfw.load(study).run(shape=Between)


class First(Aggregator):
    name = "first"
    by: Defuzzifier = option("signed-distance", "Makes the first number crisp.")

    def pool(self, numbers, weights):
        return FuzzyNumber.crisp(self.by(numbers[0]))


@pytest.mark.parametrize(
    ("choice", "expected"),
    [(First, 0.45), (First(), 0.45), (First(by=Between), 0.2), (First(by=Between(share=1)), 0.6)],
)
def test_a_method_is_handed_the_methods_among_its_options(choice, expected, study):
    settings = {"inputs.x": {"estimates": [{"triangular": [0.2, 0.5, 0.6]}, 0.9]}}
    result = fuzzyfw.load(study, settings=settings).run(aggregator=choice)
    assert result.output().value == approx(expected)
