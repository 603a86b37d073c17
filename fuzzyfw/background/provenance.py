"""Where a result came from: the versions, the files, and how to get it again."""

import hashlib
import platform
import re
import shlex
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from fuzzyfw.compare.findings import Findings
from fuzzyfw.core.results import Run
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.json import strict
from fuzzyfw.study.sources import chained_studies

_LIBRARIES = ("numpy", "scipy", "scikit-fuzzy", "oxidd", "matplotlib")
_FLAGS = ("trials", "seed", "truths")


def provenance_of(findings: Findings, files: Sequence[Path]) -> Provenance:
    """Return the versions in use, each file's digest, and a copy of the study with its command."""
    definitions = [x.definition for x in (findings.analysis, *findings.variants)]
    # Every plugin package is named, since one may have read a file or served a chained study.
    plugins = sorted({entry.package for entry in definitions[0].registry.entries})
    packages = ["fuzzyfw", *plugins, *_LIBRARIES]
    read_at = max(definition.read_at for definition in definitions)
    study = _study_as_used(findings)
    studies = {k: x for each in definitions for k, x in chained_studies(each).items()}
    name = "whole-study.yaml" if "study.yaml" in studies else "study.yaml"
    return Provenance(
        {name: _version(name) for name in dict.fromkeys(packages)},
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        {str(x): None if _has_changed_since(x, read_at) else digest_of(x) for x in files},
        strict(study | ({"studies": studies} if studies else {})),
        _command_for_copy(findings, name),
        (findings.unswept or findings.analysis).definition.spread,
    )


def _study_as_used(findings: Findings) -> dict[str, Any]:
    """Return the study's keys, with the choices from the command line or from Python in them."""
    analysis = findings.unswept or findings.analysis
    data = {"title": findings.analysis.definition.title} | analysis.definition.document.data
    data.pop("compare", None)
    own = analysis.choose().written
    if findings.command != "run":
        named = (
            ({"name": r.name} if r.name else {}) | _changed_methods(r, own) for r in findings.runs
        )
        swept = ({key: [x] for key, x in _settings_of(r, findings).items()} for r in findings.runs)
        return data | {"compare": [a | b for a, b in zip(named, swept, strict=True)]}
    written = analysis.definition.section("methods")
    changes = _changed_methods(findings.runs[0], own)
    if "estimator" not in findings.overrides:  # the run names the one that suited its evidence
        changes.pop("estimator", None)
    dropped = {"confidence", "tails"} if "tails" in changes else set()
    written = {key: x for key, x in written.items() if key not in dropped} | changes
    return data | ({"methods": written} if written else {})


def _settings_of(run: Run, findings: Findings) -> Mapping[str, Any]:
    """Return the settings that give a run. Those of a design turn the first study into its own."""
    if not findings.designs:
        return run.settings
    settings = dict(run.settings)
    first = next(iter(findings.designs.values())).definition.document.data
    own = findings.designs[settings.pop("design")].definition.document.data
    keys = (key for key in {**first, **own} if key not in ("format", "methods", "compare"))
    return {key: own.get(key) for key in keys if own.get(key) != first.get(key)} | settings


def _changed_methods(run: Run, own: Mapping[str, Any]) -> dict[str, Any]:
    """Return the run's choices that differ from the study's own, as a study would write them."""
    chosen = {"score": "none"} | dict(run.methods)
    unchosen = {"score": "none", "estimator": {"name": "by-evidence"}}
    changes = {key: x for key, x in chosen.items() if x != own.get(key, unchosen.get(key))}
    changes.pop("confidence", None)  # the tails say it
    return {k: x["name"] if isinstance(x, dict) and len(x) == 1 else x for k, x in changes.items()}


def _command_for_copy(findings: Findings, name: str) -> str:
    """Return the command line that repeats the findings from a copy of the study with that name."""
    run, definition = findings.runs[0], findings.analysis.definition
    words = ["fuzzyfw", findings.command, name]
    words += [] if definition.spread is None else [f"--spread {definition.spread}"]
    words += [] if run.importance is None else ["--importance"]
    words += [f"--cut-sets {len(run.cut_sets.top)}"] if run.cut_sets else []
    words += [f"--{k} {findings.settings[k]}" for k in _FLAGS if k in findings.settings]
    if run.of and run.of not in [output.name for output in run.outputs[:1]]:
        words.append(f"--of {shlex.quote(run.of)}")
    if observed := findings.settings.get("observations"):
        words.append(f"--observations {shlex.quote(observed)}")
    words += [f"--against {shlex.quote(x.baseline)}" for x in findings.against[:1]]
    files = (x for x in definition.registry.plugins if isinstance(x, str | Path))
    return " ".join([*words, *(f"--plugin {shlex.quote(str(x))}" for x in files)])


def _version(package: str) -> str:
    """Return the installed version of a package, or words that say it is not installed."""
    try:
        # This is several times quicker than `metadata.version`, which parses the whole file.
        text = metadata.distribution(package).read_text("METADATA") or ""
        found = re.search(r"(?m)^Version: *(\S+)", text)
        return found[1] if found else metadata.version(package)
    except (metadata.PackageNotFoundError, ValueError):
        return "(not an installed package)"


def _has_changed_since(file: Path, time_ns: int) -> bool:
    """Return whether the file was written after that time. A time in the future proves nothing."""
    with suppress(OSError):
        return time_ns < file.stat().st_mtime_ns <= time.time_ns()
    return False


def digest_of(file: Path) -> str | None:
    """Return the file's SHA-256 in hexadecimal, or None if it cannot be read again."""
    with suppress(OSError, ValueError):
        if file.is_file():  # a pipe has been emptied, and would wait for more
            with file.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return None
