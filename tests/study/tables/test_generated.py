"""Clean tables, dressed with changes whose meaning is known.

Each dressed table must give the clean one's result, worked out here in closed form, or else a
message that names the change.
"""

import math
import random
from dataclasses import dataclass, field

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import fuzzyfw

MISSION = 1000
RATE_UNITS = {  # with the failures per hour that 1 stands for
    "1/h": 1,
    "h⁻¹": 1,
    "FIT": 1e-9,
    "per 10⁶ h": 1e-6,
    "1/Mio. h": 1e-6,
    "failures per million hours": 1e-6,
    "%/1000 h": 1e-5,
    "per year": 1 / 8760,
    "per pump-year": 1 / 8760,
    "% per year": 0.01 / 8760,
    "x10^-3/yr": 1e-3 / 8760,
}
TIME_UNITS = {"h": 1, "hours": 1, "minutes": 1 / 60, "days": 24, "weeks": 168, "years": 8760}
UNKNOWN_UNITS = ["per furlong", "pro Mio Std", "per 8760 h", "per km-year", "lakh h"]
PLACES = ["brackets", "comma", "row", "column", "cell", "title", "note", "comment", "sheet"]


@dataclass
class Table:
    """Columns by header. If the result differs, a message must hold one of the `causes`."""

    columns: dict
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    units: dict = field(default_factory=dict)
    comments: dict = field(default_factory=dict)
    read_me: list = field(default_factory=list)
    struck: dict = field(default_factory=dict)
    causes: list = field(default_factory=list)


def unavailability(rate, repair_time):
    if repair_time is None:
        return -math.expm1(-rate * MISSION)
    both = rate + 1 / repair_time
    return rate / both * -math.expm1(-both * MISSION)


def spelt(number, draw):
    mantissa, exponent = f"{number:.12e}".split("e")
    spellings = [number, f"{mantissa} E{exponent}", f"{mantissa}×10^{int(exponent)}"]
    return draw.choice(
        [*spellings, f"{mantissa.replace('.', ',')}e{exponent}"][: draw.randint(1, 3)]
    )


def add_column(table, header, numbers, unit, draw):
    """Add a column, with its unit in one of the places where engineers put it."""
    place = draw.choice(PLACES)
    cells = [spelt(number, draw) for number in numbers]
    sentence = f"{header} values are {'' if unit.startswith('per') else 'in '}{unit}."
    if place == "cell" and unit[0] not in "%x":
        cells = [f"{number!r} {unit}" for number in numbers]
    elif place in ("brackets", "comma", "cell"):
        header = f"{header}, {unit}" if place == "comma" else f"{header} [{unit}]"
    elif place == "row":
        table.units[header] = unit
    elif place == "comment":
        table.comments[header] = f"in {unit}"
    elif place != "column":
        {"title": table.above, "note": table.below, "sheet": table.read_me}[place].append(sentence)
    table.columns[header] = cells
    if place == "column":
        table.columns[f"{header} unit"] = [unit] * len(numbers)
    return header


def dressed(draw):
    """Return a dressed table, the names in it, and the probability that any of them is failed."""
    names = [f"P{number}" for number in range(draw.randint(2, 5))]
    rates = [draw.uniform(1, 9) * 10 ** draw.randint(-7, -5) for _ in names]
    repairs = [draw.uniform(2, 90) for _ in names] if draw.random() < 0.4 else None
    table = Table({draw.choice(["Tag", "Component", "Basic event", "PART NAME"]): names})
    counts = [1] * len(names)
    if draw.random() < 0.4:
        counts = [draw.randint(2, 6) for _ in names]
        header = draw.choice(["Qty", "Quantity", "No. off", "Stückzahl", "Fitted", "Count"])
        table.columns[header] = counts
        table.causes += [] if header[0] in "QN" else [header]
    each = [rate / count for rate, count in zip(rates, counts, strict=True)]
    if draw.random() < 0.15:
        header = draw.choice(["Duty cycle", "Einschaltdauer", "Time energised"])
        table.columns[header] = [0.25] * len(names)
        table.causes.append(header)
        each = [4 * rate for rate in each]
    if draw.random() < 0.25:
        unit, hours = draw.choice(list(TIME_UNITS.items()))
        add_column(table, draw.choice(["MTBF", "MTTF"]), [1 / x / hours for x in each], unit, draw)
    else:
        unit, factor = draw.choice(list(RATE_UNITS.items()))
        if draw.random() < 0.15:
            unit, factor = draw.choice(UNKNOWN_UNITS), 1e-5
            table.causes += ["unit", unit]
        add_column(
            table, draw.choice(["Failure rate", "λ"]), [x / factor for x in each], unit, draw
        )
    if repairs:
        unit, hours = draw.choice(list(TIME_UNITS.items()))
        add_column(table, "MTTR", [time / hours for time in repairs], unit, draw)
    for header, cell in (("Manufacturer", "Acme"), ("Cost (€)", 120), ("Farbe", "rot")):
        if draw.random() < 0.3:
            table.columns[header] = [cell] * len(names)
    if draw.random() < 0.3:
        table.struck = {header: cells[-1] for header, cells in table.columns.items()}
    working = [1 - unavailability(x, repairs and repairs[at]) for at, x in enumerate(rates)]
    return table, names, 1 - math.prod(working)


def save_dressed(table, path, draw):
    book = openpyxl.Workbook()
    rows = list(zip(*table.columns.values(), strict=True))
    is_split = draw.random() < 0.3
    for number, part in enumerate([rows[:1], rows[1:]] if is_split else [rows]):
        sheet = book.create_sheet(f"Data {number}")
        for line in ["Made-up parts", *table.above]:
            sheet.append([line])
        sheet.append([])
        sheet.append(list(table.columns))
        for cell in sheet[sheet.max_row]:
            if cell.value in table.comments:
                cell.comment = Comment(table.comments[cell.value], "")
        if table.units:
            sheet.append([table.units.get(header) for header in table.columns])
        for row in part:
            sheet.append(row)
        if table.struck:
            sheet.append(list(table.struck.values()))
            for cell in sheet[sheet.max_row]:
                cell.font = Font(strike=True)
        sheet.append([])
        for line in table.below:
            sheet.append([line])
        table.struck = table.struck if not is_split else {}
    for line in table.read_me:
        book.active.append([line])
    book.save(path)


@pytest.mark.parametrize("seed", range(120))
def test_a_dressed_table_gives_the_same_result_or_names_the_cause(seed, tmp_path):
    draw = random.Random(seed)
    table, names, expected = dressed(draw)
    save_dressed(table, tmp_path / "parts.xlsx", draw)
    study = {
        "data": {"file": str(tmp_path / "parts.xlsx"), "time_unit": "hours"},
        "model": {"kind": "fault-tree", "top": f"or({', '.join(names)})"},
        "times": [MISSION],
    }
    try:
        result = fuzzyfw.load(study).run()
    except fuzzyfw.InputError as error:
        message = f"{error.cause} {error.hint}"
    else:
        if result.output("probability").crisp == pytest.approx(expected, rel=1e-9):
            return
        message = " ".join(result.warnings)
    assert any(cause in message for cause in table.causes), f"{message} {table}"
