import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.plugin import cycle_error, find_cycle, post_order, reachable, round_for_ties

NODES = st.integers(0, 6)


@settings(derandomize=True, max_examples=200)
@given(st.lists(st.tuples(NODES, NODES), max_size=12), st.lists(NODES, max_size=3))
def test_the_walks_agree_with_powers_of_the_adjacency_matrix(links, starts):
    def successors(node):
        return [end for start, end in links if start == node]

    step = np.array([[(i, j) in links for j in range(7)] for i in range(7)], dtype=int)
    has_path = sum(np.linalg.matrix_power(step, n) for n in range(1, 8)) > 0
    expected = {*starts, *np.flatnonzero(has_path[starts].any(axis=0))}
    order, cycle = post_order(starts, successors), find_cycle(starts, successors)

    assert reachable(starts, successors) == expected
    assert sorted(order) == sorted(expected)
    assert bool(cycle) == any(has_path[node, node] for node in expected)
    assert len(set(cycle)) == len(cycle)
    assert all(link in links for link in zip(cycle, cycle[1:] + cycle[:1], strict=True))
    for start, end in links:
        if start in expected and not has_path[end, start]:
            assert order.index(end) < order.index(start)


def test_a_long_cycle_needs_no_recursion_and_gets_a_short_message():
    def successors(node):
        return [(node + 1) % 5000]

    assert post_order([0], successors) == list(range(5000))[::-1]
    message = str(cycle_error("gates", find_cycle([0], successors)))
    assert message.endswith("9 -> (4989 more) -> 4999 -> 0. Take '0' out of '4999'.")


def test_only_rounding_errors_become_ties():
    assert round_for_ties(1e-20 * (0.1 + 0.2)) == round_for_ties(3e-21)
    assert round_for_ties(1.00000001) > round_for_ties(1)
