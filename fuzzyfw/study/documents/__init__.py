"""Study files in YAML 1.2, JSON and TOML, as plain data with a line for every key."""

from pathlib import Path
from typing import Any

from fuzzyfw.core.document import Document
from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.text.files import read_text
from fuzzyfw.study.documents.outline import Outline


def read_document(path: Path) -> Document:
    """Read a study. A file that is not `.json` or `.toml` is taken for YAML."""
    outline = Outline(str(path))
    text = read_text(path).replace("\xa0", " ")  # text pasted from a web page
    data = _parse(text, path.suffix.lower(), outline)
    if not isinstance(data, dict):
        cause = "the file is empty" if data is None else "this is not a study"
        mend = "A study has keys such as 'inputs' and 'model'; `fuzzyfw examples` lists some."
        raise InputError(cause, mend, place=Place(str(path)))
    return Document(data, outline.places)


def parse_value(text: str) -> Any:
    """The value that a piece of YAML from the command line stands for."""
    try:
        return _parse(text, ".yaml", Outline(""))
    except InputError as error:
        raise InputError(f"in '{text}', {error.cause}", error.mend) from None


def _parse(text: str, suffix: str, outline: Outline) -> Any:
    if suffix == ".json":
        from fuzzyfw.study.documents.json_reader import parse
    elif suffix == ".toml":
        from fuzzyfw.study.documents.toml_reader import parse
    else:
        from fuzzyfw.study.documents.yaml_reader import parse
    return parse(text, outline)
