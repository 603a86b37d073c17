"""Users' words, made fit to show: no control codes, and cut to the room that there is."""

import re
import unicodedata

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(words: str) -> str:
    """Codes that would steer a terminal or turn the writing round are spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], words)


def breadth(words: str) -> float:
    """Roughly how wide the words are, counted in digits."""
    return sum(map(_letter_breadth, words))


def shortened(words: str, room: float) -> str:
    """One line of at most that breadth. The middle gives way, since names differ at their ends."""
    line = printable(" ".join(words.split()))
    if len(line) < 2 * room and breadth(line) <= room:
        return line
    start = _fitting(line, room * 0.6)
    return f"{start}…{_fitting(line[::-1], room - breadth(start) - 1.5)[::-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _fitting(line: str, room: float) -> str:
    for index, letter in enumerate(line):
        room -= _letter_breadth(letter)
        if room < 0:
            return line[:index]
    return line


def _letter_breadth(letter: str) -> float:
    if letter in " ,.:;()[]'-·fijlrtI":
        return 0.55
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.8
    return 1.5 if letter in "mwMW@%" else 1.15 if letter.isupper() else 1.0
