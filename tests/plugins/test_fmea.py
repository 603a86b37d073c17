import itertools
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fuzzyfw

SCALE = {"L": [1, 3, 5], "M": [3, 5, 7], "H": [5, 7, 9]}
RATINGS = ("severity", "occurrence", "detection")
TRIANGLES = st.lists(st.integers(1, 10), min_size=3, max_size=3).map(sorted)


def rated(*ratings):
    return dict(zip(RATINGS, ratings, strict=True))


def study(modes, **keys):
    return fuzzyfw.load({"scale": SCALE, "model": {"kind": "fmea", "modes": modes, **keys}})


def test_words_numbers_and_experts_multiply_cut_by_cut():
    mode = rated(["H", "L"], "M", {"triangular": [1, 2, 4]})
    output = study({"leak": mode}, experts=[3, 1]).run().output("leak")
    assert output.number.cut(0.5) == approx((5 * 4 * 1.5, 7 * 6 * 3))
    assert (output.crisp, output.bounds) == (approx(6 * 5 * 2), "exact")


@settings(max_examples=15)
@given(st.lists(TRIANGLES, min_size=6, max_size=6))
def test_the_geometric_mean_spans_a_grid_of_ratings_and_weights(triangles):
    numbers = [{"triangular": points} for points in triangles]
    output = study({"m": rated(*numbers[:3])}, weights=rated(*numbers[3:])).run().output()
    grid = np.array([*itertools.product(*(np.linspace(a, c, 4) for a, _, c in triangles))])
    means = np.exp((np.log(grid[:, :3]) * grid[:, 3:]).sum(axis=1) / grid[:, 3:].sum(axis=1))
    assert output.support == approx((means.min(), means.max()))


def test_a_rule_base_gives_each_mode_what_it_gives_alone(configs):
    modes = {"leak": rated(7, 4, 6), "fracture": rated(10, 2, 8)}
    result = study(modes, rules={"study": str(configs / "fmea.yaml")}).run()
    for name, ratings in modes.items():
        alone = {f"inputs.{key}": value for key, value in ratings.items()}
        expected = fuzzyfw.load(configs / "fmea.yaml", settings=alone).run().output().value
        assert result.output(name).value == approx(expected)
    with pytest.raises(fuzzyfw.InputError, match="between 1 and 10"):
        study({"leak": rated(11, 4, 6)}, rules={"study": str(configs / "fmea.yaml")}).run()


def test_modes_are_ranked_beside_their_classical_number():
    skewed = rated({"triangular": [4, 4, 10]}, 5, 5)
    modes = {"a": rated(2, 6, 9), "b": skewed, "c": rated(9, 6, 2), "d": rated(1, 1, 1)}
    ranking = study(modes).run().to_dict()["runs"][0]["ranking"]
    assert (ranking["order"], ranking["ranks"]) == (["b", "a", "c", "d"], [1, 2, 2, 4])
    assert ranking["columns"] == {"RPN": [100, 108, 108, 1], "by RPN": [3, 1, 1, 4]}


def test_a_comparison_names_the_ranks_that_move():
    modes = {"a": rated(2, 6, 9), "b": rated({"triangular": [4, 4, 10]}, 5, 5)}
    text = str(study(modes).compare(defuzzifier=["centroid", "bisector", "mean-of-maxima"]))
    assert "changes the rank of 2 of the 2 modes" in text
    assert "2 with defuzzifier mean-of-maxima" in text


def test_words_of_the_default_scale_are_said_to_be_scores_up_to_1():
    result = fuzzyfw.load({"model": {"kind": "fmea", "modes": {"m": rated("high", 4, 5)}}}).run()
    assert math.isclose(result.output().crisp, 16)
    assert "from 0 to 1" in result.warnings[0]


