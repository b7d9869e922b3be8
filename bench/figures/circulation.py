"""docs/circulation.md: Tardos's algorithm beside NetworkX's network simplex."""

import random

import networkx as nx

from sparselp.network import min_cost_circulation

GRAPHS = 10
ARCS_PER_NODE = 6


def compare(seed, nodes, digits):
    """Whether the optimal costs are equal, and the rounds taken. Costs are of every magnitude."""
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(nodes, ARCS_PER_NODE * nodes, seed, directed=True)
    for _, _, arc in graph.edges(data=True):
        top = 10 ** rng.randint(0, digits)
        arc.update(weight=rng.randint(-top, top), capacity=rng.randint(1, 20))
    arcs = [(t, h, arc["weight"], 0, arc["capacity"]) for t, h, arc in graph.edges(data=True)]
    answer = min_cost_circulation(*zip(*arcs, strict=True))
    return answer.cost == nx.network_simplex(graph)[0], answer.rounds


def main():
    print("nodes  arcs  costs to  agree  most rounds")
    for nodes in (10, 50, 200):
        for digits in (2, 30):
            agree, rounds = zip(*(compare(s, nodes, digits) for s in range(GRAPHS)), strict=True)
            size = f"{nodes:5} {ARCS_PER_NODE * nodes:5}"
            print(f"{size} {f'1e{digits}':>9} {sum(agree):3}/{GRAPHS} {max(rounds):12}")
