cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport BytePointer, SparseVector


@cython.final
cdef class Matrix(Arena):
    cdef Index rows, cols, size
    cdef Index* start
    cdef Index* index
    cdef double* value

    cdef bint has_rows
    cdef Index* row_start
    cdef Index* row_split
    cdef Index* row_index
    cdef double* row_value
    cdef Index* place_in_row
    cdef Index* place_in_col

    cdef Index count
    cdef Index* variables
    cdef double* entries
    cdef double* sums

    cdef void build_rows(self, BytePointer movable) noexcept nogil
    cdef void set_movable(self, Index j, bint movable) noexcept nogil
    cdef Offset price(self, SparseVector multipliers) noexcept nogil
    cdef Offset subtract_rows(self, SparseVector multipliers, double* z) noexcept nogil

    cdef inline void add_column(self, SparseVector vector, Index j, double times) noexcept nogil:
        cdef Index k
        for k in range(self.start[j], self.start[j + 1]):
            vector.add(self.index[k], times * self.value[k])

    cdef inline double dot(self, Index j, const double* y) noexcept nogil:
        cdef Index k
        cdef double total = 0.0
        for k in range(self.start[j], self.start[j + 1]):
            total += self.value[k] * y[self.index[k]]
        return total
