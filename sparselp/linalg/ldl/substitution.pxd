cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.ldl.numeric cimport Panels
from sparselp.linalg.ldl.schedule cimport Schedule
from sparselp.linalg.ldl.supernodes cimport Node
from sparselp.linalg.team cimport Team

cdef enum Stage:
    SUBTREES_FORWARD, ROWS_FORWARD, ROWS_BACKWARD, SUBTREES_BACKWARD

# A solve under way, as its threads see it.
cdef struct Sweeps:
    Panels* factor
    Index* start
    Index* nodes
    Index shares, columns
    void* x
    void* copies  # of x, one for each share after the first
    void* sums  # of one panel's columns, likewise
    Offset sum_stride
    Stage stage
    Node node

ctypedef Sweeps* SweepsPointer


@cython.final
cdef class Substitution:
    cdef Arena arena
    cdef Schedule schedule
    cdef Team team
    cdef Sweeps* sweeps
    cdef float* rounded

    cdef void solve(self, double* x) noexcept nogil
