"""A fuzzy number as a small SVG picture, which is how a notebook shows it."""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts

_LEFT, _RIGHT, _TOP, _BASE = 50, 310, 26, 106


def sketch(layers: Sequence[AlphaCuts], words: str) -> str | None:
    """Return the layers and a caption as SVG text, or None for a batch or an infinite number."""
    ends = np.ravel(layers[0].support)
    if ends.size != 2 or not np.isfinite(ends).all():
        return None
    low, high = ends
    shapes = []
    for cuts in layers:
        alpha = np.union1d(np.linspace(0, cuts.height, 41), cuts.knots)
        lower, upper = (side.ravel() for side in cuts.at(alpha))
        x = np.append(lower, upper[::-1])
        x = np.interp(x, ends, [_LEFT, _RIGHT]) if high > low else np.full(x.size, _LEFT)
        y = _BASE - np.append(alpha, alpha[::-1]) * (_BASE - _TOP)
        shapes.append("M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True)))
    figures = {low: _LEFT} | ({high: _RIGHT} if high > low else {})
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="128" font-size="11" '
        'font-family="sans-serif"><rect width="600" height="128" fill="#fff"/>'
        f'<text x="4" y="14">{words}</text>'
        f'<path d="M{_LEFT - 20} {_TOP}V{_BASE}H{_RIGHT + 20}" fill="none" stroke="#5b6675"/>'
        f'<text x="18" y="{_TOP + 8}">1</text><text x="18" y="{_BASE}">0</text>'
        f'<path d="{"".join(shapes)}" stroke="#1f5f9e" stroke-width="1.5" fill="#1f5f9e" '
        'fill-opacity="0.18" fill-rule="evenodd"/>'
        + "".join(
            f'<text x="{x}" y="{_BASE + 15}" text-anchor="middle">{end:.6g}</text>'
            for end, x in figures.items()
        )
        + "</svg>"
    )
