cimport cython

from sparselp.cdefs cimport DoublePointer, Index, IndexPointer
from sparselp.linalg.team cimport Team

# The variables of a point. The last step's are kept, so that it can be taken back.
cdef struct Point:
    DoublePointer x, y, s, z, primal_residual

# What one part of the columns adds to the measures.
cdef struct Sums:
    double objective, dual_objective, primal, dual, products

@cython.final
cdef class Iterate:
    cdef readonly Index size
    cdef readonly object column_array, sign_array, bound_array
    cdef Index rows, cols, parts
    cdef Team team
    cdef readonly object form
    cdef object now_arrays, before_arrays, memory, cuts
    cdef IndexPointer start, index, column, first_column, first_bound
    cdef DoublePointer value, b, c, sign, bound
    cdef Point now, before
    cdef DoublePointer bound_residual, dual_residual, reciprocal, activity
    cdef DoublePointer dx, ds, dz
    cdef double primal_step, dual_step, products
    cdef readonly double harm, error_price
    cdef Sums* sums

    cdef void _advance_part(self, Index part) noexcept nogil
    cdef void _measure_part(self, Index part) noexcept nogil
    cdef object _joined(self)

cdef DoublePointer doubles(object array) except? NULL
