"""`fuzzyfw verify`"""

from collections.abc import Sequence
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fuzzyfw.background.provenance import digest_of
from fuzzyfw.cli import console
from fuzzyfw.cli.options import PATH, plugins_option
from fuzzyfw.cli.stored_command import StoredCommand
from fuzzyfw.compare.running import METHODS_NOT_VARIED
from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.report.lettering import counted, printable
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.checking import TOLERANCE, Mismatch, mismatches, without_remarks_on_files
from fuzzyfw.results.json import as_dict
from fuzzyfw.results.network_paths import network_path_in, network_path_in_study
from fuzzyfw.results.opening import open_record
from fuzzyfw.results.record import Record

_DIFFERS = 3
_MOST_LISTED = 10
# A run from Python is repeated from the study's copy, which lists the combinations that gave an
# answer and has the chosen methods written into it. So these keys cannot be expected to agree.
_NOT_IN_COPY = ("study", "skipped", "reading", "of")


@click.command()
@click.argument("file", metavar="RESULT.json", type=PATH)
@plugins_option
@click.option("--jobs", metavar="N", type=int, default=1, help="Work in N local processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
def verify(file: Path, plugins: Sequence[Path], **workforce: Any) -> None:
    """Run a stored result again, and tell whether a file or a figure differs.

    The status is 3 if one does. Nothing is written. A plugin file or a cluster is used only if you
    give it here, whatever the stored command says.
    """
    record = open_record(file)
    origin = record.background.provenance()
    plugins = [path.absolute() for path in plugins]
    try:
        if origin is None:
            cause = "this result does not say how it was made, since an early release stored it"
            raise InputError(cause, f"Compare it with its study: fuzzyfw diff {file} STUDY")
        command = _command_of(origin, plugins)
    except InputError as error:
        raise InputError(error.cause, error.hint, place=Place(str(file))) from None
    if command.options.get("scheduler") and not workforce["scheduler"]:
        _say("The stored command names a cluster, which is not used.")
    with chdir(_folder_of_files(origin, file)):
        faults = _changed_files(origin, command, plugins)
        try:
            with console.showing_progress():
                copy = None if origin.typed else origin.study
                fresh = command.repeat(copy, plugins, **workforce)._record
        except InputError as error:
            if not faults:
                raise
            faults.append(f"The study cannot be run again: {error}")
        else:
            if not origin.typed:
                fresh = _without_warning_of_copy(_with_designs_named(fresh, record), record)
            faults += _changed_figures(record, origin, as_dict(fresh))
    if faults:
        _say(*faults, f"{file} is NOT verified.")
        raise SystemExit(_DIFFERS)
    _say(
        f"{file} is verified: {counted(len(origin.digests), 'file')} unchanged, and every figure "
        f"agrees to a relative {TOLERANCE:g}."
    )


def _say(*lines: str) -> None:
    """Print lines that may hold a stranger's text, without its control codes."""
    console.write("".join(printable(line) + "\n" for line in lines))


def _command_of(origin: Provenance, plugins: Sequence[Path]) -> StoredCommand:
    """Return the command to repeat, or raise InputError if it needs a plugin that is not given."""
    if remote := network_path_in(" ".join(origin.digests)) or network_path_in_study(origin.study):
        raise InputError(f"it names the file {remote!r:.80}, which is on another machine")
    command = StoredCommand.parse(origin.typed or origin.command)
    if (named := command.options.get("plugins")) and not plugins:
        raise InputError(
            f"its command loads {listing(named)} as a plugin, which would run that file's code",
            "If you trust the file, give it again with --plugin.",
        )
    return command


def _folder_of_files(origin: Provenance, result: Path) -> Path:
    """Return the current folder, or the result's own if more of its files are found from there."""
    return max(
        (Path.cwd(), result.absolute().parent),
        key=lambda folder: sum(digest_of(folder / name) is not None for name in origin.digests),
    )


def _changed_files(
    origin: Provenance, command: StoredCommand, plugins: Sequence[Path]
) -> list[str]:
    """Return a sentence for each stored file that is missing or has changed."""
    faults = []
    stored_plugins = {str(path) for path in command.options.get("plugins", ())}
    for name, stored in origin.digests.items():
        if name in stored_plugins:  # the user's copy may lie anywhere
            if stored not in map(digest_of, plugins):
                faults.append(f"The plugin {name} differs from each one that was given.")
        elif stored is None:
            faults.append(f"The file {name} cannot be checked: no SHA-256 was stored for it.")
        elif (now := digest_of(Path(name))) != stored:
            faults.append(f"The file {name} {'has changed' if now else 'is missing'}.")
    return faults


def _with_designs_named(fresh: Record, stored: Record) -> Record:
    """Return the record of a study's copy, with its runs set out as designs if the stored ones are.

    The copy gives each design by replacing keys of the first study. Those keys were not swept by
    the user, so the design's name takes their place, in the summary too.
    """
    if len(fresh.runs) != len(stored.runs) or any("design" not in x.settings for x in stored.runs):
        return fresh
    runs = []
    for new, old in zip(fresh.runs, stored.runs, strict=True):
        swept = {key: new.settings[key] for key in old.settings if key in new.settings}
        runs.append(replace(new, settings={"design": new.name, **swept}))
    return replace(fresh, runs=runs)


def _without_warning_of_copy(fresh: Record, stored: Record) -> Record:
    """Return the record of a study's copy, without a warning that only the copy gives rise to.

    The copy spells out each run's methods, so it seems to vary them even if the user did not.
    """
    extra = {x for x in fresh.warnings if x.endswith(METHODS_NOT_VARIED)} - set(stored.warnings)
    runs = [replace(r, warnings=[x for x in r.warnings if x not in extra]) for r in fresh.runs]
    return replace(fresh, runs=runs)


def _changed_figures(record: Record, origin: Provenance, fresh: dict[str, Any]) -> list[str]:
    """Return a sentence for each of the first places where the fresh result differs."""
    stored, made = dict(record.stored or {}), fresh["provenance"]
    if not origin.typed:
        _say(
            "It was made from Python, so the copy of the study inside it was run. To compare that "
            "copy with a study's file, use `fuzzyfw diff`."
        )
        stored, fresh = (
            {key: x for key, x in each.items() if key not in _NOT_IN_COPY}
            for each in (without_remarks_on_files(stored, fresh), fresh)
        )
    is_same_release = made["version"] == origin.versions["fuzzyfw"]
    if not is_same_release:
        _say(f"It was made by fuzzyfw {origin.versions['fuzzyfw']}; this is {made['version']}.")
    found = mismatches(stored, fresh)
    # The user's copy of a plugin may lie anywhere, and its digest has been checked.
    repeats = [line.partition(" --plugin ")[0] for line in (origin.command, made["repeat"])]
    if origin.typed and repeats[0] != repeats[1]:
        found.append(Mismatch("provenance.repeat", repeats[0], repeats[1], is_wording=True))
    if not is_same_release:
        _say(*(f"Not counted: {x}" for x in _listed([x for x in found if x.is_wording])))
        found = [x for x in found if not x.is_wording]
    faults = _listed(found)
    unlisted = (
        x["path"]
        for x in made["files"]
        if x["path"] not in origin.digests and x["sha256"] not in origin.digests.values()
    )
    return [
        *(f"The file {x} was read, but the result does not list it." for x in unlisted),
        *faults,
    ]


def _listed(found: Sequence[Mismatch]) -> list[str]:
    """Return sentences on the first few mismatches, with warnings and the main figures first."""
    ordered = sorted(
        found, key=lambda x: (".warnings" not in x.key, "cuts." in x.key, ".outputs" not in x.key)
    )
    lines = [_in_words(mismatch) for mismatch in ordered[:_MOST_LISTED]]
    if more := len(ordered[_MOST_LISTED:]):
        lines.append(f"It differs in {counted(more, 'more place')}.")
    return lines


def _in_words(mismatch: Mismatch) -> str:
    """Return a mismatch as a sentence."""
    stored, fresh = (
        text if len(text := repr(x)) < 200 else text[:200] + "…"
        for x in (mismatch.stored, mismatch.fresh)
    )
    return f"{mismatch.key} was stored as {stored}, and is now {fresh}."
