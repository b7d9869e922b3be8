"""The simplex method on a ``Problem``: a scaled minimisation without crossed bounds."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from sparselp.arrays import Vector
from sparselp.linalg.lu.storage import Meter
from sparselp.monitor import Monitor, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Basis, Status
from sparselp.verify import Verifier
from sparselp.vertex.stages import Simplex
from sparselp.vertex.start import checked_statuses, warm_start
from sparselp.vertex.working import WorkingLP

# A point with a smaller error refutes a Farkas ray that was found at a tight tolerance.
GOOD_POINT = 1e-9


def simplex(
    problem: Problem, monitor: Monitor, basis: Basis | None = None, *, cleanup: bool = False
) -> Outcome:
    """Solve from the given basis, or from that of the rows' own variables, and return the last.

    ``cleanup`` says that the basis is all but optimal, and counts pivots as crossover's.
    """
    lp = working_lp(problem, monitor)
    if basis is not None:
        try:
            warm_start(lp, checked_statuses(basis, *problem.shape))
        except Stopped as stop:
            return Outcome.without_point(problem, stop.status)
    lp.load(problem)
    return finish(Simplex(lp), problem, monitor, from_afar=not cleanup, cleanup=cleanup)


def working_lp(problem: Problem, monitor: Monitor) -> WorkingLP:
    return WorkingLP(problem, np.ones(sum(problem.shape)), Meter(monitor.spend))


def finish(
    solver: Simplex,
    problem: Problem,
    monitor: Monitor,
    from_afar: bool = False,
    cleanup: bool = True,
) -> Outcome:
    """Pivot to a claim, from the basis of a solver whose ``lp`` has loaded this problem."""
    lp = solver.lp
    status, ray = solver.solve(monitor, problem.offset, from_afar, cleanup)
    with suppress(Stopped):  # The answer stands, even if the time ran out as it was found.
        lp.meter.report()
    if status is Status.INFEASIBLE and solver.settled:
        point = claim(lp, Status.OPTIMAL)
        if Verifier(problem).proves(point, GOOD_POINT):
            return point
    return claim(lp, status, ray, solver.failure() if status is Status.INACCURATE else "")


def claim(lp: WorkingLP, status: Status, ray: Vector | None = None, message: str = "") -> Outcome:
    x, row_dual, col_dual, basis = lp.solution()
    return Outcome(status, x, row_dual, col_dual, ray, basis, message)
