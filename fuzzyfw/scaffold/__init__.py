"""A new plugin's package, from templates: one folder for each kind, and the files they share."""

import json
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from string import Template
from typing import NamedTuple

from fuzzyfw.core.errors import InputError, Place, listing, unknown
from fuzzyfw.files.documents import parse_value
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.definition import STUDY_SUFFIXES

_TEMPLATES = Path(__file__).parent / "templates"
_LONGEST_NAME = 40
_OWN_MODULES = ("plugins", "examples")  # fuzzyfw installs these under the same prefix


class Draft(NamedTuple):
    """A plugin's package that is not yet written: its names, and each file's text by path.

    `choice` picks the method: its name, with the package if another method has that name.
    """

    package: str
    module: str
    choice: str
    files: dict[str, str]


def draft(name: str, kind: str, registry: Registry) -> Draft:
    """Return a new package for a method of this name and kind, filled in from the templates."""
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    words = _identifier_words(name, kind)
    package, module = ("fuzzyfw" + joint + joint.join(words) for joint in "-_")
    taken = any(e.name == name and e.package != package for e in registry.of_kind(kind))
    choice = f"{package}:{name}" if taken else name
    base = KINDS[kind].__name__
    title = "".join(word.capitalize() for word in words).removesuffix(base) or "New"
    blanks = {
        "name": name,
        "kind": kind,
        "package": package,
        "module": module,
        "Class": title + base if title[0].isalpha() else base + title,
        "choice": _yaml_scalar(choice),
        "suffix": _free_suffix("".join(words), package, registry),
    }
    files = {}
    for template in sorted([*_TEMPLATES.glob("*.in"), *(_TEMPLATES / kind).glob("*.in")]):
        path = {
            "method.py": f"{module}.py",
            "test.py": f"tests/test_{module}.py",
            "model.txt": f"bridge{blanks['suffix']}",
        }.get(template.stem, template.stem)
        files[path] = Template(template.read_text(encoding="utf-8")).substitute(blanks)
    return Draft(package, module, choice, files)


def write(package: Draft, folder: Path) -> None:
    """Write all of the package's files or none, and never over a file that exists."""
    place = Place(str(folder))
    if present := [path for path in package.files if os.path.lexists(folder / path)]:
        hint = f"Name a new folder, as in --into {folder / package.package}."
        raise InputError(
            f"nothing was written, since it holds {listing(present)}", hint, place=place
        )
    written = []
    try:
        for path, text in package.files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            with (folder / path).open("x", encoding="utf-8") as file:
                written.append(folder / path)
                file.write(text)
    except OSError as error:
        for own in written:
            with suppress(OSError):
                own.unlink()
        blocked = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "a file stands where a folder must" if blocked else str(error.strerror).lower()
        raise InputError(
            f"cannot write here: {reason}", "Name another folder.", place=place
        ) from None


def _identifier_words(name: str, kind: str) -> list[str]:
    """Return the ASCII words from which the package, the module and the class are named."""
    if not re.fullmatch(r"[^\W_]([\w .+-]*[\w+])?", name) or len(name) > _LONGEST_NAME:
        hint = f"Use up to {_LONGEST_NAME} letters, digits and hyphens, as in risk-averse."
        raise InputError(f"{name!r:.60} cannot be a method's name", hint)
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    words = re.findall("[a-z0-9]+", plain.removeprefix("fuzzyfw"))
    return words if words and "_".join(words) not in _OWN_MODULES else [*words, kind]


def _yaml_scalar(text: str) -> str:
    """Return the text as YAML must write it: plain if that is safe, and else in quotes."""
    plain = re.fullmatch(r"[a-z][a-z-]{3,}", text) and parse_value(text) == text
    return text if plain else json.dumps(text, ensure_ascii=False)


def _free_suffix(stem: str, package: str, registry: Registry) -> str:
    """Return a file suffix for a new format: `.stem`, or `.stem-net` if that is taken."""
    others = (entry for entry in registry.of_kind("format") if entry.package != package)
    taken = {
        *STUDY_SUFFIXES,
        ".py",
        *(x for e in others for x in getattr(e.method, "suffixes", ())),
    }
    return f".{stem}-net" if f".{stem}" in taken else f".{stem}"
