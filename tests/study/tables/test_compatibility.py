"""Ordinary tables keep their result: an unknown word costs a warning, and no refusal."""

import math
from pathlib import Path

import pytest

import fuzzyfw
from fuzzyfw.study.convert import convert

EXAMPLES = sorted((Path(__file__).parents[3] / "configs").glob("*.yaml"))


@pytest.fixture
def load(save):
    def load(layout, strict=False, **options):
        data = {"file": str(save({"S": layout}, "table.xlsx")), **options}
        study = {"data": data, "model": {"kind": "fault-tree", "top": "A"}, "times": [1000]}
        return fuzzyfw.load(study, strict=strict)

    return load


@pytest.mark.parametrize(
    ("layout", "advice"),
    [
        ("Tag|Rate|Population\nA|1e-5|12", "Population: quantity"),
        ("Tag|Rate|Crew size\nA|1e-5|2", "Crew size: ignore"),
        ("Tag|Rate|Age (years)\nA|1e-5|12", "Age (years): ignore"),
        ("Tag|Failures|Operating hours|Population\nA|1|100000|12", "Population: ignore"),
        ("Tag|Eta|Beta|Crew\nA|10000|2|3", "Crew: location"),
        ("Tag|Failure rate (OREDA)\nA|1e-5", "Failure rate (OREDA): UNIT"),
        ("Tag|Rate (FIT) (NPRD-2016)\nA|10000", "'NPRD-2016'"),
        ("Tag|MTBF (h, datasheet)\nA|100000", "'datasheet'"),
    ],
)
def test_an_unknown_word_is_named_and_only_a_strict_reading_refuses_it(load, layout, advice):
    result = load(layout).run()
    assert result.output("probability").crisp == pytest.approx(-math.expm1(-0.01))
    assert advice in " ".join(result.warnings)
    with pytest.raises(fuzzyfw.InputError, match="strict"):
        load(layout, strict=True)


def test_the_advised_options_satisfy_a_strict_reading(load):
    options = {"columns": {"Crew": "ignore"}, "units": {"Rate (OREDA)": "per 1e6 h"}}
    result = load("Tag|Rate (OREDA)|Crew\nA|10|2", strict=True, **options).run()
    assert result.output("probability").crisp == pytest.approx(-math.expm1(-0.01))


@pytest.mark.parametrize(
    "unit", ["per widget", "1/Jahr", "pro Jahr", "2000 flights", "lakh h", "log", "Mio Std"]
)
def test_an_unknown_word_in_what_is_plainly_a_unit_is_refused(load, unit):
    with pytest.raises(fuzzyfw.InputError, match="is not understood"):
        load(f"Tag|Rate ({unit})\nA|2")


@pytest.mark.parametrize("header", ["Anzahl", "Stress factor", "Service interval (months)"])
def test_a_column_that_is_known_to_matter_is_refused(load, header):
    with pytest.raises(fuzzyfw.InputError, match="bear on the answer"):
        load(f"Tag|Rate|{header}\nA|1e-5|6")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_written_as_a_workbook_passes_a_strict_reading(example, tmp_path):
    study = fuzzyfw.load(example)
    convert(study._analysis, tmp_path / "study.xlsx")
    fuzzyfw.load(tmp_path / "study.xlsx", strict=True)  # raises at any guess
