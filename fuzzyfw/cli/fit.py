"""`fuzzyfw fit`"""

import json as json_module
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH, key_values, open_registry, plugins_option
from fuzzyfw.cli.output import report_option
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import Table, taking_notes
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.documents import parse_value

if TYPE_CHECKING:
    from fuzzyfw.study.fitting import FittedTable

_AICC = "A lower AICc is a better fit. A difference under 2 does not tell two lifetimes apart."
_LOWEST_CONFIDENCE, _HIGHEST_CONFIDENCE = 0.01, 0.999999


@click.command(short_help="Fit lifetimes to a table of failures and survivors.")
@click.argument("table", type=PATH)
@click.option("--lifetime", metavar="NAME", help="Fit only this one, such as weibull.")
@click.option("--confidence", metavar="LEVEL", default="95%", help="Of the limits; by default 95%.")
@click.option(
    "--set", "settings", metavar="KEY=YAML", multiple=True, help="A further key, such as shape=2."
)
@click.option(
    "--column", "columns", metavar="HEADER=ROLE", multiple=True, help="What a column stands for."
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--decimal", metavar="point|comma", help="The table's decimal mark.")
@click.option("--encoding", metavar="NAME", help="The table's encoding.")
@click.option("--json", is_flag=True, help="Print JSON instead of the tables.")
@report_option
@plugins_option
def fit(
    table: Path,
    lifetime: str | None,
    confidence: str,
    settings: Sequence[str],
    columns: Sequence[str],
    json: bool,
    report: Path | None,
    plugins: Sequence[Path],
    **table_options: str | None,
) -> None:
    """Fit lifetimes to a table of failures and survivors, and rank them by AICc."""
    from fuzzyfw.study.fitting import fit_table

    level = parse_number(confidence)
    if level is None or not _LOWEST_CONFIDENCE <= level <= _HIGHEST_CONFIDENCE:
        cause = f"--confidence takes a share from 1% to 99.9999%, not '{confidence}'"
        raise InputError(cause, "Write 0.9 or 90%.")
    keys = {key: parse_value(text) for key, text in key_values("--set", settings)}
    options = {"file": str(table), "columns": dict(key_values("--column", columns))}
    options |= {key: x for key, x in table_options.items() if x is not None}
    with taking_notes() as notes, console.showing_progress():
        found = fit_table(options, keys, lifetime, level, open_registry(plugins))
    best = found.fits[0]
    warnings = [*notes.warnings, *(f"{best.name}, the best fit: {x}" for x in best.warnings)]
    warnings += [f"{name} was not fitted: {cause}" for name, cause in found.skipped.items()]
    if json:
        console.write(json_module.dumps(_as_data(found, level, warnings), allow_nan=False) + "\n")
    else:
        from rich.console import Group

        from fuzzyfw.report.terminal_text import drawn, text

        ranking, figures = (drawn(x, "estimate") for x in _tables(found, level))
        lines = map(text, found.reading)
        console.show(Group(ranking, text(_AICC, "dim"), "", figures, "", *lines))
    console.warn(warnings)
    if report is not None:
        _write_report(found, level, warnings, table, report)


def _tables(found: "FittedTable", level: float) -> tuple[Table, Table]:
    """Return the table of the ranking, and that of each fit's figures."""
    least = found.fits[0].aicc
    ranking = [
        [rank, x.name, x.summary.log_likelihood, x.aicc, x.aicc - least if rank > 1 else 0.0]
        for rank, x in enumerate(found.fits, 1)
    ]
    figures = [
        [x.name, name, best, lower, upper]
        for x in found.fits
        for name, (lower, best, upper) in x.figures.items()
    ]
    headings = ("rank", "lifetime", "log-likelihood", "AICc", "above the best")
    return Table("Ranking", headings, ranking), Table(  # type: ignore[arg-type]
        f"Estimates, with two-sided {100 * level:.6g}% limits",
        ("lifetime", "quantity", "estimate", "lower", "upper"),
        figures,  # type: ignore[arg-type]
    )


def _as_data(found: "FittedTable", level: float, warnings: Sequence[str]) -> Any:
    """Return the findings as the data of the JSON output."""
    from fuzzyfw.results.json import strict

    fits = [
        {
            "name": x.name,
            "log_likelihood": x.summary.log_likelihood,
            "aicc": x.aicc,
            "estimates": {
                name: {"crisp": best, "lower": lower, "upper": upper}
                for name, (lower, best, upper) in x.figures.items()
            },
            "warnings": x.warnings,
        }
        for x in found.fits
    ]
    about = {"confidence": level, "skipped": found.skipped, "reading": found.reading}
    return strict({"fits": fits, **about, "warnings": warnings})


def _write_report(
    found: "FittedTable", level: float, warnings: Sequence[str], table: Path, path: Path
) -> None:
    """Write the tables and each fit's probability plot as an HTML page."""
    from fuzzyfw.report import plots, wording
    from fuzzyfw.report.html import write_sections
    from fuzzyfw.report.html.blocks import Block, Picture, Prose, Section, Warnings
    from fuzzyfw.report.plots.gallery import fits_exhibit

    ranking, figures = _tables(found, level)
    summary: list[Block] = [Warnings(warnings)] if warnings else []
    summary += [ranking, Prose(_AICC, quiet=True), figures]
    summary.append(Prose("The B10 life, b10, is the age by which 10% have failed.", quiet=True))
    pictures: list[Block] = []
    for x in found.fits:
        exhibit = fits_exhibit({x.name: x.summary.plot}, level)
        pictures.append(Picture(plots.as_svg(plots.drawn(exhibit), x.name), exhibit.caption))
    sections = [
        Section("Fits", summary),
        Section("Probability plots", pictures),
        Section(wording.READING, [Prose(line) for line in found.reading]),
    ]
    write_sections(f"Life data: {table.name}", "Made by fuzzyfw fit", sections, path, [table])
