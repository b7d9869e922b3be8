"""Goldberg and Tarjan's cost scaling, which solves the small-cost problems.

Each pass turns a flow into an ε-optimal circulation, for an ε that falls geometrically to 1. It
saturates every arc of negative reduced cost, then pushes the excesses this creates along such arcs,
lowering a node's price when it has none. The work depends on the number of nodes, the number of
arcs and the logarithm of the largest cost, but not on the capacities.
"""

from __future__ import annotations

import heapq
from collections import deque

from sparselp.network.residual import ResidualGraph

# Fewer passes against more work in each; the total is flat between about 5 and 25.
EPSILON_DIVISOR = 8


class NoCirculation(Exception):
    """``nodes`` hold an excess, and no arc that leaves them has room."""

    def __init__(self, nodes: list[int]) -> None:
        super().__init__(nodes)
        self.nodes = nodes


def scale_costs(graph: ResidualGraph, cost: list[int]) -> list[int]:
    """Make the flow a 1-optimal circulation, and return the prices that show it."""
    price = [0] * graph.nodes
    epsilon = max(cost, default=0)
    while True:
        epsilon = max(1, epsilon // EPSILON_DIVISOR)
        _Pass(graph, cost, price, epsilon).run()
        if epsilon == 1:
            return price


class _Pass:
    def __init__(self, graph: ResidualGraph, cost: list[int], price: list[int], epsilon: int):
        self.graph, self.cost, self.price, self.epsilon = graph, cost, price, epsilon

    def run(self) -> None:
        graph = self.graph
        for arc, reduced in graph.reduced(self.cost, self.price).items():
            if reduced < 0:
                graph.push(arc, graph.room[arc])
        active = deque(node for node, excess in enumerate(graph.excess) if excess > 0)
        while active:
            self._reprice_all()
            # About as much work as the repricing itself, so that neither dominates.
            for _ in range(4 * graph.nodes):
                if active:
                    self._discharge(active.popleft(), active)

    def _discharge(self, node: int, active: deque[int]) -> None:
        """Push the node's excess downhill. If some is left, lower its price and queue it again."""
        graph, price = self.graph, self.price
        excess, least = graph.excess, None
        for arc in graph.outgoing[node]:
            if not graph.room[arc]:
                continue
            head = graph.head[arc]
            reduced = self.cost[arc] + price[node] - price[head]
            if reduced < 0:
                amount = min(excess[node], graph.room[arc])
                graph.push(arc, amount)
                if 0 < excess[head] <= amount:
                    active.append(head)
                if not excess[node]:
                    return
            elif least is None or reduced < least:
                least = reduced
        price[node] -= (least or 0) + self.epsilon
        active.append(node)

    def _reprice_all(self) -> None:
        """Lower each price by the fewest steps of ε that open a downhill path to a deficit."""
        graph, price = self.graph, self.price
        steps: dict[int, int] = {}
        heap = [(0, node) for node, excess in enumerate(graph.excess) if excess < 0]
        while heap:
            distance, node = heapq.heappop(heap)
            if node in steps:
                continue
            steps[node] = distance
            for arc in graph.outgoing[node]:
                tail = graph.head[arc]
                if graph.room[arc ^ 1] and tail not in steps:
                    reduced = self.cost[arc ^ 1] + price[tail] - price[node]
                    heapq.heappush(heap, (distance + reduced // self.epsilon + 1, tail))
        stranded = [node for node in range(graph.nodes) if node not in steps]
        if any(graph.excess[node] for node in stranded):
            raise NoCirculation(stranded)
        farthest = max(steps.values())
        for node in range(graph.nodes):
            price[node] -= self.epsilon * steps.get(node, farthest)
