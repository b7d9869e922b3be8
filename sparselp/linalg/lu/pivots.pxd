from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport Lines, Meter


cdef class Pivots(Arena):
    cdef readonly Index rank
    cdef Index* col_of_row
    cdef Index* row_of_col
    cdef Index* order
    cdef double* pivots
    cdef Lines cols, rows, lower, upper

    cdef Meter meter
    cdef double tolerance
    cdef Index* live
    cdef Index* queue

    cdef int gather(
        self, const Index* start, const Index* index, const double* value, const Index* columns
    ) except -1 nogil
    cdef int begin(self, double threshold, double tolerance) except -1 nogil
    cdef void record(self, Index i, Index j, double pivot) noexcept nogil
    cdef int _take_singletons(
        self, Lines lines, Lines crossing, Lines factor, bint of_columns, double threshold
    ) except -1 nogil
