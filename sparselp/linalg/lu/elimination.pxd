cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.pivots cimport Pivots


@cython.final
cdef class Buckets(Arena):
    cdef Index lines, longest, filled
    cdef Index* first
    cdef Index* after
    cdef Index* before
    cdef Index* length

    cdef void clear(self) noexcept nogil
    cdef void place(self, Index line, Offset length) noexcept nogil


@cython.final
cdef class Elimination(Pivots):
    cdef double threshold
    cdef Buckets col_buckets, row_buckets
    cdef double* col_largest
    cdef double* multiplier
    cdef Offset* seen
    cdef Offset entries, visit
    cdef Index best_row, best_col
    cdef double best_cost

    cdef int run(self, double threshold, double tolerance) except -1 nogil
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
