cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport BytePointer
from sparselp.vertex.dual cimport DualSteps
from sparselp.vertex.primal cimport PrimalSteps
from sparselp.vertex.ranking cimport Ranking
from sparselp.vertex.rays cimport Rays
from sparselp.vertex.working cimport WorkingLP


@cython.final
cdef class Simplex(Arena):
    cdef readonly WorkingLP lp
    cdef readonly bint settled
    cdef public double patience
    cdef DualSteps dual
    cdef PrimalSteps primal
    cdef Rays rays
    cdef object monitor
    cdef bint cleanup, unbounded
    cdef Ranking ranking  # of the method whose turn it is
    cdef int stage
    cdef long long budget, pivots, pivot_limit, stumbles
    cdef double interval, next_record, last_work, offset
    cdef BytePointer kept_status
    cdef Index* kept_basic
    cdef double* earlier
    cdef bint may_sift, sifting
    cdef Index unsifted
    cdef double breadth

    cdef int _tighten(self, WorkingLP lp, bint from_afar) except -1 nogil
    cdef void _set_tolerances(self, WorkingLP lp) noexcept nogil
    cdef bint _is_optimal(self, WorkingLP lp) noexcept nogil
    cdef int _settle(self, WorkingLP lp, bint from_afar) except -1 nogil
    cdef int _go_back(self, WorkingLP lp) except -1 nogil
    cdef int _approach(self, WorkingLP lp) except -1 nogil
    cdef int _turn(self, WorkingLP lp, bint is_dual, bint boxed) except -1 nogil
    cdef bint _sift(self, WorkingLP lp, bint blocked) noexcept nogil
    cdef void _begin(self, WorkingLP lp, bint is_dual) noexcept nogil
    cdef int _refresh(self, WorkingLP lp) except -1 nogil
    cdef void _stumble(self, WorkingLP lp) noexcept nogil
    cdef bint _blocked_row(self, WorkingLP lp, bint boxed) noexcept nogil
    cdef bint _blocked_column(self, WorkingLP lp) noexcept nogil
    cdef int _record(self) except -1
