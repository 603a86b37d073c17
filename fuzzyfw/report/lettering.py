"""Users' words, made fit to show: no control codes, and cut to the room that there is."""

import re
import unicodedata

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(words: str) -> str:
    """Return the words with codes that would steer a terminal, or reverse the text, spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], words)


def breadth(words: str) -> float:
    """Return roughly how wide the words are, counted in digits."""
    return sum(map(_letter_breadth, words))


def shortened(words: str, room: float) -> str:
    """Return one line of at most that breadth. The middle is cut, as names differ at their ends."""
    line = printable(" ".join(words.split()))
    if len(line) < 2 * room and breadth(line) <= room:
        return line
    start = _start_that_fits(line, room * 0.6)
    return f"{start}…{_start_that_fits(line[::-1], room - breadth(start) - 1.5)[::-1]}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, which is plural unless the count is 1."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _start_that_fits(line: str, room: float) -> str:
    """Return the longest start of the line that fits in the room."""
    for index, letter in enumerate(line):
        room -= _letter_breadth(letter)
        if room < 0:
            return line[:index]
    return line


def _letter_breadth(letter: str) -> float:
    """Return roughly how wide one letter is, counted in digits."""
    if letter in " ,.:;()[]'-·fijlrtI":
        return 0.55
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.8
    return 1.5 if letter in "mwMW@%" else 1.15 if letter.isupper() else 1.0
