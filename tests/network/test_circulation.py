import math
import random

import networkx as nx
import numpy as np
import pytest

from sparselp.network import min_cost_circulation


def random_network(seed, nodes, arcs, digits, forced=0.05):
    """Loops and parallel arcs included, with costs of every magnitude up to 10**digits."""
    rng = random.Random(seed)
    tails, heads = ([rng.randrange(nodes) for _ in range(arcs)] for _ in range(2))
    cost = [rng.randint(-(top := 10 ** rng.randint(0, digits)), top) for _ in range(arcs)]
    lower = [rng.randint(-3, 3) if rng.random() < forced else 0 for _ in range(arcs)]
    return tails, heads, cost, lower, [least + rng.randint(0, 20) for least in lower]


def networkx_cost(tails, heads, cost, lower, upper):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from({*tails, *heads}, demand=0)
    for tail, head, price, least, most in zip(tails, heads, cost, lower, upper, strict=True):
        graph.add_edge(tail, head, weight=price, capacity=most - least)
        graph.nodes[tail]["demand"] += least
        graph.nodes[head]["demand"] -= least
    try:
        return nx.network_simplex(graph)[0] + dot(cost, lower)
    except nx.NetworkXUnfeasible:
        return None


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def assert_conserved(tails, heads, flow):
    balance = dict.fromkeys(tails + heads, 0)
    for tail, head, amount in zip(tails, heads, flow, strict=True):
        balance[tail] -= amount
        balance[head] += amount
    assert not any(balance.values())


def assert_proven(network, answer):
    tails, heads, cost, *_ = network
    arcs = list(zip(*network, strict=True))
    assert answer.rounds <= len(arcs)
    if answer.status == "infeasible":
        cut = set(answer.cut)
        entering = sum(least for t, h, _, least, _ in arcs if h in cut and t not in cut)
        leaving = sum(most for t, h, _, _, most in arcs if t in cut and h not in cut)
        assert entering > leaving
        return
    assert_conserved(tails, heads, answer.flow)
    for k, (tail, head, price, least, most) in enumerate(arcs):
        assert least <= answer.flow[k] <= most
        if answer.status == "optimal":
            reduced = price + answer.potentials[tail] - answer.potentials[head]
            assert reduced == 0 or answer.flow[k] == (least if reduced > 0 else most)
        elif answer.cycle[k]:
            assert math.isinf(most if answer.cycle[k] > 0 else least)
    if answer.status == "optimal":
        assert answer.cost == dot(cost, answer.flow)
    else:
        assert_conserved(tails, heads, answer.cycle)
        assert dot(cost, answer.cycle) < 0


@pytest.mark.parametrize("digits", [2, 30])
@pytest.mark.parametrize(("nodes", "graphs"), [(1, 5), (3, 40), (12, 20), (60, 3), (200, 1)])
def test_agrees_with_networkx(nodes, graphs, digits):
    for seed in range(graphs):
        network = random_network(seed, nodes, 6 * nodes, digits)
        answer = min_cost_circulation(*network)
        assert_proven(network, answer)
        assert answer.cost == networkx_cost(*network)


def test_every_status_comes_with_its_proof():
    seen = set()
    for seed in range(300):
        network = *_, lower, upper = random_network(seed, 6, 12, 3, forced=0.4)
        rng = random.Random(seed)
        upper[rng.randrange(12)] = upper[rng.randrange(12)] = math.inf
        lower[rng.randrange(12)] = -math.inf
        answer = min_cost_circulation(*network)
        assert_proven(network, answer)
        seen.add(answer.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_a_difference_of_one_in_huge_costs_decides():
    big = 10**400
    answer = min_cost_circulation([0, 0, 1], [1, 1, 0], [big + 1, big, 0], [0, 0, big], math.inf)
    assert answer.flow == [0, big, big]
    assert answer.cost == big * big


def test_numpy_input_does_not_overflow():
    cost = np.array([-(2**62), -(2**62)])
    assert min_cost_circulation(np.array([0, 7]), np.array([7, 0]), cost, 0, 4.0).cost == -(2**65)


def test_no_arcs():
    answer = min_cost_circulation([], [], [], [], [])
    assert (answer.status, answer.flow, answer.cost) == ("optimal", [], 0)


def test_crossed_bounds_are_infeasible():
    answer = min_cost_circulation([0, 1], [1, 0], 1, [0, 3], [5, 2])
    assert answer.status == "infeasible"
    assert "arc 1" in answer.message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": [1, 0.5]}, r"cost\[1\] is 0.5"),
        ({"cost": [math.inf, 1]}, r"cost\[0\] is inf"),
        ({"upper": [1, math.nan]}, r"upper\[1\] is nan"),
        ({"lower": ["0", 0]}, r"lower\[0\] is '0'"),
        ({"heads": [1]}, "heads has 1 entries"),
        ({"tails": 0}, "tails must be a sequence"),
        ({"tails": [-1, 1]}, "node -1"),
        ({"tails": [10**12, 1]}, "node 1000000000000"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"tails": [0, 1], "heads": [1, 0], "cost": 1, "lower": 0, "upper": 1}
    with pytest.raises(ValueError, match=message):
        min_cost_circulation(**arguments | change)


def test_an_array_of_no_dimensions_is_a_scalar():
    assert min_cost_circulation([0, 1], [1, 0], np.array(-1), np.array(0), np.array(3)).cost == -6
