"""Sheets as one SVG file of plain shapes and text, which editors and converters can all read."""

from collections.abc import Iterator, Sequence
from html import escape

from fuzzyfw.report.html.drawings.sheet import Box, Sheet
from fuzzyfw.report.lettering import breadth, shortened

_INK, _GREY, _BLUE = "#1c2430", "#5b6675", "#1f5f9e"
_STROKES = {
    "symbol": 'fill="#fff" stroke-width="1.2"',
    "dot": f'fill="{_INK}"',
    "frame": 'stroke="#8d97a5" stroke-dasharray="3 3"',
}
_MARGIN, _LINE = 8, 12
_DIGIT = 0.6  # of the letters' size


def as_svg(sheets: Sequence[Sheet]) -> str:
    """Return the sheets one under another as an SVG file.

    If there are several, each has a caption.
    """
    width = max(sheet.width for sheet in sheets)
    parts, top = [], float(_MARGIN)
    for sheet in sheets:
        parts += [f'<g transform="translate({_MARGIN} {top:.1f})">', *_shapes(sheet)]
        caption = _wrapped(sheet.caption, width, 10, 3) if len(sheets) > 1 else []
        for index, line in enumerate(caption, 1):
            parts.append(_text(line, 0, sheet.height + 6 + index * _LINE, 10, _GREY, "start"))
        parts.append("</g>")
        top += sheet.height + len(caption) * _LINE + (4 if caption else 1) * _MARGIN
    width += 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{top:.0f}" '
        f'viewBox="0 0 {width:.0f} {top:.0f}" font-family="Helvetica, Arial, sans-serif">\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _shapes(sheet: Sheet) -> Iterator[str]:
    """Yield the SVG elements of a sheet's strokes and boxes."""
    yield f'<g stroke="{_INK}" fill="none">'
    for path, look, x, y in sheet.strokes:
        style = next((_STROKES[word] for word in look.split() if word in _STROKES), "")
        yield f'<path d="{path}" transform="translate({x:.1f} {y:.1f})" {style}/>'
    yield "</g>"
    for box in sheet.boxes:
        yield from _box(box)


def _box(box: Box) -> Iterator[str]:
    """Yield the SVG elements of one box: its frame and its lines of text."""
    looks = set(box.look.split())
    left, plain = box.x - box.width / 2, looks & {"aside", "label"}
    colour = _BLUE if looks & {"gate", "state"} else _GREY if "aside" in looks else _INK
    if "aside" not in looks:
        yield (
            f'<rect x="{left:.1f}" y="{box.y - box.height / 2:.1f}" width="{box.width:.1f}" '
            f'height="{box.height:.1f}" rx="{min(19, box.height / 2) * ("state" in looks):g}" '
            f'fill="{"#fbe9d9" if "repeated" in looks else "#fff"}" '
            f'stroke="{"none" if plain else colour}"/>'
        )
    size, room = 10 if plain else 11, box.width - (0 if plain else 6)
    names = _wrapped(box.name, room, size, 1 if plain or box.detail else 2)
    details = _wrapped(box.detail, room, 10, max(1, int(box.height // _LINE) - 1))
    x, anchor = (left, "start") if "aside" in looks else (box.x, "middle")
    y = box.y - (len(names) + len(details) - 1) * _LINE / 2 + 3.7
    for index, line in enumerate([*names, *details]):
        look = (size, colour) if index < len(names) else (10, _GREY)
        yield _text(line, x, y + index * _LINE, *look, anchor)


def _wrapped(words: str, width: float, size: float, most: int) -> list[str]:
    """Return the words in at most `most` lines of this width. The last is shortened if need be."""
    room = width / (_DIGIT * size)
    lines: list[str] = []
    for paragraph in words.splitlines():
        for index, word in enumerate(paragraph.split()):
            if index and breadth(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    if len(lines) > most:
        lines[most - 1 :] = [" ".join(lines[most - 1 :])]
    return [shortened(line, room * 1.1) for line in lines]


def _text(words: str, x: float, y: float, size: float, colour: str, anchor: str) -> str:
    """Return the SVG element of one line of text."""
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} font-size="{size}" fill="{colour}">{escape(words)}</text>'
