"""Whether xᵀM x is always positive, or never negative, by symmetric pivoting on H = M + Mᵀ.

Each test returns two witnesses, or ``None`` where there is none: a nonzero x with xᵀM x <= 0, and
one with xᵀM x < 0.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
import scipy.linalg

from sparselp.analysis.decimals import Integers
from sparselp.arrays import Vector
from sparselp.lcp.monotone_system import SEMIDEFINITE_SLACK

Witnesses: TypeAlias = tuple[list[Any] | None, list[Any] | None]


def exact_witnesses(M: Integers) -> Witnesses:
    """Eliminate in [H I]. Row k then holds the x for which xᵀH x has the sign of its pivot."""
    n = len(M)
    rows, previous, flat = np.hstack([M + M.T, np.eye(n, dtype=object)]), 1, None
    for k in range(n):
        pivot, x = rows[k, k], rows[k, n:]
        if pivot > 0:
            below = rows[k + 1 :]
            below[:] = (pivot * below - np.outer(below[:, k], rows[k])) // previous
            previous = pivot
            continue
        if pivot == 0:
            coupled = k + np.flatnonzero(rows[k, k:n])
            if not coupled.size:
                flat = _lowest_terms(x)
                continue
            # Along x the form is linear, so far enough that way it is negative.
            j = coupled[0]
            x = rows[j, n:] - (abs(rows[j, j]) + 1) * rows[k, j] * x
        return _lowest_terms(x), _lowest_terms(x)
    return flat, None


def rounded_witnesses(M: Vector) -> Witnesses:
    """Cholesky's method, with the diagonal moved a little down and then a little up."""
    H = M / 2 + M.T / 2
    slack = np.diag(SEMIDEFINITE_SLACK * np.abs(H.diagonal()) + np.finfo(float).tiny)
    return _failure(H - slack), _failure(H + slack)


def _failure(H: Vector) -> list[float] | None:
    """The direction in which the first bad pivot is the curvature."""
    failed = scipy.linalg.lapack.dpotrf(H)[1] - 1
    if failed < 0:
        return None
    x = np.zeros(len(H))
    x[failed] = 1.0
    if failed:
        leading = scipy.linalg.cho_factor(H[:failed, :failed])
        x[:failed] = -scipy.linalg.cho_solve(leading, H[:failed, failed])
    return x.tolist()


def _lowest_terms(x: Integers) -> list[int]:
    return (x // math.gcd(*x)).tolist()
