import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.core.notes import taking_notes
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import InputError
from fuzzyfw.study.tables.reader import TableReader
from tests.damage import damaged

CLEAN = "name,n,mean,sd\nA,10,0.8,0.02\nKühler,2000,0.75,0.03\n"
INPUTS = {"A": {"n": 10, "mean": 0.8, "sd": 0.02}, "Kühler": {"n": 2000, "mean": 0.75, "sd": 0.03}}
CELLS = [["name", "n", "mean", "sd"], ["A", 10, 0.8, 0.02], ["Kühler", 2000, 0.75, 0.03]]


def read_inputs(written, folder):
    return TableReader({}, Registry()).read_files(written, folder)


@pytest.fixture(scope="module")
def read(save):
    def read(content, **options):
        path = save(content)
        with taking_notes() as notes:
            document = read_inputs({"file": path.name, **options}, path.parent)
        return document.data["inputs"], " ".join(notes.warnings)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("2000", "2.000"),
        CLEAN.replace(",", ";").replace(".", ",").replace("2000", "2\xa0000"),
        CLEAN.replace(",", " , ").replace("\n", " \r"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("2000", '"2,000"').replace("0.8", '"0,8"').replace('"2,000"', "2'000"),
        CLEAN.replace("2000", '"2,000"').replace("0.8,", "80 %,"),
        CLEAN.replace("\n", ",,\n") + ",,,\n\n",
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Component test data; line 2\n\n# by the lab, in May\n,Results,,\n" + CLEAN,
        "," + CLEAN.replace("\n", "\n,"),
        CLEAN.replace("name", '""'),
        CLEAN.replace("\nK", "\n\n# a note\nname,n,mean,sd\nK"),
        CLEAN.replace("name,n,mean,sd", 'COMPONENT,No. of samples,"Sample\nMean",Std. Dev. (s)'),
        "sd (%),Mean [%],Samples,Part\n2,80,10.0,A\n3%,75,2e3,Kühler",
        "name,n,mean,sd\n,-,%,%\nA,10,80,2\nKühler,2000,75,3",
        {"Notes": [["Read me"]], "Data": [["Title"], [], *([None, *row] for row in CELLS)]},
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(read, content):
    assert read(content) == (INPUTS, "")


@pytest.mark.parametrize(
    ("header", "row", "form"),
    [
        ("value", "0.9", 0.9),
        ("probability,Description", "1e-4,Pump", {"value": 1e-4, "label": "Pump"}),
        ("n,mean,variance", "3,1,0.25", {"n": 3, "mean": 1, "sd": 0.5}),
        ("Passed,Failed", "48,2", {"successes": 48, "trials": 50}),
        ("# of failures,n", "2,50", {"failures": 2, "trials": 50}),
        ("failures,Exposure (1000 h)", "2,8.76", {"failures": 2, "exposure": 8760}),
        ("failures,Exposure (h)", "2,50 h", {"failures": 2, "exposure": 50}),
        ("value,spread,shape", "0.5,15%,vague", {"value": 0.5, "spread": 0.15, "shape": "vague"}),
        ("Median,EF", "1e-3,3", {"value": 1e-3, "error_factor": 3}),
        ("x,Sample 1,Sample 2,Sample 3", ",0.5,0.6,", {"samples": [0.5, 0.6]}),
        ("samples", '"0,5; 0,6"', {"samples": [0.5, 0.6]}),
        ("triangular", '"(0.1, 0.2, 0.4)"', {"triangular": [0.1, 0.2, 0.4]}),
        ("triangular", "100 200 400", {"triangular": [100, 200, 400]}),
        ("trapezoidal,,,", "1,2,3,4", {"trapezoidal": [1, 2, 3, 4]}),
        ("High,Most likely,Low", "4,2,1", {"triangular": [1, 2, 4]}),
        ("l,m,u", "1,2,4", {"triangular": [1, 2, 4]}),
        ("a,b,c,d,e", "1,2,3,4,", {"trapezoidal": [1, 2, 3, 4]}),
        ("shape,points,heights", "Vague,1 2 3,0.8 1", {"vague": [1, 2, 3], "heights": [0.8, 1]}),
        ("Failure rate (per 10⁶ h)", "3", {"rate": 3e-6}),
        ("λ (FIT)", "3", {"rate": 3e-9}),
        ("rate (1/h),error factor", "2,3", {"rate": {"value": 2, "error_factor": 3}}),
        ("rate (x10^-3 h^-1)", "2", {"rate": 2e-3}),
        ("MTBF,MTTR", "500,8", {"rate": 0.002, "repair_time": 8}),
        (
            "failures,hours,MTTR",
            "1,9,2",
            {"rate": {"failures": 1, "exposure": 9}, "repair_time": 2},
        ),
        ("scale,shape", "900,1.5", {"weibull": {"scale": 900, "shape": 1.5}}),
        ("A,B,Carol", "L,h.,very low", {"opinions": ["L", "h", "very low"]}),
        ("Expert 1,Expert 2", "0.1,0.2", {"estimates": [0.1, 0.2]}),
        ("Ann,Bob", "L,H\nWeights,1,3", {"opinions": ["L", "H"], "weights": [1, 3]}),
        ("expert,opinion,weight", "1,L,1\nP,2,H,3", {"opinions": ["L", "H"], "weights": [1, 3]}),
        ("expert,value", "Ann,0.1\nP,Bob,0.3", {"estimates": [0.1, 0.3]}),
        ("sample", "0.1\n,0.2\n,0.3", {"samples": [0.1, 0.2, 0.3]}),
        ("study,output", "a.yaml,mttf", {"study": "a.yaml", "output": "mttf"}),
    ],
)
def test_each_kind_of_input(read, header, row, form):
    assert read(f"name,{header}\nP,{row}\n") == ({"P": form}, "")


@pytest.mark.parametrize(
    ("header", "row", "form", "told"),
    [
        ("value,Remarks,Size", "0.9,new,large", 0.9, "ignored: 'Size'"),
        ("value,B10", "0.9,500", 0.9, "ignored: 'B10'"),
        ("value,Risk", "0.9,High", 0.9, "ignored: 'Risk'"),
        ("failures,trials,failure rate", "1,4,0.25", {"failures": 1, "trials": 4}, "'rate'"),
        ("n,mean,sd,min,max", "3,2,1,1,3", {"n": 3, "mean": 2, "sd": 1}, "'lower'"),
        ("value", "0.9\nSource: the lab", 0.9, "not interpreted: 'Source: the lab'"),
        ("value", "0.9,new", 0.9, "ignored: column 3"),
        (
            "X,Expert 2,Z",
            "L,,H\nweights,1,2,3",
            {"opinions": ["L", "H"], "weights": [1, 3]},
            "empty",
        ),
    ],
)
def test_what_is_left_out_is_told(read, header, row, form, told):
    inputs, warnings = read(f"name,{header}\nP,{row}\n")
    assert inputs == {"P": form}
    assert told in warnings


def test_a_row_of_totals_is_no_input(read):
    inputs, warnings = read(CLEAN + "Total,2010,,\n")
    assert inputs == INPUTS
    assert "totals" in warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,n,mean,sd\nP,3,n/a,1", r"csv:2: P: no value for mean .*'n/a'"),
        ("name,n,mean,sd\nP,3,some 1,1", r"csv:2: P: column 'mean': 'some 1' is not a number"),
        ("name,failures,exposure\nP,3,", "no value for exposure"),
        ("name,shape\nP,3", "no value for scale"),
        ("name,n,maen,sd\nP,3,1,1", "unknown: 'maen'"),
        ("name,n,mean,sd\nP,2.5,1,1", "not a whole number"),
        ("name,n,mean,sd\nP,3,0,8,0,1", "csv:2: this row has more cells"),
        ("name,value\nP,1\n\nP,2", "csv:4: 'P' is given twice.*line 2"),
        ("name,sample\nP,1\nP,3\n,2", "csv:4: this row has no name"),
        ("name,value\nP,1\n,2", "csv:3: this row has no name"),
        ("name;value\nP;1,234", r"csv:2: P: column 'value': '1,234' may be 1.234 or 1234.*decimal"),
        ("name;value\nP;1.234", "decimal: comma"),
        ("name;value\nP;1.234\nQ;0,5\nR;0.5", "may be"),
        ("name,sample,value\nP,1,0.5", "both a sample and a value"),
        ("name,n,mean,sd,MTBF\nP,3,0.9,0.1,100", r"both as \(rate\) and as \(mean\)"),
        ("name,Reliability,Unreliability\nP,0.9,0.1", "reads both as"),
        ("name,successes,failures,trials\nP,1,1,3", "add up to 2"),
        ("name,a,b,c,d\nP,1,,3,4", "'b' has no point"),
        ("name,mean,MEAN\nP,1,2", "csv:1: .* both give 'mean'"),
        ("name,rate (per 8760 h)\nP,1", "unit .* not understood"),
        ('name,value,note\nP,1,"big\nQ,1,"small"\n', "csv:2: a quote is not closed"),
        ('name,value\nP,1\n"Q,1\nR,1', "csv:3: a quote is not closed"),
        ("Bauteil;n;mean;sd\nP;3;1;1", "columns: {Bauteil: name}"),
        ("name,value\n", "no data below"),
        ("\n", "empty"),
        (b"\xd0\xcf\x11\xe0 an old .xls", "Save it as .xlsx"),
        ({"May": CELLS, "June": CELLS}, r"June.*May.*sheet: May"),
        ({"S": [["name", "sample"], ["P", "=1/2"]]}, r"\[S\]:2: .*'=1/2' has no saved result"),
    ],
)
def test_a_fault_is_named_with_its_cell(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "value"),
    [
        ("name;value\nP;1,234", {"decimal": "comma"}, 1.234),
        ("name;value\nP;1,234", {"decimal": "."}, 1234),
        ("name;value\nP;1.234\nQ;0,5", {}, 1234),
        ("name;value\nP;1.234\nQ;1,000,000", {}, 1.234),
        ("name;value\nP;1,234e-5", {}, 1.234e-5),
        ("name;value\nP;-1.234.567,5", {}, -1234567.5),
        ("name;value\nP;12,34,567", {}, 1234567),
        ("name,value\nP,1.234", {}, 1.234),
        ({"S": [["name", "value"], ["P", 1.234], ["Q", "0,5"]]}, {}, 1.234),
        ({"1": CELLS, "June": [["name", "value"], ["P", 2]]}, {"sheet": "june"}, 2),
        ({"May": CELLS, "June": [["name", "value"], ["P", 2]]}, {"sheet": 2}, 2),
        ("Teil,Wert,n\nP,3,x", {"columns": {"teil": "name", "Wert": "value", "n": "ignore"}}, 3),
        ("name,value\nP,1\nč,2".encode("cp1250"), {"encoding": "cp1250"}, 1),
    ],
)
def test_other_cells_or_an_option_settle_a_doubt(read, content, options, value):
    inputs, warnings = read(content, **options)
    assert (inputs["P"], warnings) == (value, "")


