"""A result in one plain sentence, with no more digits than its range can bear."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.results import Output
from fuzzyfw.report.wording import is_average
from fuzzyfw.results.text import figure

_MEASURES = {
    **{name: name for name in ("probability", "reliability", "availability")},
    "failure_rate": "failure rate",
    "mttf": "mean time to failure",
    "pfd_avg": "average probability of failure on demand (PFDavg)",
}
_RANGES = {
    "outer": "and is sure to lie between",
    "sampled": "and by sampling lies between",
}


def sentence(output: Output, subject: str, meaning: Meaning) -> str:
    """Return plain sentences that state an output. `subject` is what it is of, and may be empty."""
    words = statement(f"The {noun(output, subject, meaning)}", output, meaning, estimate(output))
    return f"{words} {sil_sentence(output)}".rstrip() if is_average(output) else words


def sil_sentence(output: Output) -> str:
    """Return the SIL bands of an average and of its support, read as a PFDavg in low demand."""
    figures = [estimate(output), *output.support]
    if any(map(math.isnan, figures)):
        return ""
    fails = output.meaning == "probability"
    band, *ends = (_sil_band(x, output) for x in figures)
    best, worst = ends if fails else ends[::-1]
    subject = f"Read as a PFDavg, {'' if fails else '1 − '}{plain(figures[0], output)} is"
    if best == worst:
        whole = ", and so is its whole range" if figures[1] < figures[2] else ""
        return f"{subject} {band}{whole}."
    return f"{subject} {band}. Its range is {best} at best, and {worst} at worst."


def _sil_band(value: float, output: Output) -> str:
    """Return words for the band of an average. SIL n, from 1 to 4, needs a PFDavg below 10⁻ⁿ."""
    probability = value if output.meaning == "probability" else 1 - value
    level = sum(round_for_ties(probability) < limit for limit in (1e-1, 1e-2, 1e-3, 1e-4))
    return f"in the band of SIL {level}" if level else "too high for SIL 1"


def statement(start: str, output: Output, meaning: Meaning, quoted: float) -> str:
    """Return sentences that begin with `start`, and give the figure `quoted` and the range.

    `quoted` is the output's `value` or its `crisp`. The other follows if it differs.
    """
    if output.time is not None:
        start += f" {'from time 0 to' if is_average(output) else 'at time'} {figure(output.time)}"
    if math.isnan(quoted):
        return f"{start} has no answer."
    (lower, upper), shown = output.support, plain(quoted, output)
    odds = _odds(shown) if meaning == "probability" else ""
    if lower == upper:
        return f"{start} is {shown}{odds}."
    between = _RANGES.get(output.bounds, "and given what is known of the inputs could lie between")
    words = f"{start} is about {shown}{odds}, {between} {' and '.join(ends(output))}."
    for opening, other in (
        ("With every input at its best estimate it is", output.crisp),
        ("The whole range, summed up in one figure, is", output.value),
    ):
        if not math.isnan(other) and plain(other, output) != shown:
            words += f" {opening} {plain(other, output)}."
    return words


def estimate(output: Output) -> float:
    """Return the figure to quote: `crisp`, or `value` where `crisp` tells nothing, as 0 does."""
    lower, upper = output.support
    tells = 0 < abs(output.crisp) < math.inf and lower < upper and lower <= output.crisp <= upper
    return output.crisp if tells else output.value


def noun(output: Output, subject: str, meaning: Meaning) -> str:
    """Return words for what an output measures, such as "probability of failure"."""
    if is_average(output):
        whose = f" of “{subject}”" if subject else " of failure" if meaning == "probability" else ""
        measure = "probability" if meaning == "probability" else "probability of working"
        return f"average {measure}{whose}"
    if output.name not in _MEASURES:
        return f"{'value' if meaning == 'number' else meaning} of “{subject or output.name}”"
    measure = _MEASURES[output.name]
    if subject:
        return f"{measure} of “{subject}”"
    return f"{measure} of failure" if measure == "probability" else measure


def ends(output: Output) -> tuple[str, str]:
    """Return the two ends of the output's support as texts, rounded outward."""
    lower, upper = output.support
    if lower == upper:
        return plain(lower, output), plain(upper, output)
    return plain(lower, output, ROUND_FLOOR), plain(upper, output, ROUND_CEILING)


def plain(value: float, output: Output, rounding: str = ROUND_HALF_EVEN) -> str:
    """Return a figure as text with two digits, or more if the range is narrow or near 1."""
    if not math.isfinite(value) or value == 0:
        return figure(value)
    width = output.support[1] - output.support[0]
    place = math.floor(math.log10(abs(value))) - (1 if width else 2)
    for gap in (width, 1 - value if value > 0.5 and output.support[1] <= 1 else 0):
        if 1e-12 * abs(value) < gap < math.inf:
            place = min(place, math.floor(math.log10(gap)) - (gap is not width))
    rounded = _rounded(value, place, rounding)
    # An average of 0.000998 must not read as 0.001, which lies in another SIL band.
    for finer in range(place - 1, place - 12, -1) if is_average(output) else ():
        if _sil_band(float(rounded), output) != _sil_band(value, output):
            rounded = _rounded(value, finer, rounding)
    alike = 1e-9 <= abs(value) < 1e12 and 0 < abs(output.value) < math.inf
    size = abs(output.value if alike else value)  # one notation for all the figures of an output
    return f"{rounded:,f}" if 1e-5 <= size < 1e9 else f"{rounded:e}"


def _rounded(value: float, place: int, rounding: str) -> Decimal:
    """Return the value rounded to a multiple of 10 to the power of `place`."""
    return Decimal(f"{value:.14g}").quantize(Decimal(1).scaleb(place), rounding).normalize()


def _odds(shown: str) -> str:
    """Return a text such as " (1 in 400)" for a small probability, and else an empty text."""
    probability = float(shown.replace(",", ""))
    if not 1e-12 < probability < 0.2:
        return ""
    return f" (1 in {float(f'{1 / probability:.2g}'):,.0f})"
