"""Random LPs built backwards from their answer.

Choose A, a point x and multipliers y and z. Put a bound through x (or through A x) wherever a
multiplier leans on one, and set c = Aᵀy + z. Then x is optimal. Every number is a small integer
times a power of two, so the arithmetic is exact and the status does not hang on a tolerance.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from sparselp.arrays import Vector
from sparselp.gallery.known import KnownLP
from sparselp.gallery.sizes import require_counts, require_fit
from sparselp.options import require_choice
from sparselp.problem import Problem
from sparselp.result import Status

RANDOM_KINDS = (
    *("plain", "degenerate", "rank-deficient", "badly-scaled"),
    *("infeasible", "unbounded", "arbitrary"),
)
# Rows and columns are each scaled by up to 2 to this power: entries then span seven decades.
SCALE_EXPONENT = 6


def planted_lp(
    rows: int, cols: int | None = None, *, per_column: int = 4, band: int = 100, seed: int = 0
) -> KnownLP:
    """A sparse minimisation of any size with a known optimum; by default ``2 * rows`` columns.

    Each column's entries lie within ``band`` consecutive rows, which limits a factor's fill.
    """
    require_counts(1, rows=rows, per_column=per_column, band=band)
    cols = 2 * rows if cols is None else cols
    require_counts(1, cols=cols)
    require_fit(int(rows) + int(cols) * (1 + int(per_column)))
    rng = np.random.default_rng(seed)
    band = min(band, rows)
    col = np.repeat(np.arange(cols), per_column)
    row = (col * rows // cols + rng.integers(band, size=col.size)) % rows
    A = sp.csc_array((_nonzero_integers(rng, col.size), (row, col)), shape=(rows, cols))
    known = _plant(rng, A, degenerate=False)
    known.problem.name = f"planted-{rows}"
    return known


def random_lp(
    seed: int, rows: int | None = None, cols: int | None = None, *, kind: str | None = None
) -> Problem:
    """A small LP with every pattern of bounds, in either sense.

    Consecutive seeds cycle through ``RANDOM_KINDS``. The first four kinds have an optimum, and an
    ``arbitrary`` LP may have any status. Sizes not given are drawn from 1 to 12.
    """
    require_counts(0, seed=seed)
    kind = RANDOM_KINDS[seed % len(RANDOM_KINDS)] if kind is None else kind
    require_choice("kind", kind, RANDOM_KINDS)
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 13)) if rows is None else rows
    cols = int(rng.integers(1, 13)) if cols is None else cols
    require_counts(1, rows=rows, cols=cols)
    require_fit(int(rows) * int(cols))
    # These two kinds add their last row or column themselves.
    shape = (rows - (kind == "infeasible"), cols - (kind == "unbounded"))
    A = _nonzero_integers(rng, shape) * (rng.random(shape) < rng.uniform(0.25, 0.9))
    if kind == "rank-deficient":
        rank = rows // 2
        A[rank:] = rng.integers(-1, 2, (rows - rank, rank)) @ A[:rank]
    known = _plant(rng, sp.csc_array(A), degenerate=kind == "degenerate")
    problem = _SPOILERS[kind](rng, known) if kind in _SPOILERS else known.problem
    sign = rng.choice([1, -1])
    return problem.replace(
        c=sign * problem.c, maximize=sign < 0, offset=rng.integers(-5, 6), name=f"{kind}-{seed}"
    )


def _nonzero_integers(rng: Generator, shape: int | tuple[int, int]) -> Vector:
    return rng.choice([-4.0, -3.0, -2.0, -1.0, 1.0, 2.0, 3.0, 4.0], shape)


def _plant(rng: Generator, A: sp.csc_array, degenerate: bool) -> KnownLP:
    x = rng.integers(-3, 6, A.shape[1]).astype(float)
    col_lower, col_upper, z = _bounds_and_multipliers(rng, x, degenerate, fixed_share=0.05)
    row_lower, row_upper, y = _bounds_and_multipliers(rng, A @ x, degenerate, fixed_share=0.3)
    problem = Problem(A.T @ y + z, A, row_lower, row_upper, col_lower, col_upper)
    return KnownLP(problem, Status.OPTIMAL, x, y)


def _bounds_and_multipliers(
    rng: Generator, values: Vector, degenerate: bool, fixed_share: float
) -> tuple[Vector, Vector, Vector]:
    """Bounds that hold at the values, and multipliers that lean only on the tight ones."""
    size = values.size
    tight = 0.85 if degenerate else 0.5
    side = rng.choice([1, -1, 0], size, p=[0.7 * tight, 0.3 * tight, 1 - tight])
    fixed = rng.random(size) < fixed_share
    below = np.where(rng.random(size) < 0.6, rng.integers(1, 6, size), np.inf)
    above = np.where(rng.random(size) < 0.4, rng.integers(1, 6, size), np.inf)
    below[fixed | (side > 0)] = 0.0
    above[fixed | (side < 0)] = 0.0
    multipliers = side * rng.integers(1, 5, size).astype(float)
    if degenerate:
        multipliers[rng.random(size) < 0.5] = 0.0
    return values - below, values + above, multipliers


def _badly_scaled(rng: Generator, known: KnownLP) -> Problem:
    lp = known.problem
    row, col = (2.0 ** rng.integers(-SCALE_EXPONENT, SCALE_EXPONENT + 1, n) for n in lp.shape)
    A = row[:, None] * lp.A.toarray() * col
    return Problem(
        lp.c * col,
        A,
        lp.row_lower * row,
        lp.row_upper * row,
        lp.col_lower / col,
        lp.col_upper / col,
    )


def _infeasible(rng: Generator, known: KnownLP) -> Problem:
    """A last row demands better than the optimum."""
    optimum = known.objective
    assert optimum is not None
    lp = known.problem
    return lp.replace(
        c=rng.integers(-4, 5, lp.c.size),
        A=np.vstack([lp.A.toarray(), lp.c]),
        row_lower=np.append(lp.row_lower, -np.inf),
        row_upper=np.append(lp.row_upper, optimum - rng.integers(1, 4)),
    )


def _unbounded(rng: Generator, known: KnownLP) -> Problem:
    """A last column pays for a move of the others and cancels its effect on the rows."""
    lp = known.problem
    move = rng.integers(-1, 2, lp.c.size)
    return lp.replace(
        c=np.append(lp.c, -(lp.c @ move) - rng.integers(1, 4)),
        A=np.column_stack([lp.A.toarray(), -(lp.A @ move)]),
        col_lower=np.append(np.where(move < 0, -np.inf, lp.col_lower), 0.0),
        col_upper=np.append(np.where(move > 0, np.inf, lp.col_upper), np.inf),
    )


def _arbitrary(rng: Generator, known: KnownLP) -> Problem:
    """New costs and shifted rows, so that nothing is known of the answer."""
    lp = known.problem
    shift = rng.integers(-3, 4, lp.shape[0])
    return lp.replace(
        c=rng.integers(-4, 5, lp.c.size),
        row_lower=lp.row_lower + shift,
        row_upper=lp.row_upper + shift,
    )


_SPOILERS = {
    "badly-scaled": _badly_scaled,
    "infeasible": _infeasible,
    "unbounded": _unbounded,
    "arbitrary": _arbitrary,
}