def from_sheet(tmp_path, text, **keys):
    (tmp_path / "modes.csv").write_text(text, encoding="utf-8")
    return fuzzyfw.load({"data": str(tmp_path / "modes.csv"), "scale": SCALE, **keys}).run()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mode,Sev.,Occ.,Det.\nleak,7,4,6", {"leak": 168}),
        (
            "Failure mode,Severity (1-10),O (1–10),Detection method,D\nleak,7,4,by eye,6",
            {"leak": 168},
        ),
        ("Mode,S,O,D\nleak,7,4,6\njam,1,1,1\nTotal,8,5,7", {"leak": 168, "jam": 1}),
        ("Mode,S e v,Occurrence (10 = often),How well is it seen? (D)\nleak,7,4,6", {"leak": 168}),
        ("Hazard,L,S,R\nfall,4 - Likely,Moderate (3),12", {"fall": 12}),
        (
            "Item,Function,Mode,S,O,D\np,a,fails,1,2,3\np,b,fails,2,2,2",
            {"fails (a)": 6, "fails (b)": 8},
        ),
        ("No,Failure mode,S,O,D\n7,fade,7,7,7", {"7": 343}),
        ("Failure mode,Severity,Frequency of Occurrence,Detection\nleak,7,4,6", {"leak": 168}),
        ("Failure mode,Impact,Probability,Likelihood of detection\nleak,7,4,6", {"leak": 168}),
        ("Risk,Consequence,Likelihood (L),Impact (I),L x I\nlate,fines,4,3,12", {"late": 12}),
        (
            "Mode,Effect,S,Cause,O,D\nleak,fire,9,wear,2,3\n,mess,4,,,",
            {"leak (fire)": 54, "leak (mess)": 24},
        ),
        ("Mode,Cause,S,O,D\njam,,1,1,1\nleak,,,,\n,wear,7,4,6", {"jam": 1, "leak": 168}),
        ("ID,Failure mode,S,O,D\nF1,leak,H,M,2", {"F1": 70}),
        ("Mode,S1,S2,O1,O2,D1,D2\nleak,H,M,M,M,L,M", {"leak": 6 * 5 * 4}),
        ("Mode,Ann,,,Bo,,\n,S,O,D,S,O,D\nleak,8,4,2,6,2,2", {"leak": 7 * 3 * 2}),
        ("Mode,Expert,S,O,D\nleak,E1,H,M,L\n,E2,M,M,M", {"leak": 6 * 5 * 4}),
        ("Mode,S min,S likely,S max,O,D\nleak,4,5,9,2,3", {"leak": 30}),
        ('Mode,S,O,D\nleak,"(4, 5, 9)",2,3', {"leak": 30}),
        ("Mode,S,O,D,Action,S,O,D\nleak,7,4,6,new seal,7,1,2", {"leak": 168}),
        ("Mode,Revised S,Revised O,Revised D,S,O,D\nleak,7,1,2,7,4,6", {"leak": 168}),
        (
            "Item,Failure mode,S,O,D\npump,leak,2,2,2\n,jam,3,3,3\nvalve,leak,4,4,4",
            {"leak (pump)": 8, "jam": 27, "leak (valve)": 64},
        ),
    ],
)
def test_sheets_as_teams_lay_them_out(tmp_path, text, expected):
    [run] = from_sheet(tmp_path, text).runs
    assert {output.name: output.crisp for output in run.outputs} == approx(expected)


AIAG_VDA = (
    "STRUCTURE ANALYSIS (STEP 2),,FAILURE ANALYSIS (STEP 4),,,,RISK ANALYSIS (STEP 5),,,,,"
    "OPTIMIZATION (STEP 6),,,,,\n"
    "1. Next Higher Level,2. Focus Element,"
    "1. Failure Effects (FE) to the Next Higher Level Element and/or End User,Severity (S) of FE,"
    "2. Failure Mode (FM) of the Focus Element,"
    "3. Failure Cause (FC) of the Next Lower Element or Characteristic,"
    "Current Prevention Control (PC) of FC,Occurrence (O) of FC,"
    "Current Detection Controls (DC) of FC or FM,Detection (D) of FC/FM,DFMEA AP,"
    "DFMEA Preventive Action,DFMEA Detection Action,Status,Severity (S),Occurrence (O),"
    "Detection (D)\n"
    "pump,seal,oil on floor,7,leak,wear,rule 4,4,rig test,6,M,new seal,longer test,open,7,1,2"
)


@pytest.mark.parametrize(
    "text",
    [
        AIAG_VDA,
        AIAG_VDA.partition("\n")[2],
        "Mode,S1,O1,D1,RPN1,Action taken,S2,O2,D2,RPN2\nleak,7,4,6,168,seal,7,1,2,14",
        "Mode,S2,O2,D2,Action,S,O,D\nleak,7,1,2,seal,7,4,6",
        "Mode,S,O,D,RPN,S2,O2,D2\nleak,7,4,6,168,7,1,2",
        "Mode,S,O,D,S',O',D'\nleak,7,4,6,7,1,2",
        "Mode,Sev,Occ,Det,New Occ,New Det,New RPN\nleak,7,4,6,1,2,14",
        "Mode,After action,,,Before action,,\n,S,O,D,S,O,D\nleak,7,1,2,7,4,6",
        "Mode,Effect(s),S,Cause(s),O,Detection,D,Actions,S,O,D\nleak,wet,7,wear,4,eye,6,seal,,1,2",
        "Risk,Impact (1-20),Likelihood (1-20),Residual impact,Residual likelihood\nleak,14,12,7,2",
    ],
)
def test_modes_are_ranked_before_action_and_shown_after_it(tmp_path, text):
    result = from_sheet(tmp_path, text)
    ranking = result.to_dict()["runs"][0]["ranking"]
    assert (ranking["order"], list(result.warnings)) == (["leak"], [])
    assert ranking["columns"] == {"RPN": [168], "by RPN": [1], "RPN after action": [14]}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Mode,S,O,D\nleak,77,4,6", "severity 77 is outside the scale of 1 to 10"),
        ("Mode,Ist,,,Soll,,\n,S,O,D,S,O,D\nleak,7,4,6,7,1,6", "pooled as two experts"),
        ("Mode,S,O,D,Status\nleak,7,4,6,obsolete\njam,1,1,1,", "'obsolete' (row 2)"),
        ("Mode,S,O,D\nleak,7,0,6", "occurrence 0 is outside"),
        ("Mode,S1,O1,D1,S2,O2,D2\nleak,7,4,6,7,1,2", "pooled as two experts"),
        ("Mode,Cause,S,O,D\nleak,wear,7,4,6\n,dirt,,2,2", "that of the rows above"),
        ("Mode,S,O,D,Detection time\nleak,7,4,6,24", "'Detection time' is not the detection"),
        ("Mode,S,O,D\nleak,7,4,6\njam,,,\nwear,1,1,1", "has no ratings"),
    ],
)
def test_a_guess_is_told(tmp_path, text, warning):
    assert warning in " ".join(from_sheet(tmp_path, text).warnings)


