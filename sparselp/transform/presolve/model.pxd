cimport cython

from sparselp.cdefs cimport Index
from sparselp.transform.presolve.lines cimport Entry, Line
from sparselp.transform.presolve.matrix cimport Matrix
from sparselp.transform.presolve.rounding cimport Sum
from sparselp.transform.presolve.tape cimport Tape

cdef struct Log:  # the lines that changed, oldest first
    Index* lines
    Py_ssize_t length
    Py_ssize_t capacity
    Py_ssize_t read[16]  # how far each rule has got

ctypedef Log* LogPointer


@cython.final
cdef class Model(Matrix):
    cdef Sum* activities
    cdef double* cost_doubts  # by line
    cdef double smallest, largest  # magnitudes of the original entries
    cdef double least_bound  # the least magnitude of an original bound, other than zero
    cdef Log row_log, col_log
    cdef int reader
    cdef readonly Tape tape
    cdef double offset

    cdef Index next_row(self) noexcept
    cdef Index next_column(self) noexcept
    cdef bint is_implied(self, Index col, int side) noexcept
    cdef bint is_remote(self, Index v, int side) noexcept
    cdef int set_bound(self, Index v, int side, double bound) except -1
    cdef int set_entry(self, Entry* entry, double value) except -1
    cdef int shift(self, Index row, double amount, double doubt) except -1
    cdef int charge(self, Index col, double amount, double doubt) except -1
    cdef int remove(self, Index v) except -1
    cdef inline int touch(self, Index v) except -1
    cdef int _read(self, Index first, const double[::1] lower, const double[::1] upper) except -1
    cdef int _grow(self, Log* log) except -1
    cdef inline Index _next(self, Log* log) noexcept
    cdef inline void _count(self, Index row, Index col, double value, int times) noexcept


cdef inline Sum* activity(Model model, Index row, int side) noexcept:
    """The extreme toward one side that the column bounds allow a row."""
    return model.activities + 2 * <size_t> row + side
