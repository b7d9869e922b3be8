# cython: boundscheck=False
"""A Newton system on a factorisation. Refinement lives here, once, above both back ends.

A factor with regularised or repaired pivots is the exact factor of a slightly different matrix. It
serves as the preconditioner of a few minimal-residual (GCR) steps on the true one, which remove a
low-rank difference far faster than plain iterative refinement does.

So does a factor in single precision, which takes half the time. A dear factor starts that way, and
changes to double precision for good once the extra steps cost more than is saved.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, sqrt
from cython.cimports.sparselp.cdefs import DoublePointer, Index, Offset
from cython.cimports.sparselp.linalg.arena import Arena, data_of
from cython.cimports.sparselp.linalg.direct.reduction import Errors, Reduction
from cython.cimports.sparselp.linalg.ldl.factor import LDL

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.direct.plan import PRODUCT_COST, Plan
from sparselp.linalg.newton import FLOPS_PER_WORK
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.monitor import Monitor

MAX_REFINEMENTS = cython.declare(Index, 8)
# A step that leaves more than this share of the residual has met the limit of the arithmetic.
STALLED = cython.declare(cython.double, 0.8)
WORKING_ACCURACY = cython.declare(cython.double, 1e-13)
# A solve goes unchecked if those before it on this factor predict this share of the tolerance.
SURELY_ACCURATE = cython.declare(cython.double, 1e-3)
# Single precision is tried if it would save the time of this many solves in each factorisation.
SINGLE_SAVING = 5.0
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
    ldl: LDL
    reduction: Reduction
    monitor: Any
    arena: Arena
    values: Any
    # Vectors of W: the solution, then each step of its refinement.
    vectors: Any
    solution: DoublePointer
    # Vectors of K: the weighted residual, then the image of each step.
    residual: DoublePointer
    triangle: DoublePointer
    # The worst errors on this factor, over the sizes of K's right-hand side and of its solution.
    error_by_side: Errors
    error_by_solution: Errors
    checked: cython.bint
    single: cython.bint
    spare_steps: cython.double
    saved_steps: cython.double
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
        self.monitor, self.arena = monitor, Arena()
        kept = plan.form.kept(plan.ordering.order)
        lower = lower_triangle(*plan.pattern, plan.ordering.order)
        self.reduction = Reduction(plan.form, kept, lower, threads)
        size: Offset = self.reduction.kept
        signs = np.empty(size)
        sign: DoublePointer = self.arena.hold_doubles(signs)
        i: Index
        for i in range(size):
            sign[i] = -1 if self._is_column(i) else 1
        if back_end is None:
            self.factor = self.ldl = LDL(lower, plan.ordering, signs, threads, monitor.spend)
        else:
            self.factor = back_end(lower, signs)
        self.values = np.empty(len(lower[1]))
        self.vectors = np.empty((1 + MAX_REFINEMENTS, self.reduction.size))
        self.solution = self.arena.hold_doubles(self.vectors)
        self.residual = self.arena.doubles((1 + MAX_REFINEMENTS) * size)
        self.triangle = self.arena.doubles((1 + MAX_REFINEMENTS) * MAX_REFINEMENTS)
        self.solves_per_update = plan.update_cost / plan.solve_cost
        self.iteration_work = plan.cost / FLOPS_PER_WORK
        self.solve_work = plan.solve_cost / FLOPS_PER_WORK
        # LDL reports its own work.
        own_cost = plan.update_cost if self.ldl is None else PRODUCT_COST * plan.form.products
        self.assembly_work = own_cost / FLOPS_PER_WORK
        self.saved_steps = plan.ordering.flops / 2 / plan.solve_cost
        self.single = self.ldl is not None and self.saved_steps > SINGLE_SAVING

    def weigh(self, weights: Vector) -> None:
        """Take new weights, and keep the factor."""
        weights = np.ascontiguousarray(weights, np.float64)
        data: DoublePointer = cython.cast(DoublePointer, data_of(weights, 8, self.reduction.cols))
        self.checked = False
        with cython.nogil:
            self.reduction.weigh(data)

    def update(self, weights: Vector) -> None:
        self.weigh(weights)
        values: DoublePointer = cython.cast(DoublePointer, data_of(self.values, 8))
        with cython.nogil:
            self.reduction.assemble(values)
        self._spend(self.assembly_work)
        self.single &= self.spare_steps >= 0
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
        size: Index = self.reduction.size
        f, g = np.ascontiguousarray(f, np.float64), np.ascontiguousarray(g, np.float64)
        answer = np.empty(size)
        out: DoublePointer = cython.cast(DoublePointer, data_of(answer, 8))
        top: DoublePointer = cython.cast(DoublePointer, data_of(f, 8, cols))
        bottom: DoublePointer = cython.cast(DoublePointer, data_of(g, 8, size - cols))
        allowed: Errors = Errors(dual_tolerance, tolerance)
        if not self._solve(top, bottom, allowed, out) and self.single:
            self.single = False
            self._refactor()
            self._solve(top, bottom, allowed, out)
        return answer[:cols], answer[cols:]

    @cython.cfunc
    @cython.final
    def _refactor(self) -> cython.int:
        self.checked, self.spare_steps = False, self.saved_steps
        if self.ldl is None:
            self.factor.factor(self.values)
        else:
            self.ldl.refill(cython.cast(DoublePointer, data_of(self.values, 8)), self.single)
        self.monitor.counts["factorisations"] += 1
        if self.single:
            self.monitor.counts["single_factorisations"] += 1
        return 0

    @cython.cfunc
    @cython.final
    def _spend(self, work: cython.double) -> cython.int:
        self.unreported += work
        if self.unreported > LEAST_REPORT:
            work, self.unreported = self.unreported, 0.0
            self.monitor.spend(work)
        return 0

    @cython.cfunc
    @cython.final
    def _solve(
        self, f: DoublePointer, g: DoublePointer, allowed: Errors, out: DoublePointer
    ) -> cython.bint:
        """Whether the tolerances were met."""
        v: DoublePointer = self.solution
        reduced: DoublePointer = v + self.reduction.eliminated
        steps: Index = 0
        met: cython.bint = True
        with cython.nogil:
            self.reduction.condense(f, g, v)
            side: cython.double = _largest(reduced, self.reduction.kept)
            self._substitute(0)
            self.reduction.expand(f, g, v)
            if allowed.primal < INFINITY and not self._accurate(f, g, allowed, side):
                floor: cython.double = WORKING_ACCURACY * _largest(f, self.reduction.cols)
                allowed = Errors(max(allowed.dual, floor, 1e-100), max(allowed.primal, 1e-100))
                steps = self._refine(allowed)
                met = _largest(self.residual, self.reduction.kept) <= 1
            self.reduction.publish(v, out)
        if steps:
            self.monitor.counts["refinements"] += steps
            self.spare_steps -= steps
        self._spend((1 + steps) * self.solve_work)
        return met

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _substitute(self, vector: Offset) -> cython.int:
        """Solve with K's factor, in the middle of one of the vectors."""
        begin: Offset = self.reduction.eliminated
        if self.ldl is not None:
            self.ldl.substitution.solve(self.solution + vector * self.reduction.size + begin)
        else:
            with cython.gil:
                self.factor.solve(self.vectors[vector, begin : begin + self.reduction.kept])
        return 0

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(check=False)
    def _accurate(
        self, f: DoublePointer, g: DoublePointer, allowed: Errors, side: cython.double
    ) -> cython.bint:
        """Judge the solution. If it fails, its residual is at hand."""
        size: cython.double = _largest(
            self.solution + self.reduction.eliminated, self.reduction.kept
        )
        if (
            self.checked
            and _within(self.error_by_side, side / SURELY_ACCURATE, allowed)
            and _within(self.error_by_solution, size / SURELY_ACCURATE, allowed)
        ):
            return True
        errors: Errors = self.reduction.residual(f, g, self.solution, self.residual)
        if side > 0 and size > 0:
            # Rounding was counted as no error, and is added back.
            seen = Errors(errors.dual + 1e-14 * side, errors.primal + 1e-14 * side)
            _raise(cython.address(self.error_by_side), seen, 1 / side, self.checked)
            _raise(cython.address(self.error_by_solution), seen, 1 / size, self.checked)
            self.checked = True
        return _within(errors, 1.0, allowed)

    @cython.cfunc
    @cython.final
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_column(self, i: Index) -> cython.bint:
        return self.reduction.node[self.reduction.eliminated + i] < self.reduction.cols

    @cython.cfunc
    @cython.final
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def _refine(self, allowed: Errors) -> Index:
        """Improve the solution until no weighted residual exceeds 1, or progress ends.

        The images are made orthonormal. Row k of the triangle says how step k's is made of them,
        and its last row how much of each the residual held. Returns the steps tried.
        """
        size: Offset = self.reduction.kept
        residual: DoublePointer = self.residual
        gains: DoublePointer = self.triangle + MAX_REFINEMENTS * MAX_REFINEMENTS
        weight: Errors = Errors(1 / allowed.dual, 1 / allowed.primal)
        allowed.dual = min(allowed.dual, 1e100)
        tried: Index = 0
        taken: Index = 0
        i: Index
        for i in range(size):
            residual[i] *= weight.dual if self._is_column(i) else weight.primal
        while taken == tried < MAX_REFINEMENTS and _largest(residual, size) > 1:
            tried += 1
            step: DoublePointer = self.solution + tried * cython.cast(Offset, self.reduction.size)
            reduced: DoublePointer = step + self.reduction.eliminated
            image: DoublePointer = residual + tried * size
            for i in range(size):
                reduced[i] = residual[i] * (allowed.dual if self._is_column(i) else allowed.primal)
            self._substitute(tried)
            self.reduction.expand(cython.NULL, cython.NULL, step)
            self.reduction.residual(cython.NULL, cython.NULL, step, image)
            for i in range(size):
                image[i] *= -(weight.dual if self._is_column(i) else weight.primal)
            overlap: DoublePointer = self.triangle + taken * MAX_REFINEMENTS
            for i in range(taken):
                overlap[i] = _dot(image, residual + (i + 1) * size, size)
                _add(image, -overlap[i], residual + (i + 1) * size, size)
            overlap[taken] = sqrt(_dot(image, image, size))
            for i in range(size):
                image[i] /= overlap[taken]
            gain: cython.double = _dot(image, residual, size)
            if gain * gain > (1 - STALLED * STALLED) * _dot(residual, residual, size):
                _add(residual, -gain, image, size)
                gains[taken] = gain
                taken += 1
        size = self.reduction.size
        for i in range(taken - 1, -1, -1):
            gain = gains[i] / self.triangle[i * MAX_REFINEMENTS + i]
            _add(gains, -gain, self.triangle + i * MAX_REFINEMENTS, i)
            _add(self.solution, gain, self.solution + (i + 1) * size, size)
        return tried


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _within(errors: Errors, scale: cython.double, allowed: Errors) -> cython.bint:
    return errors.dual * scale <= allowed.dual and errors.primal * scale <= allowed.primal


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _raise(
    worst: cython.pointer[Errors], seen: Errors, scale: cython.double, keep: cython.bint
) -> cython.void:
    worst.dual = max(seen.dual * scale, worst.dual if keep else 0.0)
    worst.primal = max(seen.primal * scale, worst.primal if keep else 0.0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _largest(x: DoublePointer, size: Offset) -> cython.double:
    """The maximum norm, or infinity if an entry is NaN."""
    largest: cython.double = 0.0
    i: Offset
    for i in range(size):
        if not fabs(x[i]) <= largest:
            largest = fabs(x[i]) if x[i] == x[i] else INFINITY
    return largest


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _dot(x: DoublePointer, y: DoublePointer, size: Offset) -> cython.double:
    even: cython.double = x[size - 1] * y[size - 1] if size % 2 else 0.0
    odd: cython.double = 0.0
    i: Offset
    for i in range(size // 2):
        even += x[2 * i] * y[2 * i]
        odd += x[2 * i + 1] * y[2 * i + 1]
    return even + odd


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add(x: DoublePointer, factor: cython.double, y: DoublePointer, size: Offset) -> cython.void:
    i: Offset
    for i in range(size):
        x[i] += factor * y[i]
