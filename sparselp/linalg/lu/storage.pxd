cimport cython

from sparselp.cdefs cimport Doubles, Index, Indices, Offset, Offsets


@cython.final
cdef class SparseVector:
    cdef Index size, count
    cdef Indices index
    cdef Doubles value

    cdef void clear(self) noexcept nogil
    cdef void add(self, Index i, double amount) noexcept nogil
    cdef void assign(self, SparseVector other) noexcept nogil
    cdef void find_nonzeros(self) noexcept nogil


@cython.final
cdef class Lines:
    cdef Index count
    cdef Offset used
    cdef Offsets start, end, limit
    cdef Indices index
    cdef Doubles value

    cdef int open(self, Index line, Offset room) except -1 nogil
    cdef int reserve(self, Index line, Offset extra) except -1 nogil
    cdef void push(self, Index line, Index i, double value) noexcept nogil
    cdef double remove(self, Index line, Index i) noexcept nogil
    cdef Lines transposed(self, Index count, Index spare)
    cdef int _grow(self) except -1
