"""Study files in YAML 1.2, JSON and TOML, as plain data with a line for every key."""

from pathlib import Path
from typing import Any

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.files.document import Document
from fuzzyfw.files.documents.outline import Outline
from fuzzyfw.files.text import read_text


def read_document(path: Path) -> Document:
    """Return the keys of a study file. One that is not `.json` or `.toml` is read as YAML."""
    outline = Outline(str(path))
    text = read_text(path).replace("\xa0", " ")  # text pasted from a web page
    data = _parse(text, path.suffix.lower(), outline)
    if not isinstance(data, dict):
        cause = "the file is empty" if data is None else "this is not a study"
        hint = "A study has keys such as 'inputs' and 'model'; `fuzzyfw examples` lists some."
        raise InputError(cause, hint, place=Place(str(path)))
    return Document(data, outline.places)


def parse_value(text: str) -> Any:
    """Return the value that a piece of YAML from the command line stands for."""
    try:
        return _parse(text, ".yaml", Outline(""))
    except InputError as error:
        raise InputError(f"in '{text}', {error.cause}", error.hint) from None


def _parse(text: str, suffix: str, outline: Outline) -> Any:
    if suffix == ".json":
        from fuzzyfw.files.documents.json_reader import parse
    elif suffix == ".toml":
        from fuzzyfw.files.documents.toml_reader import parse
    else:
        from fuzzyfw.files.documents.yaml_reader import parse
    return parse(text, outline)
