# cython: boundscheck=False, infer_types=True
"""Finish on the optimal face: the finite termination of Mehrotra and Ye.

Guess which columns are on a bound at the optimum. Put them there, and ask the others, B, to have no
reduced cost. The pair is then complementary, and what is left are two sets of linear equations:

    A dx = b - A x   with dx zero outside B,        A_Bᵀ dy = c_B - A_Bᵀ y.

Near the optimum the weights Θ are huge on B and tiny elsewhere, so a Newton system solves each set
nearly in the least-squares sense, and a few rounds remove what it leaves. If the guess was wrong,
the residuals stop falling or a sign goes wrong, and the verifier rejects the result.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, Doubles

from sparselp.arrays import Vector
from sparselp.linalg.newton import NewtonSystem
from sparselp.outcome import Outcome
from sparselp.result import Status
from sparselp.transform.standard_form import StandardForm

ROUNDS = 8
# A relative residual this small is rounding.
SETTLED = 2e-16
# A round must leave at most this share of the residual, or the guess is given up.
CONTRACTION = 0.15


@cython.final
@cython.cclass
class Face:
    """``pinned`` holds the bound that each column is guessed to be on, or NaN."""

    form: Any
    start: ConstIndices
    index: ConstIndices
    value: ConstDoubles
    b: ConstDoubles
    c: ConstDoubles
    lower: ConstDoubles
    upper: ConstDoubles
    pinned: ConstDoubles

    def __init__(self, form: StandardForm, pinned: Vector) -> None:
        self.form, self.pinned = form, pinned
        self.start, self.index, self.value = form.A.indptr, form.A.indices, form.A.data
        self.b, self.c, self.lower, self.upper = form.b, form.c, form.lower, form.upper

    def optimum(
        self, x: Vector, y: Vector, system: NewtonSystem | None, tol: float
    ) -> Outcome | None:
        """The projection of a pair, if it comes within ``tol``. Without a system it only snaps."""
        no_f, no_g = np.zeros(len(x)), np.zeros(len(y))
        x, primal, g = self._primal(x, no_f)
        for _ in range(ROUNDS):
            if system is None or primal <= SETTLED:
                break
            moved = self._primal(x, system.solve(no_f, g, primal / 100, None, INFINITY)[0])
            gained = moved[1] < CONTRACTION * primal
            if moved[1] < primal:
                x, primal, g = moved
            if not gained:
                break
        if not primal <= tol:
            return None
        z, dual, f = self._dual(x, y)
        for _ in range(ROUNDS):
            if system is None or dual <= SETTLED:
                break
            trial = y + system.solve(f, no_g, INFINITY, None, INFINITY)[1]
            moved = self._dual(x, trial)
            gained = moved[1] < CONTRACTION * dual
            if moved[1] < dual:
                y, (z, dual, f) = trial, moved
            if not gained:
                break
        if not dual <= tol:
            return None
        return self.form.outcome(Status.OPTIMAL, x, self._without_idle_rows(x, y), z)

    def _primal(self, old: ConstDoubles, dx: ConstDoubles) -> tuple[Vector, float, Vector]:
        """The moved point on the face, its largest relative residual, and b - A x."""
        point, residual = np.empty(old.shape[0]), np.array(self.form.b)
        x: Doubles = point
        g: Doubles = residual
        terms: Doubles = np.ones(g.shape[0])
        for j in range(x.shape[0]):
            x[j] = self.pinned[j]
            if x[j] != x[j]:
                x[j] = min(max(old[j] + dx[j], self.lower[j]), self.upper[j])
            if x[j] != 0.0:
                for k in range(self.start[j], self.start[j + 1]):
                    g[self.index[k]] -= self.value[k] * x[j]
                    terms[self.index[k]] += fabs(self.value[k] * x[j])
        error = 0.0
        for i in range(g.shape[0]):
            error = max(error, fabs(g[i]) / terms[i])
        return point, error, residual

    def _dual(self, x: ConstDoubles, y: ConstDoubles) -> tuple[Vector, float, Vector]:
        """The part of c - Aᵀy that bounds bear, the largest relative rest, and that rest."""
        borne, rest = np.zeros(x.shape[0]), np.zeros(x.shape[0])
        z: Doubles = borne
        f: Doubles = rest
        error = 0.0
        for j in range(x.shape[0]):
            reduced = self.c[j]
            terms = 1.0 + fabs(reduced)
            for k in range(self.start[j], self.start[j + 1]):
                reduced -= self.value[k] * y[self.index[k]]
                terms += fabs(self.value[k] * y[self.index[k]])
            if x[j] == (self.lower[j] if reduced > 0 else self.upper[j]):
                z[j] = reduced
            else:
                f[j] = reduced
                error = max(error, fabs(reduced) / terms)
        return borne, error, rest

    def _without_idle_rows(self, x: ConstDoubles, y: Vector) -> Vector:
        """A row that is off its bounds has a price of exactly zero."""
        result = np.array(y)
        prices: Doubles = result
        j: cython.Py_ssize_t
        for j in range(self.form.structural_count, x.shape[0]):
            i = self.index[self.start[j]]
            bound = self.lower[j] if prices[i] > 0 else self.upper[j]
            if isinf(bound) or x[j] != bound:
                prices[i] = 0.0
        return result
