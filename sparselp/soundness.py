# cython: boundscheck=False, infer_types=True
"""Whether a problem's arrays are still as its constructor left them, in one quick pass."""

import cython
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices


def is_canonical(
    value: ConstDoubles, index: ConstIndices, start: ConstIndices, rows: cython.Py_ssize_t
) -> bool:
    """Whether each column has rising rows, and finite nonzero entries."""
    cols = start.shape[0] - 1
    if cols < 0 or start[0] != 0 or not start[cols] == index.shape[0] == value.shape[0]:
        return False
    for j in range(cols):
        if not start[j] <= start[j + 1] <= index.shape[0]:
            return False
        last: cython.Py_ssize_t = -1
        for k in range(start[j], start[j + 1]):
            if not (last < index[k] < rows and 0 < fabs(value[k]) < INFINITY):
                return False
            last = index[k]
    return True


def are_below(
    values: ConstDoubles, size: cython.Py_ssize_t, limit: cython.double, or_infinite: cython.bint
) -> bool:
    """Whether there are ``size`` values, each of a magnitude below the limit."""
    for k in range(values.shape[0]):
        if not (fabs(values[k]) < limit or (or_infinite and fabs(values[k]) == INFINITY)):
            return False
    return values.shape[0] == size
