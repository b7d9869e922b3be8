"""The circulation problem as users state it, and the certificate that goes with each answer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import lt
from typing import Any

import numpy as np

from sparselp.network.cost_scaling import NoCirculation
from sparselp.network.residual import ResidualGraph, interleaved
from sparselp.network.tardos import optimise
from sparselp.result import Status

# The potentials are a list by node number, so a stray huge number would exhaust the memory.
MAX_NODES = 10**7


@dataclass(frozen=True)
class Circulation:
    """An answer in Python integers, with its proof. A field that does not apply is ``None``.

    * ``optimal``: ``cost[k] + potentials[tail] - potentials[head]`` is positive only where the flow
      is at its lower bound, and negative only where it is at its upper bound.
    * ``infeasible``: the lower bounds of the arcs into the nodes of ``cut`` add up to more than the
      upper bounds of the arcs out of them. An arc with crossed bounds is only named in ``message``.
    * ``unbounded``: ``flow`` is feasible, and stays so under any multiple of ``cycle``, which holds
      1, -1 or 0 for each arc and has a negative cost.
    """

    status: Status
    message: str
    flow: list[int] | None = None
    cost: int | None = None
    potentials: list[int] | None = None
    cut: list[int] | None = None
    cycle: list[int] | None = None
    rounds: int = 0


def min_cost_circulation(tails: Any, heads: Any, cost: Any, lower: Any, upper: Any) -> Circulation:
    """The cheapest flow with ``lower <= flow <= upper`` that is conserved at every node.

    Arc k runs from node ``tails[k]`` to node ``heads[k]``, numbered from 0. Costs and bounds are
    integers of any size, bounds may be infinite, and a scalar stands for every arc.
    """
    tails = integers("tails", tails, None)
    heads = integers("heads", heads, len(tails))
    cost = integers("cost", cost, len(tails))
    lower = integers("lower", lower, len(tails), -math.inf)
    upper = integers("upper", upper, len(tails), math.inf)
    nodes = sorted({*tails, *heads})
    for node in nodes[:1] + nodes[-1:]:
        if not 0 <= node < MAX_NODES:
            raise ValueError(f"node {node} is not between 0 and {MAX_NODES - 1}")
    for k, (least, most) in enumerate(zip(lower, upper, strict=True)):
        if least > most:
            return Circulation(Status.INFEASIBLE, f"The bounds of arc {k} are crossed.")

    # No flow at a vertex is larger than all the finite bounds together.
    cap = 1 + sum(abs(bound) for bound in lower + upper if isinstance(bound, int))
    floor, ceiling = [max(bound, -cap) for bound in lower], [min(bound, cap) for bound in upper]
    position = {node: index for index, node in enumerate(nodes)}
    tails, heads = ([position[node] for node in end] for end in (tails, heads))
    graph = ResidualGraph(len(nodes), tails, heads, floor, ceiling)
    both_ways = interleaved(cost, (-value for value in cost))
    try:
        rounds = optimise(graph, both_ways)
    except NoCirculation as proof:
        cut = [nodes[index] for index in proof.nodes]
        return Circulation(Status.INFEASIBLE, "More must enter the cut than can leave.", cut=cut)

    flow = [least + above for least, above in zip(floor, graph.room[1::2], strict=True)]
    movable = interleaved(map(lt, flow, upper), map(lt, lower, flow))
    distance, cycle = _shortest_paths(graph, both_ways, movable)
    if cycle is not None:
        endless = interleaved((b == math.inf for b in upper), (b == -math.inf for b in lower))
        _, cycle = _shortest_paths(graph, both_ways, endless)
        message = "A cycle of negative cost has no bound."
        return Circulation(Status.UNBOUNDED, message, flow, cycle=cycle, rounds=rounds)
    potentials = [0] * (max(nodes, default=-1) + 1)
    for node, value in zip(nodes, distance, strict=True):
        potentials[node] = value
    total = sum(price * amount for price, amount in zip(cost, flow, strict=True))
    message = "The potentials prove the flow optimal."
    return Circulation(Status.OPTIMAL, message, flow, total, potentials, rounds=rounds)


def _shortest_paths(
    graph: ResidualGraph, cost: list[int], usable: list[int]
) -> tuple[list[int], list[int] | None]:
    """Bellman and Ford, from every node at once: the distances, or else a negative cycle."""
    head = graph.head
    arcs = [arc for arc, flag in enumerate(usable) if flag]
    distance, last_arc = [0] * graph.nodes, [0] * graph.nodes
    for _ in range(graph.nodes + 1):
        node = -1
        for arc in arcs:
            through = distance[head[arc ^ 1]] + cost[arc]
            if through < distance[head[arc]]:
                node = head[arc]
                distance[node], last_arc[node] = through, arc
        if node < 0:
            return distance, None
    # The way back from a node that improved this late runs into a cycle, and then stays on it.
    for _ in range(graph.nodes):
        node = head[last_arc[node] ^ 1]
    cycle = [0] * (len(head) // 2)
    while not cycle[(arc := last_arc[node]) // 2]:
        cycle[arc // 2] = -1 if arc % 2 else 1
        node = head[arc ^ 1]
    return distance, cycle


def integers(
    label: str, values: Any, size: int | None, infinity: float | None = None, of: str = "arcs"
) -> list[Any]:
    """Python integers, and ``infinity`` where that is allowed."""
    if not np.iterable(values):
        if size is None:
            raise ValueError(f"{label} must be a sequence with one entry for each arc")
        values = [values] * size
    listed = []
    for index, value in enumerate(values):
        try:
            whole = infinity if infinity and value == infinity else int(value)
            valid = bool(whole == value)
        except (TypeError, ValueError, OverflowError):
            valid = False
        if not valid:
            allowed = f"an integer or {infinity}" if infinity else "an integer"
            raise ValueError(f"{label}[{index}] is {value!r}, but must be {allowed}")
        listed.append(whole)
    if size is not None and len(listed) != size:
        raise ValueError(f"{label} has {len(listed)} entries, but there are {size} {of}")
    return listed
