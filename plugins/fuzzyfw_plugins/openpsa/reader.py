"""Open-PSA files as one study."""

import gc
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fuzzyfw.plugin import (
    Document,
    Domain,
    KeyPath,
    Place,
    listing,
    progress,
    quote_name,
    unknown,
    warn,
)
from fuzzyfw_plugins.openpsa.common_cause import causes_of
from fuzzyfw_plugins.openpsa.definitions import Definition, Definitions
from fuzzyfw_plugins.openpsa.elements import Element, read_elements
from fuzzyfw_plugins.openpsa.expressions import PROBABILITY, Expressions, check_within
from fuzzyfw_plugins.openpsa.formulas import joined, names_in, unused_name
from fuzzyfw_plugins.openpsa.gates import Gates
from fuzzyfw_plugins.openpsa.grammar import check_grammar
from fuzzyfw_plugins.openpsa.houses import align
from fuzzyfw_plugins.openpsa.inputs import Event, Inputs
from fuzzyfw_plugins.openpsa.merging import merged
from fuzzyfw_plugins.openpsa.sequences import Sequences
from fuzzyfw_plugins.openpsa.study_names import require_values, resolve_paths

MISSION_TIME = 8760.0
# The format has no place for the top of an event tree, so a written file names it in an attribute.
TOP_ATTRIBUTE, NO_TOP = "fuzzyfw-top", "-"

_FREQUENCY = Domain("a frequency", 0.0)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and little garbage, so collecting would only slow it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_model(
    files: Sequence[Path],
    times: Sequence[float],
    confidence: float,
    alignment: str | None = None,
    at_all_times: bool = False,
) -> Document:
    """Return the study that these files describe together."""
    roots = [read_elements(file) for file in files]
    for root in roots:
        check_grammar(root)
    read = partial(_study, list(times) or [MISSION_TIME], confidence, alignment, at_all_times)
    own = [root for root in roots if root.all("define-initiating-event")]
    if not _repeat_definitions(own):
        return read(roots)
    common, studies = [root for root in roots if root not in own], dict[str, Document]()
    for root in own:
        studies[unused_name(Path(root.file).stem, studies)] = read([root, *common], apart=True)
        progress("Reading the files", len(studies), len(own))
    return merged(studies)


def _repeat_definitions(roots: list[Element]) -> bool:
    """Return whether two of the files define one thing, and so are models of their own."""
    defined = Counter(
        definition
        for root in roots
        for definition in {
            (x.tag, x.name) for holder in (root, *root.all("model-data")) for x in holder.content
        }
    )
    return any(count > 1 and tag != "model-data" for (tag, _), count in defined.items())


def _study(
    times: list[float],
    confidence: float,
    alignment: str | None,
    at_all_times: bool,
    roots: list[Element],
    *,
    apart: bool = False,
) -> Document:
    definitions = Definitions(roots)
    expressions = Expressions(definitions.parameters, times)
    events = _basic_events(definitions, expressions)
    causes = _add_common_causes(events, definitions, expressions)
    phased = _chosen_alignment(definitions.alignments, alignment)
    houses, phases = align(phased, definitions.events) if phased else ({}, {})
    gates = Gates(definitions.events, causes, houses)
    top = _top(roots, gates.formulas) if definitions.dynamic["event-tree"] and not apart else {}
    constraints = [gates.constraint(one) for one in definitions.substitutions]
    sequences = Sequences(definitions, expressions, gates, events, apart=apart)
    taken = {*definitions.events.by_name, *gates.formulas, *gates.undeclared, *events, *phases}
    inputs = Inputs(events, expressions.parameters, times, confidence, taken, at_all_times)

    model: dict[str, Any] = {"kind": "fault-tree"}
    if sequences.keys:
        model = {"kind": "event-tree", **top, **sequences.keys}
    if constraints:
        model["constraint"] = joined("and", constraints)
    declared = [x.name for x in definitions.events.by_name.values() if x.kind == "basic-event"]
    open_events = declared if events else [*declared, *sorted(gates.undeclared)]
    if open_events := [name for name in open_events if name not in events]:
        model["events"] = open_events
    data: dict[str, Any] = {"title": _title(roots, definitions) or Path(roots[0].file).stem}
    if any(event.probability.timed for event in events.values()):
        data["times"] = times
    data |= {"inputs": inputs.written | phases, "model": model | {"gates": gates.formulas}}
    if labels := sequences.labels | _labels(definitions, gates.formulas, open_events):
        data["labels"] = labels
    places: dict[KeyPath, Place] = {(): Place(roots[0].file), **sequences.places}
    places.update((("inputs", name), place) for name, place in inputs.places.items())
    for event in filter(None, map(definitions.events.by_name.get, open_events)):
        places["inputs", event.name] = event.element.place
    places.update((("model", "gates", name), place) for name, place in gates.places.items())
    used = [parameter.name for parameter in expressions.parameters]
    worked_in = [name for name in used if name not in taken and name not in inputs.written]
    paths, undeclared = definitions.events.names_by_path(), gates.undeclared

    def finish(study: dict[str, Any]) -> None:
        resolve_paths(study, paths)
        require_values(study, undeclared)

    return Document(
        data, places, dict(_warnings_if_replaced(definitions, worked_in)), finish=finish
    )


