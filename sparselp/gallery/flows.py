"""Flow problems. Each takes its supplies from a flow drawn at random, so each is feasible."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.gallery.sizes import require_counts, require_fit
from sparselp.problem import Problem

COSTS = (1.0, 100.0)
CAPACITIES = (5.0, 20.0)


def grid_flow(side: int, dimensions: int = 2, *, seed: int = 0) -> Problem:
    """Minimum-cost flow on a grid of ``side ** dimensions`` nodes, with arcs both ways.

    The last node's row follows from the others and is dropped.
    """
    require_counts(2, side=side)
    if dimensions not in (2, 3):
        raise ValueError(f"dimensions must be 2 or 3, not {dimensions!r}")
    require_fit(int(side) ** dimensions * (1 + 6 * dimensions))
    rng = np.random.default_rng(seed)
    A = _grid_incidence(side, dimensions)
    cost, capacity = rng.uniform(*COSTS, A.shape[1]), rng.uniform(*CAPACITIES, A.shape[1])
    supply = A @ rng.uniform(0, capacity)
    return Problem(cost, A, supply, supply, 0.0, capacity, name=f"grid{dimensions}d-{side}")


def transport(sources: int, sinks: int | None = None, *, seed: int = 0) -> Problem:
    """Ship from every source to every sink (by default as many), at a cost of their distance.

    The sources' rows come first. Supply exceeds demand by a tenth.
    """
    sinks = sources if sinks is None else sinks
    require_counts(1, sources=sources, sinks=sinks)
    require_fit(3 * (int(sources) + 1) * (int(sinks) + 1))
    rng = np.random.default_rng(seed)
    cost = np.linalg.norm(rng.random((sources, 1, 2)) - rng.random((sinks, 2)), axis=2)
    supply, demand = rng.uniform(*CAPACITIES, sources), rng.uniform(*CAPACITIES, sinks)
    supply *= 1.1 * demand.sum() / supply.sum()
    shipped = sp.kron(sp.eye_array(sources), np.ones((1, sinks)), format="csr")
    received = sp.kron(np.ones((1, sources)), sp.eye_array(sinks), format="csr")
    return Problem(
        COSTS[1] * cost.ravel(),
        sp.vstack([shipped, received]),
        np.concatenate([np.full(sources, -np.inf), demand]),
        np.concatenate([supply, demand]),
        name=f"transport-{sources}",
    )


def multicommodity(side: int, commodities: int = 4, *, seed: int = 0) -> Problem:
    """Several flows on one square grid, sharing the capacity of each arc.

    Each commodity's conservation rows come first, then one row for each arc.
    """
    require_counts(2, side=side)
    require_counts(1, commodities=commodities)
    require_fit(int(side) ** 2 * (4 + 17 * int(commodities)))
    rng = np.random.default_rng(seed)
    incidence = _grid_incidence(side, 2)
    arcs = incidence.shape[1]
    conservation = sp.kron(sp.eye_array(commodities), incidence, format="csr")
    sharing = sp.kron(np.ones((1, commodities)), sp.eye_array(arcs), format="csr")
    capacity = rng.uniform(*CAPACITIES, arcs)
    # Uneven shares of nearly full arcs, or the commodities would not compete.
    shares = rng.dirichlet(np.full(commodities, 0.3), arcs).T
    supply = conservation @ (0.9 * shares * capacity).ravel()
    return Problem(
        rng.uniform(*COSTS, commodities * arcs),
        sp.vstack([conservation, sharing]),
        np.concatenate([supply, np.full(arcs, -np.inf)]),
        np.concatenate([supply, capacity]),
        name=f"multicommodity-{side}",
    )


def _grid_incidence(side: int, dimensions: int) -> sp.csc_array:
    """Nodes by arcs, +1 at an arc's tail and -1 at its head, without the last node."""
    nodes = np.arange(side**dimensions, dtype=np.int32).reshape((side,) * dimensions)
    near = np.concatenate([np.delete(nodes, -1, axis).ravel() for axis in range(dimensions)])
    far = np.concatenate([np.delete(nodes, 0, axis).ravel() for axis in range(dimensions)])
    ends = np.column_stack([np.concatenate([near, far]), np.concatenate([far, near])])
    arcs = len(ends)
    starts = np.arange(0, 2 * arcs + 1, 2, dtype=np.int32)
    incidence = sp.csc_array(
        (np.tile([1.0, -1.0], arcs), ends.ravel(), starts), shape=(nodes.size, arcs)
    )
    return incidence[:-1]
