"""Tables of life data in their usual layouts, and the command `fit`."""

import json

import openpyxl
import pandas as pd
import pytest
from scipy import stats

import fuzzyfw
from fuzzyfw import InputError

FAILED, SURVIVED = [410.5, 690, 880, 1120], [500, 1500, 1500]
ROWS = [(age, True) for age in FAILED] + [(age, False) for age in SURVIVED]


def table(header, failed, survived):
    rows = [(failed if has_failed else survived).format(age) for age, has_failed in ROWS]
    return "\n".join([header, *rows]) + "\n"


def fitted(data, /, **keys):
    model = {"kind": "blocks", "top": "a", "mttf": False}
    study = {"inputs": {"a": {"weibull": data}}, "model": model, "times": [300], **keys}
    return [item.crisp for item in fuzzyfw.load(study).run().runs[0].inputs]


@pytest.fixture(scope="module")
def expected():
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(FAILED, right=SURVIVED), floc=0)
    return pytest.approx([scale, shape], rel=1e-4)


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "fleet.csv").write_text(text, "utf-8")
        return tmp_path / "fleet.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        table("Hours,Status", "{},F", "{},S"),
        table("Serial no,Time to failure (h),State", "7,{},Failed", "8,{},running"),
        table("Fleet of 2024\n\nUnit;Time;Censored", "u;{};no", "u;{};yes").replace(".", ","),
        table("duration\tevent", "{}\t1", "{}\t0"),
        table("km,Not failed", "{},FALSE", "{},TRUE"),
        table("Age,Status (1 = censored)", "{},0", "{},1"),
        table("Age (h)", "{}", "{}+"),
        table("Cycles to failure", "{}", ">{}"),
        table("Failures,Suspensions", "{},", ",{}"),
        table("Failure times,Censored times", "{},", ",{}"),
        table("Age,Failed,Survived", "{},1,", "{},0,1"),
        table("From,To,Number of units", "{0},{0},1", "{},,1"),
        table("Number in state,State F or S,State end time", "1,F,{}", "1,S,{}"),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_each_layout_gives_the_same_fit(text, written, expected):
    assert fitted({"file": written(text)}) == expected


def test_frames_and_sheets_give_the_same_fit(tmp_path, expected):
    frame = pd.DataFrame(ROWS, columns=["Hours", "Failed"])
    assert fitted({"file": frame}) == fitted(frame) == expected
    with pd.ExcelWriter(book := tmp_path / "book.xlsx") as writer:
        frame.assign(Hours=frame.Hours * 2).to_excel(writer, sheet_name="fans", index=False)
        frame.to_excel(writer, sheet_name="pumps", index=False)
    assert fitted({"file": book, "sheet": "pumps"}) == expected
    with pytest.raises(InputError, match="sheet"):
        fitted({"file": book})


def test_a_columns_unit_is_converted_to_the_studys(written):
    path = written(table("Age (days),Status", "{},F", "{},S"))
    in_days, in_hours = fitted({"file": path}), fitted({"file": path}, time_unit="hours")
    assert in_hours == pytest.approx([24 * in_days[0], in_days[1]], rel=1e-5)


@pytest.mark.parametrize("header", ["Status", "Censor", "cens"])
def test_a_status_of_ones_and_zeros_is_refused_with_both_readings(header, written, expected):
    path = written(table(f"Hours,{header}", "{},1", "{},0"))
    with pytest.raises(InputError, match=r"4 rows failed and 3 survived.*3 failed and 4 survived"):
        fitted({"file": path})
    assert fitted({"file": path, "columns": {header: "failed"}}) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Hours,Status", "{},F", "{},X"), r"fleet.csv:6.*'X'"),
        (table("Hours,Status", "{},F", "{},"), "does not say whether"),
        (table("Hours,Ausfall", "{},ja", "{},nein"), "'Ausfall' is not understood"),
        (table("Hours,Status,Weight", "{},F,2", "{},S,1"), "'Weight' is not understood"),
        (table("Start,Stop,Event", "0,{},1", "0,{},0"), "'Event' is not understood"),
        (table("Hours,Miles,Status", "{0},{0},F", "{0},{0},S"), "could each be 'age'"),
        (table("Hours,Status", "{}+,F", "{},S"), "contradicts"),
        (table("Hours,Status", "{},F", ",S"), "no value under 'Hours'"),
        (table("Hours,Status", "{},F", "about {},S"), "not a number"),
        (table("Hours,Status", "{},F", "{},S") + "Total,\n", "not a number"),
        ("410\n690\n880\n", "no header"),
    ],
)
def test_what_may_change_the_fit_is_never_passed_over(text, words, written):
    with pytest.raises(InputError, match=words):
        fitted({"file": written(text)})


