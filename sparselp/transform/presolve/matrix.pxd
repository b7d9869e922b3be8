from sparselp.cdefs cimport Index
from sparselp.transform.presolve.lines cimport Entry, Line

cdef void* resized(void* block, size_t size) except NULL


cdef class Matrix:
    cdef Line* lines
    cdef Entry* first_places
    cdef readonly Index rows, end  # the columns are numbered from `rows` up to `end`
    cdef readonly Py_ssize_t nonzeros

    cdef Entry* find(self, Index row, Index col) noexcept
    cdef Entry* insert(self, Index row, Index col) except NULL
    cdef Entry* twin(self, Entry* entry) noexcept
    cdef void unlink(self, Index line, Index place) noexcept
    cdef int _make_room(self, Line* line) except -1
