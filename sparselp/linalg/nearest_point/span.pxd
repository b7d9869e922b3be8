from sparselp.cdefs cimport ConstDoubles, ConstIndices, Doubles, Flags, Index, Indices
from sparselp.linalg.lu.factors cimport Factors
from sparselp.linalg.lu.storage cimport Meter, SparseVector


cdef class Span:
    cdef readonly object lengths, member
    cdef readonly long long changes
    cdef object rows
    cdef Index dimension, count, members
    cdef Flags is_member
    cdef Meter meter

    cdef ConstIndices start, index
    cdef ConstDoubles entry
    cdef Indices basic, position
    cdef Factors factors
    cdef SparseVector vector

    # The last solve's nonzeros, by unknown, and what an exchange made of them.
    cdef Index found
    cdef Indices unknown
    cdef Doubles value
    cdef double pivot, distance2

    cpdef bint add(self, Index row) except -1
    cpdef int remove(self, Index row) except -1
    cdef int _express(self, Index entering, Index leaving) except -1
    cdef int _exchange(self, Index entering, Index leaving) except -1
    cdef bint _factor(self) except -1
    cdef void _finish_solve(self) noexcept
    cdef object _solve(self, rhs)
