cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.lu.storage cimport Lines, Memory, Meter


@cython.final
cdef class Buckets(Memory):
    cdef Index lines, longest, filled
    cdef Index* first
    cdef Index* after
    cdef Index* before
    cdef Index* length

    cdef void clear(self) noexcept nogil
    cdef void place(self, Index line, Offset length) noexcept nogil


@cython.final
cdef class Elimination(Memory):
    cdef readonly Index rank
    cdef Index* col_of_row
    cdef Index* row_of_col
    cdef Index* order
    cdef double* pivots
    cdef Lines cols, rows, lower, upper

    cdef Meter meter
    cdef double threshold, tolerance
    cdef Buckets col_buckets, row_buckets
    cdef Index* live
    cdef Index* queue
    cdef double* col_largest
    cdef double* multiplier
    cdef Offset* seen
    cdef Offset entries, visit
    cdef Index best_row, best_col
    cdef double best_cost

    cdef int gather(
        self, const Index* start, const Index* index, const double* value, const Index* columns
    ) except -1 nogil
    cdef int run(self, double threshold, double tolerance) except -1 nogil
    cdef void _record(self, Index i, Index j, double pivot) noexcept nogil
    cdef int _take_singletons(
        self, Lines lines, Lines crossing, Lines factor, bint of_columns, double threshold
    ) except -1 nogil
    cdef Index _prepare_nucleus(self) noexcept nogil
    cdef int _catch_up(self, Index j, Index since) except -1 nogil
    cdef int _eliminate_sparsely(self) except -1 nogil
    cdef bint _stays_sparse(self) noexcept nogil
    cdef void _search(self) noexcept nogil
    cdef void _search_column(self, Index j) noexcept nogil
    cdef bint _search_row(self, Index i) noexcept nogil
    cdef void _offer(self, Index i, Index j, double size) noexcept nogil
    cdef void _retire_column(self, Index j) noexcept nogil
    cdef int _eliminate(self, Index i, Index j) except -1 nogil
    cdef int _update_column(self, Index j, Index i, double factor) except -1 nogil
    cdef int _finish_densely(self) except -1
