"""From the model's keys to a tree: paths become gates, and numbers become parameters."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fuzzyfw.plugin import Context, Domain, InputError, KeyPath, Meaning, listing, unknown, warn
from fuzzyfw.reliability import Gate, GateParser, with_common_causes
from fuzzyfw_plugins.event_trees.tree import ParsedEventTree, Path, WeightedTerm

_FREQUENCY = Domain("a frequency", 0.0, meaning="rate")
_FACTOR = Domain("a factor", 0.0, meaning="factor")
_WEIGHT = Domain("a weight", 0.0, meaning="number")
_STATES = {"yes": True, "true": True, "no": False, "false": False, "any": None}
_TERM_KEYS = ("when", "frequency", "factors")


def read_tree(keys: Any, context: Context) -> ParsedEventTree:
    """Return the tree that the keys of an `event-tree` model describe."""
    reader = _Reader(keys, context)
    outputs = reader.outputs()
    if keys.average and not context.times:
        hint = "Add `times`, such as `times: [8760]`."
        raise InputError("an average over time needs times", hint, at=("average",))
    for name in outputs if keys.average else ():
        _require_new(f"{name}.average", outputs, "sequences")
    nodes = [reader.entry, *(node for _, node in reader.branches)]
    nodes += [term.node for terms in outputs.values() for term in terms]
    nodes += [reader.initiator[1]] if reader.initiator else []
    structure = reader.parser.build({str(node): node for node in nodes})
    structure, listed = with_common_causes(
        structure,
        lambda x: (context.component(x) or context.parameter(x)) if x in context.inputs else x,
        keys.common_cause,
        context,
    )
    moved = {int(old): new for old, new in structure.tops.items()}
    sources = dict(zip(structure.events, listed, strict=True))
    reader.warn_of_complemented_factors({x for x in sources.values() if isinstance(x, str)})
    return ParsedEventTree(
        structure,
        sources,
        reader.factors,
        {
            x: [WeightedTerm(moved[node], own) for node, own in terms]
            for x, terms in outputs.items()
        },
        list(keys.sequences),
        reader.paths,
        [(name, moved[node]) for name, node in reader.branches],
        reader.initiator and (reader.initiator[0], moved[reader.initiator[1]]),
        reader.frequency,
        moved[reader.entry],
        {name: reader.meaning_of(name, terms) for name, terms in outputs.items()},
    )


class _Reader:
    """Reads the keys of an event tree, adding gates to `parser` and parameters to `factors`."""

    def __init__(self, keys: Any, context: Context) -> None:
        """Read the gates, the branches, the constraint, the initiator and the frequency."""
        self._keys, self._context = keys, context
        self.parser = parser = GateParser(
            keys.gates, dict.fromkeys([*context.inputs, *keys.events])
        )
        self.factors: dict[str, Domain] = {}
        self.paths: dict[str, list[Path]] = {}
        self.branches = [
            (str(branch), parser.parse(branch, ("branches", index)))
            for index, branch in enumerate(keys.branches)
        ]
        if repeated := [
            x for x, count in Counter(x for x, _ in self.branches).items() if count > 1
        ]:
            warn(f"a branch that is listed twice is one event, not two alike: {listing(repeated)}")
        if isinstance(keys.initiator, float) and str(keys.initiator) not in context.inputs:
            hint = "Give a number as 'frequency', or name a gate or an event here."
            raise InputError("the initiator is a number", hint, at=("initiator",))
        self._negations = [parser.gate(Gate("not", (node,))) for _, node in self.branches]
        self._constraint = self._formula(keys.constraint, "constraint")
        start = self._formula(keys.initiator, "initiator")
        self.initiator = None if keys.initiator is None else (str(keys.initiator), start)
        self.entry = parser.gate(Gate("and", (start, self._constraint)))
        self.frequency = None
        if keys.frequency is not None:
            self.frequency = self._factor(keys.frequency, _FREQUENCY, "frequency", ("frequency",))

    def outputs(self) -> dict[str, list[WeightedTerm]]:
        """Return the terms of each output: the top, the sequences and the consequences."""
        keys, outputs = self._keys, {}
        if keys.top is not None:
            outputs["probability"] = self._terms(
                "probability", keys.top, ("top",), self._constraint
            )
            self.paths.clear()
        if not keys.sequences:
            hint = "Add one, such as `fire: [yes, yes]`."
            raise InputError("the tree has no sequences", hint, at=("sequences",))
        common = (self.frequency,) if self.frequency else ()
        for name, written in keys.sequences.items():
            _require_new(name, outputs, "sequences")
            terms = self._terms(name, written, ("sequences", name), self.entry)
            outputs[name] = [WeightedTerm(node, common + own) for node, own in terms]
        for name, weights in keys.consequences.items():
            _require_new(name, outputs, "consequences")
            outputs[name] = self._consequence(name, weights, outputs)
        return outputs

    def warn_of_complemented_factors(self, events: Collection[str]) -> None:
        """Warn of each factor that is not taken as written, since its input is an event too."""
        for name in self.factors:
            if name in events and self._context.meaning_of(name) == "reliability":
                warn(
                    f"{name}: this input is a reliability and also an event, so as a factor too it "
                    "is the probability of failure; to keep the factor as written, give it an "
                    "input of its own"
                )

    def _consequence(
        self, name: str, weights: Mapping[str, Any], outputs: Mapping[str, list[WeightedTerm]]
    ) -> list[WeightedTerm]:
        """Return the terms of a consequence: those of its sequences, each times its weight."""
        if not weights:
            hint = "Give the weight of each, as in {fire: 50}."
            raise InputError(f"'{name}' has no sequences", hint, at=("consequences", name))
        terms = []
        for sequence, written in weights.items():
            at = ("consequences", name, sequence)
            if sequence not in self._keys.sequences:
                raise unknown("sequence", sequence, self._keys.sequences, at=at)
            weight = self._factor(written, _WEIGHT, f"{name}.{sequence}", at)
            terms += [WeightedTerm(node, (*own, weight)) for node, own in outputs[sequence]]
        return terms

    def _terms(self, name: str, written: Any, at: KeyPath, entry: int) -> list[WeightedTerm]:
        """Return the terms of a sequence, whichever way it is written."""
        if isinstance(written, Mapping):
            return [self._term(name, written, at, entry)]
        if _is_list(written) and written and all(isinstance(x, Mapping) for x in written):
            return [self._term(name, x, (*at, i), entry) for i, x in enumerate(written)]
        return [WeightedTerm(self._condition(name, written, at, entry), ())]

    def _term(self, name: str, written: Mapping[str, Any], at: KeyPath, entry: int) -> WeightedTerm:
        """Return the term that a mapping of `when`, `frequency` and `factors` describes."""
        for key in written:
            if key not in _TERM_KEYS:
                raise unknown("key", key, _TERM_KEYS, at=(*at, key))
        listed = written.get("factors", [])
        factors = tuple(
            self._factor(x, _FACTOR, f"{name}.factor", (*at, "factors", index))
            for index, x in enumerate(listed if _is_list(listed) else [listed])
        )
        if "frequency" in written:
            factors = (self._own_frequency(name, written["frequency"], at, entry), *factors)
        return WeightedTerm(
            self._condition(name, written.get("when", True), (*at, "when"), entry), factors
        )

    def _own_frequency(self, name: str, written: Any, at: KeyPath, entry: int) -> str:
        """Return the parameter of a term's own frequency, which a tree of several starts needs."""
        if self.frequency and entry == self.entry:
            cause = f"'{name}' has a frequency of its own, and so has the whole tree"
            raise InputError(cause, "Keep one, or make it a factor.", at=(*at, "frequency"))
        return self._factor(written, _FREQUENCY, f"{name}.frequency", (*at, "frequency"))

    def meaning_of(self, output: str, terms: Sequence[WeightedTerm]) -> Meaning:
        """Return whether an output that has been read is a rate, a probability or a number."""
        if output in self._keys.consequences:
            return "number"
        meanings = {self._meaning_of_term(term) for term in terms}
        is_weighted = output not in self._keys.sequences and any(term.factors for term in terms)
        if len(meanings) > 1 or (is_weighted and meanings == {"probability"}):
            return "number"
        return meanings.pop()

    def _meaning_of_term(self, term: WeightedTerm) -> Meaning:
        """Return what a term stands for, which follows from the rates and times that scale it."""
        meanings = [
            "rate" if self.factors[x].meaning == "rate" else self._context.meaning_of(x)
            for x in term.factors
        ]
        if "time" in meanings or meanings.count("rate") > 1:
            return "number"
        return "rate" if "rate" in meanings else "probability"

    def _condition(self, name: str, written: Any, at: KeyPath, entry: int) -> int:
        """Return the node that is true if `entry` is, and so is a formula or one of some paths."""
        if isinstance(written, str | int | float):
            node = self.parser.parse(written, at)
        elif not _is_list(written):
            hint = "Write a path such as [yes, no], a list of paths, or a formula."
            raise InputError(f"'{name}' is neither a path nor a formula", hint, at=at)
        else:
            several = bool(written) and all(map(_is_list, written))
            places = [(*at, i) for i in range(len(written))] if several else [at]
            listed = zip(written if several else [written], places, strict=True)
            paths = [self._path(name, states, place) for states, place in listed]
            self.paths.setdefault(name, []).extend(paths)
            node = self.parser.gate(Gate("or", tuple(map(self._path_gate, paths))))
        return self.parser.gate(Gate("and", (entry, node)))

    def _path(self, name: str, states: Sequence[Any], at: KeyPath) -> Path:
        """Return a written path as True, False or None for each branch, or refuse it."""
        count = len(self.branches)
        if len(states) != count:
            given = "1 state" if len(states) == 1 else f"{len(states)} states"
            needed = "1 branch" if count == 1 else f"{count} branches"
            cause = f"a path of '{name}' has {given}, but the tree has {needed}"
            hint = f"Write yes, no or any for each of {listing([x for x, _ in self.branches])}."
            raise InputError(cause, hint if count else "List them under 'branches'.", at=at)
        for index, state in enumerate(states):
            if str(state).lower() not in _STATES:
                cause = f"a path of '{name}' has the state '{state}'"
                hint = f"Write yes if '{self.branches[index][0]}' occurs, no if not, or any."
                raise InputError(cause, hint, at=(*at, index))
        return tuple(_STATES[str(state).lower()] for state in states)

    def _path_gate(self, path: Path) -> int:
        """Return the node that is true if every branch goes as the path says."""
        forks = zip(path, self.branches, self._negations, strict=True)
        nodes = (yes if state else no for state, (_, yes), no in forks if state is not None)
        return self.parser.gate(Gate("and", tuple(nodes)))

    def _formula(self, written: object, key: str) -> int:
        """Return the node of the formula under a key, which is always true if there is none."""
        return self.parser.parse(True if written is None else written, (key,))

    def _factor(self, written: Any, domain: Domain, name: str, at: KeyPath) -> str:
        """Return the name of the parameter that a written factor becomes, and note its domain."""
        parameter = self._context.parameter(written, name, at=at)
        self.factors[parameter] = self.factors.get(parameter, domain) & domain
        return parameter


def _is_list(written: object) -> bool:
    """Return whether a written value is a list or a tuple."""
    return isinstance(written, list | tuple)


def _require_new(name: str, outputs: Mapping[str, object], key: str) -> None:
    """Raise an InputError if an output already has this name."""
    if name in outputs:
        raise InputError(f"there are two outputs named '{name}'", "Rename one.", at=(key, name))
