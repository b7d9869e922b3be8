"""Tardos's algorithm: decide the arcs a few at a time, from costs rounded to O(log n) bits.

Adding price differences to the costs changes the cost of no circulation. One round, on n nodes:

1. *Project.* Choose the prices that make the cost 0 on a spanning forest of the free arcs. If it is
   then 0 on all of them, every remaining circulation is optimal.
2. *Round.* Scale the projected cost to a largest magnitude of n², and round it to integers.
3. *Solve* that small-cost problem. The result is 1-optimal for the scaled cost before rounding.
4. *Fix* each arc whose reduced cost is now n or more. A cycle through it has at most n - 1 other
   arcs, each gaining at most 1, so every optimal circulation has this same flow there.

The arc that costs n² closes a cycle with at most n - 1 forest arcs, and prices do not change the
cost of a cycle. So one of its arcs has a reduced cost of n or more: every round fixes an arc.
"""

from __future__ import annotations

from sparselp.network.cost_scaling import scale_costs
from sparselp.network.residual import ResidualGraph


def optimise(graph: ResidualGraph, cost: list[int]) -> int:
    """Make the flow an optimal circulation and count the rounds, or raise ``NoCirculation``."""
    n = graph.nodes
    # For costs that are multiples of n + 1, a 1-optimal circulation is optimal.
    unit = n + 1
    scale_costs(graph, [0] * len(cost))
    rounds = 0
    while True:
        projected = graph.reduced(cost, _forest_prices(graph, cost))
        largest = max(projected.values(), default=0)
        if largest == 0:
            return rounds
        rounded = [0] * len(cost)
        for arc, value in projected.items():
            if value > 0:
                rounded[arc] = unit * ((2 * n * n * value + largest) // (2 * largest))
                rounded[arc ^ 1] = -rounded[arc]
        price = scale_costs(graph, rounded)
        # The test of step 4, multiplied through by unit·largest to stay in integers.
        scaled = [projected.get(arc, 0) * n * n * unit for arc in range(len(cost))]
        reduced = graph.reduced(scaled, [value * largest for value in price])
        graph.fix({arc for arc, value in reduced.items() if value >= n * unit * largest})
        rounds += 1


def _forest_prices(graph: ResidualGraph, cost: list[int]) -> list[int]:
    """Prices under which the arcs of a breadth-first spanning forest have reduced cost 0."""
    price: dict[int, int] = {}
    for root in range(graph.nodes):
        if root in price:
            continue
        price[root] = 0
        tree = [root]
        for node in tree:
            for arc in graph.outgoing[node]:
                head = graph.head[arc]
                if head not in price:
                    price[head] = price[node] + cost[arc]
                    tree.append(head)
    return [price[node] for node in range(graph.nodes)]
