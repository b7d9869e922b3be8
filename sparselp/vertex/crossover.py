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
from sparselp.result import FREE_AT_ZERO
from sparselp.vertex.pushing import Pushes, make_complementary
from sparselp.vertex.simplex import finish, working_lp
from sparselp.vertex.stages import Simplex
from sparselp.vertex.start import crash, load_point

# How far a push may overshoot a bound, and its least pivot. Simplex mends what these let slip.
PUSH_TOLERANCE = 1e-8
PUSH_PIVOT = 1e-5


def crossover(problem: Problem, outcome: Outcome, monitor: Monitor) -> Outcome:
    """An ``OPTIMAL`` vertex with its basis, or another status if there is none to be had."""
    lp = working_lp(problem, monitor)
    lp.load(problem)
    lp.primal_tolerance = lp.dual_tolerance = PUSH_TOLERANCE
    load_point(lp, np.ascontiguousarray(outcome.x))
    make_complementary(lp, np.concatenate([outcome.col_dual, outcome.row_dual]))
    pushes = Pushes(lp)
    try:
        monitor.check()
        crash(lp)
        pushes.push_duals()
        pushes.push_primals(np.flatnonzero(lp.statuses == FREE_AT_ZERO), PUSH_PIVOT, np.inf)
    except Stopped as stop:
        return Outcome(stop.status, outcome.x, outcome.row_dual, outcome.col_dual)
    finally:
        monitor.crossover_pivots += pushes.count
    return finish(Simplex(lp), problem, monitor)
