"""``solve``: check the input, choose a method and run it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from sparselp.lcp.descent import RULES, descend
from sparselp.lcp.enumeration import MAX_ORDER, first_solution
from sparselp.lcp.interior import follow_path
from sparselp.lcp.monotone_system import is_semidefinite
from sparselp.lcp.problem import LCP, Result, Status
from sparselp.linalg.threads import serial_blas
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options, require_choice

METHODS = ("auto", "descent", "interior")


@np.errstate(all="ignore")
def solve(
    M: Any,
    q: Any,
    method: str = "auto",
    *,
    rule: str = "block",
    tol: float = 1e-9,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
) -> Result:
    """Find w, z >= 0 with ``w - M z = q`` and ``w·z = 0``, for a dense or sparse M.

    ``"interior"`` needs a positive semidefinite M. ``"descent"`` needs a P-matrix, and pivots by
    ``rule``. ``"auto"`` takes the first that applies, and enumerates a small problem that fits
    neither.
    """
    require_choice("method", method, METHODS)
    require_choice("rule", rule, RULES)
    options = Options(
        tol=tol, time_limit=time_limit, max_iterations=max_iterations, threads=threads
    )
    lcp, monitor = LCP(M, q), Monitor(options)

    def at_origin(status: Status, message: str) -> Result:
        return Result(status, *lcp.complementary(0 * lcp.q, lcp.q < 0), method, message)

    if (lcp.q >= 0).all():
        return at_origin(Status.SOLVED, "q is nonnegative, so z = 0.")
    with serial_blas(), monitor.catching_interrupts():
        try:
            semidefinite = method != "descent" and is_semidefinite(lcp.M, options, monitor)
        except Stopped as stop:
            return at_origin(Status(stop.status), "Stopped before the first iteration.")
        if semidefinite:
            return follow_path(lcp, options, monitor)
        if method == "interior":
            raise ValueError("the interior method needs M to be positive semidefinite; it is not")
        result = descend(lcp, RULES[rule], tol, monitor)
        unanswered = result.status in (Status.NOT_P_MATRIX, Status.INACCURATE)
        if method == "auto" and unanswered and lcp.q.size <= MAX_ORDER:
            try:
                return first_solution(lcp, M, q, monitor)
            except Stopped as stop:
                return replace(result, status=Status(stop.status))
        return result
