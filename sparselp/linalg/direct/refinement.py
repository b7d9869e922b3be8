# cython: boundscheck=False
"""Solve with W, given a factor of K. Refinement lives here, once, above both back ends.

A factor with regularised or repaired pivots, or in single precision, is the exact factor of a
slightly different matrix. It serves as the preconditioner of a few minimal-residual (GCR) steps on
the true one, which remove a low-rank difference far faster than plain iterative refinement does.
Only the kept nodes have a residual, so the steps are compared in K's space.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, sqrt
from cython.cimports.sparselp.cdefs import DoublePointer, Index, Offset
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.direct.reduction import Errors, Reduction
from cython.cimports.sparselp.linalg.direct.refinement import Verdict
from cython.cimports.sparselp.linalg.ldl.factor import LDL

MAX_REFINEMENTS = cython.declare(Index, 10)
# A step that leaves more than this share of the residual has met the limit of the arithmetic.
STALLED = cython.declare(cython.double, 0.8)
WORKING_ACCURACY = cython.declare(cython.double, 1e-13)
# A solve goes unchecked if those before it on this factor predict this share of the tolerance.
SURELY_ACCURATE = cython.declare(cython.double, 1e-3)


class RefinedSolver:
    """Whoever changes the factor or the weights must clear ``checked``."""

    def __init__(self, reduction: Reduction, factor: Any) -> None:
        self.arena, self.reduction, self.factor, self.checked = Arena(), reduction, factor, False
        self.ldl = factor if isinstance(factor, LDL) else None
        self.errors = self.error_by_side = self.error_by_solution = Errors(0.0, 0.0)
        # Pages that refinement never reaches cost nothing.
        self.vectors = np.empty((1 + MAX_REFINEMENTS, reduction.size))
        self.solution = self.arena.hold_doubles(self.vectors)
        self.residual = self.arena.hold_doubles(np.empty((1 + MAX_REFINEMENTS, reduction.kept)))
        self.triangle = self.arena.doubles((1 + MAX_REFINEMENTS) * MAX_REFINEMENTS)

    def solve(
        self,
        f: DoublePointer,
        g: DoublePointer,
        allowed: Errors,
        out: DoublePointer,
        verdict: cython.pointer[Verdict],
    ) -> cython.int:
        """Write dx and then dy to ``out``."""
        v: DoublePointer = self.solution
        verdict[0] = Verdict(0, 0.0, False)
        self.reduction.condense(f, g, v)
        side: cython.double = largest(v + self.reduction.eliminated, self.reduction.kept)
        self._substitute(0)
        self.reduction.expand(f, g, v)
        if allowed.primal < INFINITY and not self._accurate(f, g, allowed, side):
            floor: cython.double = WORKING_ACCURACY * largest(f, self.reduction.cols)
            allowed = Errors(max(allowed.dual, floor, 1e-100), max(allowed.primal, 1e-100))
            verdict.dual_strained = self.errors.dual > allowed.dual
            verdict.steps = self._refine(allowed)
            verdict.excess = largest(self.residual, self.reduction.kept)
        self.reduction.publish(v, out)
        return 0

    def _substitute(self, vector: Offset) -> cython.int:
        """Solve with K's factor, in the middle of one of the vectors."""
        begin: Offset = self.reduction.eliminated
        if self.ldl is not None:
            self.ldl.substitution.solve(self.solution + vector * self.reduction.size + begin)
        else:
            with cython.gil:
                self.factor.solve(self.vectors[vector, begin : begin + self.reduction.kept])
        return 0

    def _accurate(
        self, f: DoublePointer, g: DoublePointer, allowed: Errors, side: cython.double
    ) -> cython.bint:
        """Judge the solution. If it fails, its residual is at hand."""
        size: cython.double = largest(
            self.solution + self.reduction.eliminated, self.reduction.kept
        )
        if (
            self.checked
            and _within(self.error_by_side, side / SURELY_ACCURATE, allowed)
            and _within(self.error_by_solution, size / SURELY_ACCURATE, allowed)
        ):
            return True
        errors: Errors = self.reduction.residual(f, g, self.solution, self.residual)
        self.errors = errors
        if side > 0 and size > 0:
            # Rounding was counted as no error, and is added back.
            seen = Errors(errors.dual + 1e-14 * side, errors.primal + 1e-14 * side)
            _raise(cython.address(self.error_by_side), seen, 1 / side, self.checked)
            _raise(cython.address(self.error_by_solution), seen, 1 / size, self.checked)
            self.checked = True
        return _within(errors, 1.0, allowed)

    def _is_column(self, i: Index) -> cython.bint:
        return self.reduction.node[self.reduction.eliminated + i] < self.reduction.cols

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
        while taken == tried < MAX_REFINEMENTS and largest(residual, size) > 1:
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


def largest(x: DoublePointer, size: Offset) -> cython.double:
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
