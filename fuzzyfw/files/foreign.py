"""Recognising other tools' files that no installed format reads, to say what to do with them."""

import re
from pathlib import Path

from fuzzyfw.core.errors import InputError, Place

_BYTES_LOOKED_AT = 20_000
_RESAVE = "Open it in {}, and save it as BIF (.bif) or XDSL (.xdsl)."
# The format's name, its suffixes, what its text holds, and the tools that can translate it.
_FORMATS = (
    ("XMLBIF", (".xmlbif", ".bifxml"), rb"(?i)<(!DOCTYPE\s+)?BIF[\s>\[]", "pyAgrum or pgmpy"),
    ("Hugin", (".hugin", ".hkb", ".oobn"), rb"(?m)^[ \t]*potential\s*\(", "GeNIe or pyAgrum"),
    ("Netica", (".dne", ".dnet", ".neta"), rb"~->\[DNET-1\]->~", "GeNIe"),
)


def refuse_foreign_file(path: Path) -> None:
    """Raise an error that names the file's format, if it is one that is known but not read."""
    try:
        with path.open("rb") as file:
            start = file.read(_BYTES_LOOKED_AT).replace(b"\0", b"")  # UTF-16 has zero bytes
    except (OSError, ValueError):
        return
    suffix = path.suffix.lower()
    for name, suffixes, mark, tools in _FORMATS:
        is_hugin_net = name == "Hugin" and suffix == ".net" and re.search(rb"\bnode\s+\w+", start)
        if suffix in suffixes or re.search(mark, start) or is_hugin_net:
            cause = f"this is a Bayesian network in the {name} format, which fuzzyfw does not read"
            raise InputError(cause, _RESAVE.format(tools), place=Place(str(path))) from None
