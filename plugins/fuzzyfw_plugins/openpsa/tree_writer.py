"""The sequences of a study as the format's initiating events and event trees."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree as Xml

from fuzzyfw.plugin import inside, listing, quote_name, warn
from fuzzyfw_plugins.openpsa.flatten import FlatTree
from fuzzyfw_plugins.openpsa.formulas import joined
from fuzzyfw_plugins.openpsa.naming import Naming
from fuzzyfw_plugins.openpsa.probabilities import Probabilities, node

_MOST_NESTED_FORKS = 80  # XML parsers limit the depth
_STATES = {"no": "no", "false": "no", "yes": "yes", "true": "yes", "any": "any"}


class _Row(NamedTuple):
    """One way to a sequence: a state for each branch, or else a gate and factors."""

    sequence: str
    states: tuple[str, ...] = ()
    gate: str = ""
    factors: Sequence[Any] = ()
    frequency: Any = None


class TreeWriter:
    """Writes an event tree. It adds its formulas to `flat` at once, to be named with the rest."""

    def __init__(self, model: Mapping[str, Any], flat: FlatTree) -> None:
        self._model, self._flat = model, flat
        self._branches = [flat.add(branch, "branch") for branch in model.get("branches", ())]
        keys = (key for key in ("initiator", "constraint") if model.get(key) is not None)
        self._entry = [flat.add(model[key], key) for key in keys]
        sequences = model["sequences"]
        self._forks = 0 < len(self._branches) <= _MOST_NESTED_FORKS and all(
            map(_paths, sequences.values())
        )
        splits = {name: name.rpartition("/") for name in sequences}
        starts = {start for start, _, _ in splits.values()}
        apart = len(starts) > 1 and "" not in starts
        self._rows: dict[str, list[_Row]] = defaultdict(list)
        for name, written in sequences.items():
            start, _, own = splits[name] if apart else ("start", "", name)
            self._rows[start] += self._rows_of(own, written)

    def _rows_of(self, name: str, written: Any) -> list[_Row]:
        if self._forks:
            return [_Row(name, path) for path in _paths(written)]
        several = isinstance(written, list) and written and isinstance(written[0], Mapping)
        rows = []
        for term in written if several else [written]:
            keys = term if isinstance(term, Mapping) else {"when": term}
            when, factors = keys.get("when", True), keys.get("factors", [])
            if isinstance(when, list):
                when = joined("or", list(map(self._path_formula, _paths(when))))
            factors = factors if isinstance(factors, list) else [factors]
            # Paths that collect no expression would be ORed, where terms are added.
            if not factors and several and len(written) > 1:
                factors = [1.0]
            rows.append(
                _Row(
                    name, (), self._flat.add(when, f"{name}-occurs"), factors, keys.get("frequency")
                )
            )
        return rows

    def _path_formula(self, path: Sequence[str]) -> str:
        forks = zip(map(quote_name, self._branches), path, strict=True)
        return joined("and", [x if s == "yes" else f"not({x})" for x, s in forks if s != "any"])

    def elements(
        self, naming: Naming, reference: Callable[[str], Xml.Element], numbers: Probabilities
    ) -> list[Xml.Element]:
        """Return the root's children for the event trees, and <model-data> for any frequency."""
        self._reference, self._numbers = reference, numbers
        self._sequences = naming.of([row.sequence for rows in self._rows.values() for row in rows])
        self._columns = [naming[branch] for branch in self._branches]
        self._columns = [
            f"{x}-{i}" if x in self._columns[:i] else x for i, x in enumerate(self._columns)
        ]
        starts, found, defined = naming.of(self._rows), [], set[str]()
        frequencies: dict[str, Any] = {}
        for start, rows in self._rows.items():
            name = f"{starts[start]}-tree"
            initiator = node("define-initiating-event", name=starts[start], **{"event-tree": name})
            frequency = self._model.get("frequency")
            if frequency is None and all(row.frequency == rows[0].frequency for row in rows):
                frequency, rows = rows[0].frequency, [x._replace(frequency=None) for x in rows]
            if frequency is not None:
                is_common = self._model.get("frequency") is not None
                parameter = "frequency" if is_common else f"{starts[start]}-frequency"
                frequencies[parameter] = frequency
                initiator.append(node("parameter", name=parameter))
            tree = node("define-event-tree", name=name)
            for column in self._columns if self._forks else ["outcome"]:
                tree.append(node("define-functional-event", name=column))
            for sequence in dict.fromkeys(row.sequence for row in rows):
                if sequence not in defined:  # SCRAM shares sequences between trees
                    tree.append(self._sequences.definition("define-sequence", sequence))
                    defined.add(sequence)
            entry = [node("collect-formula", reference(gate)) for gate in self._entry]
            tree.append(node("initial-state", *entry, self._fork(rows, 0)))
            found += [initiator, tree]
        self._warn_of_losses()
        return found + self._model_data(frequencies)

    def _fork(self, rows: Sequence[_Row], column: int) -> Xml.Element:
        if self._forks and column < len(self._branches):
            paths = []
            for state in ("no", "yes", "any"):
                if taking := [row for row in rows if row.states[column] == state]:
                    onward = self._fork(taking, column + 1)
                    paths.append(node("path", *self._collected(column, state), onward, state=state))
            if [path.get("state") for path in paths] == ["any"]:
                return paths[0][0]
            return node("fork", *paths, **{"functional-event": self._columns[column]})
        if self._forks and len(rows) == 1:
            return node("sequence", name=self._sequences[rows[0].sequence])
        paths = [self._last_path(row, f"path-{number}") for number, row in enumerate(rows, 1)]
        return node("fork", *paths, **{"functional-event": "outcome"})

    def _collected(self, column: int, state: str) -> list[Xml.Element]:
        branch = self._reference(self._branches[column])
        formula = node("not", branch) if state == "no" else branch
        return [] if state == "any" else [node("collect-formula", formula)]

    def _last_path(self, row: _Row, state: str) -> Xml.Element:
        path = node("path", state=state)
        if row.gate:
            path.append(node("collect-formula", self._reference(row.gate)))
        factors = row.factors if row.frequency is None else [row.frequency, *row.factors]
        with inside("model", "sequences"):
            path.extend([node("collect-expression", self._numbers.factor(x)) for x in factors])
        path.append(node("sequence", name=self._sequences[row.sequence]))
        return path

    def _model_data(self, frequencies: Mapping[str, Any]) -> list[Xml.Element]:
        """Return a <model-data> that defines a parameter for each frequency, if there is any."""
        with inside("model", "frequency"):
            numbers = {name: self._numbers.factor(x) for name, x in frequencies.items()}
        defined = [node("define-parameter", number, name=name) for name, number in numbers.items()]
        return [node("model-data", *defined)] if defined else []

    def _warn_of_losses(self) -> None:
        if names := self._model.get("consequences"):
            warn(f"Open-PSA holds no weights, so the consequences are left out: {listing(names)}")
        factors = any(row.factors or row.frequency for rows in self._rows.values() for row in rows)
        if factors or self._model.get("frequency") is not None:
            warn("SCRAM 0.16 reads neither a frequency, nor factors beside formulas")


def _paths(written: Any) -> list[tuple[str, ...]]:
    """Return the states along each path of a sequence, or none if it is a formula or terms."""
    if not isinstance(written, list) or any(isinstance(x, Mapping) for x in written):
        return []
    listed = written if written and isinstance(written[0], list) else [written]
    return [tuple(_STATES[str(state).lower()] for state in path) for path in listed]
