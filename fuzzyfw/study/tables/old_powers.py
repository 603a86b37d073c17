"""Powers of ten as older reports print them: `1.0-3`, `1.0(-3)` and `1.0D-03`.

The first looks just like a range, so the whole column decides which of the two it is.
"""

import re
from collections.abc import Iterable

from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import shown
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.units import NO_UNIT, parse_unit

_MARKED = re.compile(r"([1-9](?:[.,]\d{1,9})?)(?: ?\([-−–](\d\d?)\)|D-(\d\d?))")
_BARE = re.compile(r"([1-9][.,]\d{1,9})[-−–](\d\d?)")


def old_powers_in(
    column: Column, cells: Iterable[str], columns: list[Column], ledger: Ledger
) -> dict[str, str]:
    """Return the usual spelling of each cell that has such a power, and warn where in doubt."""
    if column.dimension not in ("rate", "probability", "input"):
        return {}
    texts = [cell for cell in cells if not cell.replace(".", "").isdecimal()]
    marked = {x[0]: f"{x[1]}e-{x[2] or x[3]}" for x in map(_MARKED.fullmatch, texts) if x}
    bare = [found for found in map(_BARE.fullmatch, texts) if found]
    if not bare or (parse_unit(column.unit) or NO_UNIT).factor != 1:
        return marked
    others = (parse_cell(text) for text in texts if not _BARE.fullmatch(text))
    if any(parsed and parsed.form == "range" for parsed in others):
        return marked
    powers = {x[0]: f"{x[1]}e-{x[2]}" for x in bare}
    if any(x[2].startswith("0") for x in bare):
        return marked | powers
    keys = {x.key for x in columns}
    exceeds_one = column.dimension == "probability" and keys.isdisjoint({"unit", "measure"})
    runs_backwards = any(float(x[1].replace(",", ".")) >= int(x[2]) for x in bare)
    has_own_width = "error_factor" in keys and len(bare) == len(texts) > 1
    if exceeds_one or runs_backwards or has_own_width:
        warning = "cells like this were read as powers of ten, since they cannot be ranges"
        ledger.warn_about(f"{shown(bare[0][0])} as {powers[bare[0][0]]}", warning)
        return marked | powers
    warning = (
        "cells like this were read as ranges, but older reports write powers of ten so "
        "(write '1.0e-3' or '1.0 to 3')"
    )
    ledger.warn_about(f"{shown(bare[0][0])} under {column.title}", warning)
    return marked
