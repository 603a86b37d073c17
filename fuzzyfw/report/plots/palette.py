"""Exchanges the report's colours for those of the user's matplotlib style."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import Collection
from matplotlib.colors import to_hex, to_rgb, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from fuzzyfw.report.plots.canvas import COLOURS, GREY, INK, RULE, is_changed

_SHARES_OF_INK = {INK: 1.0, GREY: 0.7, "#b9c1cc": 0.3, RULE: 0.16, "#f3f5f8": 0.05}
_COLOURED = {
    Line2D: ("color", "markerfacecolor", "markeredgecolor"),
    Text: ("color",),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
}


def recolour(artists: Iterable[Artist]) -> None:
    """Give the artists the colours of the user's style, in place of the report's."""
    palette = _users_palette()
    for artist in artists if palette else ():
        names = next((x for kind, x in _COLOURED.items() if isinstance(artist, kind)), ())
        for name in names:
            found = to_rgba_array(getattr(artist, f"get_{name}")())
            if len(found) == 1 and (colour := palette.get(to_hex(found[0, :3].tolist()))):
                artist.set(**{name: (*colour, found[0, 3])})


def _users_palette() -> dict[str, Any]:
    """Return the user's colour for each of the report's colours that their style changes."""
    settings = matplotlib.rcParams
    palette: dict[str, Any] = {}
    if is_changed("axes.prop_cycle"):
        colours = settings["axes.prop_cycle"].by_key().get("color", COLOURS)
        palette |= zip([x for x in COLOURS if x != INK], cycle(map(to_rgb, colours)))
    if is_changed("text.color") or is_changed("axes.facecolor"):
        ink, paper = np.array([to_rgb(settings[x]) for x in ("text.color", "axes.facecolor")])
        palette |= {
            own: tuple(paper + share * (ink - paper)) for own, share in _SHARES_OF_INK.items()
        }
    return palette