def _chosen_alignment(alignments: list[Element], name: str | None) -> Element | None:
    """Return the alignment of this name, or else the first, or None if there is none."""
    names = [alignment.name for alignment in alignments]
    if name is not None and name not in names:
        raise unknown("alignment", name, names, at=("model", "format", "alignment"))
    if name is None and names[1:]:
        warn(
            f"{alignments[0].place}: of the alignments {listing(names)}, the first is used. "
            "Pick another with model.format: {name: open-psa, alignment: NAME}"
        )
    return alignments[names.index(name) if name else 0] if names else None


def _top(roots: list[Element], gates: Mapping[str, str]) -> dict[str, str]:
    """Return the key `top` of an event tree, which keeps one gate as an output, or no key.

    The top is the gate that the file's attribute names, or else the only gate in no other.
    """
    for holder in (x for root in roots for x in root.all("attributes")):
        for value in (x.get("value") for x in holder.children if x.name == TOP_ATTRIBUTE):
            return {} if value == NO_TOP else {"top": value}
    used = {name for formula in gates.values() for name in names_in(formula)}
    tops = [name for name in gates if quote_name(name) not in used]
    return {"top": tops[0]} if len(tops) == 1 else {}


def _labels(definitions: Definitions, *names: Collection[str]) -> dict[str, str]:
    wanted = set().union(*names)
    labels = ((x.name, x.element.label) for x in definitions.events.by_name.values())
    return {name: label for name, label in labels if label and name in wanted}


def _warnings_if_replaced(
    definitions: Definitions, worked_in: list[str]
) -> Iterator[tuple[str, str]]:
    """Yield a name and a warning for each input that a study cannot wholly replace."""
    for group, members in definitions.groups:
        rest = f"the common causes of '{group.name}' stay as in the file, and are added to it"
        for name in (member.name for member in members):
            yield name, f"the input '{name}' replaces only that member's own failure: {rest}"
    for name in worked_in:
        hint = "replace the events that use it"
        yield name, f"the parameter '{name}' is worked into the file's numbers, and stays: {hint}"


def _basic_events(definitions: Definitions, expressions: Expressions) -> dict[str, Event]:
    """Return the basic events that have a probability. The study must give the others."""
    events = {}
    initiating = {
        definitions.events.find(x.name, "")
        for initiator in definitions.dynamic["initiating-event"]
        for x in initiator.content
        if x.tag in ("basic-event", "event")
    }
    for name, event in definitions.events.by_name.items():
        element = event.element
        if element.tag == "define-basic-event" and element.content:
            probability = expressions.held_by(element, event.scope)
            domain = _FREQUENCY if event in initiating else PROBABILITY
            check_within(probability, domain, element, f"'{name}'")
            events[name] = Event(probability, element, element.label)
    return events


def _add_common_causes(
    events: dict[str, Event], definitions: Definitions, expressions: Expressions
) -> dict[Definition, list[str]]:
    """Add an event for each common cause, and return the causes of each member."""
    causes = defaultdict(list)
    for group, members in definitions.groups:
        for name, failing, probability in causes_of(group, members, expressions):
            how = "on its own" if len(failing) == 1 else "together"
            label = f"{group.name}: {', '.join(member.name for member in failing)} {how}"
            if name in events:
                raise group.element.error(f"a common cause needs the name '{name}', which is taken")
            events[name] = Event(probability, group.element, label)
            for member in failing:
                causes[member].append(name)
    return causes


def _title(roots: list[Element], definitions: Definitions) -> str:
    trees = definitions.dynamic["event-tree"] or definitions.trees
    named = [*roots, *(trees if len(trees) == 1 else [])]
    return next(filter(None, (element.label or element.get("name") for element in named)), "")