def with_sheet_changed(path, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, change(data) if name.endswith("sheet1.xml") else data)
    return packed.getvalue()


def test_a_formula_gives_its_saved_result(read, save):
    path = save({"S": [["name", "value"], ["P", 1], [], ["Q", "=1/2"]]})
    content = with_sheet_changed(path, lambda xml: xml.replace(b"</f><v />", b"</f><v>0.5</v>"))
    assert read(content)[0] == {"P": 1, "Q": 0.5}


def test_several_tables_keep_their_places(save, folder):
    save(CLEAN, "one.csv")
    save("title\nname,opinion\nP,L\nP,H", "two.csv")
    document = read_inputs(["one.csv", {"file": "two.csv"}], folder)
    assert str(document.place_of(("inputs", "Kühler", "sd"))).endswith("one.csv:3")
    assert str(document.place_of(("inputs", "P", "opinions", 1))).endswith("two.csv:4")
    with pytest.raises(InputError, match="'A' is given twice"):
        read_inputs(["one.csv", "one.csv"], folder)


@pytest.mark.parametrize(
    ("written", "at"),
    [
        (3, ()),
        ({"sheet": "S"}, ()),
        ([{"file": "a.csv", "shet": 1}], (0, "shet")),
        ({"file": "a.csv", "decimal": ["x"]}, ("decimal",)),
        ({"file": "a.csv", "encoding": 8}, ("encoding",)),
        ({"file": "a.csv", "columns": {"x": "maen"}}, ("columns", "x")),
    ],
)
def test_a_wrong_option_has_its_keys(save, folder, written, at):
    save(CLEAN, "a.csv")
    with pytest.raises(InputError) as caught:
        read_inputs(written, folder)
    assert caught.value.at == ("data", *at)


