"""A study's `data`: the tables of its files, read in the order in which they depend on each other.

Settings and the scale come first, then the experts, then the tables of models, then the inputs.
"""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from fuzzyfw.core.errors import InputError, KeyPath, inside, listing
from fuzzyfw.core.notes import warn
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.frames import FRAME, Frame
from fuzzyfw.files.tables.grid import Grid, NoHeader, Row, shown
from fuzzyfw.files.tables.opening import read_grids
from fuzzyfw.files.tables.options import TableFile, table_file
from fuzzyfw.files.text import read_text
from fuzzyfw.host.method import blaming, fault_of, options_of
from fuzzyfw.host.models import Model
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.evidence_forms import EvidenceForms
from fuzzyfw.study.scale import Scale
from fuzzyfw.study.settings import overlaid
from fuzzyfw.study.tables import headers, panel, settings, targets
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.kinds import Recogniser
from fuzzyfw.study.tables.layout import Layout
from fuzzyfw.study.tables.legends import add_legends
from fuzzyfw.study.tables.merging import add_keys
from fuzzyfw.study.tables.plain import PlainSheet
from fuzzyfw.study.tables.pooling import Entry, add_input
from fuzzyfw.study.tables.sheet import InputSheet
from fuzzyfw.study.tables.sources import Source, account_for_sheets, legend_in, no_header, prose_in
from fuzzyfw.study.tables.vocabulary import Vocabulary, using_vocabulary
from fuzzyfw.study.units import time_named

_NOUNS = {"settings": "settings", "scale": "the scale of opinions", "scores": "scores for experts"}


