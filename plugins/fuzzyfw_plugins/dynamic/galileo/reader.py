"""A Galileo file as a study."""

import math
import re
from pathlib import Path
from typing import Any

from fuzzyfw.plugin import (
    Document,
    InputError,
    KeyPath,
    Place,
    listing,
    parse_number,
    reachable,
    read_text,
    warn,
)
from fuzzyfw.reliability import quote_name
from fuzzyfw_plugins.dynamic.galileo.statements import Statement, read_statements
from fuzzyfw_plugins.dynamic.keys import MOST_PHASES

_GATES = {
    **{kind: kind for kind in ("and", "or", "pand", "por")},
    **{f"{kind}{tie}": kind for kind in ("pand", "por") for tie in ("-inc", "-incl", "<=")},
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), "spare"),
}
_CONSTRAINTS = {
    "fdep": "dependencies",
    "pdep": "dependencies",
    "seq": "orders",
    "mutex": "exclusions",
}
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")
_DISTRIBUTIONS = ({"lambda"}, {"lambda", "phases"}, {"prob"}, {"rate", "shape"}, {"mean", "stddev"})
_HARMLESS = {"cov": 1, "res": 0, "repl": 1, "repair": 0}
"""Settings that are not supported, with the value at which they change nothing."""
_KINDS = "and, or, KofN, votK, pand, por, wsp, csp, hsp, spare, fdep, pdep=P, seq or mutex"


def read_galileo(path: Path) -> Document:
    """Return the study that a Galileo file describes."""
    top, statements = None, {}
    for statement in read_statements(read_text(path), str(path)):
        name = statement.name
        if name.lower() == "toplevel" and len(statement.words) == 1 and not _is_event(statement):
            if top:
                raise statement.error("the file has a second toplevel", "Keep one.")
            top = statement
        elif name == "param" and len(statement.words) == 1 and not _is_event(statement):
            hint = "Write its value in its place; a study can make that fuzzy."
            raise statement.error(f"the parameter '{statement.words[0]}' is not supported", hint)
        elif name in statements:
            raise statement.error(f"'{name}' is defined twice", "Rename or remove one.")
        elif not statement.words:
            raise statement.error(f"'{name[:40]}' has no definition", "Add a gate or a rate.")
        else:
            statements[name] = statement
    if top is None:
        raise InputError("the file has no top", "Add 'toplevel NAME;'.", place=Place(str(path)))
    return _Study(statements).document(top, path)


def _is_event(statement: Statement) -> bool:
    return "=" in statement.words[0] and _kind(statement) not in (*_GATES, *_CONSTRAINTS)


def _kind(statement: Statement) -> str:
    """Return the word after the name, in lower case, with `pdep=P` shortened to `pdep`."""
    word = statement.words[0].lower()
    return "pdep" if word.startswith("pdep=") else word


