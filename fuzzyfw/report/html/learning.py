"""The report of `fuzzyfw learn`."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from fuzzyfw.core.notes import Table
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.report.html import write_sections
from fuzzyfw.report.html.blocks import Block, Facts, Listing, Picture, Prose, Section, Warnings
from fuzzyfw.report.plots import canvas, rules
from fuzzyfw.report.plots.learning import (
    MOST_POINTS,
    predicted_against_observed,
    terms_before_and_after,
)
from fuzzyfw.results.learning import Learning

_MOST_VARIABLES_DRAWN = 20


def write_learning_page(
    found: Learning, warnings: Sequence[str], command: str, path: Path, files: Sequence[Path]
) -> None:
    """Write the report to `path`, which must be none of the command's other `files`."""
    record = {
        key.replace("_", " "): value if isinstance(value, str) else dump_value(value)
        for key, value in found.record.items()
        if key not in ("version", "held_out")  # the page shows these elsewhere
    }
    record["ranges"] = "; ".join(
        f"{name} [{least:g}, {most:g}]" for name, (least, most) in found.record["ranges"].items()
    )
    sections = [
        Section("How well it predicts", _errors(found, warnings)),
        Section("Terms", _terms(found)),
        Section("Rules", _rules(found)),
        Section("How it was learnt", [Facts(record), Listing("The command", command)]),
    ]
    about = f"fuzzyfw {found.record['version']}"
    write_sections(str(found.keys["title"]), about, sections, path, files)


def _picture(draw: Callable[[], Figure], caption: str) -> Picture:
    """Return the figure that `draw` makes, in the report's style."""
    with canvas.styled():
        figure = draw()
        canvas.literal(figure.findobj(Text))
    return Picture(canvas.as_svg(figure, caption), caption)


def _errors(found: Learning, warnings: Sequence[str]) -> list[Block]:
    """Return the headline, the warnings, and the held-out errors as a table and a picture."""
    held_out = found.held_out
    caption = "Predicted against observed, for held-out rows. Exact answers lie on the diagonal."
    if held_out.observed.size > MOST_POINTS:
        caption += f" A random {MOST_POINTS:,} rows are drawn."
    return [
        Prose(found.headline(), lead=True),
        *([Warnings(warnings)] if warnings else []),
        held_out.table(),
        Prose(
            "Each held-out row was predicted by a fit that had not seen it. The saved study was "
            "then fitted to all rows. RMSE is the root mean squared error, and MAE the mean "
            "absolute error.",
            quiet=True,
        ),
        _picture(lambda: predicted_against_observed(held_out, found.record["target"]), caption),
    ]


def _terms(found: Learning) -> list[Block]:
    """Return a picture of the terms, and after tuning also the table of their changes."""
    variables = [(name, x) for name, x in found.after.variables.items() if x.terms]
    drawn, before = dict(variables[:_MOST_VARIABLES_DRAWN]), found.before
    some = f" The first {len(drawn)} variables are drawn." if len(drawn) < len(variables) else ""
    if not drawn:
        return [*found.tables()[1:]]
    if before is None:
        return [_picture(lambda: rules.terms(drawn, {}), f"The learnt terms.{some}")]
    caption = f"The terms before and after tuning.{some}"
    picture = _picture(lambda: terms_before_and_after(before.variables, drawn), caption)
    return [picture, *found.tables()[1:]]


def _rules(found: Learning) -> list[Block]:
    """Return the table of the rules, and for a Sugeno output that of its terms' values."""
    target = found.record["target"]
    values = []
    for word, term in found.keys["model"]["variables"][target].get("terms", {}).items():
        if term.keys() <= {"constant", "linear"}:
            slopes = term.get("linear", {}).items()
            parts = (f" {'−' if x < 0 else '+'} {abs(x):.6g} × {name}" for name, x in slopes)
            values.append([word, f"{term.get('constant', 0):.6g}{''.join(parts)}"])
    texts = [[str(number), rule] for number, rule in enumerate(found.after.rules, 1)]
    conclusions = [Table(f"The terms of {target}", ["term", "value"], values)] if values else []
    return [Table("", ["rule", "text"], texts), *conclusions]
