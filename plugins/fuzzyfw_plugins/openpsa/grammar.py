"""Which attributes and children each element may have, and the check of a file against that.

The readers of gates and expressions rely on this check. It allows what the format's schema forbids
only where the meaning is plain, such as a label in any position or a gate outside a fault tree.
"""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fuzzyfw.plugin import InputError, listing, parse_number, unknown
from fuzzyfw_plugins.openpsa.distributions import DISTRIBUTIONS
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.operations import OPERATIONS

EVENT_KINDS = ("gate", "basic-event", "house-event")

_UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")
_CHOICES = {
    "role": ("public", "private"),
    "unit": _UNITS,
    "direction": ("forward", "backward", "both"),
    "event type": EVENT_KINDS,
    "common-cause model": ("beta-factor", "MGL", "alpha-factor", "phi-factor"),
    "substitution type": ("delete-terms", "recovery-rule", "exchange-event"),
}
_TYPES: Mapping[str, tuple[Callable[[str], object], str]] = {
    "text": (bool, ""),
    "number": (lambda text: parse_number(text) is not None, "Write it like 0.002 or 2e-3."),
    "whole number": (re.compile(r"\+?\d{1,9}", re.ASCII).fullmatch, "Write 0, 1, 2 and so on."),
    "signed whole number": (
        re.compile(r"[-+]?\d{1,300}(\.0*)?", re.ASCII).fullmatch,
        "Use <float>.",
    ),
    "truth value": (re.compile("(?i:true|false|1|0)").fullmatch, "Write true or false."),
}
# Other tools add these attributes, and no result depends on them.
_REMARKS = ("author", "comment", "date", "description", "id", "label", "pure", "version", "xmlns")
_MANY = sys.maxsize
_COUNTS = {"": (1,), "?": (0, 1), "+": range(1, _MANY), "*": range(_MANY)}


def _operands(counts: Sequence[int]) -> str:
    return f"expression{{{' '.join(map(str, counts))}}}" if counts else "expression+"


_DEFINED, _UNIT = "name, role?", "unit?"
_REFERENCE = ("name", "")
_STARTS = "name, event-tree?"
_BRANCH = "instruction*, fork|sequence|branch"
_SET = "name, direction?"
_TABLE: Mapping[str, Mapping[str, tuple[str, str]]] = {
    "model": {"opsa-mef": ("name?", "definition*")},
    "definition": {
        "define-fault-tree define-component": (_DEFINED, "definition*"),
        "model-data": ("name?", "definition*"),
        "define-gate": (_DEFINED, "formula"),
        "define-house-event": (_DEFINED, "constant|bool?"),
        "define-basic-event": (_DEFINED, "expression?"),
        "define-parameter": (f"{_DEFINED}, {_UNIT}", "expression"),
        "define-CCF-group": (
            f"{_DEFINED}, model: common-cause model",
            "members & distribution & factors|factor+",
        ),
        "define-substitution": ("name?, type?: substitution type", "hypothesis & source? & target"),
        "define-initiating-event": (_STARTS, "parameter|frequency|basic-event|gate|event?"),
        "define-initiating-event-group": (_STARTS, "initiating-event|initiating-event-group+"),
        "define-event-tree": (
            "name",
            "define-functional-event* & define-sequence* & define-branch* & initial-state",
        ),
        "define-rule": ("name", "instruction+"),
        "define-consequence": ("name", "initiating-event & sequence"),
        "define-consequence-group": ("name", "consequence|consequence-group*"),
        "define-alignment": ("name", "define-phase+"),
        "define-mission define-extern-library define-extern-function": ("...", "..."),
    },
    "instruction": {
        "collect-formula": ("", "formula"),
        "collect-expression": ("", "expression"),
        "set-house-event": (_SET, "constant|bool"),
        "set-gate": (_SET, "formula"),
        "set-basic-event set-parameter": (_SET, "expression"),
        "if": ("", "expression, instruction{1 2}"),
        "block": ("", "instruction*"),
        "rule event-tree": _REFERENCE,
    },
    "formula": {
        " ".join(EVENT_KINDS): _REFERENCE,
        "event": ("name, type?: event type", ""),
        "and or xor nand nor iff": ("", "formula+"),
        "not": ("", "formula"),
        "imply": ("", "formula{2}"),
        "atleast": ("min: whole number", "formula+"),
        "cardinality": ("min: whole number, max: whole number", "formula+"),
        "constant": ("value: truth value", ""),
    },
    "expression": {
        "float": ("value: number", ""),
        "int": ("value: signed whole number", ""),
        "bool constant": ("value: truth value", ""),
        "parameter": (f"name, {_UNIT}", ""),
        "system-mission-time": (_UNIT, ""),
        **{tag: ("", _operands(counts)) for tag, (counts, _) in OPERATIONS.items()},
        **{
            tag: ("", _operands([len(form.arguments) for form in forms]))
            for tag, forms in DISTRIBUTIONS.items()
        },
        "switch": ("", "case*, expression"),
        "histogram": ("", "expression, bin+"),
        "extern-function": ("name", "expression*"),
        "test-initiating-event": _REFERENCE,
        "test-functional-event": ("name, state", ""),
    },
    "other": {
        "case bin": ("", "expression{2}"),
        "members source": ("", "basic-event|event+"),
        "distribution": ("", "expression"),
        "factors": ("", "factor+"),
        "factor": ("level?: whole number", "expression"),
        "hypothesis": ("", "formula"),
        "target": ("", "basic-event|event|constant"),
        "frequency": ("", "expression"),
        "define-functional-event sequence branch": _REFERENCE,
        "initiating-event initiating-event-group consequence consequence-group": _REFERENCE,
        "define-sequence": ("name", "instruction*"),
        "define-branch": ("name", _BRANCH),
        "initial-state": ("", _BRANCH),
        "fork": ("functional-event", "path+"),
        "path": ("state", _BRANCH),
        "define-phase": ("name, time-fraction: number", "set-house-event*"),
        "label attribute": ("...", ""),
        "attributes": ("...", "attribute*"),
    },
}
"""By group and tags: the attributes, and the content.

An attribute is `name` or `name: type`, with `?` if it is optional. Content names groups or tags:
`a, b` in that order, `a & b` in any order, `a|b` either. `?`, `+`, `*` and `{2 3}` say how many.
`...` allows anything.
"""
_GROUPS = {
    group: {tag: rule for tags, rule in rules.items() for tag in tags.split()}
    for group, rules in _TABLE.items()
}
_BY_TAG = {tag: rule for rules in _GROUPS.values() for tag, rule in rules.items()}


