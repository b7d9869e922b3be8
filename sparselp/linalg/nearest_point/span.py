"""Least squares on a changing, independent set of a sparse matrix's rows.

The fit of a target by the *members* among the unit rows of G solves

    α s + Gᵀ w = target        wᵢ = 0 unless row i is a member
    G s -    q = 0             qᵢ = 0 if it is

where α s is the residual. Each row of G has one unknown, wᵢ or qᵢ, so a row joins or leaves by the
replacement of one column in a square sparse matrix: the update that a simplex basis is built for.
Unlike a Cholesky factor of G Gᵀ, this LU does not fill in when G has a dense row or column.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector, largest
from sparselp.linalg.lu import BasisLU

# Small enough that the LU pivots on G, which avoids squaring its condition number.
ALPHA = 2.0**-10
# A unit row nearer than this to the members' span depends on them. Below SUSPECT, look twice.
DEPENDENT = 1e-8
SUSPECT = 1e-3
# Refinement ends once a correction is this small beside the solution.
CONVERGED = 1e-7
MOST_REFINEMENTS = 4


class Span:
    """Starts without members. ``lengths`` are those of the rows as given, with 1 for a zero row."""

    def __init__(self, rows: sp.sparray) -> None:
        rows = sp.csr_array(rows, dtype=np.float64)
        count, self._dimension = rows.shape
        self._rows, self._transposed = rows, rows.T
        self.lengths = row_lengths(rows)
        self._unit = unit = sp.csr_array(sp.diags_array(1 / self.lengths) @ rows)
        identity = sp.eye_array(self._dimension)
        self._system = sp.block_array(
            [[ALPHA * identity, None, unit.T], [unit, -sp.eye_array(count), None]], format="csr"
        )
        self.member = np.zeros(count, dtype=bool)
        self.changes = 0
        self.clear()

    def clear(self) -> None:
        self.member[:] = False
        self._lu = BasisLU(self._system)

    def add(self, row: int) -> bool:
        """Make the row a member, unless it depends on the members."""
        entries = slice(*self._unit.indptr[row : row + 2])
        rhs = np.zeros(self._system.shape[0])
        rhs[self._unit.indices[entries]] = self._unit.data[entries]
        suspect = self._distance(self._lu.solve(rhs)) < SUSPECT
        if suspect and self._distance(self._solve(rhs)) < DEPENDENT:
            return False
        try:
            self._exchange(row, member=True)
        except np.linalg.LinAlgError:
            return False
        return True

    def remove(self, row: int) -> None:
        self._exchange(row, member=False)

    def combine(self, weights: Vector) -> Vector:
        return self._transposed @ weights

    def fit(self, target: Vector) -> tuple[Vector, Vector, Vector]:
        """The weights of all rows, the residual, and its product with each row at unit length."""
        solution = self._solve(np.concatenate([target, np.zeros(self.member.size)]))
        n, count = self._dimension, self.member.size
        return (
            solution[n + count :] / self.lengths,
            ALPHA * solution[:n],
            ALPHA * solution[n : n + count],
        )

    def foot(self, point: Vector, levels: Vector) -> Vector:
        """The nearest point at which each member's product is its level."""
        for _ in range(2):  # the second pass removes the rounding of the first
            miss = (levels - self._rows @ point) * self.member / self.lengths
            point = point + self._solve(np.concatenate([np.zeros(point.size), miss]))[: point.size]
        return point

    def _exchange(self, row: int, member: bool) -> None:
        position = self._dimension + row
        self._lu.replace(position, position + member * self.member.size)
        self.member[row] = member
        self.changes += 1

    def _distance(self, solution: Vector) -> float:
        return ALPHA * float(np.linalg.norm(solution[: self._dimension]))

    def _solve(self, rhs: Vector) -> Vector:
        """s, q and w, refined so that a small residual is orthogonal to the members too."""
        basic = self._lu.solve(rhs)
        solution = np.zeros(self._system.shape[1])
        solution[self._lu.columns] = basic
        for _ in range(MOST_REFINEMENTS):
            correction = self._lu.solve(rhs - self._system @ solution)
            basic += correction
            solution[self._lu.columns] = basic
            if largest(correction) <= CONVERGED * largest(basic):
                break
        return solution


def row_lengths(matrix: sp.csr_array) -> Vector:
    """Euclidean lengths to divide by: that of a zero row is taken as 1."""
    lengths = np.sqrt(matrix.power(2).sum(axis=1))
    return np.where(lengths > 0, lengths, 1.0)
