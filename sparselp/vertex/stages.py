# cython: boundscheck=False, infer_types=True
"""The bounded simplex method, from any basis.

The dual method removes primal infeasibility, and the primal method dual infeasibility. Each keeps
its own side feasible by shifting costs or bounds, and escapes degeneracy by shifting them at
random. So they take turns, with the true data restored in between, until neither has work left.
That is done at a loose tolerance first, where pivots can be large, and then at tighter ones.

All of it runs without the GIL, which it takes only to report to the monitor.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.vertex.dual import DualSteps
from cython.cimports.sparselp.vertex.primal import PrimalSteps
from cython.cimports.sparselp.vertex.rays import NO_RAY, PROOF, Rays
from cython.cimports.sparselp.vertex.shifts import (
    box_in,
    flip,
    follow_costs,
    mend_bounds,
    mend_costs,
    perturb_bounds,
    perturb_costs,
    sift,
)
from cython.cimports.sparselp.vertex.working import (
    BASIC,
    BLOCKED,
    DONE,
    MOVED,
    STUCK,
    WorkingLP,
)

from sparselp.arrays import Vector
from sparselp.monitor import Monitor, Stopped
from sparselp.result import Status

# The last stage leaves room for unscaling to magnify an error, and may be below the data's own
# noise. Needing more turns, or more pivots for each variable, means that rounding is in charge.
TOLERANCES = cython.declare(cython.double[3], [1e-7, 1e-9, 1e-11])
TURNS = cython.declare(cython.int[3], [20, 6, 4])
PIVOTS = cython.declare(cython.double[3], [1000.0, 0.5, 0.01])
SPARE_PIVOTS = cython.declare(cython.int, 50)
# The first stage does not chase errors below this share of the largest value: they may be noise.
BLUR = cython.declare(cython.double, 1e-14)
# Pivots that leave the objective where it was, less the others, that count as a stall.
STALL = cython.declare(cython.int, 30)
# Stalls in one turn after which shifting is plainly no cure.
MOST_STALLS = cython.declare(cython.int, 200)
# A run that needs new factors within so few pivots has stumbled. Some stumbles call for stabler
# factors. Many, besides one for each row, show that floating point cannot hold this LP's bases.
SHORT_RUN = cython.declare(cython.int, 5)
CAREFUL_STUMBLES = cython.declare(cython.int, 10)
MOST_STUMBLES = cython.declare(cython.int, 300)
CAREFUL_THRESHOLD = cython.declare(cython.double, 0.7)
# Sifting starts once rows of the tableau have this many entries for each row of the LP.
WIDE = cython.declare(cython.double, 4.0)
SIFT_INTERVAL = cython.declare(cython.int, 50)
# The work between two records of progress doubles from about a millisecond to thirty.
FIRST_INTERVAL = cython.declare(cython.double, 1e6)
LONGEST_INTERVAL = cython.declare(cython.double, 3e7)


class Simplex(Arena):
    """Solves ``lp`` from its present basis, as often as its data change.

    A solve gives up after about ``patience`` units of work.
    """

    def __init__(self, lp: WorkingLP) -> None:
        self.lp, self.dual, self.primal, self.rays = lp, DualSteps(lp), PrimalSteps(lp), Rays(lp)
        self.kept_status, self.kept_basic = self.flags(lp.size), self.indices(lp.rows)
        self.earlier, self.patience = self.raw_doubles(lp.cols), INFINITY

    def solve(
        self, monitor: Monitor, offset: float, from_afar: cython.bint, cleanup: cython.bint
    ) -> tuple[Status, Vector | None]:
        """A claim and its ray. However it ends, ``lp`` holds the last basis and its solution.

        ``from_afar`` expects many pivots, and ``cleanup`` counts them as crossover's. Afterwards,
        ``settled`` says that the basis is optimal within the first tolerance at least.
        """
        lp: WorkingLP = self.lp
        if lp.data.crossed:
            return Status.INFEASIBLE, None
        self.monitor: Any = monitor
        self.offset, self.cleanup = offset, cleanup
        self.pivots, self.stumbles = 0, 0
        self.pivot_limit = -1 if cleanup else min(monitor.iterations_left, 2**62)
        self.settled = self.unbounded = self.may_sift = False
        self.rays.farkas_evidence = NO_RAY
        self.interval, self.next_record = FIRST_INTERVAL, lp.meter.work + FIRST_INTERVAL
        self.last_work = lp.meter.work + self.patience
        try:
            monitor.check()
            with cython.nogil:
                self._tighten(lp, from_afar)
        except BaseException as stop:
            self.settled = False
            lp.primal_stale = lp.dual_stale = True
            if lp.factored:
                lp.restore()
            if isinstance(stop, Stopped):
                return stop.status, None
            raise
        finally:
            self._record()
            self.monitor = None
        if self.rays.farkas_evidence == PROOF or (self.rays.farkas_evidence and not self.settled):
            return Status.INFEASIBLE, self.rays.farkas_ray(lp)
        if self.unbounded:
            return Status.UNBOUNDED, self.rays.improving_ray(lp)
        return Status.OPTIMAL if self.settled else Status.INACCURATE, None

    def failure(self) -> str:
        """Why the last solve was ``INACCURATE``."""
        if self.stumbles >= CAREFUL_STUMBLES:
            return "the bases that simplex met are too near singular for double precision"
        return "rounding errors kept simplex from settling on a basis"

    def _tighten(self, lp: WorkingLP, from_afar: cython.bint) -> cython.int:
        if not lp.factored:
            lp.factor()
        lp.restore()
        for stage in range(3):
            self.stage = stage
            self.budget = SPARE_PIVOTS + cython.cast(cython.longlong, PIVOTS[stage] * lp.size)
            if stage == 0:
                self.settled = self._settle(lp, from_afar)
                if self.settled and lp.has_far_bounds:  # Leave those that turned out to be idle.
                    lp.hide_far_bounds(True)
                    lp.restore()
                    self.settled = self._settle(lp, False)
                if not self.settled:
                    break
            elif not self._is_optimal(lp):
                error = max(lp.primal_error, lp.dual_error)
                memcpy(self.kept_status, lp.status, lp.size)
                memcpy(self.kept_basic, lp.basic, lp.rows * cython.sizeof(Index))
                if not self._settle(lp, False):
                    if not max(lp.primal_error, lp.dual_error) <= error:
                        self._go_back(lp)
                    break
        return 0

    def _set_tolerances(self, lp: WorkingLP) -> None:
        lp.primal_tolerance = lp.dual_tolerance = TOLERANCES[self.stage]
        if self.stage == 0:
            lp.primal_tolerance = max(lp.primal_tolerance, BLUR * min(lp.largest_x, 1e30))
            lp.dual_tolerance = max(lp.dual_tolerance, BLUR * min(lp.largest_y, 1e30))

    def _is_optimal(self, lp: WorkingLP) -> cython.bint:
        self._set_tolerances(lp)
        return lp.primal_error <= lp.primal_tolerance and lp.dual_error <= lp.dual_tolerance

    def _settle(self, lp: WorkingLP, from_afar: cython.bint) -> cython.int:
        """Whether the basis ends up optimal within this stage's tolerance."""
        for turn in range(TURNS[self.stage]):
            if self._is_optimal(lp) or self.budget <= 0 or self.rays.farkas_evidence == PROOF:
                break
            lp.primal_stale = lp.dual_stale = True
            is_dual: cython.bint = not lp.primal_error <= lp.primal_tolerance
            if from_afar and turn == 0 and (is_dual or _wants_flips(lp)):
                is_dual = True
                self._approach(lp)
            self._turn(lp, is_dual, False)
            self.may_sift = False
            lp.restore()
        return self._is_optimal(lp)

    def _go_back(self, lp: WorkingLP) -> cython.int:
        """Return to the basis that the last stage ended with."""
        memcpy(lp.basic, self.kept_basic, lp.rows * cython.sizeof(Index))
        lp.factored = False
        lp.factor()
        for j in range(lp.size):
            if lp.status[j] != BASIC and self.kept_status[j] != BASIC:
                lp.status[j] = self.kept_status[j]
        lp.primal_stale = lp.dual_stale = True
        lp.restore()
        return 0

    def _approach(self, lp: WorkingLP) -> cython.int:
        """Get ready for a long run of the dual method: perturb, and seek dual feasibility."""
        feasible = flip(lp)
        is_cold: cython.bint = True
        for i in range(lp.rows):
            is_cold &= lp.basic[i] >= lp.cols
        perturb_costs(lp, is_cold)
        if not feasible:
            box_in(lp)
            follow_costs(lp)
            lp.measure_primal()
            self._set_tolerances(lp)
            self._turn(lp, True, True)
            memcpy(lp.lower, lp.true_lower, lp.size * cython.sizeof(cython.double))
            memcpy(lp.upper, lp.true_upper, lp.size * cython.sizeof(cython.double))
            lp.solve_dual()  # The reduced costs of the variables that were fixed fell behind.
            follow_costs(lp)
        lp.measure_dual()
        self.may_sift, self.sifting, self.unsifted, self.breadth = True, False, 0, 0.0
        return 0

    def _turn(self, lp: WorkingLP, is_dual: cython.bint, boxed: cython.bint) -> cython.int:
        """Pivot by one method until it finds nothing more to do."""
        stalls: Index = 0
        idle: Index = 0
        with cython.gil:
            self.ranking = self.dual.ranking if is_dual else self.primal.ranking
        self._begin(lp, is_dual)
        while self.budget > 0 and stalls < MOST_STALLS:
            if lp.decayed or lp.factors.worn():
                self._refresh(lp)
                self._begin(lp, is_dual)
            if self.pivots == self.pivot_limit or lp.meter.work > self.next_record:
                if self.ranking.best() < 0:
                    break
                with cython.gil:
                    self._record()
                    (self.monitor.check if self.cleanup else self.monitor.proceed)()
                if lp.meter.work > self.last_work:
                    self.budget = 0
            lp.meter.tick()
            ending = self.dual.step(lp) if is_dual else self.primal.step(lp)
            if ending == DONE:
                break
            if self.may_sift and self._sift(lp, ending == BLOCKED):
                continue
            if ending == MOVED or ending == STUCK:  # noqa: SIM109
                self.pivots += 1
                self.budget -= 1
                idle = idle + 1 if ending == STUCK else max(idle - 1, 0)
            elif ending == BLOCKED and (
                self._blocked_row(lp, boxed) if is_dual else self._blocked_column(lp)
            ):
                break
            if idle >= STALL:
                if is_dual:
                    perturb_costs(lp, False)
                else:
                    perturb_bounds(lp)
                stalls, idle = stalls + 1, -STALL * stalls
        return 0

    def _sift(self, lp: WorkingLP, blocked: cython.bint) -> cython.bint:
        """After a dual step on a wide LP, choose anew the columns to price, if that is due.

        The primal method later mends any wrong guess. Return whether the step must be tried again.
        """
        self.unsifted += 1
        self.breadth += lp.matrix.count
        again: cython.bint = blocked and self.sifting
        if again or (self.unsifted >= SIFT_INTERVAL and not blocked):
            if self.sifting or self.breadth > WIDE * lp.rows * self.unsifted:
                sift(lp, self.earlier, again or not self.sifting)
                self._begin(lp, True)
                self.sifting = not again
            self.unsifted, self.breadth = 0, 0.0
        return again

    def _begin(self, lp: WorkingLP, is_dual: cython.bint) -> None:
        if is_dual:
            if lp.dual_error > lp.dual_tolerance:
                mend_costs(lp)
            self.dual.begin(lp)
        else:
            mend_bounds(lp)
            self.primal.begin(lp)
        lp.meter.work += 4 * lp.size

    def _refresh(self, lp: WorkingLP) -> cython.int:
        """New factors, and the values that they give."""
        if lp.factors.updates < SHORT_RUN and lp.decayed:
            self._stumble(lp)
        lp.primal_stale = False
        lp.factor()
        if lp.primal_stale:  # The basis was repaired.
            self._stumble(lp)
            lp.place()
        lp.primal_stale = True
        lp.solve_primal()
        lp.solve_dual()
        lp.measure_primal()
        lp.measure_dual()
        self._set_tolerances(lp)
        return 0

    def _stumble(self, lp: WorkingLP) -> None:
        self.stumbles += 1
        if self.stumbles >= CAREFUL_STUMBLES:
            lp.factors.threshold = CAREFUL_THRESHOLD
        if self.stumbles >= MOST_STUMBLES + lp.rows:
            self.budget = 0

    def _blocked_row(self, lp: WorkingLP, boxed: cython.bint) -> cython.bint:
        """Whether the row proves infeasibility. If not, its violation is put up with for now."""
        if not boxed and self.rays.from_row(lp, lp.blocked) == PROOF:
            return True
        if lp.factors.updates:
            lp.decayed = True
            return False
        self._stumble(lp)
        j = lp.basic[lp.blocked]
        lp.lower[j], lp.upper[j] = min(lp.lower[j], lp.x[j]), max(lp.upper[j], lp.x[j])
        self.dual.ranking.set(lp.blocked, 0.0)
        return False

    def _blocked_column(self, lp: WorkingLP) -> cython.bint:
        """Whether the edge is unbounded, after which only a feasible point is wanted."""
        j, revealed = lp.blocked, lp.revealed
        if self.rays.from_column(lp, j):
            self.unbounded = True
            for k in range(lp.size):
                lp.true_cost[k] = 0.0
            return True
        if lp.revealed > revealed:
            mend_bounds(lp)
        elif lp.factors.updates:
            lp.decayed = True
        else:
            self._stumble(lp)
            lp.cost[j] -= lp.z[j]
            lp.z[j] = 0.0
            self.primal.ranking.set(j, 0.0)
        return False

    def _record(self) -> cython.int:
        """Tell the monitor of the pivots since the last time."""
        lp: WorkingLP = self.lp
        pivots, self.pivots = self.pivots, 0
        self.interval = min(2.0 * self.interval, LONGEST_INTERVAL)
        self.next_record = lp.meter.work + self.interval
        if self.cleanup:
            self.monitor.crossover_pivots += pivots
        elif pivots:
            self.pivot_limit -= pivots
            lp.measure_primal()
            objective = lp.objective() + lp.data.sign * self.offset
            self.monitor.record(
                objective,
                iterations=pivots,
                primal_infeasibility=lp.primal_error,
                violations=self.ranking.count(),
            )
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _wants_flips(lp: WorkingLP) -> cython.bint:
    """Whether many more boxed variables want to move than the basis holds.

    The primal method would take a step for each, where a dual step flips them by the dozen.
    """
    count: Index = 0
    for j in range(lp.size):
        count += lp.profit(j) > lp.dual_tolerance and lp.upper[j] - lp.lower[j] < INFINITY
    return count > 2 * lp.rows
