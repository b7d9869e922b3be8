cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport BitSet, Lines, SparseVector


@cython.final
cdef class Triangle(Arena):
    cdef Lines lines
    cdef bint stacked
    cdef Index spare, first, last
    cdef Index* order
    cdef Index* place
    cdef BitSet pending

    cdef void arrange(self, const Index* order) noexcept nogil
    cdef void move(self, Index i, bint to_front) noexcept nogil
    cdef Offset solve(self, SparseVector vector) noexcept nogil
    cdef Offset solve_pair(self, double* pair) noexcept nogil
    cdef Offset _sweep_entries(self, SparseVector vector, Offset end) noexcept nogil
    cdef Offset _sweep_lines(self, SparseVector vector, Index first) noexcept nogil
