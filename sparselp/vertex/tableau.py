# cython: boundscheck=False, infer_types=True
"""Sums of rows and of columns of the tableau B⁻¹[A, -I], for Python code, in scaled units."""

import numpy as np
from cython.cimports.sparselp.cdefs import ConstDoubles, Doubles
from cython.cimports.sparselp.vertex.working import WorkingLP

from sparselp.arrays import Vector


def combine_rows(lp: WorkingLP, weights: ConstDoubles) -> Vector:
    """One weight for each position in the basis."""
    lp.multipliers.clear()
    for i in range(lp.rows):
        lp.multipliers.value[i] = weights[i]
    lp.multipliers.find_nonzeros(0.0)
    lp.factors.transposed(lp.multipliers)
    result = np.empty(lp.size)
    row: Doubles = result
    for j in range(lp.size):
        row[j] = lp.matrix.dot(j, lp.multipliers.value)
    return result


def combine_columns(lp: WorkingLP, weights: ConstDoubles) -> Vector:
    """One weight for each variable."""
    lp.column.clear()
    for j in range(lp.size):
        if weights[j] != 0.0:
            lp.matrix.add_column(lp.column, j, weights[j])
    lp.factors.forward(lp.column)
    lp.factors.backward(lp.column)
    result = np.empty(lp.rows)
    column: Doubles = result
    for i in range(lp.rows):
        column[i] = lp.column.value[i]
    return result