class _Study:
    def __init__(self, statements: dict[str, Statement]) -> None:
        self.statements = statements
        self.inputs: dict[str, Any] = {}
        self.model: dict[str, Any] = {"gates": {}}
        self.places: dict[KeyPath, Place] = {}
        self.dormancies: dict[str, float] = {}
        self.children: dict[str, list[str]] = {}
        self.constraints = {name for name, x in statements.items() if _kind(x) in _CONSTRAINTS}
        for name, statement in statements.items():
            if _is_event(statement):
                self._event(statement)
            elif name in self.constraints:
                self._constraint(statement)
            else:
                self._gate(statement)
        self._dormancy()

    def document(self, top: Statement, path: Path) -> Document:
        if top.words[0] in self.constraints:
            raise top.error(f"the top '{top.words[0]}' has no output", "Name a gate or an event.")
        kinds = {_GATES.get(_kind(self.statements[name])) for name in self.children}
        static = kinds <= {"and", "or", None} and self.model.keys() == {"gates"}
        kind = "fault-tree" if static else "dynamic-fault-tree"
        model = {"kind": kind, "top": quote_name(top.words[0]), **self.model}
        self.places |= {(): Place(str(path)), ("model", "top"): top.place}
        return Document({"title": path.stem, "inputs": self.inputs, "model": model}, self.places)

    def _gate(self, statement: Statement) -> None:
        name, kind, written = statement.name, _kind(statement), statement.words[1:]
        vote = _VOTE.fullmatch(kind)
        if not vote and kind not in _GATES:
            cause = f"'{name}' is of the kind '{statement.words[0][:40]}', which is not supported"
            raise statement.error(cause, f"A gate is one of: {_KINDS}.")
        self._check_children(statement)
        if vote and vote[3] and int(vote[3]) != len(written):
            raise statement.error(
                f"'{name}' is {kind}, but has {len(written)} inputs", "Correct it."
            )
        # Files list a constraint under a gate only to attach it to the tree.
        self.children[name] = children = [x for x in written if x not in self.constraints]
        arguments = [str(int(vote[1] or vote[2]))] if vote else []
        call = (
            f"{_GATES.get(kind, 'at_least')}({', '.join([*arguments, *map(quote_name, children)])})"
        )
        self.model["gates"][name] = call if children else False
        self.places["model", "gates", name] = statement.place

    def _constraint(self, statement: Statement) -> None:
        self._check_children(statement)
        kind, members = _kind(statement), [quote_name(x) for x in statement.words[1:]]
        if name := next((x for x in statement.words[1:] if x in self.constraints), None):
            raise statement.error(f"'{statement.name}' uses '{name}', which has no output")
        entry: Any = members
        if kind in ("fdep", "pdep"):
            entry = {"trigger": members[0], "fails": members[1:]}
        if kind == "pdep":
            entry["probability"] = _number(statement, "pdep", statement.words[0][5:], highest=1)
        entries = self.model.setdefault(_CONSTRAINTS[kind], [])
        self.places["model", _CONSTRAINTS[kind], len(entries)] = statement.place
        entries.append(entry)

    def _check_children(self, statement: Statement) -> None:
        if len(statement.words) < 2:
            raise statement.error(f"'{statement.name}' has no inputs", "List them after its kind.")
        for word in (x for x in statement.words[1:] if x not in self.statements):
            if "=" in word or word.lower() in (*_GATES, *_CONSTRAINTS):
                cause = f"'{word[:40]}' stands among the inputs of '{statement.name}'"
                raise statement.error(cause, "See if a ';' is missing.")

    def _event(self, statement: Statement) -> None:
        name, settings = statement.name, _settings(statement)
        self.places["inputs", name] = statement.place
        if "dorm" in settings:
            self.dormancies[name] = settings.pop("dorm")
        if settings.keys() not in _DISTRIBUTIONS:
            hint = "Give lambda (with phases), prob, rate and shape, or mean and stddev."
            raise statement.error(f"'{name}' does not have exactly one distribution", hint)
        if (phases := settings.get("phases", 1)) != 1:
            if phases not in range(1, MOST_PHASES + 1):
                hint = f"Give a whole number from 1 to {MOST_PHASES}."
                raise statement.error(f"'{name}' has {phases:g} phases", hint)
            self.model.setdefault("phases", {})[name] = int(phases)
        if "shape" in settings:
            warn("the `rate` of a Weibull event is read as its scale, as Storm does")
            self.inputs[name] = {"weibull": {"scale": settings["rate"], "shape": settings["shape"]}}
        elif "mean" in settings:
            warn("`mean` and `stddev` are read as those of the life's logarithm, as Storm does")
            median = math.exp(min(settings["mean"], 700))
            self.inputs[name] = {"lognormal": {"median": median, "sigma": settings["stddev"]}}
        else:
            self.inputs[name] = (
                settings["prob"] if "prob" in settings else {"rate": settings["lambda"]}
            )

    def _dormancy(self) -> None:
        """Give a dormancy to each event that lies under a spare, other than as a first unit."""
        kinds = {name: _kind(self.statements[name]) for name in self.children}
        spares = [name for name, kind in kinds.items() if _GATES.get(kind) == "spare"]
        waiting, cold = (
            self._under([x for gate in gates for x in self.children[gate][1:]])
            for gates in (spares, [name for name in spares if kinds[name] == "csp"])
        )
        events = [name for name in self.inputs if name in waiting]
        if assumed := [name for name in events if name in cold and name not in self.dormancies]:
            warn(f"no `dorm` under a csp is taken as 0, where Storm takes 1: {listing(assumed)}")
        for name in events:
            if dormancy := self.dormancies.get(name, float(name not in cold)):
                self.model.setdefault("dormancy", {})[name] = dormancy

    def _under(self, names: list[str]) -> set[str]:
        return reachable(names, lambda name: self.children.get(name, ()))


def _settings(statement: Statement) -> dict[str, float]:
    """Return the numbers that an event's statement sets, by their lower-case keys."""
    name, settings = statement.name, {}
    known = {"dorm", "interval", *_HARMLESS}.union(*_DISTRIBUTIONS)
    for word in statement.words:
        key, equals, text = word.lower().partition("=")
        if not equals or key not in known:
            hint = "Remove it." if equals or key == "transient" else "See if a ';' is missing."
            raise statement.error(f"'{name}' has '{word[:40]}', which is not supported", hint)
        if key in settings:
            raise statement.error(f"'{name}' has {key} twice", "Keep one.")
        highest = 1 if key in ("dorm", "prob") else math.inf
        settings[key] = _number(statement, key, text, highest)
        if key in _HARMLESS and settings.pop(key) != _HARMLESS[key]:
            hint = "For repair, write a `markov` model." if key == "repair" else "Remove it."
            raise statement.error(f"'{name}' has {word[:40]}, which is not supported", hint)
    settings.pop("interval", None)  # only an inspection reads it, and inspections are refused
    return settings


def _number(statement: Statement, key: str, text: str, highest: float) -> float:
    """Return the number or fraction in `text`, which must lie from 0 to `highest`."""
    above, slash, below = text.partition("/")
    numerator, denominator = parse_number(above), parse_number(below) if slash else 1.0
    value = math.nan if numerator is None or not denominator else numerator / denominator
    if not math.isfinite(value) or not (key == "mean" or 0 <= value <= highest):
        wanted = "from 0 to 1" if highest == 1 else "of 0 or more"
        cause = f"'{statement.name}' has {key}={text[:40]}"
        raise statement.error(cause, f"Write a number {wanted}.")
    return value
