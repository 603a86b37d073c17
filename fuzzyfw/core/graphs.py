"""Walks over a directed graph. None recurses, so a graph may be of any depth.

A graph is given as a function that returns the nodes to which one node leads. A node is anything
hashable. Each walk asks about a node once, and its result depends only on the order of the answers.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from fuzzyfw.core.errors import MOST_NAMES_LISTED, InputError, KeyPath, Place

_Node = TypeVar("_Node", bound=Hashable)


def reachable(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]
) -> set[_Node]:
    """Return the starts and every node to which a path leads from one of them.

    Parameters
    ----------
    starts : iterable
    successors : callable
        Returns the nodes to which a node leads directly.

    Returns
    -------
    set

    Examples
    --------
    >>> sorted(reachable("b", {"a": "b", "b": "c", "c": ""}.__getitem__))
    ['b', 'c']
    """
    found = set(starts)
    waiting = list(found)
    while waiting:
        for node in successors(waiting.pop()):
            if node not in found:
                found.add(node)
                waiting.append(node)
    return found


def post_order(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]
) -> list[_Node]:
    """Return the reachable nodes, each once and after the nodes to which it leads.

    Parameters
    ----------
    starts : iterable
    successors : callable
        Returns the nodes to which a node leads directly, in the order in which to visit them.

    Returns
    -------
    list
        If the graph has a cycle, the link that closes it is ignored.

    Examples
    --------
    >>> post_order("a", {"a": "bc", "b": "c", "c": ""}.__getitem__)
    ['c', 'b', 'a']
    """
    return _walk_depth_first(starts, successors, stop_at_cycle=False)[0]


def find_cycle(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]
) -> list[_Node]:
    """Return the nodes of the first cycle that can be reached, or an empty list if there is none.

    Parameters
    ----------
    starts : iterable
    successors : callable
        Returns the nodes to which a node leads directly, in the order in which to visit them.

    Returns
    -------
    list
        Each node leads to the next, and the last leads to the first.

    Examples
    --------
    >>> find_cycle("a", {"a": "b", "b": "c", "c": "b"}.__getitem__)
    ['b', 'c']
    """
    return _walk_depth_first(starts, successors, stop_at_cycle=True)[1]


def _walk_depth_first(
    starts: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]], *, stop_at_cycle: bool
) -> tuple[list[_Node], list[_Node]]:
    """Return the nodes in the order that the walk leaves them, and any cycle that stopped it."""
    order: list[_Node] = []
    seen: set[_Node] = set()
    depth_on_path: dict[_Node, int] = {}
    unvisited: list[Iterator[_Node]] = [iter(starts)]
    while unvisited:
        for node in unvisited[-1]:
            if node not in seen:
                seen.add(node)
                depth_on_path[node] = len(depth_on_path)
                unvisited.append(iter(successors(node)))
                break
            if stop_at_cycle and node in depth_on_path:
                return order, list(depth_on_path)[depth_on_path[node] :]
        else:
            unvisited.pop()
            if depth_on_path:
                order.append(depth_on_path.popitem()[0])
    return order, []


def cycle_error(
    what: str,
    cycle: Iterable[object],
    *,
    hint: str = "",
    at: KeyPath = (),
    place: Place | None = None,
) -> InputError:
    """Return the error for definitions that depend on themselves.

    Parameters
    ----------
    what : str
        What they are, in the plural, such as "gates".
    cycle : iterable
        Their names, in the order that `find_cycle` gives.
    hint : str, optional
        What to do. By default it says to remove the link that closes the cycle.
    at, place : optional
        As for `InputError`.

    Returns
    -------
    InputError

    Examples
    --------
    >>> print(cycle_error("gates", ["a", "b"]))
    gates refer to each other in a circle: a -> b -> a. Take 'a' out of 'b'.
    """
    names = [str(name) for name in cycle]
    shown = names
    if len(names) > MOST_NAMES_LISTED:
        first = names[: MOST_NAMES_LISTED - 2]
        shown = [*first, f"({len(names) - len(first) - 1} more)", names[-1]]
    cause = f"{what} refer to each other in a circle: {' -> '.join([*shown, names[0]])}"
    hint = hint or f"Take '{names[0]}' out of '{names[-1]}'."
    return InputError(cause, hint, at=at, place=place)
