cimport cython
from libc.stdint cimport uint64_t

from sparselp.cdefs cimport Doubles, Index, Indices, Offset
from sparselp.linalg.lu.storage cimport Lines, SparseVector

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int lowest_bit(unsigned __int64 w) { unsigned long k; _BitScanForward64(&k, w); return k; }
    #else
    #define lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit(uint64_t word) noexcept nogil


@cython.final
cdef class Triangle:
    cdef Lines lines
    cdef Doubles pivots
    cdef bint unit
    cdef Index first, last
    cdef Indices order, place
    cdef uint64_t[::1] pending

    cdef void move(self, Index i, bint to_front) noexcept nogil
    cdef Offset solve(self, SparseVector vector) noexcept nogil
    cdef void _mark(self, Index i) noexcept nogil
    cdef bint _settle(self, SparseVector vector, Index i) noexcept nogil


@cython.final
cdef class Factors:
    cdef readonly Index size, updates
    cdef public double threshold
    cdef object matrix, check
    cdef double overhead, cost, wear, work
    cdef Offset entries, added
    cdef Triangle lower, lower_transposed, upper, upper_transposed
    cdef Lines etas
    cdef Indices eta_row
    cdef SparseVector spike, row, scratch
    cdef Index row_position

    cpdef bint worn(self) noexcept nogil
    cdef void forward(self, SparseVector vector) noexcept nogil
    cdef void backward(self, SparseVector vector) noexcept nogil
    cdef void load_spike(self, SparseVector column) noexcept nogil
    cdef void inverse_row(self, Index position, SparseVector result) noexcept nogil
    cdef int update(self, Index position, double pivot) except -1 nogil
    cdef void _solve_upper(self, Triangle triangle, SparseVector vector) noexcept nogil
    cdef void _load_row(self, Index position) noexcept nogil
    cdef void _finish_transposed(self, SparseVector vector) noexcept nogil
    cdef int _replace_in_upper(self, Index position) except -1 nogil
    cdef int _load(self, values) except -1