@pytest.mark.parametrize("suffix", ["yaml", "toml", "xlsx"])
def test_a_converted_study_holds_its_table(cli, written, tmp_path, suffix, expected):
    path = written(table("Time;Censored", "{};no", "{};yes").replace(".", ","))
    inputs = {"a": {"weibull": {"file": path.name}}}
    keys = {"inputs": inputs, "model": {"kind": "blocks", "top": "a", "mttf": False}, "times": [9]}
    (study := tmp_path / "study.json").write_text(json.dumps(keys))
    assert cli("convert", study, copy := tmp_path / f"copy.{suffix}").status == 0
    assert "cannot hold a fitted lifetime" in cli("convert", study, tmp_path / "tree.xml").err
    path.unlink()
    assert [item.crisp for item in fuzzyfw.load(copy).run().runs[0].inputs] == expected


def test_fit_ranks_the_lifetimes_and_draws_them(cli, written, tmp_path):
    path, report = written(table("Hours,Status", "{},F", "{},S")), tmp_path / "fit.html"
    fits = json.loads(cli("fit", path, "--json", "--report", report).out)["fits"]
    assert [x["aicc"] for x in fits] == sorted(x["aicc"] for x in fits)
    weibull = next(x for x in fits if x["name"] == "weibull")
    scale, shape = (weibull["estimates"][x]["crisp"] for x in ("scale", "shape"))
    lifetime = stats.weibull_min(shape, scale=scale)
    log_likelihood = lifetime.logpdf(FAILED).sum() + lifetime.logsf(SURVIVED).sum()
    assert weibull["log_likelihood"] == pytest.approx(log_likelihood)
    assert weibull["aicc"] == pytest.approx(4 - 2 * log_likelihood + 12 / 4)
    assert weibull["estimates"]["b10"]["crisp"] == pytest.approx(lifetime.ppf(0.1))
    assert report.read_text("utf-8").count("on Weibull paper") == 2


def test_an_unread_column_is_warned_of_and_refused_if_strict(written):
    path = written(table("Hours,Status,Site", "{},F,north", "{},S,south"))
    model = {"kind": "blocks", "top": "a", "mttf": False}
    keys = {"inputs": {"a": {"rate": {"file": path}}}, "model": model, "times": [9]}
    assert any("'Site' was not read" in x for x in fuzzyfw.load(keys).run().warnings)
    with pytest.raises(InputError, match="strict"):
        fuzzyfw.load(keys, strict=True)


def test_fit_says_which_lifetimes_one_failure_cannot_settle(cli, written):
    found = json.loads(cli("fit", written("Age\n5\n7+\n9+\n"), "--json").out)
    assert [x["name"] for x in found["fits"]] == ["exponential"]
    assert found["skipped"].keys() == {"weibull", "lognormal"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Hours,Notes", "{},failed", "{},still running"), "suggests a survivor"),
        (table("Hours,Remarks", "{},", "{},suspended"), "suggests a survivor"),
        (table("Unit,Age", "a,{}", "b,{}+") + "Total,6600\n", "sum up other rows"),
        (table("Age,Unit,Status", "{},days,F", "{},days,S"), "gives units"),
        (table("Age,UoM,Status", "{},h,F", "{},d,S"), "gives units"),
        (table("Failures (days),Suspensions", "{},", ",{}"), "states its unit"),
        (table("Cycles,Status", "{},F", "{},S"), "cannot be converted"),
    ],
)
def test_a_table_that_would_be_misread_in_hours_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        fitted({"file": text}, time_unit="hours")


@pytest.mark.parametrize(
    "text",
    [
        table("Hours,Failed?", "{},x", "{},"),
        table("Hours,Censored", "{},F", "{},T"),
        table("Hours,Result", "{},NOK", "{},OK"),
        table("Age,Unit,Status", "{},hours,F", "{},h,S"),
        table("Failures (h),Suspensions", "{},", ",{}"),
        table("Age,Notes", "{},", "{}+,still running"),
    ],
)
def test_ticks_notes_and_agreeing_units_are_read(text, expected):
    assert fitted({"file": text}, time_unit="hours") == expected


