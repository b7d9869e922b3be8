cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport SparseVector
from sparselp.vertex.working cimport WorkingLP

cpdef enum Evidence:
    NO_RAY = 0
    DOUBTFUL = 1  # it leaks a little more than rounding
    PROOF = 2


@cython.final
cdef class Rays(Arena):
    cdef readonly Evidence farkas_evidence
    cdef double* farkas
    cdef double* edge
    cdef double* trial
    cdef double* target
    cdef double* product
    cdef double* terms
    cdef double* remainder

    cdef Evidence from_row(self, WorkingLP lp, Index position) noexcept nogil
    cpdef bint from_column(self, WorkingLP lp, Index variable) noexcept nogil
    cdef Evidence _refine_farkas(self, WorkingLP lp) noexcept nogil
    cdef Evidence _judge_farkas(self, WorkingLP lp) noexcept nogil
    cdef bint _judge_edge(self, WorkingLP lp) noexcept nogil
    cdef void _clear_sums(self, Index count) noexcept nogil
    cdef void _add(self, Index k, double a, double b) noexcept nogil
