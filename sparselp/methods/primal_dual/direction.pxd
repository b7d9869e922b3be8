cimport cython

from sparselp.cdefs cimport DoublePointer, Index
from sparselp.methods.primal_dual.iterate cimport Iterate

cdef enum:
    TRIALS = 8

# What a stretch of bounds says of a direction. A limit is the reciprocal of the longest step.
cdef struct Tally:
    double primal_limit, dual_limit
    Index primal_blocker, dual_blocker
    double z_ds, s_dz, ds_dz

# The limits that each trial weight of a term would give.
cdef struct Limits:
    double primal[TRIALS]
    double dual[TRIALS]

# One solution of Newton's equations, with the aims that it was found for.
cdef struct Term:
    DoublePointer dx, implied_dx, aim
    double give
    bint first

@cython.final
cdef class Direction:
    cdef readonly object dx, dy
    cdef Iterate point
    cdef object arrays, memory
    cdef DoublePointer move, ds, dz
    cdef Tally tally
    cdef Tally* tallies
    cdef Limits* limits
    cdef Term term
    cdef DoublePointer trials
    cdef double primal_weight, dual_weight

    cdef int begin(self, Term term, object dx, object dy) except -1
    cdef int correct(self, Term term, object dy, double least, double most) except -1
    cdef int _add(self) except -1
    cdef void _try_part(self, Index part) noexcept nogil
    cdef void _add_part(self, Index part) noexcept nogil
    cdef double _best(self, double* limits, double to_beat) noexcept