def test_life_data_under_data_is_refused_with_the_keys_to_write(tmp_path):
    book = tmp_path / "book.xlsx"
    pd.DataFrame(ROWS, columns=["Hours", "Failed"]).to_excel(book, sheet_name="Fleet", index=False)
    with pytest.raises(InputError, match=r"weibull: \{file: .*book.xlsx, sheet: Fleet\}"):
        fitted({"failed": FAILED}, data=str(book))


def test_a_stored_result_holds_the_table_of_a_chained_study(written, tmp_path):
    path = written(table("Hours,Status", "{},F", "{},S"))
    model = {"kind": "blocks", "top": "a", "mttf": False}
    inner = {"inputs": {"a": {"weibull": {"file": path.name}}}, "model": model, "times": [300]}
    (tmp_path / "inner.json").write_text(json.dumps(inner))
    outer = {"inputs": {"a": {"study": "inner.json"}}, "model": model}
    (study := tmp_path / "outer.json").write_text(json.dumps(outer))
    stored = json.loads(fuzzyfw.load(study).run().to_json())
    assert any(x["path"].endswith("fleet.csv") for x in stored["provenance"]["files"])
    path.unlink()
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(FAILED, right=SURVIVED), floc=0)
    repeated = fuzzyfw.load(stored["study"]).run().output().crisp
    assert repeated == pytest.approx(stats.weibull_min.sf(300, shape, scale=scale), rel=1e-4)


def test_a_text_file_of_life_data_under_data_is_given_no_sheet(written):
    with pytest.raises(InputError, match=r"weibull: \{file: [^,]*fleet.csv\}"):
        fitted({"failed": FAILED}, data=str(written(table("Hours,Status", "{},F", "{},S"))))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("Hours x1000,Status", "{},F", "{},S"), "seems to scale"),
        (table("Thousands of hours,Status", "{},F", "{},S"), "seems to scale"),
        (table("All ages in days,\nAge,Status", "{},F", "{},S"), "names a unit"),
        (table("Times in 1000 h,\nHours,Status", "{},F", "{},S"), "names a unit"),
        (table("Hours,Failed (0=broke 1=good)", "{},0", "{},1"), "either way"),
        ("Age,Cumulative failures,Survived\n1,1,0\n2,2,0\n3,3,5\n", "Cumulative failures"),
        ("Age,Failed,Surviving\n1,1,9\n2,2,7\n3,1,6\n", "same units again"),
        ("Age,Failed,Surviving\n1,1,10\n2,2,9\n3,1,7\n", "same units again"),
    ],
)
def test_stray_units_and_running_totals_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        fitted({"file": text}, time_unit="hours")


@pytest.mark.parametrize(
    "text",
    [
        table("Hours,Failed (0=yes 1=no)", "{},0", "{},1"),
        table("Hours,Censored (1=yes)", "{},0", "{},1"),
        table("All ages in hours,\nAge,Status", "{},F", "{},S"),
        table("Cumulative hours,Status", "{},F", "{},S"),
    ],
)
def test_legends_and_agreeing_titles_are_read(text, expected):
    assert fitted({"file": text}, time_unit="hours") == expected


def test_a_factor_in_brackets_keeps_the_unit_before_it(expected):
    text = table("Days (x1000),Status", "{},F", "{},S")
    scale, shape = fitted({"file": text}, time_unit="hours")
    assert [scale / 24_000, shape] == expected


def formatted(path, of_failures, of_survivors):
    book = openpyxl.Workbook()
    book.active.append(["Age", "Failed"])
    for row, (age, has_failed) in enumerate(ROWS, 2):
        book.active.append([age, int(has_failed)])
        book.active.cell(row, 1).number_format = of_failures if has_failed else of_survivors
    book.save(path)
    return {"file": str(path)}


@pytest.mark.parametrize(
    ("formats", "words"), [(("0", '0"+"'), "only in the cell"), (('0" h"', '0" days"'), "both")]
)
def test_number_formats_that_would_be_misread_are_refused(formats, words, tmp_path):
    with pytest.raises(InputError, match=words):
        fitted(formatted(tmp_path / "a.xlsx", *formats), time_unit="hours")


