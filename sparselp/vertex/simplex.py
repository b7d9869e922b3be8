"""The bounded simplex method, from any basis.

The dual method removes primal infeasibility, and the primal method dual infeasibility. Each keeps
its own side feasible by shifting costs or bounds, and escapes degeneracy by shifting them at
random. So they take turns, with the true data restored in between, until neither has work left.
That is done at a loose tolerance first, where pivots can be large, and then at tighter ones.

The problem is a scaled minimisation without crossed bounds. Every way out returns the last basis.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sparselp.monitor import Monitor, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.result import Basis, Status
from sparselp.verify import Verifier
from sparselp.vertex.dual import DualSimplex
from sparselp.vertex.primal import PrimalSimplex
from sparselp.vertex.rays import Ray, farkas_ray, improving_ray
from sparselp.vertex.shifts import Shifts
from sparselp.vertex.start import warm_start
from sparselp.vertex.tableau import Tableau
from sparselp.vertex.working import Halt, WorkingLP


class Stage(NamedTuple):
    """Needing more turns or pivots than these means that rounding errors are in charge."""

    tolerance: float
    turns: int
    pivots_per_variable: float


# The last leaves room for unscaling to magnify an error, and may be below the data's own noise.
STAGES = (Stage(1e-7, 20, 1000.0), Stage(1e-9, 6, 0.5), Stage(1e-11, 4, 0.01))
SPARE_PIVOTS = 50
# A point with a smaller error refutes any Farkas ray of a later stage.
GOOD_POINT = 1e-9
# Pivots without a change in the objective that count as a stall.
STALL = 30
# Stalls in one turn after which shifting is plainly no cure.
MOST_STALLS = 200
# A run that needs new factors within so few pivots has stumbled. Some stumbles call for stabler
# factors. Many, besides one for each row, show that floating point cannot hold this LP's bases.
SHORT_RUN = 5
CAREFUL_STUMBLES, MOST_STUMBLES = 10, 300
CAREFUL_THRESHOLD = 0.7


@np.errstate(all="ignore")  # A nearly singular basis may overflow. The result is verified.
def simplex(
    problem: Problem, monitor: Monitor, basis: Basis | None = None, *, cleanup: bool = False
) -> Outcome:
    """Solve from the given basis, or from that of the rows' own variables.

    ``cleanup`` says that the basis is all but optimal, and counts pivots as crossover's.
    """
    lp = WorkingLP(problem, monitor)
    try:
        if basis is None:
            lp.factor()
            lp.place(lp.cost < 0)
        else:
            warm_start(lp, basis, monitor.check)
    except Stopped as stop:
        return Outcome.without_point(problem, stop.status)
    return Simplex(lp, monitor, cleanup).solve()


class Simplex:
    """One solve, from the factored basis of ``lp``."""

    def __init__(self, lp: WorkingLP, monitor: Monitor, cleanup: bool) -> None:
        self.lp, self.monitor, self.cleanup = lp, monitor, cleanup
        self.shifts = Shifts(lp)
        self.tolerance, self.budget = STAGES[0].tolerance, 0
        self.stumbles = 0
        self.farkas: Ray | None = None
        self.improving: Ray | None = None

    @cached_property
    def dual(self) -> DualSimplex:
        return DualSimplex(self.lp, self.tolerance)

    def solve(self) -> Outcome:
        self.lp.restore()
        try:
            return self._tighten()
        except Stopped as stop:
            self.lp.restore()
            return self.lp.outcome(stop.status)

    def _tighten(self) -> Outcome:
        lp, verifier = self.lp, Verifier(self.lp.problem)
        settled: list[Outcome] = []
        for stage in STAGES:
            self.tolerance = stage.tolerance
            self.budget = SPARE_PIVOTS + int(stage.pivots_per_variable * lp.x.size)
            if not self._settle(stage.turns, from_afar=not (settled or self.cleanup)):
                break
            settled = [self._claim()]
        else:
            return settled[0]
        best = min([*settled, self._claim()], key=verifier.error)
        error = verifier.error(best)
        if self.farkas and error > GOOD_POINT and self.farkas.error < max(error, GOOD_POINT):
            return lp.outcome(Status.INFEASIBLE, self.farkas.vector)
        if settled or error <= STAGES[0].tolerance:
            return best
        return replace(best, status=Status.INACCURATE, message="rounding errors stalled simplex")

    def _claim(self) -> Outcome:
        if self.improving is not None:
            return self.lp.outcome(Status.UNBOUNDED, self.improving.vector)
        return self.lp.outcome(Status.OPTIMAL)

    def _settle(self, turns: int, from_afar: bool) -> bool:
        """Whether the basis ends up optimal within the tolerance."""
        lp = self.lp
        for turn in range(turns + 1):
            infeasible = not lp.primal_infeasibility() <= self.tolerance
            if not infeasible and lp.dual_infeasibility() <= self.tolerance:
                return True
            if turn == turns or self.budget <= 0 or (self.farkas and self.farkas.convincing):
                break
            if not infeasible:
                self._iterate(PrimalSimplex(lp, self.tolerance))
            else:
                if from_afar and turn == 0:
                    self._approach()
                self._iterate(self.dual)
            lp.restore()
        return False

    def _approach(self) -> None:
        """Get ready for a long run of the dual method: perturb, and seek dual feasibility.

        With every bound moved to 0 and every missing one to ±1, any basis is dual feasible, and
        the objective is minus the total dual infeasibility under the true bounds.
        """
        lp = self.lp
        self.shifts.flip()
        needed = lp.dual_infeasibility() > self.tolerance
        self.shifts.perturb_costs(self.tolerance)
        if needed:
            free = np.isinf(lp.lower) & np.isinf(lp.upper)
            width = np.where(free, 1000.0, 1.0)  # Free variables should be the first to go basic.
            lp.lower[:], lp.upper[:] = -width * np.isinf(lp.lower), width * np.isinf(lp.upper)
            lp.place(lp.z < 0)
            self._iterate(self.dual)
            lp.lower[:], lp.upper[:] = lp.true_lower, lp.true_upper
            lp.place(lp.z < 0)

    def _iterate(self, kernel: Tableau) -> None:
        """One turn: pivot until the kernel finds nothing to do on values computed afresh."""
        lp, is_dual = self.lp, isinstance(kernel, DualSimplex)
        make_feasible = self.shifts.mend_costs if is_dual else self.shifts.mend_bounds
        perturb = self.shifts.perturb_costs if is_dual else self.shifts.perturb_bounds
        kernel.tolerance = self.tolerance
        stalls, idle, objective = 0, 0, np.nan
        make_feasible(self.tolerance)
        while self.budget > 0 and stalls < MOST_STALLS:
            halt = self._slice(kernel)
            if halt is Halt.DONE and kernel.steps == 0:
                return
            if halt is Halt.BLOCKED and lp.factors.updates == 0:
                if self._find_farkas(kernel.blocked) if is_dual else self._find_ray(kernel.blocked):
                    return
                idle += STALL // 10
            previous, objective = objective, float(lp.cost @ lp.x)
            moved = abs(objective - previous) > 1e-13 * (1 + abs(objective))
            idle = 0 if moved else idle + max(kernel.steps, 1)
            if halt is not Halt.PAUSED:
                self._refresh(refactor=halt is not Halt.DONE)
                make_feasible(self.tolerance)
            if idle >= STALL:
                perturb(self.tolerance)
                stalls, idle, objective = stalls + 1, 0, float(lp.cost @ lp.x)

    def _refresh(self, refactor: bool) -> None:
        lp = self.lp
        if refactor and lp.factors.updates:
            lp.factor()
        lp.place(lp.nearer_upper())
        lp.solve_dual()

    def _slice(self, kernel: Tableau) -> Halt:
        lp, monitor = self.lp, self.monitor
        monitor.check()
        if self.cleanup:
            halt = kernel.run(self.budget)
            monitor.crossover_pivots += kernel.steps
        else:
            halt = kernel.run(min(self.budget, monitor.iterations_left))
            if kernel.steps:
                monitor.record(
                    lp.objective(),
                    iterations=kernel.steps,
                    primal_infeasibility=lp.primal_infeasibility(),
                )
            elif halt is Halt.PAUSED:
                monitor.proceed()
        self.budget -= kernel.steps
        if halt in (Halt.WORN, Halt.BLOCKED) and kernel.steps < SHORT_RUN:
            self._stumble()
        return halt

    def _stumble(self) -> None:
        self.stumbles += 1
        if self.stumbles >= CAREFUL_STUMBLES:
            self.lp.factors.threshold = CAREFUL_THRESHOLD
        if self.stumbles >= MOST_STUMBLES + self.lp.rows:
            self.budget = 0

    def _find_farkas(self, position: int) -> bool:
        """Whether this row proves infeasibility. If not, its violation is put up with for now."""
        lp = self.lp
        variable = lp.basic[position]
        violations = np.zeros(lp.rows)
        violations[position] = 1.0 if lp.x[variable] > lp.upper[variable] else -1.0
        ray = farkas_ray(lp, violations)
        if self.farkas is None or ray.error < self.farkas.error:
            self.farkas = ray
        lp.lower[variable] = min(lp.lower[variable], lp.x[variable])
        lp.upper[variable] = max(lp.upper[variable], lp.x[variable])
        return ray.convincing

    def _find_ray(self, variable: int) -> bool:
        """Whether this edge is unbounded, after which only a feasible point is wanted."""
        lp = self.lp
        ray = improving_ray(lp, variable)
        if ray.convincing:
            self.improving = ray
            lp.true_cost[:] = 0.0
        lp.cost[variable] -= lp.z[variable]
        return ray.convincing
