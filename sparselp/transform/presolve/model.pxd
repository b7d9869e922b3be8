from libc.math cimport INFINITY, fabs, isinf

from sparselp.cdefs cimport Index
from sparselp.transform.presolve.lines cimport Entry, Line
from sparselp.transform.presolve.matrix cimport Matrix
from sparselp.transform.presolve.tape cimport Tape

cdef struct Sum:  # of the terms of a row, each at its extreme toward one side
    double total  # of the finite terms
    double gross  # of their magnitudes
    double peak  # the largest `gross` so far, which bounds the rounding in `total`
    Index infinite  # how many terms are infinite
    Index redone  # how often the sum was computed afresh

cdef struct Log:  # the lines that changed, oldest first
    Index* lines
    Py_ssize_t length
    Py_ssize_t capacity
    Py_ssize_t read[16]  # how far each rule has got

ctypedef Sum* SumPointer
ctypedef Log* LogPointer


cdef class Model(Matrix):
    cdef Sum* activities
    cdef Sum unknown
    cdef double smallest, largest  # magnitudes of the original entries
    cdef Log row_log, col_log
    cdef int reader
    cdef readonly Tape tape
    cdef double offset
    cdef Index rows_left, cols_left

    cdef Index next_row(self) noexcept
    cdef Index next_column(self) noexcept
    cdef Sum* activity(self, Index row, int side) noexcept
    cdef bint is_implied(self, Index col, int side) noexcept
    cdef int set_bound(self, Index v, int side, double bound) except -1
    cdef int set_entry(self, Entry* entry, double value) except -1
    cdef int shift(self, Index row, double amount) except -1
    cdef int remove(self, Index v) except -1
    cdef int touch(self, Index v) except -1
    cdef Index _next(self, Log* log) noexcept
    cdef void _count(self, Index row, Index col, double value, int times) noexcept


cdef inline void add_term(Sum* terms, double term, int times) noexcept:
    """Add a term (times = 1) or take it back (times = -1)."""
    if isinf(term):
        terms.infinite += times
    else:
        terms.total += times * term
        terms.gross += times * fabs(term)
        terms.peak = max(terms.peak, terms.gross)


cdef inline double room(Sum* terms, double term, double limit, int side) noexcept:
    """How far one term can go toward `side` before the sum must pass its limit on that side.

    `terms` is the sum at its extreme toward the other side, where this one is `term`. The answer
    errs outward by what rounding may have cost, and is infinite if the rest has no extreme.
    """
    cdef bint unlimited = fabs(term) == INFINITY
    cdef double out = 2.0 * side - 1.0
    if terms.infinite > unlimited:
        return out * INFINITY
    return limit - (terms.total - (0.0 if unlimited else term)) + out * 4e-16 * terms.peak