def test_a_stored_result_keeps_the_unit_of_a_number_format(tmp_path):
    data = formatted(tmp_path / "a.xlsx", '0" days"', '0" days"')
    model = {"kind": "blocks", "top": "a", "mttf": False}
    study = {"inputs": {"a": {"weibull": data}}, "model": model, "times": [7200]}
    stored = json.loads(fuzzyfw.load({**study, "time_unit": "hours"}).run().to_json())
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(FAILED, right=SURVIVED), floc=0)
    repeated = fuzzyfw.load(stored["study"]).run().output().crisp
    assert repeated == pytest.approx(stats.weibull_min.sf(300, shape, scale=scale), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        table("Hours", "{}", "{}+") + "6600.5\n",
        table("Hours", "{}", "{}+") + "3100.5\n",
        table("Hours,Failed", "{},x", "{},") + "6600.5,\n",
        table("Age,Failed,Survived", "{},1,0", "{},0,1") + "6600.5,4,3\n",
        table("Failures,Suspensions", "{},", ",{}") + "3100.5,3500\n",
    ],
)
def test_totals_without_a_label_are_refused(text):
    with pytest.raises(InputError, match="seems to be a total"):
        fitted({"file": text})


def test_a_unit_whose_age_is_a_sum_can_be_kept():
    listed = pytest.approx(fitted({"failed": [100, 200, 300, 600]}))
    assert fitted({"file": "Age\n100\n200\n300\n600\n", "columns": {"Age": "age"}}) == listed
    assert fitted({"file": "Age,Status\n100,F\n200,F\n300,F\n600,F\n"}) == listed


def on_sheet(path, name, title=None):
    book = openpyxl.Workbook()
    book.active.title = name
    for row in [[title], ["Age", "Failed"], *ROWS]:
        book.active.append(row)
    book.save(path)
    return {"file": str(path)}


@pytest.mark.parametrize(
    ("name", "title"),
    [("Ages in days", None), ("Fleet (d)", None), ("fleet_days", None), ("A", "All ages in days")],
)
def test_another_unit_in_the_name_or_title_of_a_sheet_is_refused(name, title, tmp_path):
    with pytest.raises(InputError, match="names a unit"):
        fitted(on_sheet(tmp_path / "a.xlsx", name, title), time_unit="hours")


@pytest.mark.parametrize("name", ["Fleet (hours)", "Week 12", "Second line", "Sheet1 (2)"])
def test_names_of_sheets_that_change_no_unit_are_read(name, tmp_path, expected):
    assert fitted(on_sheet(tmp_path / "a.xlsx", name, "Pumps"), time_unit="hours") == expected


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        *[(x, 24) for x in ("AgeDays", "ageInDays", "TTFDays", "AGEDAYS")],
        *[(x, 8760) for x in ("ServiceYears", "ageyrs")],
        ("RunHours", 1),
        ("LifeTime", 1),
    ],
)
def test_a_unit_joined_to_its_header_is_converted(header, hours, expected):
    frame = pd.DataFrame([(age / hours, x) for age, x in ROWS], columns=[header, "Failed"])
    assert fitted({"file": frame, "columns": {header: "age"}}, time_unit="hours") == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("age_d,Status", "{},F", "{},S"), "'d' in the header 'age_d' may be a unit"),
        (table("age_y,Status", "{},F", "{},S"), "may be a unit"),
        (table("AgeThousandHours,Status", "{},F", "{},S"), "seems to scale"),
        (table("Hours,Failure mode", "{},seal", "{},"), "every unit counts as failed"),
        (table("Hours when bought,Age,Status", "9,{},F", "9,{},S"), "another of the roles.*entry"),
    ],
)
def test_a_refused_header_comes_with_safe_advice(text, words):
    with pytest.raises(InputError, match=words):
        fitted({"file": text}, time_unit="hours")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Age,Status\ndays,\n50,F\n70,F\n90,S\n", "column 2 has no header"),
        ("Age,Failed\ndays,\n50,1\n70,1\n90,0\n", "column 2 has no header"),
        ("Age,Status\n50 days,F\n70 days,F\n90 days,S\n", "Write a unit in the header"),
        ("Hours at failure,Current hours\n50,\n70,\n,90\n", "separate columns"),
    ],
)
def test_a_refused_layout_is_told_how_to_be_mended(text, advice):
    study = {
        "inputs": {"pump": {"weibull": {"file": text}}},
        "model": {"kind": "fault-tree", "top": "pump"},
        "times": [50],
    }
    with pytest.raises(fuzzyfw.InputError, match=advice):
        fuzzyfw.load(study).run()
