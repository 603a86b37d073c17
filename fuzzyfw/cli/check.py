"""`fuzzyfw check`"""

from collections.abc import Sequence
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.cli.options import (
    files_argument,
    open_registry,
    open_study,
    plugins_option,
    settings_option,
    strict_option,
)
from fuzzyfw.core.errors import InputError
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.definition import format_of


@click.command()
@files_argument
@settings_option
@strict_option
@plugins_option
def check(
    files: Sequence[Path], settings: Sequence[str], strict: bool, plugins: Sequence[Path]
) -> None:
    """Look for faults and weak spots without running. Each study is checked by itself."""
    from fuzzyfw.compare import plan
    from fuzzyfw.report.terminal_text import drawn, text

    faulty = False
    for group in _files_by_study(files, open_registry(plugins or ())):
        try:
            with console.showing_progress():
                analysis = open_study(group, settings, None, plugins, strict)._analysis
                notes = plan.check(analysis)
        except InputError as error:
            console.error(str(error))
            faulty = True
            continue
        count = len(notes.warnings)
        verdict = f"ok, with {count} warning{'s' if count > 1 else ''}" if count else "ok"
        console.show(text(f"{', '.join(map(str, group))}: {verdict}"))
        for line in analysis.definition.reading:
            console.show(text(line))
        for table in notes.tables:
            console.show(drawn(table))
        console.warn(notes.warnings)
    if faulty:
        raise SystemExit(2)


def _files_by_study(files: Sequence[Path], registry: Registry) -> list[list[Path]]:
    """Return the files in one list for each study. Files that form one model stay together."""
    groups: dict[object, list[Path]] = {}
    for file in files:
        reader = format_of(file, registry)
        groups.setdefault(reader.name if reader and reader.joins_files else file, []).append(file)
    return list(groups.values())