class _Slot(NamedTuple):
    """A place for children: the rule of each tag that may stand there, and how many may."""

    noun: str
    rules: Mapping[str, tuple[str, str]]
    counts: Sequence[int]


def check_grammar(root: Element) -> None:
    if root.tag != "opsa-mef":
        cause = f"this is not an Open-PSA model: its root is <{root.tag}>"
        raise root.error(cause, "The root must be <opsa-mef>.")
    _check(root, *_BY_TAG[root.tag])


def _check(element: Element, attributes: str, content: str) -> None:
    if attributes != "..." and (attributes or element.attributes):
        _check_attributes(element, _attributes(attributes))
    if content == "..." or not (content or element.children):
        return
    slots, first = _slots(content), 0
    counts = [0] * len(slots)
    for child in element.children:
        if child.tag in ("label", "attributes"):
            _check(child, *_BY_TAG[child.tag])
            continue
        for index in range(first, len(slots)):
            if rule := slots[index].rules.get(child.tag):
                break
        else:
            raise _misplaced(child, element, slots)
        counts[index] += 1
        first = first if "&" in content else index
        # Most elements of a large model are plain references, which need no closer look.
        if rule != _REFERENCE or child.children or len(child.attributes) != 1 or not child.name:
            _check(child, *rule)
    for slot, count in zip(slots, counts, strict=True):
        if count not in slot.counts:
            wanted = (
                "at least 1" if _MANY - 1 in slot.counts else " or ".join(map(str, slot.counts))
            )
            noun = slot.noun if wanted == "1" or wanted.endswith(" 1") else f"{slot.noun}s"
            raise element.error(f"<{element.tag}> takes {wanted} {noun}, but holds {count}")


def _check_attributes(element: Element, allowed: Mapping[str, tuple[str, bool]]) -> None:
    for name, value in element.attributes.items():
        if name not in allowed:
            if name in _REMARKS or ":" in name:
                continue
            hint = f"It takes {listing(allowed) or 'none'}; a value goes into an element inside it."
            raise element.error(f"<{element.tag}> cannot have the attribute '{name}'", hint)
        kind, text = allowed[name][0], value.strip()
        if kind in _CHOICES:
            if text not in _CHOICES[kind]:
                hint = f"Choose from: {listing(_CHOICES[kind])}."
                if kind == "unit":
                    hint += " No unit is converted: times are in hours."
                raise element.error(f"unknown {kind} '{text[:50]}'", hint)
        elif text and not _TYPES[kind][0](text):
            raise element.error(f"the {name} '{text[:50]}' is not a {kind}", _TYPES[kind][1])
    for name, (_, required) in allowed.items():
        if required and not element.get(name):
            raise element.error(f"<{element.tag}> has no {name}", f'Add {name}="...".')


def _misplaced(child: Element, parent: Element, slots: Sequence[_Slot]) -> InputError:
    valid = [tag for slot in slots for tag in slot.rules]
    if child.tag in valid:
        order = ", then ".join(slot.noun for slot in slots)
        return child.error(f"<{child.tag}> comes too late in <{parent.tag}>", f"Write {order}.")
    if child.tag in _BY_TAG or not slots:
        takes = listing(slot.noun for slot in slots) or "no elements"
        return child.error(f"<{parent.tag}> cannot hold <{child.tag}>", f"It takes: {takes}.")
    alike = [tag for tag in valid if _letters(tag) == _letters(child.tag)]
    error = unknown(slots[0].noun if len(slots) == 1 else "element", child.tag, alike)
    # A tag that is only close, as <and> is to <pand>, would change the model.
    return child.error(error.cause, error.hint if alike else f"Choose from: {listing(valid)}.")


def _letters(tag: str) -> list[str]:
    return sorted(re.sub("[-_]|s$", "", tag.lower()))


@cache
def _attributes(written: str) -> dict[str, tuple[str, bool]]:
    """Return the type of each attribute in a rule, and whether it is required."""
    found = {}
    for name, optional, kind in re.findall(r"([\w-]+)(\??)(?:: ([^,]+))?", written):
        found[name] = kind or (name if name in _CHOICES else "text"), not optional
    return found


@cache
def _slots(content: str) -> list[_Slot]:
    slots = []
    for names, sign, listed in re.findall(r"([\w|-]+)([?+*]?)(?:\{(.*?)\})?", content):
        rules = _GROUPS.get(names) or {tag: _BY_TAG[tag] for tag in names.split("|")}
        noun = names if names in _GROUPS else " or ".join(f"<{tag}>" for tag in rules)
        slots.append(_Slot(noun, rules, [*map(int, listed.split())] or _COUNTS[sign]))
    return slots
