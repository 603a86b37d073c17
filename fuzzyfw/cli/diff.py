"""`fuzzyfw diff`"""

from collections.abc import Sequence
from pathlib import Path

import click

from fuzzyfw.background.revisions import difference_of, record_of_study
from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH, open_registry, open_study, plugins_option
from fuzzyfw.cli.output import report_option
from fuzzyfw.report import difference as wording
from fuzzyfw.results.opening import holds_result, open_record
from fuzzyfw.results.record import Record


@click.command()
@click.argument("before", metavar="A", type=PATH)
@click.argument("after", metavar="B", type=PATH)
@click.option(
    "--of", metavar="OUTPUT", help="The output to measure each change on; by default the first."
)
@click.option("--json", is_flag=True, help="Print JSON instead of the tables.")
@report_option
@plugins_option
def diff(
    before: Path,
    after: Path,
    of: str | None,
    json: bool,
    report: Path | None,
    plugins: Sequence[Path],
) -> None:
    """Tell what changed between two studies or results, and what each change did.

    A and B may be in any format. A is run again once for each change, with that change alone.
    """
    with console.showing_progress():
        records = _record_in(before, plugins), _record_in(after, plugins)
        found = difference_of(records, ([str(before)], [str(after)]), open_registry(plugins), of)
    if json:
        console.write(found.as_json() + "\n")
    else:
        console.show(wording.rendered(found))
    console.warn(found.warnings)
    if report is not None:
        inputs = [file for record in records for file in record.background.files()]
        wording.write_report(found, report, inputs)


def _record_in(file: Path, plugins: Sequence[Path]) -> Record:
    """Return the result that a file stores, or else that of running it as a study."""
    if holds_result(file):
        return open_record(file)
    return record_of_study(open_study([file], plugins=plugins)._analysis)
