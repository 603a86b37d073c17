"""Common causes by the beta-factor model: each member fails alone, or with all the others."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, KeyPath, listing, unknown
from fuzzyfw.core.notes import warn
from fuzzyfw.host.context import Context
from fuzzyfw.host.lifetimes import (
    Component,
    Condition,
    Lifetime,
    LifetimeParameter,
    _checked_condition,
    after_hazard,
)
from fuzzyfw.reliability.distributions import LAWS
from fuzzyfw.reliability.structure import Gate, Structure, structure_under

Source: TypeAlias = str | Component

_BETA = Domain("a beta factor", 0.0, 1.0, meaning="number")
_FAILURE = Domain("a probability", 0.0, 1.0, "failures", meaning="probability")
_KEYS = ("members", "beta", "name")
_KEYS_OF_FAILING = ("rate", "rate_in_test", "on_demand", "test_harm")


class BetaShare(Lifetime):
    """The share β of some members' failures, or the share 1 − β of one member's.

    Of members that differ, it is the geometric mean of their probabilities of being failed. Its
    parameters are `beta` and those of the members, each once, under keys such as `of pump.rate`.
    """

    def __init__(self, members: Sequence[Source], is_common: bool) -> None:
        """Declare the parameters, with the monotonicity that all their uses agree on."""
        components = [member for member in members if isinstance(member, Component)]
        uses = [(x, LifetimeParameter(_FAILURE, 1)) for x in members if isinstance(x, str)]
        for member in components:
            declared = member.distribution.parameters
            uses += [(name, declared[key]) for key, name in member.parameters.items()]
        parameters: dict[str, LifetimeParameter] = {}
        for name, (domain, sign) in uses:
            if earlier := parameters.get(f"of {name}"):
                domain = earlier.domain & domain
                sign = sign if sign and sign == earlier.monotonicity else None
            parameters[f"of {name}"] = LifetimeParameter(domain, sign)
        rises = all(_rises_with_share(member) for member in components)
        parameters["beta"] = LifetimeParameter(_BETA, (1 if is_common else -1) if rises else None)
        vars(self).update(name="share β" if is_common else "share 1 − β", parameters=parameters)
        self.restored = any(x.distribution.restored for x in components)
        self.has_steady_state = all(x.distribution.has_steady_state for x in components)
        self.components = components
        self._members, self._is_common = members, is_common

    @property
    def has_mttf(self) -> bool:
        """Return whether every member has a lifetime with an MTTF."""
        return bool(self.components) and all(x.distribution.has_mttf for x in self.components)

    def condition(self, time: Array, beta: Array, **arguments: Array) -> Condition:
        """Return the probabilities that this share has failed, and that it has not."""
        values = {key.removeprefix("of "): x for key, x in arguments.items()}
        share = beta if self._is_common else 1 - beta
        each = [_share_of(member, share, values, time) for member in self._members]
        if len(each) == 1:
            return each[0]
        mean = sum(_log_of(failed, working) for failed, working in each) / len(each)
        return Condition(np.exp(mean), -np.expm1(mean))


def changes_in_time(component: Component) -> bool:
    """Return False for the share of a fixed probability, and True for any other component."""
    return not isinstance(component.law, BetaShare) or bool(component.law.components)


def written_components(component: Component) -> Sequence[Component]:
    """Return the members that a share is taken of, or else the component itself."""
    return component.law.components if isinstance(component.law, BetaShare) else [component]


def with_common_causes(
    structure: Structure,
    source_of: Callable[[str], Source],
    groups: Sequence[Mapping[str, Any]],
    context: Context,
) -> tuple[Structure, list[Source]]:
    """Return a fault tree with its common causes added, and the source of each of its events.

    Each member becomes the OR of its own failure, which keeps its name, and its group's cause.

    Parameters
    ----------
    structure : Structure
        A true event is a failure. Its tops keep their names.
    source_of : callable
        Returns the parameter or the component of an event, given its name.
    groups : sequence of mapping
        What the study wrote under the model's key `common_cause`.
    context : Context
    """
    sources = {event: source_of(event) for event in structure.events}
    cause_of: dict[str, str] = {}
    gates = {gate.name for gate in structure.gates} if groups else set()
    for index, group in enumerate(groups):
        at = ("common_cause", index)
        members = _checked_members(group, [*context.inputs, *structure.events], gates, at)
        name = str(group.get("name") or f"[{' '.join(members)}]")
        if repeated := [member for member in members if member in cause_of]:
            cause = f"'{repeated[0]}' is a member of two common causes"
            raise InputError(cause, "Write the second cause as an event of its own.", at=at)
        if name in sources or name in gates or name in context.inputs:
            raise InputError(f"the name '{name}' is taken", "Choose another.", at=(*at, "name"))
        whole = [source_of(member) for member in members]
        _check_alike(members, whole, context, at)
        beta = context.parameter(group["beta"], f"{name}.beta", at=(*at, "beta"))
        if (meaning := context.meaning_of(beta)) in ("rate", "time"):
            raise InputError(f"a beta factor is a share, but this is a {meaning}", at=(*at, "beta"))
        distinct = [x for place, x in enumerate(whole) if x not in whole[:place]]
        sources[name] = _component(distinct, beta, is_common=True)
        for member, source in zip(members, whole, strict=True):
            sources[member], cause_of[member] = _component([source], beta, is_common=False), name
    expanded = _expanded(structure, cause_of) if groups else structure
    return expanded, [sources[event] for event in expanded.events]


def _checked_members(
    group: Mapping[str, Any], events: Sequence[str], gates: set[str], at: KeyPath
) -> list[str]:
    """Return the names of a group's members, or raise an InputError for a slip in the group."""
    for key in group:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS, at=(*at, key))
    written = group.get("members")
    members = [str(x) for x in written] if isinstance(written, list | tuple) else []
    if len(members) < 2 or len(set(members)) < len(members) or "beta" not in group:
        cause = "a common cause needs a beta, and two or more different members"
        raise InputError(cause, "Write {members: [a, b], beta: 5%}.", at=at)
    for index, member in enumerate(members):
        if member in gates:
            hint = "List the basic events that fail together."
            raise InputError(f"'{member}' is a gate", hint, at=(*at, "members", index))
        if member not in events:
            raise unknown("event", member, events, at=(*at, "members", index))
    return members


