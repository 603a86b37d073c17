"""Where a result came from: the versions, the files, and how to get it again."""

import hashlib
import platform
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from fuzzyfw.compare.findings import Findings
from fuzzyfw.core.results import Run
from fuzzyfw.results.background import MethodUsed, Provenance
from fuzzyfw.results.json import strict

_LIBRARIES = ("numpy", "scipy", "scikit-fuzzy", "oxidd", "matplotlib")
_FLAGS = ("trials", "seed", "truths")


def provenance_of(
    findings: Findings, files: Sequence[Path], methods: Sequence[MethodUsed]
) -> Provenance:
    """Return the versions in use, each file's digest, and a copy of the study with its command."""
    packages = ["fuzzyfw", *(method.package for method in methods), *_LIBRARIES]
    return Provenance(
        {name: _version(name) for name in dict.fromkeys(packages)},
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        {str(file): _digest(file) for file in files},
        strict(_study_as_used(findings)),
        _command_for_copy(findings),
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
        swept = ({key: [value] for key, value in r.settings.items()} for r in findings.runs)
        return data | {"compare": [a | b for a, b in zip(named, swept, strict=True)]}
    written = analysis.definition.section("methods")
    changes = _changed_methods(findings.runs[0], own)
    dropped = {"confidence", "tails"} if "tails" in changes else set()
    written = {key: x for key, x in written.items() if key not in dropped} | changes
    return data | ({"methods": written} if written else {})


def _changed_methods(run: Run, own: Mapping[str, Any]) -> dict[str, Any]:
    """Return the run's choices that differ from the study's own, as a study would write them."""
    chosen = {"score": "none"} | dict(run.methods)
    unchosen = {"score": "none", "estimator": {"name": "by-evidence"}}
    changes = {key: x for key, x in chosen.items() if x != own.get(key, unchosen.get(key))}
    changes.pop("confidence", None)  # the tails say it
    return {k: x["name"] if isinstance(x, dict) and len(x) == 1 else x for k, x in changes.items()}


def _command_for_copy(findings: Findings) -> str:
    """Return the command line that repeats the findings from a copy named `study.yaml`."""
    run, definition = findings.runs[0], findings.analysis.definition
    words = ["fuzzyfw", findings.command, "study.yaml"]
    words += [] if definition.spread is None else [f"--spread {definition.spread}"]
    words += [] if run.importance is None else ["--importance"]
    words += [f"--cut-sets {len(run.cut_sets.top)}"] if run.cut_sets else []
    words += [f"--{k} {findings.settings[k]}" for k in _FLAGS if k in findings.settings]
    words += [f"--of {shlex.quote(run.of)}"] if run.of and run.of != run.outputs[0].name else []
    files = (x for x in definition.registry.plugins if isinstance(x, str | Path))
    return " ".join([*words, *(f"--plugin {shlex.quote(str(x))}" for x in files)])


def _version(package: str) -> str:
    """Return the installed version of a package, or words that say it is not installed."""
    try:
        return metadata.version(package)
    except (metadata.PackageNotFoundError, ValueError):
        return "(not an installed package)"


def _digest(file: Path) -> str | None:
    """Return the file's SHA-256 in hexadecimal, or None if it cannot be read again."""
    with suppress(OSError):
        if file.is_file():  # a pipe has been emptied, and would wait for more
            with file.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return None
