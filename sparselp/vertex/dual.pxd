cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport SparseVector
from sparselp.vertex.ranking cimport Ranking
from sparselp.vertex.working cimport WorkingLP

cdef struct Breakpoint:
    Index variable
    double entry  # of the row
    double size  # of that entry
    double slack  # how far its reduced cost is from changing sign


@cython.final
cdef class DualSteps(Arena):
    cdef Ranking ranking
    cdef SparseVector flips
    cdef Breakpoint* points
    cdef Index* group_end
    cdef Index passed
    cdef double density, network_share, cost_of_weight

    cdef void begin(self, WorkingLP lp) noexcept nogil
    cdef int step(self, WorkingLP lp) except -1 nogil
    cdef int push(self, WorkingLP lp, Index position) except -1 nogil
    cdef void _rank(self, WorkingLP lp, Index position) noexcept nogil
    cdef Index _choose_row(self, WorkingLP lp) noexcept nogil
    cdef Index _collect(self, WorkingLP lp, double sign, double least, double slope) noexcept nogil
    cdef Index _choose_column(self, WorkingLP lp, double sign, double slope) noexcept nogil
    cdef double _reach(self, Index first, Index last, double tolerance) noexcept nogil
    cdef Index _bring_forward(self, Index first, Index last, double step) noexcept nogil
    cdef Index _largest(self, Index first, Index last) noexcept nogil
    cdef double _descent(self, WorkingLP lp, Index first, Index last) noexcept nogil
    cdef void _solve_columns(self, WorkingLP lp, Index entering) noexcept nogil
    cdef void _apply_flips(self, WorkingLP lp) noexcept nogil
    cdef void _move_primals(self, WorkingLP lp, Index position, Index leaving, double step) noexcept nogil
