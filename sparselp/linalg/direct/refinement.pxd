cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.direct.reduction cimport Errors, Reduction
from sparselp.linalg.ldl.factor cimport LDL

# How a solve went: its steps of refinement, its largest error over the one allowed, and whether
# the first equation needed those steps.
cdef struct Verdict:
    Index steps
    double excess
    bint dual_strained


@cython.final
cdef class RefinedSolver:
    cdef Arena arena
    cdef Reduction reduction
    cdef object factor
    cdef LDL ldl
    # Vectors of W: the solution, then each step of its refinement.
    cdef object vectors
    cdef double* solution
    # Vectors of K: the weighted residual, then the image of each step.
    cdef double* residual
    cdef double* triangle
    # The worst errors on this factor, over the sizes of K's right-hand side and of its solution.
    cdef Errors error_by_side, error_by_solution
    cdef Errors errors
    cdef bint checked

    cdef int solve(
        self, double* f, double* g, Errors allowed, double* out, Verdict* verdict
    ) except -1 nogil
    cdef int _substitute(self, Offset vector) except -1 nogil
    cdef bint _accurate(self, double* f, double* g, Errors allowed, double side) noexcept nogil
    cdef bint _is_column(self, Index i) noexcept nogil
    cdef Index _refine(self, Errors allowed) except -1 nogil


cdef double largest(double* x, Offset size) noexcept nogil
