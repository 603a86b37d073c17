"""CSV, TSV and xlsx tables as people save them: a study's inputs, and streams of rows."""

from fuzzyfw.study.tables.inputs import read_inputs
from fuzzyfw.study.tables.options import TableFile
from fuzzyfw.study.tables.stream import Chunk, Rows, csv_cell, open_rows

__all__ = ["Chunk", "Rows", "TableFile", "csv_cell", "open_rows", "read_inputs"]
