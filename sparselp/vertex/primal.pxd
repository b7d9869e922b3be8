cimport cython

from sparselp.cdefs cimport Doubles, Index, Indices
from sparselp.vertex.tableau cimport Tableau


cdef class PrimalRatio(Tableau):
    cdef double length, least_pivot

    cdef Index _ratio_test(self, double sign, double room) noexcept nogil
    @cython.final
    cdef double _slack(self, Index position, double rate) noexcept nogil
    cdef void _move_primals(self, Index j, double step) noexcept nogil


cdef class PrimalSimplex(PrimalRatio):
    cdef Doubles weight

    cdef void _begin(self) noexcept nogil
    cdef int _step(self) except -1 nogil
    @cython.final
    cdef void _rank(self, Index j) noexcept nogil
    cdef int _pivot(self, Index position, Index entering, double sign) except -1 nogil


cdef class PrimalPushes(PrimalRatio):
    cdef Indices queue
    cdef Index done, levelled
    cdef double least_profit

    cdef int _step(self) except -1 nogil
    cdef int _push(self, Index j) except -1 nogil
    cdef double _reduced_cost(self, Index j) noexcept nogil
