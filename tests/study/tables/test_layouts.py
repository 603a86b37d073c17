"""Tables as different engineers lay them out. Each is read rightly, or refused with a way out."""

import csv
import io
import re

import pytest

from fuzzyfw.core.notes import taking_notes
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import InputError
from fuzzyfw.study.tables.reader import TableReader

STUDY = {"model": {"kind": "fault-tree", "top": "or(A, B)"}}


def triangle(*points):
    return {"triangular": list(points)}


def failing(value):
    return {"value": value, "meaning": "probability"}


WIDE = triangle(0.1, 0.2, 0.4)
RATE = {"rate": 2e-6}
FUZZY_RATE = {"rate": triangle(1e-6, 2e-6, 4e-6)}
WEIGHED = {"opinions": ["L", "H"], "weights": [0.75, 0.25]}
PLAIN = {"opinions": ["L", "H"]}

READ = {
    "a title block and a margin": ("|Project|Alpha\n|Rev|3\n\n|Event|Probability\n|A|0.2", 0.2),
    "bounds below a group": ("Event|Probability|<|<\n^|Low|Medium|High\nA|0.1|0.2|0.4", WIDE),
    "letters below a group": ("Event|Fuzzy number|<|<\n^|l|m|u\nA|0.1|0.2|0.4", WIDE),
    "one header over three points": ("Event|Probability|<|<\nA|0.1|0.2|0.4", WIDE),
    "numbered points": ("Event|p1|p2|p3\nA|0.1|0.2|0.4", WIDE),
    "bounds in brackets": ("Event|P (min)|P (mode)|P (max)\nA|0.1|0.2|0.4", WIDE),
    "percentiles": ("Event|P10|P50|P90\nA|0.1|0.2|0.4", WIDE),
    "percentiles and a mean": ("Event|5th|Median|Mean|95th percentile\nA|0.1|0.2|0.25|0.4", WIDE),
    "formatted percentiles": ("Event|5%|50%|95%\nA|0.1|0.2|0.4", WIDE),
    "confidence limits": ("Event|Estimate|Lower 95% CI|Upper 95% CI\nA|0.2|0.1|0.4", WIDE),
    "a range as a group": ("Event|Value|90% interval|<\n^|^|Lower|Upper\nA|0.2|0.1|0.4", WIDE),
    "a value with its range": ("Event|Probability\nA|0.2 (0.1–0.4)", WIDE),
    "a trapezoid by letters": ("Event|l|m1|m2|u\nA|1|2|3|4", {"trapezoidal": [1, 2, 3, 4]}),
    "odds": ("Event|Probability\nA|1 in 5", 0.2),
    "a unit in the title's brackets": ("Failure rates (1e-6/h)\nEvent|Rate\nA|2", RATE),
    "a note that changes nothing": ("Tag|Rate\nA|2e-6\n\nThe vendor counts per hour", RATE),
    "a row for each view": ("Event|Expert|Rating|Weight\nA|1|L|0.75\nA|2|H|0.25", WEIGHED),
    "a weight beside each view": ("Event|E1|Weight|E2|Weight\nA|L|0.75|H|0.25", WEIGHED),
    "experts in rows, with no word for it": ("|A|B\nAnn|L|M\nBob|H|M", PLAIN),
    "a tolerance": ("Event|Probability\nA|0.3 ± 0.1", triangle(0.2, 0.3, 0.4)),
    "a relative tolerance": ("Event|Value\nA|0.3 ± 20%", {"value": 0.3, "spread": 0.2}),
    "an interval": ("Event|Min|Max\nA|0.1|0.4", {"trapezoidal": [0.1, 0.1, 0.4, 0.4]}),
    "decimal commas in a list": ("Event|Probability\nA|(0,1; 0,2; 0,4)", WIDE),
    "bounds follow their value": ("Event|Probability (%)|Min|Max\nA|20|10|40", WIDE),
    "percentages, twice said": ("Event|Probability (%)\nA|20%", 0.2),
    "a factor in the header": ("Event|Probability ×10⁻³\nA|200", 0.2),
    "a factor from a PDF": ("Event|Probability (10−3)\nA|200", 0.2),
    "a unit in the title": ("All probabilities in %\n\nEvent|Probability\nA|20", 0.2),
    "a unit in a footnote": ("Event|Failure rate\nA|2\n\nAll rates are per million hours", RATE),
    "a unit after a comma": ("Tag|Failure rate, FIT\nA|2000", RATE),
    "a unit without brackets": ("Tag|Failures per 10^6 h\nA|2", RATE),
    "a unit in the cell": ("Tag|λ\nA|2000 FIT", RATE),
    "a row of units": ("Tag|λ|MTTR\n|1e-6/h|h\nA|2|8", RATE | {"repair_time": 8}),
    "a unit said twice": ("Tag|λ (FIT)|MTTR (h)\n|-|h\nA|2000|8", RATE | {"repair_time": 8}),
    "two columns of units": (
        "Tag|Rate|Unit|MTTR|Unit\nA|2000|FIT|8|hours",
        RATE | {"repair_time": 8},
    ),
    "a merged unit": ("Tag|Rate|Unit\nB|1|FIT\nA|2000|^", RATE),
    "a rate per demand": ("Tag|Rate|Unit\nA|0.2|per demand", failing(0.2)),
    "a value per hour": ("Tag|Value|Units\nA|2|/10^6 h", {"value": 2e-6, "meaning": "rate"}),
    "a handbook's rates": (
        "Item|Failure rate (per 10^6 hours)|<|<|<\n^|Lower|Mean|Upper|SD\nA|1|2|4|0.9",
        FUZZY_RATE,
    ),
    "compound headers": ("Tag|λ min (FIT)|λ (FIT)|λ max (FIT)\nA|1000|2000|4000", FUZZY_RATE),
    "two groups": (
        "|Failure rate (FIT)|<|<|MTTR (h)|<|<\nTag|Min|Mode|Max|Min|Mode|Max\n"
        "A|1000|2000|4000|4|8|24",
        FUZZY_RATE | {"repair_time": triangle(4, 8, 24)},
    ),
    "an error factor each": (
        "Tag|Rate|EF|MTTR|EF\nA|2e-6|3|8|2",
        {
            "rate": {"value": 2e-6, "error_factor": 3},
            "repair_time": {"value": 8, "error_factor": 2},
        },
    ),
    "the bounds of an MTBF": ("Tag|MTBF|Min|Max\nA|5e5|2.5e5|1e6", FUZZY_RATE),
    "a column of types": ("Tag|Type|Value\nB|Probability|0.1\nA|Failure rate|2e-6", RATE),
    "a row for each parameter": (
        "Tag|Parameter|Value|Unit\nA|Failure rate|2000|FIT\n^|MTTR|8|hours",
        RATE | {"repair_time": 8},
    ),
    "a column for each component": (
        "Parameter|A|B\nSample size|10|9\nMean|0.8|0.7\nSD|0.02|0.01",
        {"n": 10, "mean": 0.8, "sd": 0.02},
    ),
    "a mean with its deviation": ("Part|n|Mean\nA|9|0.8 ± 0.1", {"n": 9, "mean": 0.8, "sd": 0.1}),
    "unrelated columns": (
        "No.|Event|Probability|Cost (€)|Max temperature|Weight (kg)|Unit|Date|Risk\n"
        "1|A|0.2|900|80|12|CDU-2|2024-05-01|High",
        0.2,
    ),
    "an unrelated group": ("Event|Value|Cost|<\n^|^|Min|Max\nA|0.2|0.1|0.4", 0.2),
    "sections": ("Event|Value\nPumps|<\nB|0.1\nValves|<\nA|0.2", 0.2),
    "tables below one another": ("Event|Value\nB|0.1\n\nRates\nTag|Failure rate\nA|2e-6", RATE),
    "tables side by side": ("Event|Value||Tag|Failure rate\nB|0.1||A|2e-6", RATE),
    "a long name and an ID": (
        "Component|Tag|Value\nFeed pump|A|0.2",
        {"value": 0.2, "label": "Feed pump"},
    ),
    "experts below a group": ("Event|Experts|<\n^|Ann|Bob\nA|L|H", PLAIN),
    "numbered experts below a group": ("Event|Expert|<\n^|1|2\nA|L|H", PLAIN),
    "words with their abbreviations": (
        "Event|E1|E2\nA|Low (L)|High (H)",
        {"opinions": ["Low", "High"]},
    ),
    "a consensus beside the experts": ("Event|Ann|Bob|Consensus\nA|L|H|M", PLAIN),
    "weights in the headers": ("Event|E1 (w = 0.75)|E2 (w = 0.25)\nA|L|H", WEIGHED),
    "weights below the headers": ("Event|Ann|Bob\n|75%|25%\nA|L|H", WEIGHED),
    "weights above the headers": ("Weight|0.75|0.25\nEvent|Ann|Bob\nA|L|H", WEIGHED),
    "weights beside a description": (
        "ID|Description|E1|E2\nA||L|H\n|Expert weights (w)|0.75|0.25",
        WEIGHED,
    ),
    "a weight for each view": (
        "Event|Expert 1|<|Expert 2|<\n^|Opinion|Weight|Opinion|Weight\nA|L|0.75|H|0.25",
        WEIGHED,
    ),
    "each expert's triangle": (
        "Event|Expert 1|<|<|Expert 2|<|<\n^|l|m|u|l|m|u\nA|0.1|0.2|0.4|0.2|0.3|0.5",
        {"estimates": [WIDE, triangle(0.2, 0.3, 0.5)]},
    ),
    "experts in rows, with weights": (
        "Expert|Weight|A|B\nAnn|3|L|M\nBob|1|H|M",
        {"opinions": {"Ann": "L", "Bob": "H"}},
    ),
    "experts below their opinions": (
        "Event|Expert 1|Expert 2\nA|L|H\n\nExpert|Weight\nE2|1\nE1|3",
        {"opinions": {"E1": "L", "E2": "H"}},
    ),
    "a scale beside the opinions": (
        "Event|E1|E2||Linguistic term|a|b|c\nA|rare|often||rare|0|0.1|0.2\n||||often|0.6|0.8|1",
        {"opinions": ["rare", "often"]},
    ),
}

