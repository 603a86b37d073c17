"""The look that all plots share. Nothing here touches pyplot or leaves a setting changed."""

import io
import math
import re
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.process import ignoring_warnings
from fuzzyfw.report.lettering import breadth, printable, shortened

INK, GREY, RULE = "#1c2430", "#5b6675", "#d9dee5"
BLUE, ORANGE = "#1f5f9e", "#c4540a"
COLOURS = (BLUE, ORANGE, "#00876c", "#a23b8f", "#8a6d00", "#3d9fd6", INK, "#c22f45")
_DASHES = ("-", "--", "-.", ":")
WIDTH = 8.0  # inches, which fill the column of a page

_STYLE: Any = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans"],
    "text.color": INK,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.labelcolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.04,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "svg.fonttype": "none",  # the browser sets the letters, so every script shows
    "xtick.color": GREY,
    "ytick.color": GREY,
}
_drawing = threading.RLock()  # matplotlib's settings are shared by all threads
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_SURPLUS = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"|(?<=>)\s+(?=<)', re.DOTALL)


_given_axes: ContextVar[Sequence[Axes]] = ContextVar("given_axes", default=())


class Plot(Figure):
    """A Figure that shows in a notebook without pyplot."""

    def _repr_svg_(self) -> str:
        """Return the figure as SVG, for a notebook to show."""
        return as_svg(self, users_style=True)


@contextmanager
def styled(users_style: bool = False, **more: Any) -> Iterator[None]:
    """Return a context with the report's matplotlib style.

    `users_style` keeps the user's changes.
    """
    defaults = {key: x for key, x in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _drawing:
        style = defaults | _STYLE
        if users_style:
            untouched = not _given_axes.get()  # or its look is settled already
            style = {k: x for k, x in _STYLE.items() if untouched and not is_changed(k)}
            style["text.usetex"] = False  # names are not written in TeX
        with matplotlib.rc_context(style | more):
            yield


def is_changed(setting: Any) -> bool:
    """Return whether the user has changed this matplotlib setting from its default."""
    return bool(matplotlib.rcParams[setting] != matplotlib.rcParamsDefault[setting])


@contextmanager
def drawing_on(axes: Sequence[Axes]) -> Iterator[None]:
    """Return a context in which `panels` gives these axes, if any, and makes no figure."""
    token = _given_axes.set(axes)
    try:
        yield
    finally:
        _given_axes.reset(token)


def panels(count: int, height: float, across: int = 3) -> tuple[Figure, list[Axes]]:
    """Return a figure and its `count` axes, in rows of that height."""
    if given := _given_axes.get():
        if len(given) < count:
            hint = f"Give a list of {count} axes, or leave out `ax`."
            raise InputError(f"this plot has {count} panels, but `ax` has {len(given)}", hint)
        return given[0].figure.figure, list(given[:count])
    columns = 2 if count == 4 and across == 3 else min(count, across)
    rows = math.ceil(count / columns)
    figure = Plot(figsize=(WIDTH, rows * height), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def title(axes: Axes, words: str, below: str = "") -> None:
    """Give a panel a title that is cut to its width, with a quieter line `below`."""
    spec = axes.get_subplotspec()
    room = 84 // (spec.get_geometry()[1] if spec else 1) - 3
    axes.set_title(shortened(words, room), pad=15 if below else None)
    if below:
        place: Any = {"xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate(shortened(below, room * 1.25), (0, 1), (0, 5), color=GREY, size=8, **place)


def legend(figure: Figure, keys: Mapping[str, Artist], room: int = 110) -> None:
    """Add a legend under the panels, in as many columns as fit. The figure grows to hold it."""
    names = [shortened(name, room - 10) for name in keys]
    columns = max(1, min(len(names), int(room // (max(map(breadth, names)) + 7))))
    if sum(breadth(name) + 7 for name in names) <= room:
        columns = len(names)
    blank = ["blank"] * len(names)  # or a name that begins with _ would be dropped
    if given := _given_axes.get():
        made = given[0].legend([*keys.values()], blank, fontsize="small")
    else:
        made = figure.legend([*keys.values()], blank, loc="outside lower center", ncols=columns)
        figure.set_figheight(figure.get_figheight() + 0.12 + 0.18 * math.ceil(len(names) / columns))
    for text, name in zip(made.get_texts(), names, strict=True):
        text.set_text(name)


def pen(index: int) -> dict[str, Any]:
    """Return the colour and the dashes of the line with this index. Dashes still differ in grey."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def aside(axes: Axes, words: str, x: float, y: float) -> None:
    """Write words just to the right of a point."""
    axes.annotate(words, (x, y), (4, 0), textcoords="offset points", va="center", color=GREY)


def remark(axes: Axes, words: str) -> None:
    """Write words in the middle of a panel, in place of a curve."""
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set_xticks([])


def literal(texts: Iterable[Text]) -> None:
    """Make the texts show as they are written: no mathtext, no TeX and no control codes."""
    for text in texts:
        words = printable(text.get_text())
        text.set_text(words)
        if re.search(r"[$%&#_^~{}\\]|[^ -~]", words):  # the user may give it other words later
            text.set(parse_math=False, usetex=False)


def as_file(figure: Figure, suffix: str) -> bytes:
    """Return the figure as the content of a PDF, SVG or PNG file, with no date in it."""
    kind, content = suffix.lower().removeprefix("."), io.BytesIO()
    undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    # Publishers refuse the Type 3 fonts that matplotlib embeds by default.
    with styled(True, **{"svg.hashsalt": "fuzzyfw", "pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=300, metadata=undated.get(kind))
    return content.getvalue()


def as_svg(figure: Figure, salt: str = "", users_style: bool = False) -> str:
    """Return the figure as an SVG element. `salt` keeps its ids apart from others on the page."""
    drawn = io.StringIO()
    missing_glyphs = "Glyph |Matplotlib currently does not support"
    with styled(users_style, **{"svg.hashsalt": salt}), ignoring_warnings(missing_glyphs):
        figure.savefig(drawn, format="svg", metadata=_NO_METADATA)
    svg = drawn.getvalue()
    svg = _SURPLUS.sub("", svg[svg.index("<svg") :]).replace("\n", "")
    svg = svg.replace("<svg", '<svg stroke-linejoin="round"', 1)
    return re.sub(r"(<text [^>]*?'DejaVu Sans')", r"\1, Arial", svg)
