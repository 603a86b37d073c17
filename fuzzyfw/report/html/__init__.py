"""The report: one page that needs no network, and a short form of it for notebooks."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.files.text import write_atomically
from fuzzyfw.report.html import grids, provenance, sections
from fuzzyfw.report.html.blocks import Section
from fuzzyfw.report.lettering import printable
from fuzzyfw.report.subject import Subject
from fuzzyfw.results.record import Record

_TEMPLATES = Path(__file__).parent / "templates"
_SUFFIXES, _DOCTYPE = (".html", ".htm"), b"<!DOCTYPE html>"


def write_page(record: Record, path: Path, command: str | None = None) -> None:
    """Write the report to a file. `command` is the command line that made the record, if any."""
    _refuse_to_destroy(path, record.background.files())
    write_atomically(path, page(record, command))


def page(record: Record, command: str | None = None) -> str:
    """Return the report as the text of one HTML page."""
    parts = sections.of_page(Subject(record), provenance.blocks(record, command))
    return _page_of(record.title, provenance.subtitle(record, record.provenance), parts)


def write_sections(
    title: str, about: str, parts: Sequence[Section], path: Path, inputs: Sequence[Path]
) -> None:
    """Write a page of these sections to a file, which must not be one of the command's `inputs`."""
    _refuse_to_destroy(path, inputs)
    write_atomically(path, _page_of(title, about, parts))


def _page_of(title: str, about: str, parts: Sequence[Section]) -> str:
    """Return the text of an HTML page with this title, subtitle and sections."""
    script = "".join((_TEMPLATES / name).read_text("utf-8") for name in ("sort.js", "outline.js"))
    return _template("page.html").render(
        title=title,
        about=about,
        sections=parts,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def fragment(record: Record) -> str:
    """Return a short report as HTML for a notebook, with no script and no style beyond itself."""
    blocks = sections.of_notebook(Subject(record))
    return _template("notebook.html").render(title=record.title, blocks=blocks)


def _refuse_to_destroy(path: Path, inputs: Sequence[Path]) -> None:
    """Raise InputError if the report would overwrite a file of the study, or one that is not HTML.

    `--report a.xml b.xml`, with the report's name forgotten, must not cost a model.
    """
    try:
        if not path.is_file():
            return
        is_input = any(file.exists() and file.samefile(path) for file in inputs)
        with path.open("rb") as file:
            start = file.read(len(_DOCTYPE))
        is_other = start not in (b"", _DOCTYPE) and path.resolve().suffix.lower() not in _SUFFIXES
    except OSError:  # writing will fail too, and say why
        return
    if is_input or is_other:
        what = "one of the study's own files" if is_input else "a file that is not HTML"
        cause, hint = f"the report would overwrite {what}", "Give it a name such as report.html."
        raise InputError(cause, hint, place=Place(str(path)))


@cache
def _template(name: str) -> jinja2.Template:
    """Return the Jinja template of this name, which escapes every text put into it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"grids": grids.laid_out, "kind": lambda x: type(x).__name__.lower()}
    return environment.get_template(name)