REFUSED = {
    "a test interval": (
        "Tag|Rate|Prüfintervall\nA|2e-6|8760",
        "Prüfintervall: test_interval.*: ignore",
    ),
    "bounds in another language": ("Tag|Value|Von|Bis\nA|0.2|0.1|0.4", "seem to hold bounds"),
    "a unit among the remarks": ("Tag|Rate|Source\nA|2|handbook, per 10^6 h", "mentions the unit"),
    "weights in a sentence": ("Event|E1|E2\nA|L|H\n\nWeights: E1 0.7, E2 0.3", "rows: "),
    "scores among estimates": ("Event|E1|E2\nA|0.1|0.2\nTrust|2|1", "about the experts"),
    "a mean alone": ("Tag|n|Mean|SD\nA||0.8|", "no value for n, sd"),
    "a multiplier": ("Tag|Value|Multiplier\nA|2|0.001", "Multiplier: ignore"),
    "unknown bounds": ("Tag|Best case|Value|Worst case\nA|1|2|4", "Best case: ignore"),
    "a tolerance of no kind": ("Tag|Value|±\nA|2|1", "seems to bear"),
    "two values": ("Tag|Probability|Revised probability\nA|0.2|0.1", "Revised probability"),
    "before and after": ("|Before|After\nTag|Probability|Probability\nA|0.2|0.1", "both give"),
    "one bound": ("Tag|Median|95%\nA|0.2|0.4", "no value for lower"),
    "a number with no header": ("Tag|Value||Note\nA|0.2|0.4|x", "column 3: ignore"),
    "six points": ("name|a|b|c|d|e|f\nA|1|2|3|4|5|6", "6 points"),
    "mixed times": ("Tag|Rate (1/year)|MTTR (h)\nA|1|8", "time_unit: hours"),
    "mixed times in rows": ("Tag|Rate|Unit\nA|1|per year\nB|1|FIT", "time_unit: hours"),
    "a ditto": ("Tag|Rate|Unit\nA|1|FIT\nB|1|", "no unit, though others have"),
    "a factor that may go either way": ("Tag|Rate (×10^6)\nA|2", "units: "),
    "a logarithm": ("Tag|Probability (log)\nA|3", "unit of .* not understood"),
    "a unit in passing": ("Tag|Rate\nA|2\n\nThe handbook lists them in FIT", "names a unit"),
    "a deviation with no unit": ("Tag|n|Mean (%)|SD\nA|9|80|2", "'SD' has none"),
    "a rate that is not the MTBF's": ("Tag|Rate|MTBF\nA|2|500000", r"\(rate\) and as \(mttf\)"),
    "a bound on a number": ("Tag|Value\nA|<0.01", "is a bound"),
    "opinions and a result": ("Event|E1|E2|Probability\nA|L|H|0.2", "reads both as"),
    "a doubtful expert": ("Event|Ann|Bob|Confidence\nA|L|H|High", "Confidence: ignore"),
    "an odd expert out": ("Event|E1|E2|Corrosivity\nA|L|H|High", "Corrosivity: ignore"),
    "years among the opinions": ("Event|Ann|Bob\nA|L|H\nExperience|20|8", "rows: .*Experience"),
    "figures in the headers": ("Event|E1 (20)|E2 (8)\nA|L|H", "may be weights"),
    "words and numbers": ("Event|E1|E2\nA|L|0.3", "others give numbers"),
    "an expert with no weight": (
        "Event|Ann|Bob|Eve\nA|L|H|M\n\nExpert|Weight\nAnn|1\nBob|3",
        "'Eve' has no weight",
    ),
    "two sets of weights": (
        "Event|E1|E2\nA|L|H\nWeight|1|1\n\nExpert|Weight\nE1|1\nE2|3",
        "weights differ",
    ),
    "years or scores": ("Expert|Position|Experience\nAnn|5|4\nBob|3|2", "years or scores"),
}


