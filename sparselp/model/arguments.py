# cython: boundscheck=False, infer_types=True
"""The arguments of an edit, checked and copied. Compiled, since loops make many small edits."""

from typing import Any

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import INFINITY, copysign, fabs
from cython.cimports.sparselp.cdefs import (
    ConstDoubles,
    ConstIndices,
    ConstOffsets,
    Doubles,
    Offsets,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.problem import INFINITE_BOUND, checked_csc, checked_floats

INFINITE = cython.declare(cython.double, INFINITE_BOUND)
COMPRESSED = (sp.csr_array, sp.csc_array, sp.csr_matrix, sp.csc_matrix)


def first_outside(indices: ConstOffsets, count: cython.Py_ssize_t) -> int:
    """The place of the first index that is not in ``range(count)``, or -1."""
    for k in range(indices.shape[0]):
        if not 0 <= indices[k] < count:
            return k
    return -1


def numbers(label: str, values: Any, size: int, are_bounds: cython.bint = False) -> Vector:
    """A new vector, with a scalar broadcast. Only bounds may be infinite."""
    vector = np.empty(size)
    if isinstance(values, float):
        vector.fill(values)
    else:
        given = _reals(label, values)
        if given.ndim and given.shape != (size,):
            raise ValueError(f"{label} has shape {given.shape}, but ({size},) is needed")
        vector[...] = given
    view: Doubles = vector
    for k in range(view.shape[0]):
        if are_bounds and fabs(view[k]) >= INFINITE:
            view[k] = copysign(INFINITY, view[k])
        elif not fabs(view[k]) < INFINITY:
            raise ValueError(f"{label}[{k}] is {view[k]}")
    return vector


def triplets_of(A: Any, axis: int, length: int) -> tuple[int, IndexVector, IndexVector, Vector]:
    """How many rows (axis 0) or columns of this length A has, and its nonzeros as triplets.

    A vector is one such line.
    """
    if not sp.issparse(A):
        A = _reals("A", A)
    if A.ndim == 1:
        A = A.reshape((-1, 1) if axis else (1, -1)) if A.shape[0] else np.zeros((0, 0))
    if A.shape == (0, 0):
        A = np.zeros((length, 0) if axis else (0, length))
    if A.ndim != 2 or A.shape[1 - axis] != length:
        kind = "rows" if axis else "columns"
        raise ValueError(f"A has shape {A.shape}, but the model has {length} {kind}")
    if isinstance(A, np.ndarray):
        rows, cols = A.nonzero()
        triplets: Any = rows.astype(np.int64), cols.astype(np.int64), A[rows, cols]
    elif A.dtype.kind == "c":
        raise ValueError("A must hold real numbers: they are complex")
    else:
        triplets = _triplets(A) if isinstance(A, COMPRESSED) else None
        triplets = triplets or _triplets(checked_csc(A))
    values: ConstDoubles = triplets[2]
    for k in range(values.shape[0]):
        if not fabs(values[k]) < INFINITY:
            raise ValueError(f"A[{triplets[0][k]}, {triplets[1][k]}] is {values[k]}")
    return A.shape[axis], *triplets


@cython.cfunc
def _reals(label: str, values: Any) -> Vector:
    if type(values) is list and len(values) == 1 and isinstance(values[0], float):
        return np.array(values)
    if type(values) is np.ndarray and values.dtype.kind == "f":
        return values.astype(np.float64, copy=False)
    return checked_floats(label, values)


@cython.cfunc
def _triplets(A: Any) -> Any:
    """Those of a compressed matrix, or None if it may be malformed or hold an entry twice."""
    by_rows: cython.bint = A.format == "csr"
    count: cython.Py_ssize_t = A.shape[not by_rows]
    length: cython.Py_ssize_t = A.shape[by_rows]
    inner, values = np.array(A.indices, np.int64), np.array(A.data, np.float64)
    outer = np.empty(inner.size, np.int64)
    start: ConstIndices = np.ascontiguousarray(A.indptr, np.int32)
    index: ConstOffsets = inner
    owner: Offsets = outer
    if (
        start.shape[0] != count + 1
        or start[0] != 0
        or not start[count] == inner.size == values.size
    ):
        return None
    for line in range(count):
        if not start[line] <= start[line + 1] <= start[count]:
            return None
        for k in range(start[line], start[line + 1]):
            if not (index[k - 1] if k > start[line] else -1) < index[k] < length:
                return None
            owner[k] = line
    return (outer, inner, values) if by_rows else (inner, outer, values)
