cimport cython

from sparselp.cdefs cimport Doubles, Index, Indices, Offset, Offsets
from sparselp.linalg.lu.storage cimport Lines


@cython.final
cdef class Buckets:
    cdef Index filled
    cdef Indices first, after, before, length

    cdef void place(self, Index line, Offset length) noexcept nogil


@cython.final
cdef class Elimination:
    cdef readonly Index rank
    cdef readonly Indices col_of_row, row_of_col
    cdef Indices order
    cdef Doubles pivots
    cdef Lines lower, upper
    cdef double work

    cdef double threshold, tolerance
    cdef Lines cols, rows
    cdef Buckets col_buckets, row_buckets
    cdef Doubles col_largest, multiplier
    cdef Offsets seen
    cdef Offset entries, visit
    cdef Index best_row, best_col
    cdef double best_cost

    cdef void _record(self, Index i, Index j, double pivot) noexcept nogil
    cdef int _take_singletons(self, bint of_columns, double threshold) except -1
    cdef object _prepare_nucleus(self)
    cdef int _catch_up(self, Index j, Index since) except -1
    cdef int _eliminate_sparsely(self, check) except -1
    cdef bint _stays_sparse(self) noexcept nogil
    cdef int _step(self) except -1 nogil
    cdef void _search(self) noexcept nogil
    cdef void _search_column(self, Index j) noexcept nogil
    cdef bint _search_row(self, Index i) noexcept nogil
    cdef void _offer(self, Index i, Index j, double size) noexcept nogil
    cdef void _retire_column(self, Index j) noexcept nogil
    cdef int _eliminate(self, Index i, Index j) except -1 nogil
    cdef int _update_column(self, Index j, Index i, double factor) except -1 nogil
    cdef int _finish_densely(self, check) except -1