@pytest.fixture(scope="module")
def read(save):
    def read(layout, kind="xlsx", study=STUDY, **options):
        path = save({"Sheet1": layout} if kind == "xlsx" else exported(layout), f"layout.{kind}")
        with taking_notes():
            reader = TableReader(study, Registry())
            return reader.read_files({"file": path.name, **options}, path.parent).data

    return read


def exported(layout):
    """As a spreadsheet saves it as CSV: merges are lost, and rows are equally long."""
    rows = [["" if x in ("<", "^") else x for x in row.split("|")] for row in layout.split("\n")]
    width, text = max(map(len, rows)), io.StringIO()
    csv.writer(text).writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


@pytest.mark.parametrize("name", READ)
def test_a_layout_is_read(read, name):
    layout, form = READ[name]
    assert read(layout)["inputs"]["A"] == form
    if name != "a merged unit":  # without the merge it is a ditto
        assert read(layout, "csv")["inputs"]["A"] == form


@pytest.mark.parametrize("name", REFUSED)
def test_a_layout_is_refused_with_its_place(read, name):
    layout, words = REFUSED[name]
    for kind in ("xlsx", "csv"):
        with pytest.raises(InputError, match=words) as caught:
            read(layout, kind)
        assert re.search(r"layout\.\w+(\[Sheet1\])?:\d", str(caught.value))


