"""From named formulas to a structure, without recursion, so that chains may be of any depth."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from fuzzyfw.core.errors import InputError, KeyPath, inside, listing, unknown
from fuzzyfw.core.graphs import cycle_error
from fuzzyfw.core.notes import warn
from fuzzyfw.reliability.builder import StructureBuilder
from fuzzyfw.reliability.formula import Call, Formula, parse_formula
from fuzzyfw.reliability.structure import Gate, Structure

_VOTES = dict.fromkeys(("at_least", "atleast", "at-least"), "at_least")
_BLOCK_FUNCTIONS = {"series": "and", "parallel": "or"}
_GATE_FUNCTIONS = ("and", "or", "not", "xor")
_DYNAMIC = {
    **dict.fromkeys(("pand", "por", "spare"), ""),
    **dict.fromkeys(("wsp", "csp", "hsp"), "Write spare(...), and give its units a 'dormancy'."),
    "fdep": "List it under 'dependencies', as {trigger: a, fails: [b, c]}.",
    "seq": "List it under 'orders', as [a, b].",
}
"""The gates of dynamic fault trees, with what a study writes in place of some."""


class _Pending(NamedTuple):
    """A call whose arguments are being compiled. It has a `name` if it is a named formula."""

    call: Call
    name: str
    at: KeyPath
    rest: Iterator[Formula]
    nodes: list[int]


def parse_gates(
    top: object,
    gates: Mapping[str, object],
    inputs: Collection[str],
    *,
    functions: Collection[str] = (),
    blocks: bool = False,
) -> Structure:
    """Return the structure that a model's `top` and `gates` describe.

    Parameters
    ----------
    top : str or None
        A formula. None stands for the one gate that no other gate uses.
    gates, inputs, functions, blocks
        As for `GateParser`.

    Returns
    -------
    Structure
        Its events are the inputs that the top depends on.
    """
    parser = GateParser(gates, inputs, functions=functions, blocks=blocks)
    if top is None:
        top, *others = parser.tops()
        if others:
            raise parser.several_tops([top, *others])
    return parser.build(parser.parse(top, ("top",)))


def _roots(formulas: Mapping[str, Formula]) -> list[str]:
    """Return the names of the formulas that none of the others uses."""
    used, unseen = set(), list(formulas.values())
    while unseen:
        formula = unseen.pop()
        if isinstance(formula, Call):
            unseen += formula.arguments[formula.function in _VOTES :]
        else:
            used.add(formula)
    return [name for name in formulas if name not in used]


class GateParser(StructureBuilder):
    """A builder that also takes formulas, for a model with more of them than one `top`.

    Parameters
    ----------
    gates : mapping of str to str or bool
        Named formulas, as written under the model's key `gates`.
    inputs : collection of str
        The names that stand for events, usually `context.inputs`.
    functions : collection of str
        Connectives to accept besides the usual ones, such as `pand`.
    blocks : bool
        Read `series` and `parallel` under the key `subsystems` instead.
    """

    def __init__(
        self,
        gates: Mapping[str, object],
        inputs: Collection[str],
        *,
        functions: Collection[str] = (),
        blocks: bool = False,
    ) -> None:
        """Parse each named formula. Its names are looked up only when it is used."""
        super().__init__()
        self._noun = noun = "subsystem" if blocks else "gate"
        usual = _BLOCK_FUNCTIONS if blocks else {word: word for word in _GATE_FUNCTIONS}
        self._functions = usual | _VOTES | {word: word for word in functions}
        self._gates, self._inputs = gates, inputs
        self._formulas: dict[str, Formula] = {}
        self._open: dict[str, None] = {}
        self._named: dict[str, int] = {}
        try:  # one `inside` for each gate would slow a plant model's thousands
            for name, text in gates.items():
                formula = self._read(text)
                if name not in inputs:
                    self._formulas[name] = formula
                elif not isinstance(formula, bool):  # an input may override a house event
                    hint = f"Rename one, or change the {noun} under 'model.{noun}s'."
                    raise InputError(f"'{name}' is both an input and a {noun}", hint)
        except InputError as error:
            error.at = (f"{noun}s", name)
            raise

    def parse(self, formula: object, at: KeyPath = ()) -> int:
        """Add a formula, and return its number. `at` is where it stands under `model`."""
        with inside(*at):
            read = self._read(formula)
        return self._compile(read, at)

    def build(self, top: int | Mapping[str, int]) -> Structure:
        """Return the structure of the top or tops, after checking and warning of unused gates."""
        unused = {name: x for name, x in self._formulas.items() if name not in self._named}
        for name in unused:
            self._compile(name, ())
        if roots := _roots(unused):
            subject = "the top does" if isinstance(top, int) else "the outputs do"
            nouns = f"{self._noun}s" if len(roots) > 1 else self._noun
            warn(f"{subject} not depend on the {nouns} {listing(roots)}")
        return super().build(top)

    def tops(self) -> list[str]:
        """Return the gates that neither another gate nor a formula parsed so far uses."""
        unused = {name: x for name, x in self._formulas.items() if name not in self._named}
        if not unused:
            raise InputError("the model has no top", "Add 'top' with a formula.", at=("top",))
        return _roots(unused) or list(unused)[:1]  # a circle has no root, and is refused later

    def several_tops(self, tops: Sequence[str]) -> InputError:
        """Return the error that asks the user to choose among `tops`."""
        cause = f"there are {len(tops)} top {self._noun}s: {', '.join(tops)}"
        return InputError(cause, f"Pick one, as in --set model.top={tops[0]}.", at=("top",))

    def _read(self, text: object) -> Formula:
        """Return the parsed formula. One that is just a known name needs no quotes."""
        words = str(text)
        return words if words in self._gates or words in self._inputs else parse_formula(words)

    def _compile(self, formula: Formula, at: KeyPath) -> int:
        """Add a parsed formula and all that it uses, and return the number of its node."""
        stack = [self._start_call(Call("", [formula]), "", at)]
        while True:
            pending = stack[-1]
            for argument in pending.rest:
                if isinstance(argument, str) and argument in self._named:
                    pending.nodes.append(self._named[argument])
                elif inner := self._open_argument(argument, pending):
                    stack.append(inner)
                    break
            else:
                stack.pop()
                if not stack:
                    return pending.nodes[0]
                stack[-1].nodes.append(self._finish_call(pending))

    def _open_argument(self, argument: Formula, within: _Pending) -> _Pending | None:
        """Return the call that an argument needs compiled first, or add it and return None."""
        if isinstance(argument, Call):
            return self._start_call(argument, "", within.at)
        if isinstance(argument, bool):
            within.nodes.append(self.gate(Gate("and" if argument else "or", ())))
            return None
        if argument in self._inputs:
            self._named[argument] = self.event(argument)
            within.nodes.append(self._named[argument])
            return None
        if argument not in self._formulas:
            valid = [*self._inputs, *self._formulas]
            error = unknown(f"input or {self._noun}", argument, valid, at=within.at)
            error.hint += " If it only lacks a value, add it to 'inputs', or add the file with it."
            raise error
        if argument in self._open:
            circle = [*self._open][[*self._open].index(argument) :]
            raise cycle_error(f"{self._noun}s", circle, at=within.at)
        self._open[argument] = None
        formula = self._formulas[argument]
        call = formula if isinstance(formula, Call) else Call("", [formula])
        return self._start_call(call, argument, (f"{self._noun}s", argument))

    def _start_call(self, call: Call, name: str, at: KeyPath) -> _Pending:
        """Return a call that is ready to be compiled, or refuse an unknown function."""
        if call.function and call.function not in self._functions:
            if call.function in _DYNAMIC:
                if "spare" in self._functions:
                    cause = f"{call.function}(...) is no gate in a study"
                    raise InputError(cause, _DYNAMIC[call.function], at=at)
                cause = f"{call.function}(...) depends on the order of failures"
                raise InputError(cause, "Use `kind: dynamic-fault-tree`.", at=at)
            valid = [word for word in self._functions if word not in ("atleast", "at-least")]
            raise unknown("function", call.function, valid, at=at)
        return _Pending(call, name, at, iter(call.arguments[call.function in _VOTES :]), [])

    def _finish_call(self, pending: _Pending) -> int:
        """Add the gate of a call whose arguments are all compiled, and return its number."""
        call, nodes = pending.call, pending.nodes
        connective = self._functions.get(call.function, "and")
        if connective == "not" and len(nodes) != 1:
            raise InputError(f"not(...) takes one argument, not {len(nodes)}", at=pending.at)
        k = _votes_needed(call, pending.at) if connective == "at_least" else 0
        if len(set(nodes)) < len(nodes):
            names = Counter(x for x in call.arguments[bool(k) :] if isinstance(x, str))
            if repeated := [name for name, count in names.items() if count > 1]:
                where = f"{call.function}(...) of '{pending.at[-1]}'"
                warn(f"{where} repeats {listing(repeated)}, which is one event however often named")
            nodes = list(dict.fromkeys(nodes)) if connective in ("and", "or") else nodes
        node = self.gate(Gate(connective, tuple(nodes), k, pending.name))
        if pending.name:
            self._named[pending.name] = node
            del self._open[pending.name]
        return node


def _votes_needed(call: Call, at: KeyPath) -> int:
    """Return the k of a call to `at_least`, or refuse one that is out of range."""
    k, count = call.arguments[0], len(call.arguments) - 1
    if not (isinstance(k, str) and k.isdecimal() and len(k) < 10):
        raise InputError(
            "at_least starts with a whole number", "Write at_least(2, A, B, C).", at=at
        )
    if not 1 <= int(k) <= count:
        noun = "argument" if count == 1 else "arguments"
        cause = f"at_least({k}, ...) has {count} {noun}"
        raise InputError(cause, f"Choose k from 1 to {count}.", at=at)
    return int(k)
