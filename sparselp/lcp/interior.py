"""Mehrotra's predictor-corrector method, for a positive semidefinite M.

From any w, z > 0, Newton's method for w - M z = q and w_j z_j = μ gives

    (M + Z⁻¹W) dz = (w - M z - q) + Z⁻¹(μ - W z),     dw = M dz - (w - M z - q)

and μ is driven to 0. Each iterate is rounded to a complementary point by zeroing the smaller of
each pair, and that point is what is judged.

For such an M the problem has a solution whenever M z + q >= 0 has one with z >= 0. So when the
iteration fails, that LP is solved for a Farkas ray.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.lcp.monotone_system import MonotoneSystem
from sparselp.lcp.problem import LCP, Result, Status
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem

TO_BOUNDARY = 0.995
SCALING_PASSES = 5
# The last iterations gain digits quickly, so go on to this share of the tolerance.
AIM = 1e-3
# Iterations without halving the larger of μ and the infeasibility, after which it has stalled.
PATIENCE = 15
# Past this, the products w_j z_j of the scaled problem are below the square of rounding error.
LEAST_MU = 1e-36


def follow_path(lcp: LCP, options: Options, monitor: Monitor) -> Result:
    scale = _symmetric_scale(lcp.M)
    M = sp.csc_array(sp.diags_array(scale) @ lcp.M @ sp.diags_array(scale))
    size = largest(scale * lcp.q)
    best = lcp.complementary(0 * lcp.q, lcp.q < 0)
    gaps: list[float] = []

    def ending(status: Status, message: str, witness: Vector | None = None) -> Result:
        if best[-1] <= options.tol:
            status, message, witness = Status.SOLVED, "The central path led to a solution.", None
        return Result(status, *best, "interior", message, witness, gaps)

    try:
        for w, z in _iterates(M, scale * lcp.q / size, options, monitor):
            gaps.append(float(w @ z) * size * size)
            point = lcp.complementary(size * scale * z, z > w)
            if best[-1] <= options.tol and point[-1] >= best[-1]:
                break
            best = min(best, point, key=lambda candidate: candidate[-1])
            if best[-1] <= AIM * options.tol:
                break
        if best[-1] > options.tol and (ray := _farkas_ray(lcp, options, monitor)) is not None:
            return ending(Status.INFEASIBLE, "No z >= 0 has M z + q >= 0.", ray)
    except Stopped as stop:
        return ending(Status(stop.status), "This is the best point so far.")
    return ending(Status.INACCURATE, "The iteration stalled short of the tolerance.")


def _iterates(
    M: sp.csc_array, q: Vector, options: Options, monitor: Monitor
) -> Iterator[tuple[Vector, Vector]]:
    """Points w, z > 0, until they stop improving."""
    system = MonotoneSystem(M, options, monitor)
    w, z = np.ones(q.size), np.ones(q.size)
    mark, idle, infeasibility = np.inf, 0, 1.0
    while idle < PATIENCE and LEAST_MU < (mu := float(w @ z) / q.size) < 1 / LEAST_MU:
        yield w, z
        monitor.proceed()
        system.update(w / z)
        residual = w - M @ z - q

        dz = system.solve(residual - w)
        dw = -w - w / z * dz
        step = min(1.0, _room(w, dw), _room(z, dz))
        target = mu * (float((w + step * dw) @ (z + step * dz)) / q.size / mu) ** 3

        # A short predictor step says little about the curvature at a full one.
        change = (target - step * dw * dz) / z - w
        dz = system.solve(residual + change)
        dw = change - w / z * dz
        step = min(1.0, TO_BOUNDARY * min(_room(w, dw), _room(z, dz)))
        w, z = w + step * dw, z + step * dz

        infeasibility *= 1 - step
        progress = max(mu, infeasibility)
        mark, idle = (progress, 0) if progress < mark / 2 else (mark, idle + 1)
        monitor.record(mu)


def _room(values: Vector, change: Vector) -> float:
    """The step at which the first of the values reaches 0."""
    fastest = float((-change / values).max())
    return 1 / fastest if fastest > 0 else np.inf


def _symmetric_scale(M: sp.csc_array) -> Vector:
    """Ruiz's factors s, for which each row or column of S M S has a largest entry near 1."""
    entries, scale = M.tocoo(), np.ones(M.shape[0])
    for _ in range(SCALING_PASSES):
        sizes, most = np.abs(entries.data) * scale[entries.row] * scale[entries.col], 0 * scale
        np.maximum.at(most, entries.row, sizes)
        np.maximum.at(most, entries.col, sizes)
        scale /= np.sqrt(np.where(most > 0, most, 1.0))
    return scale


def _farkas_ray(lcp: LCP, options: Options, monitor: Monitor) -> Vector | None:
    """y >= 0 with Mᵀy <= 0 and q·y < 0, if there is one."""
    monitor.check()
    feasibility = Problem(0 * lcp.q, lcp.M, -lcp.q / largest(lcp.q), np.inf)
    time_limit = max(monitor.seconds_left, 0.0)
    result = solve(feasibility, time_limit=time_limit, threads=options.threads)
    if result.status.stopped:
        raise Stopped(result.status)
    return result.ray if result.status == "infeasible" else None