@pytest.mark.parametrize(
    ("name", "options", "form"),
    [
        ("a test interval", {"columns": {"Prüfintervall": "ignore"}}, RATE),
        (
            "unknown bounds",
            {"columns": {"Best case": "lower", "Worst case": "upper"}},
            triangle(1, 2, 4),
        ),
        ("before and after", {"columns": {"Before / Probability": "ignore"}}, 0.1),
        (
            "a number with no header",
            {"columns": {"column 3": "ignore"}},
            {"value": 0.2, "note": "x"},
        ),
        ("mixed times", {"time_unit": "hours"}, {"rate": 1 / 8760, "repair_time": 8}),
        ("mixed times", {"time_unit": "year"}, {"rate": 1, "repair_time": 8 / 8760}),
        ("a factor that may go either way", {"units": {"Rate": "1e-6"}}, RATE),
        ("a unit in passing", {"units": {"Rate": 1}}, {"rate": 2}),
        ("a deviation with no unit", {"units": {"SD": "%"}}, {"n": 9, "mean": 0.8, "sd": 0.02}),
        ("a doubtful expert", {"columns": {"Confidence": "ignore"}}, PLAIN),
        ("years among the opinions", {"rows": {"Experience": "ignore"}}, PLAIN),
        ("years among the opinions", {"rows": {"3": "weights"}}, PLAIN | {"weights": [20, 8]}),
    ],
)
def test_the_option_in_a_refusal_settles_it(read, name, options, form):
    assert read(REFUSED[name][0], **options)["inputs"]["A"] == form


def test_the_model_tells_which_of_two_columns_holds_its_names(read):
    study = {"model": {"kind": "fault-tree", "top": 'or("Feed pump", valve)'}}
    assert list(read("Component|Tag|Value\nFeed pump|A|0.2", study=study)["inputs"]) == [
        "Feed pump"
    ]


def test_a_stray_cell_in_the_last_column_is_ignored(read):
    rows = [["Event", "Value"], ["A", 0.2, *[None] * 16_381, "x"]]
    assert read(rows)["inputs"] == {"A": 0.2}
