"""First bases: from a caller's statuses, or from the variables that a point holds off bounds."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sparselp.arrays import IndexVector, Mask
from sparselp.linalg.lu.elimination import Elimination
from sparselp.result import AT_LOWER, AT_UPPER, BASIC, FREE_AT_ZERO, Basis
from sparselp.vertex.working import WorkingLP

# A crash may pass over doubtful pivots, since pushes bring in later whatever it leaves out.
CRASH_THRESHOLD = 0.3
CRASH_PIVOT = 1e-3


def warm_start(lp: WorkingLP, basis: Basis, check: Callable[[], None]) -> None:
    """Load any statuses at all. Appended rows begin basic, and appended columns nonbasic."""
    codes = np.concatenate(
        [
            _checked("col_status", basis.col_status, lp.cols, AT_LOWER),
            _checked("row_status", basis.row_status, lp.rows, BASIC),
        ]
    )
    basic = np.flatnonzero(codes == BASIC).astype(np.int32)
    lp.factor(basic if basic.size == lp.rows else crash(lp, codes == BASIC, check))
    lp.place(codes == AT_UPPER)


def crash(lp: WorkingLP, wanted: Mask, check: Callable[[], None]) -> IndexVector:
    """A sparse basis with as many of the wanted variables as are safely independent.

    Eliminating the transpose makes the wanted columns compete for each row, so that large pivots
    win. A row that none of them gets keeps its own variable.
    """
    basic = np.arange(lp.cols, lp.x.size, dtype=np.int32)
    columns = np.flatnonzero(wanted[: lp.cols])
    rows = np.flatnonzero(~wanted[lp.cols :]).astype(np.int32)
    transpose = lp.matrix[:, columns].tocsr().T
    winners = np.asarray(
        Elimination(transpose, rows, CRASH_THRESHOLD, CRASH_PIVOT, check).row_of_col
    )
    basic[rows[winners >= 0]] = columns[winners[winners >= 0]]
    return basic


def _checked(label: str, statuses: ArrayLike, size: int, appended: int) -> IndexVector:
    codes = np.asarray(statuses)
    if codes.ndim != 1 or codes.size > size:
        raise ValueError(f"basis.{label} has shape {codes.shape}, but the problem needs ({size},)")
    known = np.isin(codes, (AT_LOWER, BASIC, AT_UPPER, FREE_AT_ZERO))
    if not known.all():
        at = int(known.argmin())
        raise ValueError(f"basis.{label}[{at}] is {codes[at]}, but must be 0, 1, 2 or 3")
    return np.concatenate([codes.astype(np.int8), np.full(size - codes.size, appended)])
