from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.transform.presolve.lines cimport Entry, Line

cdef void* resized(void* block, size_t size) except NULL


cdef class Matrix(Arena):
    cdef Line* lines
    cdef char* spare  # the unused end of the newest block
    cdef size_t spare_size
    cdef void* workspace
    cdef size_t workspace_size
    cdef readonly Index rows, end  # the columns are numbered from `rows` up to `end`
    cdef Index rows_left, cols_left
    cdef readonly Py_ssize_t nonzeros

    cdef void* allocate(self, size_t size) except NULL
    cdef void* scratch(self, size_t size) except NULL
    cdef Entry* find(self, Index row, Index col) noexcept
    cdef Entry* insert(self, Index row, Index col) except NULL
    cdef int _make_room(self, Line* line) except -1