def _check_alike(
    members: Sequence[str], sources: Sequence[Source], context: Context, at: KeyPath
) -> None:
    """Refuse lifetimes mixed with fixed probabilities, and warn of members that plainly differ."""
    if len({isinstance(source, str) for source in sources}) > 1:
        cause = "some members of this common cause have a lifetime, and others a fixed probability"
        raise InputError(cause, "Give them all in one way.", at=(*at, "members"))
    named = [{"": x} if isinstance(x, str) else x.parameters for x in sources]
    known = [{key: context.exact_value(name) for key, name in x.items()} for x in named]
    if any(own != known[0] for own in known):
        warn(
            f"{listing(members)} differ, so their common cause has the geometric mean of the "
            "probabilities that each of them would give it"
        )


def _component(members: Sequence[Source], beta: str, *, is_common: bool) -> Component:
    """Return the component that stands for one share of the members' failures."""
    share = BetaShare(members, is_common)
    names = {key: key.removeprefix("of ") for key in share.parameters}
    return Component(share, names | {"beta": beta})


def _expanded(structure: Structure, cause_of: Mapping[str, str]) -> Structure:
    """Return the structure in which each member is replaced by its OR with its common cause."""
    nodes: list[str | Gate] = [*structure.events, *dict.fromkeys(cause_of.values())]
    number = {name: node for node, name in enumerate(nodes)}
    moved = list(range(len(structure.events)))
    for node, event in enumerate(structure.events):
        if event in cause_of:
            moved[node] = len(nodes)
            nodes.append(Gate("or", (node, number[cause_of[event]])))
    for gate in structure.gates:
        moved.append(len(nodes))
        nodes.append(gate._replace(arguments=tuple(moved[x] for x in gate.arguments)))
    tops = {name: moved[node] for name, node in structure.tops.items()}
    return structure_under(nodes, tops or moved[-1])


def _has_rates(member: Component) -> bool:
    """Return whether the member is a built-in lifetime whose failures come at a constant rate."""
    return "rate" in member.base.parameters and any(member.base.name == x.name for x in LAWS)


def _rises_with_share(member: Component) -> bool:
    """Return whether a greater share of the member's failures always makes it likelier failed."""
    return not _has_rates(member) or member.base.parameters["rate"].monotonicity == 1


def _share_of(member: Source, share: Array, values: Point, time: Array) -> Condition:
    """Return a member's condition if only a share of its probability, rate or hazard counts."""
    if isinstance(member, str):
        return Condition(share * values[member], 1 - share * values[member])
    if _has_rates(member):
        own = member.resolved(values)
        own |= {key: share * own[key] for key in _KEYS_OF_FAILING if key in own}
        return _checked_condition(member.base, time, own)
    failed, working = member.condition(values, time)
    return after_hazard(np.where(share > 0, -share * _log_of(working, failed), 0.0))


def _log_of(probability: Array, complement: Array) -> Array:
    """Return the logarithm of a probability, from whichever of the two has more digits."""
    return np.where(probability < 0.5, np.log(probability), np.log1p(-complement))