class TableReader:
    """Reads the keys that tables add to `study`, which holds the study's own.

    A `strict` reader also warns of the guesses that are otherwise only shown in its summary.
    """

    def __init__(self, study: Mapping[str, Any], registry: Registry, strict: bool = False) -> None:
        self._study, self._registry = study, registry
        self._document = Document({"inputs": {}})
        self._reading = Reading(study, strict)
        evidence = EvidenceForms(registry)
        self._vocabulary = Vocabulary(evidence.keys, evidence.key_sets)
        self._set_keys: set[KeyPath] = set()
        self._models = {entry.method: entry.name for entry in registry.of_kind("model")}
        self._recogniser = Recogniser(self._reading, self._fitting_models())
        self._use_scale()
        self.time_units: list[str] = []
        """The units of time that the tables' options name, or that their columns are in."""

    @property
    def summary(self) -> list[str]:
        """A few lines that tell the user how the tables were read."""
        return self._reading.summary

    def read_files(self, written: Any, folder: Path, kind: type[TableFile] = TableFile) -> Document:
        """Return the keys that the tables give which a study's `data` names."""
        is_list = isinstance(written, list)
        entries = [((at,), x) for at, x in enumerate(written)] if is_list else [((), written)]
        with using_vocabulary(self._vocabulary):
            sources = [self._opened(entry, at, folder, kind) for at, entry in entries]
        return self.read(sources)

    def mention_files(self, files: Sequence[Path]) -> None:
        """Take note of model files, whose text shows which of two columns holds the names."""
        for file in files:
            self._reading.mention(partial(read_text, file))

    def read(self, sources: list[Source]) -> Document:
        """Return the keys that these open files give."""
        with using_vocabulary(self._vocabulary), _without_garbage_collection():
            return self._read(sources)

    def _read(self, sources: list[Source]) -> Document:
        self._find_tables(sources)
        for source, block in self._each(sources, "settings"):
            self._read_settings(source, block)
        self._set_keys = set(self._document.places)
        for _, block in self._each(sources, "scale"):
            self._read_plain(block, settings.read_scale)
        if "scale" in self._document.data:
            self._use_scale()
        if self._document.data.keys() - {"inputs"} or any(x.options.transposed for x in sources):
            self._find_tables(sources)  # with the words and the options that are now known
        for _, block in self._each(sources, "scores"):
            self._read_plain(block, panel.read_scores)
        for _, block in self._each(sources, "targets"):
            self._read_plain(block, targets.read_targets, "targets")
        self._read_experts(sources)
        for source, block in self._each(sources, *self._models):
            self._read_model(source, block)
        self._read_inputs(sources)
        self._refuse_struck_inputs()
        with inside("data", "time_unit"):
            named = [time_named(x.options.time_unit) for x in sources if x.options.time_unit]
        self.time_units = named or [*filter(None, [self._reading.time_unit])]
        for source in sources:
            account_for_sheets(source, sources, self._document, self._reading.as_word)
        return self._document

    def _fitting_models(self) -> list[type[Model]]:
        """Return the models that may have a sheet: none, if the study's model is in a file."""
        model = self._study.get("model")
        own = [x for x in self._models if issubclass(x, Model)]
        return [] if isinstance(model, Mapping) and "file" in model else own

    def _use_scale(self) -> None:
        written = overlaid(self._document, Document(dict(self._study))).data.get("scale")
        try:
            self._reading.use_scale(Scale(written, self._registry).__contains__)
        except InputError as error:
            error.place = self._document.place_of(error.at) if "scale" not in self._study else None
            raise

    def _opened(
        self, entry: Any, at: tuple[int, ...], folder: Path, kind: type[TableFile]
    ) -> Source:
        keys = entry if isinstance(entry, dict) else {"file": entry}
        frame = keys["file"] if isinstance(keys.get("file"), Frame) else None
        with inside("data", *at):
            options = table_file(keys | {"file": FRAME} if frame else entry, kind)
        self._reading.options = options
        if frame:
            return Source(options, [frame.grid()], at=at)
        path = folder / options.file.replace("\\", "/")

        def is_header(cells: list[str], below: list[Row]) -> bool:
            return bool(self._recogniser.kind_of(path.stem, [(x,) for x in cells], below))

        try:
            return Source(options, *read_grids(path, options, is_header), at)
        except NoHeader as failure:
            if named := self._with_names_chosen(options, failure.rows):
                return self._opened(keys | {"columns": named.columns}, at, folder, kind)
            raise no_header(failure.rows, options, str(path)) from None

    def _find_tables(self, sources: list[Source]) -> None:
        for source in sources:
            self._reading.options = source.options
            grids = [grid for grid in source.grids if "(ignore" not in grid.title.lower()]
            source.blocks = [block for grid in grids for block in self._tables_on(grid)]
            for grid in () if source.blocks else grids:
                if named := self._with_names_chosen(source.options, grid.rows):
                    source.options = self._reading.options = named
                    source.blocks = [block for x in grids for block in self._tables_on(x)]
                    break

    def _with_names_chosen(self, options: TableFile, rows: Sequence[Row]) -> TableFile | None:
        """Return options that name the column of the model's names, for a file with no table."""
        header = self._recogniser.header_of_names(rows)
        if header is None or header in options.columns:
            return None
        return msgspec.structs.replace(options, columns={**options.columns, str(header): "name"})

    def _tables_on(self, grid: Grid) -> list[Block]:
        kind_of = partial(self._recogniser.kind_of, grid.title)
        return list(Layout(grid, kind_of, self._reading.as_word).blocks())

    def _each(self, sources: list[Source], *kinds: Any) -> Iterator[tuple[Source, Block]]:
        for source in sources:
            for block in list(source.blocks):
                if block.kind in kinds:
                    self._reading.options = source.options
                    yield source, block

    def _read_plain(self, block: Block, read: Any, noun: str = "") -> PlainSheet:
        sheet = PlainSheet(block, self._reading, self._document.data)
        with _placing(block):
            add_keys(self._document, read(sheet), sheet.place(), self._set_keys)
        sheet.close(noun or _NOUNS[block.kind])
        return sheet

    def _read_settings(self, source: Source, block: Block) -> None:
        asked = self._registry.names("assessment")
        self._read_plain(block, partial(settings.read_settings, line=block.line, assessments=asked))
        own = self._document.data.pop("data", {})
        given = {
            key: x for key, x in msgspec.structs.asdict(source.options).items() if x or x is False
        }
        with self._document.placing_errors(), inside("data"):
            merged = overlaid(Document({"data": own}), Document({"data": given})).data["data"]
            source.options = table_file(merged, type(source.options))
        self._reading.mention(self._document.data.get("model"))
        self._reading.panel.add_written(self._document.data.get("experts"))

    def _read_experts(self, sources: list[Source]) -> None:
        criteria = [*self._document.data.get("scores", ()), *(self._study.get("scores") or ())]
        for source, block in self._each(sources, "by expert"):
            source.blocks.remove(block)
            source.blocks += self._recogniser.split_by_expert(block, criteria) if block.rows else []
        read = partial(panel.read_experts, panel=self._reading.panel, criteria=criteria)
        for _, block in self._each(sources, "experts"):
            if sum(map(any, block.headers)) > 1:
                self._read_plain(block, read, "experts")

    def _read_model(self, source: Source, block: Block) -> None:
        model, name = block.kind, self._models[block.kind]

        def read(sheet: PlainSheet) -> Document:
            with blaming(method := model.__new__(model)):
                add_legends(sheet, block, source.sheets_without_tables(), model.recognises_sheet)
                document = model.read_sheet(sheet)
            if not isinstance(document, Document):
                raise fault_of(method, f"returned {document!r:.60}, not a Document")
            if not self._suits(document.data.get("model", {})):
                warn(f"{block.grid.file} was left out: the study's model is no {name}.")
                return Document({})
            sheet.report_comments()
            self._reading.mention(document.data.get("model"))
            return document

        if left_over := self._read_plain(block, read, f"a model of the kind {name}").left_over():
            source.blocks.append(replace(left_over, kind="labels"))

    def _suits(self, keys: Mapping[str, Any]) -> bool:
        """Return whether the kind of model that the study names has these keys."""
        named = (
            overlaid(self._document, Document(dict(self._study))).data.get("model", {}).get("kind")
        )
        chosen = [model for model, name in self._models.items() if name == named]
        return not chosen or keys.keys() - {"kind"} <= options_of(chosen[0]).keys()

    def _read_inputs(self, sources: list[Source]) -> None:
        reading, entries = self._reading, list[tuple[str, Entry]]()
        reading.has_times = reading.has_times or bool(self._document.data.get("times"))
        for source, block in self._each(sources, "inputs", "transposed", "labels"):
            with inside("data", *source.at):
                if not any(x.kind in self._models for x in source.blocks):
                    headers.check_choices(source.options)
                with inside("time_unit"):
                    time_named(source.options.time_unit or "h")
            reading.prose, reading.legend = prose_in(source), legend_in(source)
            block = block.transposed() if block.kind == "transposed" else block
            with _placing(block):
                entries += InputSheet(block, reading).entries().items()
        document = self._document
        for name, entry in entries:
            entry.options |= reading.annotations.get(name, {})
            if reading.aliases.get(name) and not reading.is_mentioned(name):
                name = str(reading.aliases[name])
            if name in reading.labels:
                entry.options.setdefault("label", reading.labels.pop(name))
            add_input(name, entry, document, reading.panel)
        if reading.has_times and reading.time_unit:
            reading.summary.append(f"The study's times are in {reading.time_unit}.")
        if reading.labels:
            document.data["labels"] = reading.labels | document.data.get("labels", {})
        self._warn_of_rows_without_data()

    def _refuse_struck_inputs(self) -> None:
        """Refuse a name that the model uses, but that stands only in a row that is struck out."""
        if not self._reading.struck_names:
            return
        keys = overlaid(self._document, Document(dict(self._study))).data
        sections = [keys["inputs"], *keys.get("model", {}).values()]
        defined = {name for section in sections if isinstance(section, dict) for name in section}
        for name, (place, advice) in self._reading.struck_names.items():
            if name not in defined and self._reading.is_mentioned(name):
                cause = f"the model uses {shown(name)}, but its row is struck through"
                hint = f"Take it out of the model, or have the row read with {advice}."
                raise InputError(cause, hint, place=place)

    def _warn_of_rows_without_data(self) -> None:
        lines: dict[str, list[str]] = {}
        for name, file, line in self._reading.without_data:
            if name not in self._document.data["inputs"]:
                lines.setdefault(file, []).append(
                    f"line {line} ({shown(name)})" if name else f"line {line}"
                )
        for file, found in lines.items():
            warn(f"{file}: rows without data were ignored: {listing(found)}.")


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A long table makes many small objects that all live on, so searching them only takes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _placing(block: Block) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.place = error.place or block.place(block.line)
        raise
