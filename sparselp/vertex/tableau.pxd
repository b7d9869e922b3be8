from libc.stdint cimport uint8_t

from sparselp.cdefs cimport ConstDoubles, ConstIndices, Doubles, Index, Indices
from sparselp.linalg.lu.factors cimport Factors
from sparselp.linalg.lu.storage cimport SparseVector

cdef enum:
    BLOCK = 64  # merits are ranked in blocks of this many


cdef inline double rounded_up(double step) noexcept nogil:
    """A ratio test's reach, safely past the ratio that set it, however large that is."""
    return step * (1.0 + 1e-15)


cdef class Tableau:
    cdef ConstIndices col_start, col_index, row_start, row_index
    cdef ConstDoubles col_value, row_value
    cdef Doubles cost, lower, upper, x, z
    cdef uint8_t[::1] can_rise, can_fall
    cdef Indices basic
    cdef Factors factors

    cdef public double tolerance
    cdef readonly long long steps
    cdef readonly Index blocked
    cdef bint decayed

    cdef SparseVector column, multipliers
    cdef Index row_count
    cdef Indices row_variables
    cdef Doubles row_entries, sums

    cdef Doubles merit, block_merit
    cdef Indices block_best

    cdef void _begin(self) noexcept nogil
    cdef int _step(self) except -1 nogil
    cdef void _add_column(self, SparseVector vector, Index j, double times) noexcept nogil
    cdef void _load_spike(self, Index j) noexcept nogil
    cdef void _load_column(self, Index j) noexcept nogil
    cdef void _load_row(self) noexcept nogil
    cdef void _move_duals(self, double step) noexcept nogil
    cdef int _exchange(self, Index position, Index entering, double pivot, double again) except -1 nogil
    cdef void _rest(self, Index j, double value) noexcept nogil
    cdef Index _best(self) noexcept nogil
