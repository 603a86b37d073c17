"""From the keys of the model to the nodes of a tree, with the checks that they make sense."""

from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

from fuzzyfw.plugin import Context, Domain, InputError, KeyPath, listing, unknown, warn
from fuzzyfw.reliability import Call, Gate, GateParser, Structure, StructureBuilder, parse_formula
from fuzzyfw_plugins.dynamic.keys import TreeKeys
from fuzzyfw_plugins.dynamic.outside import acting_from_outside
from fuzzyfw_plugins.dynamic.tree import (
    CONSTRAINTS,
    DYNAMIC_GATES,
    TreeNode,
    claimants_of,
    spare_module,
    under,
)

_DORMANCY = Domain("a dormancy", 0.0, 1.0, meaning="factor")
_PROBABILITY = Domain("a probability", 0.0, 1.0, "failures", meaning="probability")
_MOST_CHILDREN = 255


def read_structure(model: TreeKeys, inputs: Any) -> Structure:
    """Return the tree as written, without the gates that cannot affect the top event.

    Its tops are the top event, then the constraints, and then the spare gates that act on the top
    event from outside.
    """
    parser = GateParser(model.gates, inputs, functions=DYNAMIC_GATES)
    tops = {"top": parser.parse(_sole_root(model) if model.top is None else model.top, ("top",))}
    for title, (kind, members, at) in constraints_of(model).items():
        children = tuple(parser.parse(member, at) for member in members)
        if len(set(children)) < max(2, len(children)):
            raise InputError(f"{title} needs two or more members that differ", at=at)
        tops[title] = parser.gate(Gate(kind, children, name=title))
    named = {f"gate {name}": parser.parse(name, ("gates", name)) for name in model.gates}
    return _without_idle_gates(parser.build(tops | named), list(tops))


def _without_idle_gates(whole: Structure, titles: Sequence[str]) -> Structure:
    """Return what the tops with these titles depend on, and warn of the gates that are left out."""
    tops = dict(zip(titles, whole.top_nodes, strict=False))
    for number, node in enumerate(acting_from_outside(whole, list(tops.values())), 1):
        tops[f"outside spare gate {number}"] = node
    builder = StructureBuilder()
    for event in whole.events:
        builder.event(event)
    for gate in whole.gates:
        builder.gate(gate)
    kept = builder.build(tops if len(tops) > 1 else tops["top"])
    names = {"", *(gate.name for gate in kept.gates)}
    used = {node for gate in whole.gates for node in gate.arguments}
    numbered = enumerate(whole.gates, len(whole.events))
    if idle := [x.name for node, x in numbered if node not in used and x.name not in names]:
        noun = "gates" if len(idle) > 1 else "gate"
        warn(f"the top does not depend on the {noun} {listing(idle)}")
    return kept


def constraints_of(model: TreeKeys) -> dict[str, tuple[str, Sequence[Any], KeyPath]]:
    """Return each constraint's kind, members and keys, by a title such as "order 1"."""
    dependencies = [[x.trigger, *x.dependents] for x in model.dependencies]
    return {
        f"{noun} {index + 1}": (kind, members, (key, index))
        for noun, kind, key, lists in (
            ("dependency", "fdep", "dependencies", dependencies),
            ("order", "seq", "orders", model.orders),
            ("exclusion", "mutex", "exclusions", model.exclusions),
        )
        for index, members in enumerate(lists)
    }


def _sole_root(model: TreeKeys) -> str:
    """Return the one gate that is in no other, preferring one that is in no constraint."""
    used, unseen = set(), [str(text) for text in model.gates.values()]
    formulas: list[Any] = [parse_formula(text) if "(" in text else text for text in unseen]
    for formula in formulas:
        formulas.extend(formula.arguments) if isinstance(formula, Call) else used.add(formula)
    roots = [name for name in model.gates if name not in used]
    members = {str(x) for _, listed, _ in constraints_of(model).values() for x in listed}
    roots = [name for name in roots if name not in members] or roots
    if len(roots) != 1:
        cause = f"the top could be any of {listing(roots)}" if roots else "the model has no top"
        raise InputError(cause, "Add 'top' with a formula.", at=("top",))
    return roots[0]


