cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena


@cython.final
cdef class Schedule:
    cdef Arena arena
    cdef readonly Index count, independent
    cdef Index* task_of
    cdef Index* start
    cdef Index* nodes
    cdef double* work_before
