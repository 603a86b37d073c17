"""A study's tree as a Galileo file."""

import math
import re
from collections.abc import Mapping
from typing import Any

from fuzzyfw.plugin import InputError, KeyPath, legal_names, listing, warn
from fuzzyfw.reliability import Gate
from fuzzyfw_plugins.dynamic.keys import TreeKeys
from fuzzyfw_plugins.dynamic.reading import constraints_of, read_structure
from fuzzyfw_plugins.dynamic.tree import CONSTRAINTS

# These would split a statement or start a comment. Storm also puts names into regular expressions.
_UNFIT = re.compile(r'//|/\*|[";=$()*+?[\]\\^{}|]')


def write_galileo(model: TreeKeys, inputs: Mapping[str, Any]) -> str:
    """Return the text of a Galileo file that holds the tree at its best estimates."""
    return _Writer(model, inputs).text()


class _Writer:
    def __init__(self, model: TreeKeys, inputs: Mapping[str, Any]) -> None:
        self.model, self.inputs = model, inputs
        self.structure = structure = read_structure(model, inputs)
        self.constraints = constraints_of(model)
        self.fuzzy: dict[str, None] = {}
        # An unnamed gate and a constraint get a stand-in, which the space at its end makes unique.
        gates = [
            gate.name
            if gate.name and gate.connective not in CONSTRAINTS
            else f"{gate.name or f'gate {number}'} "
            for number, gate in enumerate(structure.gates, 1)
        ]
        spelt = legal_names([*structure.events, *gates], _identifier)
        self.names = [f'"{spelt[name]}"' for name in (*structure.events, *gates)]

    def text(self) -> str:
        structure, names = self.structure, self.names
        lines = [f"toplevel {names[structure.top_nodes[0]]}"]
        gates = list(enumerate(structure.gates, len(structure.events)))
        lines += [f"{names[x]} {self._gate(gate)}" for x, gate in reversed(gates)]
        lines += [f"{names[x]} {self._event(name)}" for x, name in enumerate(structure.events)]
        written = [*structure.events, *(gate.name for gate in structure.gates)]
        pairs = ((old, new) for old, new in zip(written, names, strict=True) if old != new[1:-1])
        if changed := [f"'{a}' as {b}" for a, b in pairs if a and a not in self.constraints]:
            warn(f"some names do not suit Galileo, and are written otherwise: {listing(changed)}")
        if unused := sorted(self.model.gates.keys() - written):
            warn(f"the file leaves out the gates that no output depends on: {listing(unused)}")
        if self.fuzzy:
            warn(f"only the best estimates are written of: {listing(self.fuzzy)}")
        return "".join(f"{line};\n" for line in lines)

    def _gate(self, gate: Gate) -> str:
        """Return what follows the name in the statement of a gate or a constraint."""
        kind = {"spare": "wsp", "at_least": f"{gate.k}of{len(gate.arguments)}"}.get(
            gate.connective, gate.connective
        )
        if kind in ("not", "xor"):
            at: KeyPath = ("model", "gates", gate.name) if gate.name else ("model",)
            raise InputError(
                f"Galileo has no {kind.upper()} gate", "Write Open-PSA instead.", at=at
            )
        if not gate.arguments:
            return f"prob={int(kind == 'and')} dorm=0"
        if kind == "fdep":
            at = self.constraints[gate.name][2]
            written = self.model.dependencies[int(at[1])].probability
            probability = self._best(written, gate.name, ("model", *at, "probability"))
            kind = kind if probability == 1 else f"pdep={probability!r}"
        return " ".join([kind, *(self.names[x] for x in gate.arguments)])

    def _event(self, name: str) -> str:
        """Return what follows the name in the statement of an event."""
        model, at = self.model, ("inputs", name)
        phases, dormancy = (
            {str(key): x for key, x in given.items()} for given in (model.phases, model.dormancy)
        )
        written = self._resolve_alias(name)
        keys = (
            {k: x for k, x in written.items() if k != "label"} if isinstance(written, dict) else {}
        )
        keys = keys.get("exponential", keys)
        kind = next(iter(keys), "value")

        def best(value: Any) -> float:
            return self._best(value, name, at)

        if keys.keys() == {"rate"}:
            text = f"lambda={best(keys['rate'])!r}"
            text += f" phases={phases[name]}" if name in phases else ""
        elif kind == "weibull" and keys[kind].keys() == {"scale", "shape"}:
            text = f"rate={best(keys[kind]['scale'])!r} shape={best(keys[kind]['shape'])!r}"
        elif kind == "lognormal" and keys[kind].keys() == {"median", "sigma"}:
            median, sigma = best(keys[kind]["median"]), best(keys[kind]["sigma"])
            text = f"mean={math.log(median)!r} stddev={sigma!r}"
        elif kind == "value":
            text = f"prob={best(written)!r}"
        else:
            hint = "Use a probability, or an exponential, Weibull or lognormal life with no share."
            raise InputError(f"Galileo cannot hold the lifetime of '{name}'", hint, at=at)
        share = self._best(
            dormancy.get(name, 0), f"dormancy of {name}", ("model", "dormancy", name)
        )
        return f"{text} dorm={share!r}"

    def _resolve_alias(self, written: Any) -> Any:
        """Return the input that a name leads to, or else what was written."""
        while isinstance(written, str) and written in self.inputs:
            written = self.inputs[written]
        return written

    def _best(self, written: Any, name: str, at: KeyPath) -> float:
        """Return the best estimate of a number, and note its name if it is fuzzy."""
        written = self._resolve_alias(written)
        if isinstance(written, dict) and written.keys() - {"value", "label"}:
            self.fuzzy[name] = None
        if isinstance(written, dict):
            written = written.get("value", written.get("triangular", [None] * 3)[1])
        if not isinstance(written, int | float):
            hint = "Give it a name under `inputs`, and use that here."
            raise InputError(f"the best estimate of {name} is not at hand", hint, at=at)
        return float(written)


def _identifier(name: str) -> str:
    """Return a name without the spaces and signs that Galileo's readers cannot take."""
    return _UNFIT.sub("_", "_".join(name.split())) or "gate"
