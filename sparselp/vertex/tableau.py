# cython: boundscheck=False, infer_types=True
"""Rows and columns of the tableau B⁻¹[A, -I] on demand, and the loop that all kernels share."""

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import Index, Offset
from cython.cimports.sparselp.linalg.lu.storage import SparseVector
from cython.cimports.sparselp.vertex.tableau import BLOCK

from sparselp.vertex.working import Halt, WorkingLP

# Operations in one slice: some hundredths of a second.
SLICE = cython.declare(cython.double, 4e7)
# Smaller entries of a row are rounding errors.
NOISE = cython.declare(cython.double, 1e-13)
# A pivot's values in its row and in its column differ by this share only if the factors decayed.
DISAGREEMENT = cython.declare(cython.double, 1e-7)


class Tableau:
    """Views of a ``WorkingLP``. A subclass supplies ``_step``, and ranks ``candidates`` merits."""

    def __init__(self, lp: WorkingLP, tolerance: float, candidates: int) -> None:
        by_col, by_row = lp.matrix, lp.by_row
        self.col_start, self.col_index, self.col_value = by_col.indptr, by_col.indices, by_col.data
        self.row_start, self.row_index, self.row_value = by_row.indptr, by_row.indices, by_row.data
        self.cost, self.lower, self.upper, self.x, self.z = lp.cost, lp.lower, lp.upper, lp.x, lp.z
        self.can_rise, self.can_fall = lp.can_rise.view(np.uint8), lp.can_fall.view(np.uint8)
        self.basic, self.factors = lp.basic, lp.factors
        self.tolerance = tolerance
        self.column, self.multipliers = SparseVector(lp.rows), SparseVector(lp.rows)
        self.row_variables = np.empty(lp.x.size + 1, np.int32)
        self.row_entries, self.sums = np.empty(lp.x.size + 1), np.zeros(lp.x.size)
        blocks = candidates // BLOCK + 1
        self.merit, self.block_merit = np.zeros(blocks * BLOCK), np.zeros(blocks)
        self.block_best = np.zeros(blocks, np.int32)

    def run(self, limit: cython.longlong) -> Halt:
        """Take at most ``limit`` steps, and leave their number in ``steps``."""
        self.steps, self.blocked, self.decayed = 0, -1, False
        going: cython.bint = True
        pause = self.factors.work + SLICE
        with cython.nogil:
            self._begin()
            while going and self.steps < limit and self.factors.work < pause:
                going = not self.factors.worn() and self._step() and not self.decayed
                self.factors.work += 200
        if self.blocked >= 0:
            return Halt.BLOCKED
        if self.decayed or self.factors.worn():
            return Halt.WORN
        return Halt.PAUSED if going else Halt.DONE

    def _begin(self) -> None:
        """Catch up with whatever Python changed since the last run."""

    def _step(self) -> cython.int:
        """Try one step, and say whether there may be another."""
        return 0

    def _add_column(self, vector: SparseVector, j: Index, times: cython.double) -> None:
        for k in range(self.col_start[j], self.col_start[j + 1]):
            vector.add(self.col_index[k], times * self.col_value[k])

    def _load_spike(self, j: Index) -> None:
        """As much of ``_load_column`` as an exchange needs."""
        self.column.clear()
        self._add_column(self.column, j, 1.0)
        self.factors.load_spike(self.column)

    def _load_column(self, j: Index) -> None:
        self._load_spike(j)
        self.factors.backward(self.column)

    def _load_row(self) -> None:
        """Pack the entries of ``multipliers`` · [A, -I] whose variables have room to move."""
        sums, variables = cython.address(self.sums[0]), cython.address(self.row_variables[0])
        index, value = cython.address(self.row_index[0]), cython.address(self.row_value[0])
        size: Index = self.sums.shape[0]
        work: Offset = 0
        for n in range(self.multipliers.count):
            i = self.multipliers.index[n]
            work += self.row_start[i + 1] - self.row_start[i]
        sparse: cython.bint = work < size // 2
        touched: Index = 0
        for n in range(self.multipliers.count):
            i = self.multipliers.index[n]
            times, first, last = self.multipliers.value[i], self.row_start[i], self.row_start[i + 1]
            if sparse:
                for k in range(first, last):
                    variables[touched] = index[k]
                    touched += sums[index[k]] == 0.0
                    sums[index[k]] += times * value[k]
            else:
                for k in range(first, last):
                    sums[index[k]] += times * value[k]
        count: Index = 0
        for n in range(touched if sparse else size):
            j = variables[n] if sparse else n
            entry, sums[j] = sums[j], 0.0
            variables[count], self.row_entries[count] = j, entry
            count += (fabs(entry) > NOISE) & (self.can_rise[j] | self.can_fall[j])
        self.row_count = count
        self.factors.work += 3 * work

    def _move_duals(self, step: cython.double) -> None:
        """Subtract ``step`` times the loaded row from the reduced costs."""
        if step != 0.0:
            for k in range(self.row_count):
                self.z[self.row_variables[k]] -= step * self.row_entries[k]

    def _exchange(
        self, position: Index, entering: Index, pivot: cython.double, again: cython.double
    ) -> cython.int:
        """Make the loaded column basic, given its pivot as computed in two ways.

        Return 0 if the pivot is not to be trusted. Updated factors are then marked ``decayed``;
        with new ones, the caller should pass over this candidate.
        """
        allowed = DISAGREEMENT if self.factors.updates else 1e-3
        if fabs(pivot - again) < allowed * fabs(pivot) and self.factors.update(position, pivot):
            self.basic[position] = entering
            self.can_rise[entering] = self.can_fall[entering] = False
            return 1
        self.decayed = self.factors.updates > 0
        return 0

    def _rest(self, j: Index, value: cython.double) -> None:
        """Leave a nonbasic variable at this value."""
        self.x[j] = value
        self.can_rise[j] = value < self.upper[j]
        self.can_fall[j] = value > self.lower[j]

    def _best(self) -> Index:
        """The candidate of largest positive merit, or -1.

        Each block remembers its best. Whoever changes a merit sets its ``block_merit`` to -1.
        """
        best: Index = -1
        most = 0.0
        for block in range(self.block_merit.shape[0]):
            if self.block_merit[block] < 0.0:
                leader, top = 0, 0.0
                for k in range(block * BLOCK, (block + 1) * BLOCK):
                    if self.merit[k] > top:
                        leader, top = k, self.merit[k]
                self.block_best[block], self.block_merit[block] = leader, top
            if self.block_merit[block] > most:
                best, most = self.block_best[block], self.block_merit[block]
        return best