def test_sheets_that_reuse_an_id_keep_all_their_modes(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, severity in (("Pump", 2), ("Motor", 9), ("Fan", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["No", "Failure mode", "S", "O", "D"])
        sheet.append([1, "stops", severity, 3, 4])
    book.save(tmp_path / "plant.xlsx")
    [run] = fuzzyfw.load(tmp_path / "plant.xlsx").run().runs
    assert {x.name: x.crisp for x in run.outputs} == {"1": 24, "1 (Motor)": 108, "1 (Fan)": 24}


def test_headers_in_another_language_can_be_mapped(tmp_path):
    (tmp_path / "de.csv").write_text("Fehlerart;B;A;E;RPZ\nLeck;7;4;6;168")
    with pytest.raises(fuzzyfw.InputError, match=r"(?s)not recognised: .*'B'.*columns: .B: sev"):
        fuzzyfw.load(tmp_path / "de.csv")
    columns = dict(zip(("Fehlerart", "B", "A", "E"), ("failure mode", *RATINGS), strict=True))
    mapped = fuzzyfw.load({"data": {"file": str(tmp_path / "de.csv"), "columns": columns}})
    assert mapped.run().output("Leck").crisp == 168


def test_two_ratings_have_a_geometric_mean_and_do_not_mix_with_three():
    two = {"severity": 8, "occurrence": 2}
    assert study({"a": two}, risk="geometric-mean").run().output().crisp == approx(4)
    with pytest.raises(fuzzyfw.InputError, match="has no detection"):
        study({"a": two, "b": rated(1, 2, 3)}).run()
    with pytest.raises(fuzzyfw.InputError, match="one weight for each rating"):
        study({"a": rated(1, 2, 3)}, weights=two).run()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mode,S,O,D\nleak,7,4,6\njam,,2,2", "modes.csv:3: .*'jam' has no severity"),
        ("Mode,S,O,D\nleak,7,4,6\nleak,1,2,2", "modes.csv:3: .*cannot be told"),
        ("Mode,S,O,D\nWeights,0.5,0.3,0.2\nleak,7,4,6", "what this row weighs"),
        ("Mode,Expert,Weight,S,O,D\nleak,E1,2,7,4,6", "what 'Weight' weighs"),
        ("Mode,S min,S max,O,D\nleak,4,9,2,3", "a lowest, a likeliest and a highest"),
        ("Mode,S,O,D\nleak,7,huge,6", "huge"),
        ("Mode,S,O,D\nleak,10-9,4,6", "is not clear"),
        ("Failure mode,S,O,Control effectiveness\nleak,7,4,6", "no column is headed detection"),
        ("Mode,S,O,Detection (10 = easy)\nleak,7,4,6", "is reversed"),
        ("Mode,S1,S2,S,O1,O2,O,D1,D2,D\nleak,6,8,7,4,4,4,6,6,6", "column beside those of"),
        ("Mode,S (1-5),O,D\nleak,7,4,6", "outside the scale of 1 to 5"),
        ('Mode,S,O,D\nleak,"4\n7\n9",4,6', "several lines"),
        ("Failure mode,S,O,E\nleak,7,4,6", "no column is headed detection.*'E'"),
        ("Mode,S,Severity,O,D\nleak,7,3,4,6", "two columns may give the severity"),
        ("Mode,2023,,,2024,,\n,S,O,D,S,O,D\nleak,8,4,2,6,2,2", "as if each were one expert"),
        ("Mode,Ann,,,Mean,,\n,S,O,D,S,O,D\nleak,8,4,2,6,2,2", "as if each were one expert"),
    ],
)
def test_an_unclear_sheet_is_refused(tmp_path, text, cause):
    with pytest.raises(fuzzyfw.InputError, match=cause):
        from_sheet(tmp_path, text)


def test_an_fmea_goes_into_a_workbook_and_comes_back(cli, configs, tmp_path):
    (tmp_path / "modes.csv").write_text("Mode,S,O,D,New O\nleak,7,4,6,1\njam,20,3,4,")
    for source in (tmp_path / "modes.csv", configs / "fmea-ranking.yaml"):
        target = tmp_path / f"{source.stem}.xlsx"
        assert cli("convert", source, target).status == 0
        before, after = (fuzzyfw.load(file).run().runs[0].outputs for file in (source, target))
        assert [(x.name, x.value) for x in after] == [(x.name, approx(x.value)) for x in before]
