"""The fast way through tidy lines: one call of numpy's parser. At any oddity it gives up."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from fuzzyfw.core.arrays import Array

FORMULA_STARTS = ("=", "+", "-", "@")


def read_tidy(
    texts: list[str], separator: str, mark: str | None, numeric: Collection[int], width: int
) -> tuple[dict[int, Array], list[str]] | None:
    """Return the numeric columns by position and the lines as plain CSV, or None if untidy."""
    original = "\n".join(texts)
    text = _as_csv(original, separator, mark)
    if not text or text.isspace():
        return None
    lines = texts if text == original else text.split("\n")
    filled = _fill_gaps(text)
    # The other columns may hold text, unless their commas were turned into points.
    for others in ["f8", "U1"] if mark != "," and len(numeric) < width else ["f8"]:
        dtype = [(str(at), "f8" if at in numeric else others) for at in range(width)]
        with suppress(ValueError):
            cells = np.loadtxt(filled or lines, dtype, None, ",", quotechar='"', ndmin=1)
            columns = {at: cells[str(at)].copy() for at in numeric}
            initials = [cells[name] for name, kind in dtype if kind == "U1"]
            is_odd = (
                len(cells) < len(lines)
                or np.isin(initials, [*FORMULA_STARTS, "#"]).any()
                or np.isinf(list(columns.values())).any()
                or np.isnan(list(columns.values())).all(axis=0).any()  # it may be an empty row
            )
            return None if is_odd else (columns, lines)
    return None


def _as_csv(text: str, separator: str, mark: str | None) -> str | None:
    """Return the text with bare commas and decimal points, or None if replacing cannot do it."""
    ends = (separator, "\n") if " " in text and separator != " " else ()
    padded = [(space, end) for end in ends for space in (f" {end}", f"{end} ") if space in text]
    if '"' in text and (padded or separator != ","):
        return None
    for space, end in padded:
        text = text.replace(space, end)
    if separator == ",":
        return text.strip(" ") if mark == "." else None
    if any(sign in text for sign in ".," if sign != mark):
        return None
    return text.strip(" ").replace(",", ".").replace(separator, ",")


def _fill_gaps(text: str) -> list[str] | None:
    """Return the lines with NaN in their empty cells, or None if no cell is empty."""
    filled = f"\n{text}\n"
    for gap in (",,", ",,", "\n,", ",\n"):  # of three commas, one pass fills one gap
        filled = filled.replace(gap, f"{gap[0]}nan{gap[1]}")
    return filled[1:-1].split("\n") if len(filled) > len(text) + 2 else None
