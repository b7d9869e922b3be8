cimport cython

from sparselp.cdefs cimport Doubles, Index, Indices
from sparselp.linalg.lu.storage cimport SparseVector
from sparselp.vertex.tableau cimport Tableau


cdef struct Breakpoint:
    Index variable
    double entry  # in the pivot row
    double size  # its magnitude
    double slack  # how far the reduced cost is from changing sign


cdef class DualRatio(Tableau):
    cdef object memory
    cdef Breakpoint* points

    cdef Index _collect(self, double sign, double least_pivot) noexcept nogil
    cdef double _reach(self, Index first, Index last, double tolerance) noexcept nogil
    cdef Index _bring_forward(self, Index first, Index last, double step) noexcept nogil
    cdef Index _largest(self, Index first, Index last) noexcept nogil


cdef class DualSimplex(DualRatio):
    cdef Doubles weight
    cdef SparseVector flips
    cdef Indices group_end
    cdef Index passed

    cdef void _begin(self) noexcept nogil
    cdef int _step(self) except -1 nogil
    @cython.final
    cdef void _rank(self, Index position) noexcept nogil
    cdef Index _choose_row(self) noexcept nogil
    cdef Index _choose_column(self, double sign, double slope) noexcept nogil
    cdef double _descent(self, Index first, Index last) noexcept nogil
    cdef void _solve_flips(self) noexcept nogil
    cdef void _apply_flips(self) noexcept nogil
    cdef void _move_primals(self, Index position, Index leaving, double step) noexcept nogil


cdef class DualPushes(DualRatio):
    cdef Index position

    cdef void _begin(self) noexcept nogil
    cdef int _step(self) except -1 nogil
