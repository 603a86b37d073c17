import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzyfw
from fuzzyfw.plugin import InputError, Place
from tests.damage import damaged
from tests.plugins.rule_formats.samples import SAMPLES, edited
from tests.plugins.rule_formats.tools import converted, read, saved

FAULTS = {
    "fll": [
        ("General", "Highest 2", 26, "activation 'Highest 2' is not supported"),
        ("previous: false", "previous: true", 19, "'lock-previous' is not supported"),
        ("enabled: true", "enabled: false", 4, "disabled variable ('heat')"),
        ("Triangle 10 20 30", "Function x / 40", 8, "function term is not supported"),
        ("Triangle 10", "Triangel 10", 8, "Did you mean 'Triangle'?"),
        ("Triangle 10 20 30", "Triangle 10 20", 8, "takes 3 numbers, not 2"),
        ("Triangle 10 20 30", "Triangle 10 30 20", 8, "order"),
        ("Triangle 10 20 30", "Triangle 10 20,5 30", 8, "decimal point"),
        ("lock-range", "lockrange", 6, "Did you mean 'lock-range'?"),
        ("AlgebraicSum", "SNormFunction a+b", 24, "'SNormFunction a+b' is not supported"),
        ("Centroid", "WeightedAverage TakagiSugeno", 20, "this term is a set"),
        ("Centroid", "Centroid 0", 17, "resolution"),
        ("range: 0 100", "range: 100 0", 15, "range"),
        ("heat is warm", "heat is wram", 29, "Did you mean 'warm'?"),
        ("fast with", "fast" + " and speed is very slow" * 101 + " with", 28, "limit of 100"),
        ("with 0.5", "with 5", 28, "weight"),
        ("RuleBlock: all", "Engine: b", 22, "second Engine"),
        ("# a comment", '\n# fuzzyfw: {"nme": 1}', 2, "damaged"),
    ],
    "fis": [
        ("'trimf',[10", "'mymf',[10", 20, "function 'mymf' is not supported"),
        ("[10 20 30]", "[10 20 30 40]", 20, "takes 3 numbers, not 4"),
        ("[10 20 30]", "[10 20,5]", 20, "decimal point"),
        ("'centroid'", "'mydefuzz'", 13, "'mydefuzz' is not supported"),
        ("'prod'", "'myand'", 9, "'myand' is not supported"),
        ("Version=2.0", "TypeReductionMethod='karnikmendel'", 5, "type-2"),
        ("MF2='warm'", "MF4='warm'", 21, "MF3 but no MF2"),
        ("2 0, 1", "4 0, 1", 40, "'heat' has no term number 4"),
        ("2 0, 1", "2, 0 1", 40, "one number for each variable"),
        ("2 0, 1", "0 0, 1", 40, "no condition"),
        ("(0.5) : 2", "(0.5) : 3", 39, "connective"),
        ("(0.5)", "(1.5)", 39, "weight"),
        ("[Input2]", "[Input1]", 23, "twice"),
    ],
    "fcl": [
        ("TRIAN 10 20 30", "TRIAN 10 dump 30", 13, "not 'dump'"),
        ("TRIAN 10 20 30", "FUNCTION damp * 2", 13, "function term is not supported"),
        ("TRIAN 10 20 30", "SINGLETONS (1, 1) (2, 1)", 13, "SINGLETONS is not supported"),
        ("(0, 1) (20, 0)", "(0,5, 1) (20,5, 0)", 12, "(value, grade)"),
        ("TRIAN 10", "TRAIN 10", 13, "Did you mean 'TRIAN'?"),
        ("COG;", "COGS;", 21, "this term is a set"),
        ("METHOD : COG;", "DEFAULT := 0 | NC;", 23, "NC' is not supported"),
        ("METHOD : COG;", "ACCU : BSUM;", 29, "differs from the one at line 23"),
        ("TERM hot", "TERM warm", 14, "already, at line 13"),
        ("ACT : MIN", "ACTT : MIN", 28, "ACTT"),
        ("END_DEFUZZIFY", "", 20, "never ends"),
        ("third *)", "third", 5, "comment never ends"),
        ("damp : REAL", "damp : BOOL", 6, "'BOOL' is not supported"),
        ("WITH 0.5", "WITH damp", 31, "weight"),
        ("heat IS warm", "haet IS warm", 32, "Did you mean 'heat'?"),
    ],
}


@pytest.mark.parametrize(
    ("suffix", "old", "new", "line", "words"),
    [(suffix, *fault) for suffix, faults in FAULTS.items() for fault in faults],
)
def test_a_fault_is_named_with_its_line(tmp_path, suffix, old, new, line, words):
    path = saved(tmp_path, f"a.{suffix}", edited(suffix, old, new))
    with pytest.raises(InputError) as caught:
        read(path)
    assert words in str(caught.value)
    assert caught.value.place == Place(str(path), line)


def test_two_rule_files_are_not_one_model(tmp_path):
    with pytest.raises(InputError, match="several files"):
        fuzzyfw.load(*(saved(tmp_path, f"{name}.fll", SAMPLES["fll"]) for name in "ab"))


@pytest.mark.parametrize("suffix", SAMPLES)
@settings(max_examples=120)
@given(data=st.data())
def test_a_damaged_file_gives_only_clean_errors(tmp_path_factory, suffix, data):
    folder = tmp_path_factory.getbasetemp()
    path = folder / f"damaged.{suffix}"
    path.write_bytes(data.draw(damaged(SAMPLES[suffix].encode())))
    places = []
    try:
        converted(path, folder / f"mended.{data.draw(st.sampled_from(list(SAMPLES)))}")
    except InputError as error:
        places.append(error.place and error.place.file)
    assert places in ([], [str(path)])
