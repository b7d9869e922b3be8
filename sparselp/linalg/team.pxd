cimport cython
from cpython.pythread cimport PyThread_type_lock

from sparselp.cdefs cimport Index

cdef extern from "pythread.h" nogil:
    unsigned long start_thread "PyThread_start_new_thread"(void (*body)(void*) noexcept nogil, void* argument)
    void free_lock "PyThread_free_lock"(PyThread_type_lock)
    int acquire_within "PyThread_acquire_lock_timed"(PyThread_type_lock, long long microseconds, int)

# One part of a job. `member` is below the team's size, and names the thread's scratch space.
ctypedef void (*Task)(void* context, Index part, Index member) noexcept nogil

cdef struct Helper:
    void* board
    Index member
    int state
    PyThread_type_lock bell

# What a team shares with its helpers. It outlives the team until the last of them has gone.
cdef struct Board:
    Task task
    void* context
    int parts, unclaimed, unfinished
    int busy, holders, lent
    Index helper_count
    Helper* helpers

@cython.final
cdef class Team:
    cdef readonly Index size
    cdef Board* board

    cdef void run(self, Task task, void* context, Index parts) noexcept nogil
    cdef int run_watched(self, Task task, void* context, Index parts, object report) except -1
