"""`fuzzyfw learn`"""

import os
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH, open_registry, plugins_option
from fuzzyfw.cli.output import report_option
from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.documents import parse_value


@click.command(short_help="Learn a rule base from observations, or tune one on them.")
@click.argument("table", type=PATH)
@click.option("--target", metavar="NAME", required=True, help="The column to predict.")
@click.option("--to", metavar="STUDY", type=PATH, required=True, help="The study file to write.")
@click.option(
    "--learner", metavar="NAME", default="anfis", help="anfis (the default), or wang-mendel."
)
@click.option("--rules", metavar="N", type=int, help="The number of rules; by default chosen.")
@click.option("--terms", metavar="N", type=int, help="Terms for each variable, in wang-mendel.")
@click.option("--start", metavar="STUDY", type=PATH, help="Tune this rule base's terms instead.")
@click.option("--ignore", metavar="COLUMN", multiple=True, help="A column that is no input.")
@click.option("--seed", metavar="N", type=int, default=0, help="The same seed, the same study.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--decimal", metavar="point|comma", help="The table's decimal mark.")
@click.option("--encoding", metavar="NAME", help="The table's encoding.")
@report_option
@plugins_option
def learn(
    table: Path,
    target: str,
    to: Path,
    learner: str,
    rules: int | None,
    terms: int | None,
    start: Path | None,
    ignore: Sequence[str],
    seed: int,
    report: Path | None,
    plugins: Sequence[Path],
    **table_options: str | None,
) -> None:
    """Learn a rule base that predicts one column of a table from the others, and save it.

    It prints the error on rows that were held out, beside that of a straight line.
    """
    from fuzzyfw.api.learning import learn_with_findings
    from fuzzyfw.report.terminal_text import drawn
    from fuzzyfw.study.convert import require_known_suffix

    require_known_suffix(to, open_registry(plugins))  # before the work, which may be long
    files = [table, *filter(None, [start])]
    if os.path.realpath(to) in map(os.path.realpath, files):
        cause, hint = "this file is also being read", "Write to another name."
        raise InputError(cause, hint, place=Place(str(to)))
    if start and ignore:
        raise InputError("tuning reads only the study's own inputs", "Leave out --ignore.")
    choice = parse_value(learner) if learner.lstrip().startswith("{") else learner
    with taking_notes() as notes:
        try:
            with console.showing_progress(), redirect_stdout(sys.stderr):
                reading = {"ignore": ignore, **table_options}
                study, found = learn_with_findings(
                    table, target, choice, rules, terms, start, seed, plugins, **reading
                )
                study.save(to)
            console.write(f"{found.headline()} The study is in {to}.\n")
            for figures in found.tables():
                console.write("\n")
                console.show(drawn(figures, stressed="rmse"))
        finally:
            console.warn(notes.warnings)
    if report is not None:
        from fuzzyfw.report.html.learning import write_learning_page

        command = shlex.join(["fuzzyfw", *click.get_current_context().obj])
        write_learning_page(found, list(notes.warnings), command, report, [*files, to])
