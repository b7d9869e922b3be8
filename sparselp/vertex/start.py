# cython: boundscheck=False, infer_types=True
"""First bases: from a caller's statuses, from a point, or from a basis of the LP before an edit."""

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstFlags, ConstOffsets, Index, Indices
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.elimination import Elimination
from cython.cimports.sparselp.vertex.working import BASIC, OFF_BOUNDS, WorkingLP
from numpy.typing import ArrayLike

from sparselp.arrays import IndexVector
from sparselp.result import Basis

# A crash may pass over doubtful pivots, since pushes bring in later whatever it leaves out.
CRASH_THRESHOLD = cython.declare(cython.double, 0.3)
CRASH_PIVOT = cython.declare(cython.double, 1e-3)
# A variable this close to a bound, relative to its size, is on it.
ON_BOUND = cython.declare(cython.double, 1e-12)


def checked_statuses(basis: Basis, rows: int, cols: int) -> IndexVector:
    """The columns' statuses and then the rows'. Appended rows are basic, and columns nonbasic."""
    return np.concatenate(
        [
            _checked("col_status", basis.col_status, cols, OFF_BOUNDS),
            _checked("row_status", basis.row_status, rows, BASIC),
        ]
    )


def warm_start(lp: WorkingLP, statuses: ConstFlags) -> None:
    """Give a new ``lp`` any statuses at all."""
    count: Index = 0
    for j in range(lp.size):
        lp.status[j] = statuses[j]
        if statuses[j] == BASIC:
            if count < lp.rows:
                lp.basic[count] = j
            count += 1
    if count != lp.rows:
        crash(lp)


def inherit(lp: WorkingLP, old: WorkingLP, origin: ConstOffsets) -> None:
    """Give a new ``lp`` the basis and weights of ``old``, where variable j was ``origin[j]``.

    A new variable has origin -1. If ``lp`` was made with the old factors, they may still serve.
    """
    memory: Arena = Arena()
    place = memory.raw_indices(old.size)
    unchanged: Index = 0
    same_factors: cython.bint = lp.factors is old.factors and old.factored
    for j in range(lp.size):
        was = origin[j]
        if was >= 0:
            place[was], lp.status[j], lp.row_weight[j] = j, old.status[was], old.row_weight[was]
            if same_factors and old.status[was] == BASIC:
                unchanged += _same_column(lp, j, old, was)
    if same_factors and unchanged == lp.rows:
        for i in range(lp.rows):
            lp.basic[i] = place[old.basic[i]]
        for j in range(lp.cols, lp.size):  # A new row in the place of an old one is not basic.
            if origin[j] < 0:
                lp.status[j] = OFF_BOUNDS
        lp.factored = True
    else:
        warm_start(lp, lp.statuses)


@cython.cfunc
@cython.exceptval(check=False)
def _same_column(lp: WorkingLP, j: Index, old: WorkingLP, was: Index) -> cython.bint:
    first, shift = lp.matrix.start[j], old.matrix.start[was] - lp.matrix.start[j]
    if old.matrix.start[was + 1] != lp.matrix.start[j + 1] + shift:
        return False
    for k in range(first, lp.matrix.start[j + 1]):
        if lp.matrix.index[k] != old.matrix.index[k + shift]:
            return False
        if lp.matrix.value[k] != old.matrix.value[k + shift]:
            return False
    return True


def load_point(lp: WorkingLP, x: ConstDoubles) -> None:
    """Take x and its row activities, with whatever is near or past a bound put on that bound.

    The variables that are left between their bounds are marked basic, ready for a ``crash``.
    """
    for j in range(lp.size):
        if j < lp.cols:
            lp.x[j] = x[j] * lp.data.bound_scale / lp.data.scale[j] if fabs(x[j]) < 1e300 else 0.0
            for k in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
                lp.x[lp.cols + lp.matrix.index[k]] += lp.matrix.value[k] * lp.x[j]
        lp.cost[j], lp.lower[j], lp.upper[j] = lp.true_cost[j], lp.true_lower[j], lp.true_upper[j]
        for upper in range(2):
            if lp.x[j] > 0.5 * lp.data.upper[j] if upper else lp.x[j] < 0.5 * lp.data.lower[j]:
                lp.reveal(j, upper)
        near = ON_BOUND * (1.0 + fabs(lp.x[j]))
        lp.status[j] = BASIC
        if lp.x[j] - lp.lower[j] <= near:
            lp.rest(j, lp.lower[j])
        elif lp.upper[j] - lp.x[j] <= near:
            lp.rest(j, lp.upper[j])


def crash(lp: WorkingLP) -> None:
    """Factor a sparse basis with as many of the variables marked basic as are safely independent.

    Eliminating the transpose makes the wanted columns compete for each row, so that large pivots
    win. A row that none of them gets keeps its own variable.
    """
    columns: Indices = np.flatnonzero(lp.statuses[: lp.cols] == BASIC).astype(np.int32)
    transpose: Elimination = Elimination(len(columns), lp.rows, lp.meter)
    with cython.nogil:
        for n in range(transpose.rows.count):
            j = columns[n]
            transpose.rows.open(n, lp.matrix.start[j + 1] - lp.matrix.start[j])
            for k in range(lp.matrix.start[j], lp.matrix.start[j + 1]):
                if lp.status[lp.cols + lp.matrix.index[k]] != BASIC:
                    transpose.rows.push(n, lp.matrix.index[k], lp.matrix.value[k])
        transpose.cols.transpose(transpose.rows, cython.NULL)
        transpose.run(CRASH_THRESHOLD, CRASH_PIVOT)
        for i in range(lp.rows):
            winner = transpose.row_of_col[i]
            lp.basic[i] = columns[winner] if winner >= 0 else lp.cols + i
        lp.factor()


def _checked(label: str, statuses: ArrayLike, size: int, appended: int) -> IndexVector:
    codes = np.asarray(statuses)
    if codes.ndim != 1 or codes.size > size:
        raise ValueError(f"basis.{label} has shape {codes.shape}, but the problem needs ({size},)")
    known = (codes == 0) | (codes == 1) | (codes == 2) | (codes == 3)
    if not known.all():
        at = int(known.argmin())
        raise ValueError(f"basis.{label}[{at}] is {codes[at]}, but must be 0, 1, 2 or 3")
    return np.concatenate([codes.astype(np.int8), np.full(size - codes.size, appended, np.int8)])
