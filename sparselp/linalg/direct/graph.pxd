cimport cython

from libc.stdint cimport int8_t

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena

cdef enum Role:
    SLACK, ELIMINATED, KEPT

ctypedef int8_t* RolePointer


@cython.final
cdef class Graph:
    cdef Arena arena
    cdef readonly Index cols, size, dense_columns
    cdef readonly Offset entries
    cdef Offset* start
    cdef Index* neighbour
    cdef double* value
    cdef Offset dense_column, dense_row

    cdef Offset degree(self, Index node) noexcept nogil


@cython.final
cdef class Form:
    cdef Arena arena
    cdef readonly Graph graph
    cdef readonly str name
    cdef readonly Index size, dense_columns
    cdef readonly double products
    cdef int8_t* role
