from libc.stdint cimport int8_t

from sparselp.cdefs cimport Index
from sparselp.transform.presolve.lines cimport Entry, Line

cdef void* resized(void* block, size_t size) except NULL


cdef class Matrix:
    cdef Line* lines
    cdef list blocks
    cdef int8_t* spare  # the unused end of the newest block
    cdef size_t spare_size
    cdef readonly Index rows, end  # the columns are numbered from `rows` up to `end`
    cdef readonly Py_ssize_t nonzeros

    cdef void* allocate(self, size_t size) except NULL
    cdef Entry* find(self, Index row, Index col) noexcept
    cdef Entry* insert(self, Index row, Index col) except NULL
    cdef Entry* twin(self, Entry* entry) noexcept
    cdef void unlink(self, Index line, Index place) noexcept
    cdef int _make_room(self, Line* line) except -1
