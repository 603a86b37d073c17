"""Several rows or cells of one name: the observations of a sample, or the views of experts."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.grid import shown
from fuzzyfw.study.tables.forms import exponential_life
from fuzzyfw.study.tables.merging import given_twice
from fuzzyfw.study.tables.panel import Panel


class View(NamedTuple):
    """What one expert says of an input: a word of the scale, or an estimate."""

    expert: str | None
    form: Any
    weight: float | None
    place: Place


@dataclass(slots=True)
class Entry:
    """What the rows of one table say of an input: its `form`, or else experts' `views`.

    `lines` holds the row of each observation, if they come from several.
    """

    place: Place
    form: Any
    options: dict[str, Any]
    views: list[View] | None = None
    lines: list[int | None] | None = None

    def join(self, name: str, other: "Entry") -> None:
        """Take in a later row of the same name, which must add views or observations."""
        path, samples = _observations_in(self.form)
        other_path, more = _observations_in(other.form)
        if self.views and other.views:
            self.views += other.views
        elif samples and more and path == other_path:
            self.lines = self.lines or [self.place.line] * len(samples)
            samples += more
            self.lines += [other.place.line] * len(more)
        else:
            raise given_twice(name, self.place, other.place)
        if other.options:
            self.options = other.options | self.options


def _observations_in(form: Any) -> tuple[str, list[float]]:
    """Return what an input's observations are of, and the list of them, which may be empty."""
    if not isinstance(form, dict):
        return "", []
    if "samples" in form:
        return form.get("meaning", ""), form["samples"]
    if len(form) == 1 and "rate" in form:
        return "failure rate", _observations_in(form["rate"])[1]
    life = form.get("weibull")
    is_exponential = isinstance(life, dict) and life.get("shape") == 1
    return "mttf", _observations_in(form["weibull"].get("scale"))[1] if is_exponential else []


def add_input(name: str, entry: Entry, document: Document, panel: Panel) -> None:
    """Add an entry to the study's inputs, with the place of each part that may be at fault."""
    keys, form = ("inputs", name), entry.form
    if keys in document.places:
        raise given_twice(name, document.places[keys], entry.place)
    if entry.views:
        form = pooled(entry.views, panel)
        key, members = next(iter(form.items()))
        if key in ("opinions", "estimates") and entry.views[-1].place != entry.place:
            labels = members if isinstance(members, dict) else range(len(members))
            for label, view in zip(labels, entry.views, strict=True):
                document.places[*keys, key, label] = view.place
    elif entry.lines:  # only the lowest and the highest can be out of range
        samples = _observations_in(form)[1]
        for index in (samples.index(min(samples)), samples.index(max(samples))):
            document.places[*keys, "samples", index] = Place(entry.place.file, entry.lines[index])
    if entry.options:
        form = (form if isinstance(form, dict) else {"value": form}) | entry.options
    document.data["inputs"][name] = form
    document.places[keys] = entry.place


def pooled(views: list[View], panel: Panel) -> dict[str, Any]:
    """Return the input that pools the views. Views of a lifetime are pooled parameter by parameter.

    The views are listed by expert where the study lists its experts, and else in order.
    """
    forms = [view.form for view in views]
    if any(isinstance(form, dict) and ("rate" in form or "mttf" in form) for form in forms):
        return _pooled_lifetime(views, panel)
    _refuse_second_views(views, panel)
    words = [form for form in forms if isinstance(form, str)]
    if 0 < len(words) < len(forms):
        cause = f"some experts give words, such as {shown(words[0])}, and others give numbers"
        raise InputError(cause, "Give one input's views in one way.", place=views[-1].place)
    key = "opinions" if words else "estimates"
    lacking = [view for view in views if view.weight is None]
    if lacking and len(lacking) < len(views):
        raise InputError("this row has no weight", "Give all or none.", place=lacking[0].place)
    if not lacking:
        weights = [view.weight or 0.0 for view in views]
        panel.check_agrees([view.expert for view in views], weights, views[0].place)
        return {key: forms, "weights": weights}
    if not panel.has_weights or any(view.expert is None for view in views):
        return {key: forms}
    by_expert: dict[str, Any] = {}
    for view in views:
        by_expert[panel.find(str(view.expert), view.place)] = view.form
    return {key: by_expert}


def _pooled_lifetime(views: list[View], panel: Panel) -> dict[str, Any]:
    if len({tuple(x.form) if isinstance(x.form, dict) else () for x in views}) > 1:
        cause = "the experts give different quantities, such as a rate and an MTTF"
        raise InputError(cause, "Give one input's views in one way.", place=views[-1].place)
    lifetime = {}
    for key in views[0].form:
        parts = [view._replace(form=view.form[key]) for view in views]
        is_shared = key == "repair_time" and all(x.form == parts[0].form for x in parts)
        lifetime[key] = parts[0].form if is_shared else pooled(parts, panel)
    return exponential_life(lifetime["mttf"]) if "mttf" in lifetime else lifetime


def _refuse_second_views(views: list[View], panel: Panel) -> None:
    """An expert who stands twice, as in two rounds, must not count as two."""
    seen: set[str] = set()
    for view in views:
        expert = (panel.has_weights and panel.known_as(view.expert or "")) or view.expert
        if expert in seen:
            hint = "Keep the one that counts, such as that of the last round."
            raise InputError(f"{shown(str(expert))} gives two views", hint, place=view.place)
        if expert:
            seen.add(expert)
