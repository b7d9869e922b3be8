cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.elimination cimport Elimination
from sparselp.linalg.lu.storage cimport BitSet, Lines, Meter, SparseVector
from sparselp.linalg.lu.triangle cimport Triangle


@cython.final
cdef class Factors(Arena):
    cdef readonly Index size, updates
    cdef readonly Meter meter
    cdef double threshold, overhead, cost, wear
    cdef Offset entries, added
    cdef Elimination elimination
    cdef Triangle lower, lower_transposed, upper, upper_transposed
    cdef double* inverse_pivot
    cdef Index* reversed_order

    cdef Lines etas, readers
    cdef Index eta_count
    cdef Index* eta_row
    cdef BitSet due

    cdef SparseVector row, scratch
    cdef Index row_position, spike_count
    cdef Index* spike_index
    cdef double* spike_value
    cdef double* pair

    cdef int decompose(
        self, const Index* start, const Index* index, const double* value, Index units, Index* basic
    ) except -1 nogil
    cpdef bint worn(self) noexcept nogil
    cdef void forward(self, SparseVector vector) noexcept nogil
    cdef void backward(self, SparseVector vector) noexcept nogil
    cdef void load_spike(self, SparseVector column) noexcept nogil
    cdef void solve_pair(self, SparseVector column, SparseVector other) noexcept nogil
    cdef void transposed(self, SparseVector vector) noexcept nogil
    cdef void inverse_row(self, Index position, SparseVector result) noexcept nogil
    cdef int update(self, Index position, double pivot) except -1 nogil

    cdef int _store_factors(self) except -1 nogil
    cdef int _store_eta(self, Index position) except -1 nogil
    cdef int _replace_in_upper(self, Index position) except -1 nogil
    cdef Offset _apply_few_etas(self, SparseVector vector) noexcept nogil
    cdef void _apply_eta(self, Index eta, SparseVector vector) noexcept nogil
    cdef void _charge_upper(self, double work) noexcept nogil
    cdef void _load_row(self, Index position) noexcept nogil
    cdef void _finish_transposed(self, SparseVector vector) noexcept nogil
    cdef int _load(self, values) except -1
    cdef object _unload(self)
