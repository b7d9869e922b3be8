# cython: boundscheck=False
"""A Newton system on a factorisation, which watches its own accuracy and adapts.

* A dear factor starts in single precision, which takes half the time. It changes to double for
  good once refinement costs more than is saved.
* A plan with a cheap but risky order changes to its safer one on the same terms.
* Where K holds columns, a tight row adds a huge term to it, whose rounding swamps the rest. So once
  the first equation needs refinement, the rows are damped, within their tolerance.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.linalg.arena import data_of
from cython.cimports.sparselp.linalg.direct.assembly import Assembly
from cython.cimports.sparselp.linalg.direct.reduction import Errors, Reduction
from cython.cimports.sparselp.linalg.direct.refinement import RefinedSolver, Verdict, largest
from cython.cimports.sparselp.linalg.ldl.factor import LDL

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg import memory
from sparselp.linalg.direct.plan import PRODUCT_COST, Plan
from sparselp.linalg.ldl import predicted_bytes
from sparselp.linalg.newton import FLOPS_PER_WORK
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.monitor import Monitor

# Single precision is tried if it would save the time of this many solves in each factorisation.
SINGLE_SAVING = 5.0
# Missing a tolerance is as bad as this many steps of refinement.
MISS = cython.declare(cython.double, 10.0)
# Damping is at most this share of the largest weight, and uses this share of the rows' tolerance.
DAMPING_RANGE = cython.declare(cython.double, 1e-16)
DAMPING_SHARE = cython.declare(cython.double, 0.03)
# A kept row's regularisation may use more of it, since refinement can take that back.
PIVOT_SHARE = cython.declare(cython.double, 0.45)
# The monitor hears of work in lots of at least this much.
LEAST_REPORT = cython.declare(cython.double, 5e4)


@cython.cclass
class DirectSystem:
    """Implements ``NewtonSystem``.

    ``back_end`` makes a factor from the pattern of K's lower triangle and its pivots' signs. Like
    ``LDL``, which is the default, that has ``factor(values)`` and an in-place ``solve(x)``.
    """

    approximate = False
    solves_per_update = cython.declare(cython.double, visibility="readonly")
    iteration_work = cython.declare(cython.double, visibility="readonly")
    factor = cython.declare(object, visibility="readonly")
    threads: Index
    monitor: Any
    reduction: Reduction
    solver: RefinedSolver
    assembly: Assembly
    safer: Any
    single: cython.bint
    # The steps of refinement on this factor, and the steps that its shortcuts are worth.
    steps: cython.double
    single_worth: cython.double
    order_worth: cython.double
    regret: cython.double
    holds_columns: cython.bint
    damps: cython.bint
    harmless_damping: cython.double
    assembly_work: cython.double
    solve_work: cython.double
    unreported: cython.double

    def __init__(
        self,
        plan: Plan,
        threads: int,
        monitor: Monitor,
        back_end: Callable[[tuple[IndexVector, IndexVector], Vector], Any] | None = None,
    ) -> None:
        self.threads, self.monitor, self.harmless_damping = threads, monitor, INFINITY
        self.damps = False
        self.holds_columns = back_end is None and plan.form.dense_columns > 0
        self._follow_plan(plan, back_end)
        self.single = back_end is None and self.single_worth > SINGLE_SAVING

    def _follow_plan(self, plan: Plan, back_end: Any) -> None:
        kept = plan.form.kept(plan.ordering.order)
        lower = lower_triangle(*plan.pattern, plan.ordering.order)
        self.reduction = Reduction(plan.form, kept, self.threads)
        self.assembly = Assembly(self.reduction, lower, plan.form.products)
        signs = np.empty(self.reduction.kept)
        sign: DoublePointer = cython.cast(DoublePointer, data_of(signs, 8))
        i: Index
        for i in range(self.reduction.kept):
            sign[i] = (
                -1
                if self.reduction.node[self.reduction.eliminated + i] < self.reduction.cols
                else 1
            )
        if back_end is None:
            self.factor = LDL(lower, plan.ordering, signs, self.threads, self.monitor.spend)
        else:
            self.factor = back_end(lower, signs)
        self.solver = RefinedSolver(self.reduction, self.factor)
        self.safer = plan.safer
        update_cost, solve_cost, cost = plan.update_cost, plan.solve_cost, plan.cost
        self.solves_per_update = update_cost / solve_cost
        self.iteration_work, self.solve_work = cost / FLOPS_PER_WORK, solve_cost / FLOPS_PER_WORK
        # LDL reports its own work.
        own_cost = PRODUCT_COST * plan.form.products if back_end is None else update_cost
        self.assembly_work = own_cost / FLOPS_PER_WORK
        self.single_worth = plan.ordering.flops / 2 / solve_cost
        self.order_worth = (plan.safer.cost - cost) / solve_cost if plan.safer else 0.0
        self.monitor.counts["factor_nonzeros"] = plan.ordering.nonzeros

    def weigh(self, weights: Vector) -> None:
        """Take new weights, and keep the factor."""
        weights = np.ascontiguousarray(weights, np.float64)
        data: DoublePointer = cython.cast(DoublePointer, data_of(weights, 8, self.reduction.cols))
        self.solver.checked, self.reduction.damping = False, 0.0
        with cython.nogil:
            if self.damps and self.harmless_damping < INFINITY:
                useful: cython.double = DAMPING_RANGE * largest(data, self.reduction.cols)
                self.reduction.damping = min(self.harmless_damping, useful)
            self.harmless_damping = INFINITY
            self.reduction.weigh(data)

    def update(self, weights: Vector) -> None:
        self._adapt()
        affordable: cython.double = self.harmless_damping * PIVOT_SHARE / DAMPING_SHARE
        self.weigh(weights)
        with cython.nogil:
            self.assembly.fill(affordable if self.holds_columns else 0.0)
        self._spend(self.assembly_work)
        self._refactor()

    def solve(
        self,
        f: Vector,
        g: Vector,
        tolerance: float,
        guess: Vector | None = None,
        dual_tolerance: float = 0.0,
        leeway: float = 0.0,
    ) -> tuple[Vector, Vector]:
        cols: Index = self.reduction.cols
        rows: Index = self.reduction.size - cols
        f, g = np.ascontiguousarray(f, np.float64), np.ascontiguousarray(g, np.float64)
        answer = np.empty(cols + rows)
        out: DoublePointer = cython.cast(DoublePointer, data_of(answer, 8))
        top: DoublePointer = cython.cast(DoublePointer, data_of(f, 8, cols))
        bottom: DoublePointer = cython.cast(DoublePointer, data_of(g, 8, rows))
        allowed: Errors = Errors(dual_tolerance, tolerance)
        verdict: Verdict = self._solve(top, bottom, allowed, out)
        if verdict.excess > 1 and self.single:
            self.single = False
            self._refactor()
            verdict = self._solve(top, bottom, allowed, out)
        # A solve that ignores the first equation says nothing of what the next factor needs.
        if allowed.dual < INFINITY:
            self.steps += verdict.steps + MISS * (verdict.excess > 1)
            self.damps |= verdict.dual_strained and not self.single
            if self.holds_columns:
                room: cython.double = DAMPING_SHARE * allowed.primal / largest(out + cols, rows)
                if room < self.harmless_damping:
                    self.harmless_damping = room
        return answer[:cols], answer[cols:]

    @cython.cfunc
    @cython.final
    def _adapt(self) -> cython.int:
        """Learn from the solves on the last factor."""
        if self.single:
            self.single = self.steps <= self.single_worth
        elif self.safer is not None:
            self.regret = max(0.0, self.regret + self.steps - self.order_worth)
            if self.regret > MISS + self.order_worth:
                plan, self.safer = self.safer, None
                if memory.fits(2 * predicted_bytes(plan.ordering)):
                    self.monitor.note(f"Losing digits: turning to {plan}")
                    self._follow_plan(plan, None)
        return 0

    @cython.cfunc
    @cython.final
    def _refactor(self) -> cython.int:
        self.solver.checked, self.steps = False, 0.0
        if self.solver.ldl is None:
            self.factor.factor(self.assembly.values)
        else:
            self.solver.ldl.refill(self.assembly.value, self.single)
        self.monitor.counts["factorisations"] += 1
        if self.single:
            self.monitor.counts["single_factorisations"] += 1
        return 0

    @cython.cfunc
    @cython.final
    def _solve(
        self, f: DoublePointer, g: DoublePointer, allowed: Errors, out: DoublePointer
    ) -> Verdict:
        verdict: Verdict = Verdict(0, 0.0, False)
        with cython.nogil:
            self.solver.solve(f, g, allowed, out, cython.address(verdict))
        if verdict.steps:
            self.monitor.counts["refinements"] += verdict.steps
        self._spend((1 + verdict.steps) * self.solve_work)
        return verdict

    @cython.cfunc
    @cython.final
    def _spend(self, work: cython.double) -> cython.int:
        self.unreported += work
        if self.unreported > LEAST_REPORT:
            work, self.unreported = self.unreported, 0.0
            self.monitor.spend(work)
        return 0
