"""Guessing a legacy code page. A few names are too little text for statistics alone."""

import codecs
import re

_LATIN = ["cp1252", "mac_roman", "cp1250", "cp850"]
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_EVERYDAY_CHARACTERS = {  # of each two-byte page, the punctuation and the common letters
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "big5": rb"[\xa1\xa4-\xc6].",
}


def guess_code_page(data: bytes, sample: bytes) -> str:
    """Return the code page that decodes `data` and makes its part `sample` read most naturally."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) <= sum(map(len, runs)) / 3:
        fitting = (page for page in _LATIN if _can_decode(data, page))  # accents stand alone
        return min(fitting, key=lambda page: _count_oddities(sample.decode(page)))
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample, cp_isolation=_ALPHABETS)]
    pages = [*_EVERYDAY_CHARACTERS, *likely, *_ALPHABETS, "latin-1"]
    fitting = (page for page in pages if _can_decode(data, page))
    return max(fitting, key=lambda page: _count_natural_bytes(sample.decode(page, "ignore"), page))


def _count_oddities(text: str) -> int:
    """Return how often a word holds a sign or a stray capital, as under the wrong code page."""
    inner = re.findall(r"(?<=[a-z])[^\0-\x7f](?=[a-z])|(?<=[A-Z])[^\0-\x7f](?=[a-z]{2})", text)
    return sum(not (letter.islower() or letter in "\u2019\u2013\u2014·×°\xa0") for letter in inner)


def _count_natural_bytes(text: str, page: str) -> int:
    """Return how many non-ASCII bytes make everyday characters, or words in a usual case."""
    if page in _EVERYDAY_CHARACTERS:
        spelt = (letter.encode(page) for letter in text if not letter.isascii())
        everyday = [code for code in spelt if re.fullmatch(_EVERYDAY_CHARACTERS[page], code)]
        return sum(byte > 0x7F for code in everyday for byte in code)
    words = re.findall(r"(?<![A-Za-z])[^\0-\x7f]++(?![A-Za-z])", text)
    return sum(
        len(word)
        for word in words
        if word.isalpha() and (word[1:] == word[1:].lower() or word.isupper())
    )


def _can_decode(data: bytes, encoding: str) -> bool:
    """Return whether the data is valid in this encoding, even if it ends in mid-character."""
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False
    return True
