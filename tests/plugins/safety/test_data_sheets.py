"""A sheet of subsystems gives the same result under every spelling, or a message."""

import csv

import pytest

import fuzzyfw

COLUMNS = {"Subsystem": "valve", "Vote": "1oo2", "λDU (FIT)": "800", "λDD (FIT)": "1200"}
COLUMNS |= {"β": "5%", "PTC": "90%", "T1 (years)": "1", "MTTR": "8", "Mission time (years)": "10"}
KEYS = {"vote": "1oo2", "undetected": 8e-7, "detected": 1.2e-6, "beta": 0.05, "repair_time": 8}
KEYS |= {"test_coverage": 0.9, "test_interval": 8760}


def run(tmp_path, without="", **more):
    columns = {k: x for k, x in COLUMNS.items() if k not in without.split("|")} | more
    with (tmp_path / "sif.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([columns, columns.values()])
    return fuzzyfw.load(tmp_path / "sif.csv").run().runs[0]


@pytest.fixture(scope="module")
def expected():
    model = {"kind": "safety-function", "mission_time": 87600, "subsystems": {"valve": KEYS}}
    return [x.crisp for x in fuzzyfw.load({"model": model}).run().runs[0].outputs]


@pytest.mark.parametrize(
    ("without", "more"),
    [
        ("λDU (FIT)", {"λDU": "8e-7"}),
        ("λDU (FIT)", {"λDU": "800 FIT"}),
        ("λDU (FIT)", {"Lambda_DU [1/h]": "8.0E-07"}),
        ("λDU (FIT)", {"λDU / h": "8e-7"}),
        ("λDU (FIT)", {"λDU / 10⁻⁶/h": "0.8"}),
        ("λDU (FIT)", {"λ DU (10⁻⁹ h⁻¹)": "800"}),
        ("λDU (FIT)", {"λdu in FIT": "800"}),
        ("λDU (FIT)", {"Failure rate λDU (FIT)": "800"}),
        ("λDU (FIT)", {"Failure rates (FIT) / DU": "800"}),
        ("λDU (FIT)", {"Dangerous undetected failure rate, per 10^6 h": "0.8"}),
        ("λDU (FIT)", {"λDU (per year)": "0.007008"}),
        ("λDD (FIT)", {"DC": "60%"}),
        ("λDD (FIT)", {"λD (per h)": "2e-6"}),
        ("λDU (FIT)|λDD (FIT)", {"λD (FIT)": "2000", "DC (%)": "60"}),
        ("", {"DC": "0.6", "λD (FIT)": "2000", "HFT": "1", "SFF": "91%", "λSU (FIT)": "300"}),
        ("β", {"Beta factor (%)": "5"}),
        ("β", {"Common cause factor (β)": "0.05"}),
        ("PTC", {"Proof test coverage [%]": "90%"}),
        ("T1 (years)", {"T1": "8760"}),
        ("T1 (years)", {"T1": "12 months"}),
        ("T1 (years)", {"Proof-test interval T1 (months)": "12"}),
        ("T1 (years)", {"TI / h": "8760"}),
        ("MTTR", {"MTTR (min)": "480"}),
        ("Vote", {"Architecture": "1 out of 2"}),
    ],
)
def test_another_spelling_gives_the_same_result(tmp_path, expected, without, more):
    found = run(tmp_path, without, **more)
    assert [x.crisp for x in found.outputs] == pytest.approx(expected, rel=1e-9, abs=0)
    assert all("IEC 61508" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("without", "more", "words"),
    [
        ("λDU (FIT)", {"λDU": "800"}, "has no unit"),
        ("λDU (FIT)", {"λDU": "0.007"}, "has no unit"),
        ("λDU (FIT)", {"λDU (furlongs)": "800"}, "not understood"),
        ("λDU (FIT)", {"λDU (h)": "800"}, "not understood"),
        ("λDU (FIT)", {"λDU (×10⁹)": "800"}, "not understood"),
        ("", {"λDU (FIT)": "8e-7 per h"}, "unit of its own"),
        ("T1 (years)", {"T1": "12"}, "has no unit"),
        ("", {"DC": "90%"}, "the rates give 60"),
        ("", {"λD (FIT)": "900"}, "not the sum"),
        ("", {"HFT": "0"}, "fault tolerance of 1"),
        ("", {"Qty": "2"}, "may change the answer"),
        ("", {"Unit": "FIT"}, "may change the answer"),
        ("", {"PST interval": "3 months"}, "may change the answer"),
        ("", {"λDU (per h)": "1e-6"}, "gives the same"),
        ("", {"PTC": "90"}, "between 0 and 1"),
        ("", {"Vote": "3oo2"}, "sif.csv:2"),
        ("Vote", {}, "Add a column Vote"),
        ("Mission time (years)", {}, "mission_time"),
    ],
)
def test_what_may_be_misread_is_refused(tmp_path, without, more, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        run(tmp_path, without, **more)


@pytest.mark.parametrize("title", ["All times in days", "Rates are per year", "Data (FIT)"])
def test_a_unit_in_a_title_is_not_passed_over(tmp_path, title):
    text = f"{title}\nSubsystem,Vote,λDU,T1,MTTR\nvalve,1oo1,5e-5,3650,1\n"
    (tmp_path / "sif.csv").write_text(text, "utf-8")
    with pytest.raises(fuzzyfw.InputError, match="may give it one"):
        fuzzyfw.load(tmp_path / "sif.csv").run()


def test_an_empty_coverage_is_not_taken_as_perfect_in_silence(tmp_path):
    assert any("'PTC' of valve is empty" in x for x in run(tmp_path, PTC="").warnings)


def test_a_fuzzy_cell_takes_its_headers_unit(tmp_path):
    for cell in ("(400, 800, 1200)", "800 ± 50%"):
        rate = run(tmp_path, **{"λDU (FIT)": cell}).inputs[0]
        assert rate.number.support == pytest.approx((4e-7, 1.2e-6), abs=0, rel=1e-12)


@pytest.mark.parametrize("cell", ["800", "(500, 800, 900)", "800 ± 10%", "(5, 6, 7, 8)"])
@pytest.mark.parametrize(
    "form",
    [
        {"failures": 2, "exposure": "300 years"},
        {"value": "700 FIT", "error_factor": 3},
        {"trapezoidal": [1e-7, 2e-7, 3e-7, 4e-7]},
    ],
)
def test_a_form_in_the_study_takes_the_place_of_any_cell(tmp_path, cell, form):
    run(tmp_path, **{"λDU (FIT)": cell})
    model = {"kind": "safety-function", "subsystems": {"valve": {"undetected": form}}}
    found = fuzzyfw.load({"data": str(tmp_path / "sif.csv"), "model": model}).run().output()
    model |= {"mission_time": 87600, "subsystems": {"valve": KEYS | {"undetected": form}}}
    assert found.support == pytest.approx(fuzzyfw.load({"model": model}).run().output().support)


def _sheet_with_column(tmp_path, header):
    path = tmp_path / "valves.csv"
    text = f"Subsystem,Vote,λDU (FIT),T1 (years),{header}\nvalve,1oo1,900,1,3\n"
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("header", ["No. of valves", "No. valves", "# in series", "Quantity"])
def test_a_count_of_devices_is_not_dropped(tmp_path, header):
    with pytest.raises(fuzzyfw.InputError, match=r"may change the answer.*3oo3"):
        fuzzyfw.load(_sheet_with_column(tmp_path, header)).run()


@pytest.mark.parametrize("header", ["No.", "No", "#", "No part (FIT)"])
def test_a_row_number_or_harmless_rate_leaves_the_answer_alone(tmp_path, header):
    result = fuzzyfw.load(_sheet_with_column(tmp_path, header)).run()
    assert result.output("pfd_avg").crisp == pytest.approx(900e-9 * 8760 / 2, rel=0.003)


def test_the_refusal_of_a_useful_life_names_the_mission_time(tmp_path):
    with pytest.raises(fuzzyfw.InputError, match="Mission time"):
        fuzzyfw.load(_sheet_with_column(tmp_path, "Useful life (years)")).run()
