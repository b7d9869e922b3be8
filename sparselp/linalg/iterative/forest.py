# cython: boundscheck=False, infer_types=True
"""A spanning forest of a network: the basis whose solves need no factors.

The last node is the ground, where the arcs with a single end finish. It is always a root.
"""

import cython
import numpy as np
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles, Index, Indices

from sparselp.arrays import Vector


@cython.final
@cython.cclass
class Forest:
    """Kruskal's forest: each of the ``offered`` arcs in turn, unless it would close a cycle.

    ``child``, ``parent`` and ``arc`` list its arcs from the leaves inwards.
    """

    child = cython.declare(object, visibility="readonly")
    parent = cython.declare(object, visibility="readonly")
    arc = cython.declare(object, visibility="readonly")

    def __init__(
        self, nodes: Index, tail: ConstIndices, head: ConstIndices, offered: ConstIndices
    ) -> None:
        leader: Indices = np.arange(nodes + 1, dtype=np.int32)
        degree: Indices = np.zeros(nodes + 1, np.int32)
        # The exclusive or of a node's arcs. At a leaf, that is its only arc.
        arcs: Indices = np.zeros(nodes + 1, np.int32)
        size: Index = 0
        for k in range(offered.shape[0]):
            if size == nodes:
                break
            j = offered[k]
            first, second = _find(leader, tail[j]), _find(leader, head[j])
            if first != second:
                leader[min(first, second)] = max(first, second)
                degree[tail[j]] += 1
                degree[head[j]] += 1
                arcs[tail[j]] ^= j
                arcs[head[j]] ^= j
                size += 1
        self.child, self.parent, self.arc = np.empty((3, size), np.int32)
        child: Indices = self.child
        parent: Indices = self.parent
        arc: Indices = self.arc
        size = 0
        for leaf in range(nodes):
            node: Index = leaf
            while degree[node] == 1 and node != nodes:
                j = arcs[node]
                other = tail[j] ^ head[j] ^ node
                child[size], parent[size], arc[size] = node, other, j
                size += 1
                degree[node] = 0
                degree[other] -= 1
                arcs[other] ^= j
                node = other

    def route(self, excess: Doubles, capacity: ConstDoubles) -> Vector:
        """Send each node's excess towards its root, and return the flows.

        What an arc cannot carry stays in ``excess``.
        """
        child: ConstIndices = self.child
        parent: ConstIndices = self.parent
        result = np.empty(child.shape[0])
        flow: Doubles = result
        for k in range(child.shape[0]):
            flow[k] = min(max(excess[child[k]], -capacity[k]), capacity[k])
            excess[child[k]] -= flow[k]
            excess[parent[k]] += flow[k]
        return result

    def multiply_outwards(self, values: Doubles, ratio: ConstDoubles) -> None:
        """Give each child its parent's value, times its arc's ratio."""
        child: ConstIndices = self.child
        parent: ConstIndices = self.parent
        for k in range(child.shape[0] - 1, -1, -1):
            values[child[k]] = ratio[k] * values[parent[k]]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _find(leader: Indices, node: Index) -> Index:
    """The node that stands for this one's tree. The path there is halved on the way."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
