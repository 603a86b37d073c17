"""`fuzzyfw examples`"""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

import click

from fuzzyfw.cli import console
from fuzzyfw.core.errors import InputError, Place, listing, unknown
from fuzzyfw.core.notes import Table
from fuzzyfw.files.documents import read_document
from fuzzyfw.files.text import read_text, write_atomically
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.definition import read_definition
from fuzzyfw.study.sources import files_read

_TITLES = {".xlsx": "A whole study as a workbook", ".ipynb": "The tutorial, for Jupyter"}


@click.command(short_help="List, print or copy the bundled studies.")
@click.argument("name", required=False)
@click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Copy the study into this folder, with the files that it reads. With no NAME, copy all.",
)
def examples(name: str | None, folder: Path | None) -> None:
    """List the bundled studies, print one, or copy one: fuzzyfw examples NAME --to ."""
    files = {
        file.stem if file.suffix == ".yaml" else file.name: file
        for file in sorted(_examples_folder().iterdir())
        if file.is_file()
    }
    if name is None:
        return _print_titles(files) if folder is None else _copy([*files.values()], folder)
    if (file := files.get(name.removesuffix(".yaml"))) is None:
        raise unknown("example", name, files)
    if folder is not None:
        return _copy(_with_its_files(file), folder)
    copying = f"fuzzyfw examples {name} --to ."
    if file.suffix == ".xlsx":
        raise InputError("a workbook cannot be printed", f"Copy it: {copying}")
    console.write(read_text(file))
    if others := _with_its_files(file)[1:]:
        console.warn([f"this study reads {listing(x.name for x in others)}; copy all: {copying}"])
    return None


def _print_titles(files: Mapping[str, Path]) -> None:
    """Print a table of the bundled studies' names and titles."""
    from fuzzyfw.report.terminal_text import drawn

    rows = [
        [name, _TITLES.get(file.suffix) or read_document(file).data.get("title")]
        for name, file in files.items()
        if file.suffix in (".yaml", *_TITLES)
    ]
    console.show(drawn(Table("", ("name", "title"), rows), stressed="name"))


def _with_its_files(file: Path) -> list[Path]:
    """Return a bundled study's file, followed by the files that it reads."""
    if file.suffix != ".yaml":
        return [file]
    return files_read(read_definition([file], Registry()))


def _copy(files: Sequence[Path], folder: Path) -> None:
    """Copy the files into the folder. Nothing is copied if any file there would be lost."""
    contents = {folder / file.name: file.read_bytes() for file in files}
    for target, content in contents.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            hint = "Move it away, or choose another folder."
            raise InputError("another file has this name", hint, place=Place(str(target)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the folder cannot be made: {error.strerror}"
        raise InputError(cause, "Choose another.", place=Place(str(folder))) from None
    for target, content in contents.items():
        write_atomically(target, content)
        console.write(f"{target}\n")


def _examples_folder() -> Path:
    """Return the folder of the bundled studies: configs/ in a checkout, or a wheel's package."""
    checkout = Path(__file__).parents[2]
    spec = find_spec("fuzzyfw_examples")
    if (checkout / "plugins" / "fuzzyfw_plugins").is_dir() or spec is None:
        return checkout / "configs"
    return Path(next(iter(spec.submodule_search_locations or ())))
