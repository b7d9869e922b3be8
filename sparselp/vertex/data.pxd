cimport cython

from sparselp.cdefs cimport ConstDoubles, Index
from sparselp.linalg.arena cimport Arena


@cython.final
cdef class ScaledData(Arena):
    cdef Index cols, size
    cdef double* scale
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef readonly double cost_scale, bound_scale, sign
    cdef double far
    cdef bint new_bounds, crossed
    cdef double cost_patience, bound_patience

    cpdef int load(self, problem) except -1
    cdef Index _store_costs(self, ConstDoubles c) noexcept
    cdef Index _store_bounds(self, ConstDoubles lower, ConstDoubles upper, Index first) noexcept
    cdef double _typical_cost(self) noexcept
    cdef double _typical_bound(self) noexcept
