"""The three Boolean models. Each builds a structure, and finds a source for each of its events."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

from msgspec import Meta

from fuzzyfw.plugin import (
    REQUIRED,
    Component,
    Context,
    Drawing,
    InputError,
    Link,
    Model,
    System,
    inside,
    option,
    unknown,
)
from fuzzyfw.reliability import (
    BooleanSystem,
    Gate,
    GateParser,
    Solver,
    Structure,
    parse_gates,
    with_common_causes,
)
from fuzzyfw_plugins.boolean.sheets import GateSheets

if TYPE_CHECKING:
    from fuzzyfw_plugins.boolean.network import Edge

Name = str | int
WrittenFormula = Name | float | bool


class _BooleanModel(Model):
    """The options and the last steps that block diagrams, networks and fault trees share."""

    mttf: bool = option(True, "Give the MTTF where every component has a lifetime.")
    average: bool = option(False, "Lead with the mean from time 0 to each time, such as PFDavg.")
    b_life: Sequence[Annotated[float, Meta(gt=0, lt=1)]] = option(
        (), "Shares that have failed, such as [10%]. Each adds its time, such as `b10`."
    )
    node_limit: int | None = option(None, "The most nodes of a decision diagram.", ge=1, le=2**31)

    def _system(
        self,
        structure: Structure,
        context: Context,
        *,
        top_fails: bool,
        network: Drawing | None = None,
        in_place: Mapping[str, str | Component] | None = None,
        common_cause: Sequence[Mapping[str, Any]] = (),
    ) -> BooleanSystem:
        """Return the system of a structure. An event's source is in `in_place` or the inputs."""
        if self.average and not context.times:
            hint = "Add `times`, such as `times: [8760]`."
            raise InputError("an average over time needs times", hint, at=("average",))

        def source_of(event: str) -> str | Component:
            """Return the parameter or the component that gives an event its probability."""
            own = (in_place or {}).get(event)
            return own or context.component(event) or context.parameter(event)

        structure, sources = with_common_causes(structure, source_of, common_cause, context)
        return BooleanSystem(
            structure,
            sources,
            top_fails,
            context.times,
            self._solver,
            self.mttf,
            network,
            self.average,
            b_lives=self.b_life,
        )

    def _solver(self, structure: Structure) -> Solver:
        """Return the exact solver of a structure, under this model's node limit."""
        from fuzzyfw.reliability import DiagramSolver

        return DiagramSolver(structure, self.node_limit)


class Blocks(_BooleanModel, GateSheets):
    """A reliability block diagram. Gives `reliability`, and `mttf` if all blocks have lifetimes.

    Formula: series(...) works if all its parts do, parallel(...) if any does, and at_least(k, ...)
    if k of them do.

    Assumes: components fail independently. One that is named twice is one component.
    """

    name = "blocks"
    sheet_key = "subsystems"
    top: Name | float | None = option(
        None, "The system's formula; by default the one subsystem in no other."
    )
    subsystems: Mapping[str, WrittenFormula] = option({}, "Named formulas, which others may use.")

    def build(self, context: Context) -> BooleanSystem:
        """Return the system whose top is true while the blocks work."""
        structure = parse_gates(self.top, self.subsystems, context.inputs, blocks=True)
        return self._system(structure, context, top_fails=False)


