"""Bytes to text, whatever program saved them."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import warn

_MARKS = {  # UTF-32 comes first, since its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "big5"]
_LATIN_CODE_PAGES = ["cp1252", "mac_roman", "cp1250", "cp850"]
_LINE_END = re.compile(r"\r\r\n|\r\n?")


def decode(blocks: Iterable[bytes], file: str, encoding: str | None = None) -> Iterator[str]:
    """The text of a file that comes in blocks, without a byte-order mark and with \\n line ends.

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
                mend = "Save it as UTF-8."
                raise InputError(f"this is not {encoding} text", mend, place=place) from None
            encoding = _guess_code_page(error.object, error.start, place)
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
    try:
        "a".encode(encoding)  # unlike a look-up, this refuses codecs such as zip
    except (LookupError, ValueError):
        mend = "Use a name such as utf-8, cp1252 or shift_jis."
        raise InputError(f"unknown encoding '{encoding}'", mend, place=Place(file)) from None
    return codecs.getincrementaldecoder(encoding)()


def _marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark tells, or else the zero bytes that pad ASCII in UTF-16 and 32."""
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
    declared = _XML_DECLARATION.match(head[:200])
    # Editors convert files without changing this line. It was legible, so it is not UTF-16.
    if declared is None or declared[1].lower().startswith((b"utf", b"ucs", b"us-ascii")):
        return None
    return declared[1].decode()


def _refuse_binary(text: str, file: str) -> None:
    if "\0" in text:
        raise InputError("this is not a text file", "Save it as plain text.", place=Place(file))


def _guess_code_page(data: bytes, first_odd: int, place: Place) -> str:
    """The likeliest legacy code page. The guess is told, with a word as it then reads."""
    _refuse_binary(data.decode("latin-1"), place.file)
    start = data.rfind(b"\n", 0, first_odd) + 1
    sample = data[start : data.find(b"\n", first_odd + 20_000) + 1 or None]
    encoding = _latin_code_page(data, sample) or _other_code_page(data, sample) or "latin-1"
    word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", sample.decode(encoding, "replace"))
    warn(
        f"{place}: this is not UTF-8, so it was read as {encoding}, which gives "
        f"'{word[0] if word else ''}'. If that is wrong, save the file as UTF-8."
    )
    return encoding


def _latin_code_page(data: bytes, sample: bytes) -> str | None:
    """Short Western files fool statistical guessers, but their odd bytes stand alone."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 3:
        return None
    fitting = [page for page in _LATIN_CODE_PAGES if _decodes(data, page)]
    return min(fitting, key=lambda page: _oddities(sample.decode(page)))


def _oddities(text: str) -> int:
    """How often a word holds a sign or a stray capital, as under the wrong code page."""
    inner = re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])|(?<=[A-Z])[^\0-\x7f](?=[a-z]{2})", text)
    return sum(not (letter.islower() or letter in "\u2019\u2013\u2014·×°\xa0") for letter in inner)


def _other_code_page(data: bytes, sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    guesses = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    return next((page for page in [*guesses, "cp1252"] if _decodes(data, page)), None)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False
    return True
