"""Plain spellings for the signs that a console's encoding lacks, as a Windows code page does."""

# ruff: noqa: RUF001 (the signs that look like ASCII are the subject here)

import unicodedata

_SPELLINGS = {
    **dict.fromkeys("─━−–—‐‑", "-"),
    **dict.fromkeys("·⋅∙×", "*"),
    **dict.fromkeys("“”", '"'),
    "÷": "/",
    "⁄": "/",
    "±": "+/-",
    "∓": "-/+",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "∞": "inf",
    "√": "sqrt",
    "∫": "integral ",
    "∝": "~",
    "⟨": "<",
    "⟩": ">",
    "Σ": "sum ",
    "Π": "product ",
    "λ": "lambda",
    "…": "...",
    "│": "|",
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ"


def spell_plainly(error: UnicodeError) -> tuple[str, int]:
    """Return ASCII for the first character that could not be encoded, and where to go on.

    This is an error handler for `codecs`.
    """
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, index = error.object, error.start
    starts_power = text[index] in _RAISED and (index == 0 or text[index - 1] not in _RAISED)
    return ("^" if starts_power else "") + _spelling(text[index]), index + 1


def _spelling(sign: str) -> str:
    """Return the sign in ASCII. A letter of another script becomes an escape, to lose nothing."""
    if sign in _SPELLINGS:
        return _SPELLINGS[sign]
    words = unicodedata.name(sign, "").split()
    if len(words) == 4 and words[0] == "GREEK" and words[2] == "LETTER":
        return words[3].lower() if words[1] == "SMALL" else words[3].title()
    plain = "".join(_SPELLINGS.get(x, x) for x in unicodedata.normalize("NFKC", sign))
    return plain if plain.isascii() else sign.encode("ascii", "backslashreplace").decode()
