"""What the report draws of a safety function: its voting, and its curves over the mission."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fuzzyfw.plugin import Array, floats
from fuzzyfw.reliability import Gate, SafetyDrawing, StructureBuilder, TreeDrawing
from fuzzyfw_plugins.safety import exact
from fuzzyfw_plugins.safety.design import Design

_POINTS = 1500
_MOST_POINTS_A_SPAN = 40
_INSIDE = 1e-6  # A span is read just inside its ends, since a test is a jump.


def drawings_of(design: Design) -> list[TreeDrawing | SafetyDrawing]:
    """Return the block diagram of the voting, and what the report's summary shows."""
    votes = {x.name: (x.needed, x.count) for x in design.subsystems}
    return [_voting(design), SafetyDrawing(votes, design.time_unit, partial(_curves, design))]


def _voting(design: Design) -> TreeDrawing:
    """Return the block diagram. A channel shows its failure rate, and a common cause its β."""
    builder, sources, in_series = StructureBuilder(), {}, list[int]()
    for subsystem in design.subsystems:
        for index, name in enumerate(subsystem.channel_names):
            own = subsystem.channels[index % len(subsystem.channels)].parameters
            sources[name] = own.get("undetected") or own["dangerous"]
        nodes = tuple(map(builder.event, subsystem.channel_names))
        if subsystem.count == 1:
            in_series += nodes
            continue
        nodes = (builder.gate(Gate("at_least", nodes, subsystem.needed)),)
        if subsystem.betas:
            sources[subsystem.common_name] = subsystem.betas[0]
            nodes += (builder.event(subsystem.common_name),)
        in_series.append(builder.gate(Gate("and", nodes, 0, f"{subsystem.name}: {subsystem.vote}")))
    structure = builder.build(builder.gate(Gate("and", tuple(in_series))))
    return TreeDrawing(structure, [sources[event] for event in structure.events], "blocks")


def _curves(design: Design, values: Mapping[str, float]) -> tuple[Array, Array, dict[str, Array]]:
    """Return times, and the exact probability that the function and each subsystem is failed."""
    edges = np.append(exact.test_times(design), design.mission_time)
    count = min(max(2, _POINTS // edges.size), _MOST_POINTS_A_SPAN)
    shares = np.linspace(_INSIDE, 1 - _INSIDE, count)
    times = (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
    curves = exact.curves_of(design, {name: floats(x) for name, x in values.items()}, times)
    failed = {name: floats(own.failed) for name, own in curves.items()}
    return times, failed.pop(""), failed
