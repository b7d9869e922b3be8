cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.ldl.numeric cimport Bench, Panels
from sparselp.linalg.ldl.schedule cimport Schedule
from sparselp.linalg.ldl.substitution cimport Substitution
from sparselp.linalg.ldl.supernodes cimport Supernodes
from sparselp.linalg.team cimport Team


@cython.final
cdef class LDL:
    cdef readonly Supernodes layout
    cdef readonly tuple storage
    cdef public bint portable
    cdef Arena arena
    cdef Team team
    cdef Schedule schedule
    cdef Substitution substitution
    cdef Panels* panels
    cdef Bench** benches
    cdef Index bench_count, reported
    cdef Offset matrix_entries
    cdef int* finished
    cdef object spend

    cdef int refill(self, double* values, bint single) except -1
    cdef Index count_repairs(self) noexcept
    cdef void do_task(self, Index task, Bench* bench) noexcept nogil
