"""A flow within its bounds, held as its residual graph.

Arc k of the network becomes two residual arcs: 2k raises its flow and 2k + 1 lowers it, so ``a ^
1`` is the reverse of ``a``. With node prices p, the reduced cost of a residual arc from u to v is
``cost + p[u] - p[v]``. A circulation is *ε-optimal* if, for some prices, no arc with room has a
reduced cost below -ε; it is optimal exactly when it is 0-optimal.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence


class ResidualGraph:
    """Starts with every flow at its lower bound, which leaves an excess or deficit at some nodes.

    ``outgoing`` lists only the arcs that are still free to move.
    """

    def __init__(
        self,
        nodes: int,
        tails: Sequence[int],
        heads: Sequence[int],
        lower: Sequence[int],
        upper: Sequence[int],
    ) -> None:
        self.nodes = nodes
        self.head = interleaved(heads, tails)
        self.room = [0] * len(self.head)
        self.excess = [0] * nodes
        self.outgoing: list[list[int]] = [[] for _ in range(nodes)]
        for k, (tail, head, least, most) in enumerate(zip(tails, heads, lower, upper, strict=True)):
            self.room[2 * k] = most - least
            self.excess[tail] -= least
            self.excess[head] += least
            if least < most:
                self.outgoing[tail].append(2 * k)
                self.outgoing[head].append(2 * k + 1)

    def push(self, arc: int, amount: int) -> None:
        self.room[arc] -= amount
        self.room[arc ^ 1] += amount
        self.excess[self.head[arc ^ 1]] -= amount
        self.excess[self.head[arc]] += amount

    def reduced(self, cost: Sequence[int], price: Sequence[int]) -> dict[int, int]:
        """The reduced cost of each free arc."""
        return {
            arc: cost[arc] + price[node] - price[self.head[arc]]
            for node, arcs in enumerate(self.outgoing)
            for arc in arcs
        }

    def fix(self, arcs: set[int]) -> None:
        """Hold these arcs and their reverses at their present flow."""
        self.outgoing = [
            [arc for arc in free if arc not in arcs and arc ^ 1 not in arcs]
            for free in self.outgoing
        ]


def interleaved(forward: Iterable[int], backward: Iterable[int]) -> list[int]:
    """One value for each residual arc, from those of the two directions."""
    return [value for pair in zip(forward, backward, strict=True) for value in pair]
