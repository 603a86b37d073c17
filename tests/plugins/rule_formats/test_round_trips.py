import cProfile
import csv

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from fuzzyfw.plugin import NotApplicable
from tests.plugins.rule_formats.bases import ASCII_NAMES, rule_bases
from tests.plugins.rule_formats.tools import (
    TARGET_IDS,
    TARGETS,
    analysis_of,
    answers,
    assert_same_answers,
    converted,
    fuzzylite,
    fuzzylite_answers,
    needs_fuzzylite,
    random_rows,
    read,
)

quick = settings(max_examples=15, phases=[Phase.generate])  # shrinking these takes minutes


def tool_of(suffix, options):
    return "fis" if suffix == "fis" else options.get("dialect", "fuzzylite")


def names_in(study):
    variables = study["model"]["variables"]
    return study["title"], [(name, list(keys["terms"])) for name, keys in variables.items()]


@pytest.mark.parametrize(("suffix", "options"), TARGETS, ids=TARGET_IDS)
@quick
@given(data=st.data())
def test_a_random_base_comes_back_with_its_names_and_answers(tmp_path, suffix, options, data):
    study = data.draw(rule_bases(tool_of(suffix, options)))
    path, rows = tmp_path / f"base.{suffix}", random_rows(study, 12, beyond=0.2)
    converted(study, path, options)
    assert names_in(read(path)[0]) == names_in(study)
    assert_same_answers(answers(path, rows), answers(study, rows), 1e-5)


@needs_fuzzylite
@pytest.mark.parametrize("suffix", ["fll", "fis", "fcl"])
@quick
@given(data=st.data())
def test_fuzzylite_gives_our_answers_for_what_we_write(tmp_path, suffix, data):
    # 100 midpoints are what fuzzylite takes where a format states no resolution.
    names = ["a", "b2", "wind speed", "x-y", "C"] if suffix == "fis" else ASCII_NAMES
    study = data.draw(rule_bases(tool_of(suffix, {}), names, resolutions=[100]))
    for keys in study["model"]["variables"].values():
        keys.pop("default", None)
    path, rows = tmp_path / f"base.{suffix}", random_rows(study, 12)
    converted(study, path)
    ours = np.array(list(answers(study, rows).values()))
    assert_agree(fuzzylite_answers(path, rows, tmp_path), ours, study, rows)


def assert_agree(theirs, ours, study, rows):
    """Only rows without a faint rule count, since fuzzylite takes 1e-6 for 0."""
    base = analysis_of(study).system
    grades = [x for terms in base.grades(rows).values() for x in terms.values()]
    faint = np.array([*grades, *(1 - np.array(grades)), *base.strengths(rows)])
    clear = ~((faint > 0) & (faint < 1e-5)).any(axis=0)
    assume(clear.any())
    np.testing.assert_allclose(theirs[:, clear], ours[:, clear], atol=1e-5)


def columns(path):
    with path.open(encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return dict(
        zip(names, np.array([[x or "nan" for x in row] for row in rows], float).T, strict=True)
    )


def rule_files(corpus):
    found = sorted((corpus / "rules").glob("*.f[lic][ls]"))
    assert len(found) >= 18
    return found


BEYOND_THE_FORMAT = {
    "fis": {"hybrid-ObstacleAvoidance.fll", "hybrid-tipper.fll"},
    "jfuzzylogic": {
        "mamdani-AllTerms.fll",
        "octave-investment_portfolio.fll",
        "octave-sugeno_tip_calculator.fll",
        "wild-car_brake.fis",
    },
}


@pytest.mark.parametrize(("suffix", "options"), [*TARGETS, ("yaml", {})], ids=[*TARGET_IDS, "yaml"])
def test_the_corpus_comes_back_with_its_answers(corpus, tmp_path, suffix, options):
    refused = set()
    for source in rule_files(corpus):
        path, rows = tmp_path / f"base.{suffix}", columns(source.with_name(f"{source.name}.in.csv"))
        try:
            converted(source, path, options)
        except NotApplicable:
            refused.add(source.name)
        else:
            assert_same_answers(answers(path, rows), answers(source, rows))
    assert refused == BEYOND_THE_FORMAT.get(tool_of(suffix, options), set())


@needs_fuzzylite
@pytest.mark.parametrize("suffix", ["fis", "fcl"])
def test_what_fuzzylite_exports_from_the_corpus_has_the_same_terms(corpus, tmp_path, suffix):
    def terms(path):
        return {name: x["terms"] for name, x in read(path)[0]["model"]["variables"].items()}

    for source in rule_files(corpus):
        if source.suffix == ".fll":
            fuzzylite("-i", source, "-o", tmp_path / f"base.{suffix}")
            assert terms(tmp_path / f"base.{suffix}") == terms(source)


@pytest.mark.parametrize("suffix", ["fll", "fis", "fcl"])
def test_the_work_of_loading_grows_in_step_with_the_rules(tmp_path, suffix):
    def calls(count):
        terms = {f"t{i}": {"triangular": [i - 1, i, i + 1]} for i in range(count)}
        constants = {name: {"constant": i} for i, name in enumerate(terms)}
        variables = {"a b": {"terms": terms}, "y": {"terms": constants}}
        rules = [f'if "a b" is not {name} then y is {name}' for name in terms]
        path = tmp_path / f"{count}.{suffix}"
        converted({"model": {"kind": "rules", "variables": variables, "rules": rules}}, path)
        with cProfile.Profile() as profile:
            assert len(read(path)[0]["model"]["rules"]) == count
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(200) < 11 * calls(20)


def test_a_numeral_in_a_term_is_a_number_even_if_an_input_has_that_name(tmp_path):
    variables = {
        "1": {"range": [0, 10], "terms": {"low": {"polyline": [[0, 1], [10, 0]]}}},
        "y": {"range": [0, 10], "terms": {"some": {"constant": 4.25}}},
    }
    model = {"kind": "rules", "variables": variables, "rules": ["if 1 is low then y is some"]}
    converted({"model": model}, tmp_path / "base.fcl")
    assert answers(tmp_path / "base.fcl", {"1": 5})["y"] == 4.25