class FaultTree(_BooleanModel, GateSheets):
    """A fault tree. Gives the `probability` of its top event.

    Formula: gates are and(...), or(...), at_least(k, ...), not(...) and xor(...), which is true for
    an odd number of true arguments.

    Assumes: basic events are independent, apart from a `common_cause`. An event named twice is one
    event.
    """

    name = "fault-tree"
    top: WrittenFormula | None = option(
        None, "The top event's formula; by default the one gate in no other."
    )
    gates: Mapping[str, WrittenFormula] = option({}, "Named formulas, which others may use.")
    constraint: WrittenFormula | None = option(None, "A formula that the top must also meet.")
    events: Sequence[str] = option((), "Basic events that may lack a probability.")
    common_cause: Sequence[Mapping[str, Any]] = option(
        (), "Groups of events that may fail together, each {members: [a, b], beta: X}."
    )

    def build(self, context: Context) -> System:
        """Return the system of the top event. With several tops it can only be checked."""
        parser = GateParser(self.gates, dict.fromkeys([*context.inputs, *self.events]))
        constraint = (
            None if self.constraint is None else parser.parse(self.constraint, ("constraint",))
        )
        tops = parser.tops() if self.top is None else [str(self.top)]
        nodes = tuple(parser.parse(top, ("top",)) for top in tops)
        node = parser.gate(Gate("or", nodes)) if len(tops) > 1 else nodes[0]
        if constraint is not None:
            node = parser.gate(Gate("and", (node, constraint)))
        bare = {event: event for event in self.events if event not in context.inputs}
        system = self._system(
            parser.build(node),
            context,
            top_fails=True,
            in_place=bare,
            common_cause=self.common_cause,
        )
        return system if len(tops) == 1 else _SeveralTops(system, parser.several_tops(tops))


class _SeveralTops(System):
    """A valid model that can be checked, but not run until one of its tops is chosen."""

    def __init__(self, whole: System, error: InputError) -> None:
        """Keep the system of all the tops, and the error that asks to choose one."""
        self._whole, self._error, self.parameters = whole, error, whole.parameters

    def check(self) -> None:
        """Check the system of all the tops together."""
        self._whole.check()

    def evaluate(self, *_: Any, **__: Any) -> NoReturn:
        """Raise the error that asks the user to choose a top."""
        raise InputError(self._error.cause, self._error.hint, at=("model", "top"))

    def cut_sets_of(self, *_: Any, **__: Any) -> NoReturn:
        """Raise the error that asks the user to choose a top."""
        self.evaluate()


class Network(_BooleanModel):
    """A network of links that may fail. Gives `reliability`, and `mttf` as blocks do.

    Formula: the probability that working links join the source to the sink.

    Assumes: nodes do not fail, and links fail independently. Links that name one input are one
    component.
    """

    name = "network"
    source: Name = option(REQUIRED, "The node to start from.")
    sink: Name = option(REQUIRED, "The node to reach.")
    edges: Sequence[tuple[Name, Name, Any]] = option(REQUIRED, "Links, each [node, node, input].")
    directed: bool = option(False, "Whether a link leads only from its first node to its second.")

    def build(self, context: Context) -> BooleanSystem:
        """Return the system whose top is true while working links join source and sink."""
        from fuzzyfw_plugins.boolean.network import connection_structure

        in_place: dict[str, str | Component] = {}
        edges = [self._edge(index, context, in_place) for index in range(len(self.edges))]
        source, sink = str(self.source), str(self.sink)
        nodes = {node: node for edge in edges for node in (edge.start, edge.end)}
        for key, node in (("source", source), ("sink", sink)):
            if node not in nodes:
                raise unknown("node", node, nodes, at=(key,))
        if source == sink:
            raise InputError("the source is the sink", "Name two nodes.", at=("sink",))
        with inside("edges"):
            structure = connection_structure(edges, source, sink, directed=self.directed)
        style = "directed network" if self.directed else "network"
        captions = {source: ""} | nodes | {source: f"{source} (source)", sink: f"{sink} (sink)"}
        drawing = Drawing(captions, [Link(*edge) for edge in edges], style)  # type: ignore[arg-type]
        return self._system(structure, context, top_fails=False, network=drawing, in_place=in_place)

    def _edge(self, index: int, context: Context, in_place: dict[str, str | Component]) -> "Edge":
        """Return one link of `edges`.

        An input that is written in place is named after the link's nodes, and added to `in_place`.
        """
        from fuzzyfw_plugins.boolean.network import Edge

        start, end, written = self.edges[index]
        if isinstance(written, str | int) and str(written) in context.inputs:
            return Edge(str(start), str(end), str(written))
        name, at = f"{start}-{end}", ("edges", index)
        while name in in_place or name in context.inputs:
            name += "'"
        component = context.component(written, name, at=at)
        in_place[name] = component or context.parameter(written, name, at=at)
        return Edge(str(start), str(end), name)