def is_read_or_refused(read, content):
    try:
        return isinstance(read(content)[0], dict)
    except InputError as error:
        return "table.csv" in error.place.file


SAMPLES = [
    CLEAN,
    'Title\nevent;Ann;Expert 2;label\nE;L;H;"two\nlines"\nweights;1,5;2\n',
    "name,rate (1e-6/h),MTTR,spread,triangular,shape\nP,1,2,5%,,\nQ,,,,1 2 3,vague\n",
    "name\texpert\tsample\tweight\nP\t1\t1.234\t1\nP\t2\t2\t1\n",
]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.sampled_from(SAMPLES).flatmap(lambda text: damaged(text.encode())))
def test_damaged_text_gives_only_clean_errors(read, content):
    assert is_read_or_refused(read, content)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.data(), st.booleans())
def test_a_damaged_workbook_gives_only_clean_errors(read, save, data, inside):
    path = save({"S": CELLS})
    sheet = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    content = with_sheet_changed(path, lambda _: data.draw(damaged(sheet)) if inside else sheet)
    cut = len(content) if inside else data.draw(st.integers(0, 10_000))
    assert is_read_or_refused(read, content[:cut])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("name,n,mean,sd", "Components,Sample sizes,Means,Standard deviations"),
        CLEAN.replace("name", "Name of the component"),
        CLEAN.replace("name", "Machine ID"),
        CLEAN.replace("0.02", "±0.02").replace("0.03", "+/- 0.03"),
        CLEAN + "\nNote:,all were measured in May,,\n",
    ],
)
def test_a_table_as_a_report_prints_it(read, text):
    assert read(text)[0] == INPUTS


@pytest.mark.parametrize("header", ["low,medium,high", "lower,mean,upper"])
def test_three_columns_make_a_triangle(read, header):
    assert read(f"name,{header}\nA,1,2,4")[0] == {"A": {"triangular": [1, 2, 4]}}


def test_a_row_of_data_is_not_taken_for_the_header_in_an_error(read):
    with pytest.raises(InputError, match="headers are 'Bauteil', 'Mittel'"):
        read("Bauteil,Mittel\nA,0.8")


@pytest.mark.parametrize("header", ["Failed starts", "Failed demands", "Failed cycles"])
def test_failed_demands_are_a_count_and_no_rate(read, header):
    inputs, _ = read(f"name,trials,{header}\nP,1000,1\n")
    assert inputs == {"P": {"failures": 1, "trials": 1000}}


def test_failures_per_demand_are_a_probability(read):
    inputs, _ = read("name,Failures per demand\nP,0.002\n")
    assert inputs == read("name,Rate (per demand)\nP,0.002\n")[0]