class Tree:
    """The `nodes` of a tree, the `domains` of its parameters, and its plain `constants`."""

    def __init__(self, model: TreeKeys, structure: Structure, context: Context) -> None:
        self._context = context
        self.constants: dict[str, float] = {}
        self.domains: dict[str, Domain] = {}
        self.nodes = self._events(model, structure.events)
        numbers = list(range(len(self.nodes)))
        unnamed: dict[TreeNode, int] = {}
        written = constraints_of(model)
        for kind, arguments, k, name in structure.gates:
            node = TreeNode(kind, tuple(numbers[x] for x in arguments), k, name=name)
            if kind in CONSTRAINTS:
                self._add_constraint(node, model, written[name][2])
            # An alias, or a formula written twice, must be the same spare to all who claim it.
            if kind in CONSTRAINTS or (len(arguments) == 1 and kind in ("and", "or")):
                numbers.append(node.children[0])
            elif name or node not in unnamed:
                numbers.append(unnamed.setdefault(node, len(self.nodes)))
                self.nodes.append(node)
            else:
                numbers.append(unnamed[node])
        self.top = numbers[structure.top_nodes[0]]
        self._check_spares()
        self._mark_standby()

    def _events(self, model: TreeKeys, names: Sequence[str]) -> list[TreeNode]:
        context, known = self._context, set(names)
        dormancy = {str(name): x for name, x in model.dormancy.items()}
        phases = {str(name): x for name, x in model.phases.items()}
        for key, given in ("dormancy", dormancy), ("phases", phases):
            if strange := [x for x in given if x not in known and x not in context.inputs]:
                raise unknown("event", strange[0], names, at=(key, strange[0]))
            if idle := [name for name in given if name not in known]:
                warn(f"`{key}` has no effect on what is no event of the tree: {listing(idle)}")
        return [
            TreeNode(
                "event",
                k=phases.get(name, 1),
                name=name,
                source=context.lifetime(name) or context.parameter(name),
                dormancy=self._parameter_for(
                    dormancy.get(name, 0), _DORMANCY, f"dormancy of {name}", ("dormancy", name)
                ),
            )
            for name in names
        ]

    def _parameter_for(self, written: Any, domain: Domain, name: str, at: KeyPath) -> str:
        """Return the name of the parameter or constant for a dormancy or a probability."""
        if isinstance(written, int | float) and not isinstance(written, bool):
            if not 0 <= written <= 1:
                raise InputError(f"the {name} is {written:g}, but {domain}", "Correct it.", at=at)
            self.constants[f"\0{written}"] = float(written)  # no input has such a name
            return f"\0{written}"
        name = self._context.parameter(written, name, at=at)
        self.domains[name] = self.domains.get(name, domain) & domain
        return name

    def _add_constraint(self, node: TreeNode, model: TreeKeys, at: KeyPath) -> None:
        """Add a constraint to the nodes, as one node for each pair of members that it binds."""
        if node.kind != "fdep":
            pairs = (
                pairwise(node.children) if node.kind == "seq" else combinations(node.children, 2)
            )
            self.nodes += [TreeNode(node.kind, pair) for pair in pairs]
            return
        trigger, *dependents = node.children
        if gates := [self.nodes[x] for x in dependents if self.nodes[x].kind != "event"]:
            gate = gates[0]
            cause = f"a dependency fails the gate {gate}, but only basic events can be dependents"
            raise InputError(cause, "List the events that it fails.", at=at)
        written, source = model.dependencies[int(at[1])].probability, None
        if written != 1 or isinstance(written, bool):
            name = f"probability of {node.name}"
            source = self._parameter_for(written, _PROBABILITY, name, (*at, "probability"))
        if source and len(dependents) > 1:  # they fail together or not at all
            relay = len(self.nodes)
            self.nodes += [
                TreeNode("event", k=1),
                TreeNode("fdep", (trigger, relay), source=source),
            ]
            trigger, source = relay, None
        self.nodes += [TreeNode("fdep", (trigger, x), source=source) for x in dependents]

    def _check_spares(self) -> None:
        """Refuse a repeated unit, and a single failure that makes two gates claim one spare."""
        nodes = self.nodes
        for gate in (node for node in nodes if node.kind == "spare"):
            if len(set(gate.children)) < len(gate.children) or len(gate.children) > _MOST_CHILDREN:
                cause = f"the spare gate {gate} must list up to {_MOST_CHILDREN} units, each once"
                raise InputError(cause, at=gate.at[1:])
        for spare, gates in claimants_of(nodes).items():
            before = {g: nodes[g].children[: nodes[g].children.index(spare)] for g in gates}
            # A unit that is claimed serves one gate, but a first unit serves all that start on it.
            parts = {g: {x: set(spare_module(nodes, x)) for x in before[g]} for g in gates}
            for g, h in combinations(gates, 2):
                if g not in under(nodes, h) and any(
                    ours & theirs and (a != b or a == before[g][0] == before[h][0])
                    for a, ours in parts[g].items()
                    for b, theirs in parts[h].items()
                ):
                    raise InputError(
                        f"one failure may make both {nodes[g]} and {nodes[h]} claim {nodes[spare]}",
                        "Write the common cause as a dependency, whose orders are all spanned.",
                        at=nodes[h].at[1:],
                    )

    def _mark_standby(self) -> None:
        """Mark each spare's parts as dormant, unless the top also uses one outside a spare."""
        nodes = self.nodes
        always = set(spare_module(nodes, self.top))
        modules: Mapping[int, list[int]] = {x: spare_module(nodes, x) for x in claimants_of(nodes)}
        for members in (members for members in modules.values() if always.isdisjoint(members)):
            for member in members:
                nodes[member] = nodes[member]._replace(standby=True)
        spares = {x for node in nodes if node.kind == "spare" for x in node.children[1:]}
        awake = [
            nodes[member].name
            for spare in sorted(spares)
            for member in modules[spare]
            if not nodes[member].standby and self.constants.get(nodes[member].dormancy or "") != 1
        ]
        if awake := [name for name in awake if name]:
            warn(f"never dormant, since the top also uses them outside a spare: {listing(awake)}")
