"""From a near-optimal pair of points to an optimal basis, by Megiddo's pushes.

1. Round the pair to exact complementarity: each variable gives up its distance from a bound or
   its reduced cost, whichever is smaller.
2. Crash a basis from the variables that are left between their bounds.
3. Push the reduced cost of each basic variable to zero, then each nonbasic variable to a bound.
   Either push may end in a pivot instead, and neither disturbs complementarity.
4. Leave to simplex whatever the rounding got wrong.

The problem is a scaled minimisation without crossed bounds.
"""

from __future__ import annotations

import numpy as np

from sparselp.monitor import Monitor, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.vertex.dual import DualPushes
from sparselp.vertex.primal import PrimalPushes
from sparselp.vertex.pushing import load_point, push
from sparselp.vertex.simplex import Simplex
from sparselp.vertex.start import crash
from sparselp.vertex.working import WorkingLP

# How far a push may overshoot a bound, and its least pivot. Simplex mends what these let slip.
PUSH_TOLERANCE = 1e-8
PUSH_PIVOT = 1e-5


@np.errstate(all="ignore")  # A nearly singular basis may overflow. The result is verified.
def crossover(problem: Problem, outcome: Outcome, monitor: Monitor) -> Outcome:
    """An ``OPTIMAL`` vertex with its basis, or another status if there is none to be had."""
    lp = WorkingLP(problem, monitor)
    load_point(lp, outcome.x)
    _make_complementary(lp, outcome)
    try:
        monitor.check()
        lp.factor(crash(lp, (lp.lower < lp.x) & (lp.x < lp.upper), monitor.check))
        if lp.z[lp.basic].any():
            push(lp, DualPushes(lp, PUSH_TOLERANCE), monitor)
        if (between := lp.between_bounds()).size:
            pushes = PrimalPushes(lp, PUSH_TOLERANCE, PUSH_PIVOT, np.inf)
            pushes.enqueue(between)
            push(lp, pushes, monitor)
    except Stopped as stop:
        return Outcome(stop.status, outcome.x, outcome.row_dual, outcome.col_dual)
    return Simplex(lp, monitor, cleanup=True).solve()


def _make_complementary(lp: WorkingLP, outcome: Outcome) -> None:
    z = np.nan_to_num(np.concatenate([outcome.col_dual, outcome.row_dual]) * lp.cost_scale)
    bound = np.where(z > 0, lp.lower, lp.upper)
    active = np.abs(lp.x - bound) <= np.abs(z)
    lp.x[active] = bound[active]
    lp.z[:] = np.where(active, z, 0.0)
