"""Murty's principal pivoting descent, for P-matrices (section 11.2.2 of his book).

A complementary basis takes, for each j, either the column e_j of w_j or the column -M_j of z_j.
The problem is solved when q lies in the cone of those columns. Otherwise let r be q minus its
nearest point in the cone. The hyperplane normal to r has the whole cone on one side, and q on the
other. Exchanging an unused column for a complement that lies on q's side brings the cone strictly
nearer, so no basis comes twice.

The pair j is separated exactly when r_j (Mᵀr)_j > 0. If no pair is, then Mᵀ reverses the sign of
r, which a P-matrix does to no nonzero vector.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import IndexVector, Vector, largest
from sparselp.lcp.problem import LCP, Result, Status
from sparselp.linalg.nearest_point import NearestPoint
from sparselp.monitor import Monitor, Stopped

# From the separated pairs and the last pair exchanged, the pairs to exchange now.
Rule: TypeAlias = Callable[[IndexVector, int], IndexVector]

RULES: dict[str, Rule] = {
    "block": lambda pairs, last: pairs,
    "least-index": lambda pairs, last: pairs[:1],
    "least-recently-considered": lambda pairs, last: np.append(pairs[pairs > last], pairs)[:1],
}

# A column whose cosine with r is smaller than this counts as lying in the hyperplane.
IN_PLANE = 1e-12


def descend(lcp: LCP, rule: Rule, tol: float, monitor: Monitor) -> Result:
    n = lcp.q.size
    columns = sp.vstack([sp.eye_array(n), -lcp.M.T], format="csr")
    # Scaling q and the columns keeps their squares within the range of floats.
    size, lengths = largest(lcp.q), abs(columns).max(axis=1).toarray().ravel()
    columns.data /= np.repeat(lengths, np.diff(columns.indptr))
    cone = NearestPoint(columns)
    cone.aim(lcp.q / size)
    z_is_basic, last = np.zeros(n, bool), -1
    distances: list[float] = []
    point = lcp.complementary(np.zeros(n), z_is_basic)

    def ending(status: Status, message: str, witness: Vector | None = None) -> Result:
        return Result(status, *point, "descent", message, witness, distances)

    try:
        while True:
            in_basis = np.concatenate([~z_is_basic, z_is_basic])
            cone.solve(in_basis, monitor.check)
            r = cone.residual
            distance = size * float(np.linalg.norm(r))
            point = lcp.complementary(size * cone.weights[n:] / lengths[n:], cone.weights[n:] > 0)
            fell = not distances or distance < distances[-1]
            distances.append(distance)
            if point[-1] <= tol:
                return ending(Status.SOLVED, "q lies in a complementary cone.")
            if not fell or distance == 0:
                return ending(Status.INACCURATE, "Rounding keeps the distance from falling.")

            height = columns @ (r / largest(r))
            side = np.sign(height) * (np.abs(height) > IN_PLANE)
            if not (side[:n] * side[n:] < 0).any():
                witness = np.where(side[:n] != 0, height[:n], 0.0)
                return ending(Status.NOT_P_MATRIX, "Mᵀ reverses the sign of the witness.", witness)
            behind = in_basis & (side < 0) & (cone.weights == 0)
            pairs = np.sort(np.flatnonzero(behind & (np.roll(side, n) > 0)) % n)
            if not pairs.size:
                return ending(Status.INACCURATE, "Rounding hides which column to exchange.")

            monitor.proceed()
            chosen = rule(pairs, last)
            z_is_basic[chosen] ^= True
            last = int(chosen[-1])
            monitor.record(distance)
    except Stopped as stop:
        return ending(Status(stop.status), "This is the nearest point so far.")
