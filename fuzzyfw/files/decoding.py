"""Bytes to text, whatever program saved them."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import warn
from fuzzyfw.files.code_pages import guess_code_page

_MARKS = {  # UTF-32 comes first, since its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_LINE_END = re.compile(r"\r\r\n|\r\n?")


def decode(
    blocks: Iterable[bytes], file: str, encoding: str | None = None, hint: str = "save it as UTF-8"
) -> Iterator[str]:
    """Yield the text of each block of a file, with no byte-order mark and with \\n line ends.

    A mark outranks `encoding`. With neither, the text is UTF-8 until that proves wrong.
    """
    blocks = iter(blocks)
    head = next(blocks, b"")
    encoding = _marked_encoding(head) or encoding or _declared_encoding(head)
    decoder = _decoder(encoding or "utf-8", file)
    line, held = 1, ""
    for block in chain([head], blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            place = Place(file, line + error.object.count(b"\n", 0, error.start))
            if encoding:
                cause = f"this is not {encoding} text"
                raise InputError(cause, f"To correct it, {hint}.", place=place) from None
            encoding = _guess_encoding(error.object, error.start, place, hint)
            decoder = _decoder(encoding, file)
            text = decoder.decode(error.object, final=not block)
        except UnicodeError as error:
            raise InputError(str(error), "Save it as UTF-8.", place=Place(file)) from None
        _refuse_binary(text, file)
        text = held + text.replace("\ufeff", "").removesuffix("\x1a")  # DOS ends files so
        held = "\r" if block and text.endswith("\r") else ""  # its \n may start the next block
        text = text.removesuffix(held)
        if "\r" in text:
            text = _LINE_END.sub("\n", text) if "\r\r" in text else _plain_line_ends(text)
        line += text.count("\n")
        yield text


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoder(encoding: str, file: str) -> codecs.IncrementalDecoder:
    """Return a decoder for a text encoding, or raise an error if there is none of that name."""
    try:
        "a".encode(encoding)  # unlike a look-up, this refuses codecs such as zip
    except (LookupError, ValueError):
        hint = "Use a name such as utf-8, cp1252 or shift_jis."
        raise InputError(f"unknown encoding '{encoding}'", hint, place=Place(file)) from None
    return codecs.getincrementaldecoder(encoding)()


def _marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark or a pattern of zero bytes shows, or None."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    zeros = [head[start:4096:4].count(0) > min(len(head), 4096) / 16 for start in range(4)]
    match zeros:
        case [False, _, True, True]:
            return "utf-32-le"
        case [True, True, _, False]:
            return "utf-32-be"
        case [False, True, False, _] | [False, _, False, True]:
            return "utf-16-le"
        case [True, False, _, False] | [_, False, True, False]:
            return "utf-16-be"
    return None


def _declared_encoding(head: bytes) -> str | None:
    """Return the code page that an XML declaration names, or None."""
    declared = _XML_DECLARATION.match(head[:200])
    # Editors re-encode files without updating the declaration, so a claim of Unicode is ignored.
    if declared is None or declared[1].lower().startswith((b"utf", b"ucs", b"us-ascii")):
        return None
    return declared[1].decode()


def _refuse_binary(text: str, file: str) -> None:
    if "\0" in text:
        raise InputError("this is not a text file", "Save it as plain text.", place=Place(file))


def _guess_encoding(data: bytes, first_odd: int, place: Place, hint: str) -> str:
    """Return the likeliest legacy code page, and warn with a sample word for the user to check."""
    _refuse_binary(data.decode("latin-1"), place.file)
    lenient = data.decode("utf-8", "replace")
    odd = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) - odd > 2 * odd:
        cause = "this line is not UTF-8, though the rest of the file is"
        raise InputError(cause, "Type its accents and signs again.", place=place)
    start = data.rfind(b"\n", 0, first_odd) + 1
    sample = data[max(start, first_odd - 1000) : first_odd + 20_000]
    encoding = guess_code_page(data, sample)
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", sample.decode(encoding, "replace"))
    warn(
        f"{place}: this is not UTF-8, so it was read as {encoding}, which gives "
        f"'{word[0] if word else ''}'. If that is wrong, {hint}."
    )
    return encoding
