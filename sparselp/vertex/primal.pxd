cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport SparseVector
from sparselp.vertex.ranking cimport Ranking
from sparselp.vertex.working cimport WorkingLP


@cython.final
cdef class PrimalSteps(Arena):
    cdef Ranking ranking
    cdef SparseVector projection
    cdef Index* near
    cdef double length, misses

    cdef void begin(self, WorkingLP lp) noexcept nogil
    cdef int step(self, WorkingLP lp) except -1 nogil
    cdef int push(self, WorkingLP lp, Index j, double least_pivot, double least_profit) except -1 nogil
    cdef void _rank(self, WorkingLP lp, Index j) noexcept nogil
    cdef Index _ratio_test(self, WorkingLP lp, double sign, double room, double least) noexcept nogil
    cdef void _move_primals(self, WorkingLP lp, Index j, double step) noexcept nogil
    cdef double _project(self, WorkingLP lp, Index entering) noexcept nogil
    cdef int _pivot(self, WorkingLP lp, Index position, Index entering, double sign) except -1 nogil
    cdef void _move_duals(self, WorkingLP lp, Index entering, double pivot, double weight) noexcept nogil
