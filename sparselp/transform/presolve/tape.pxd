from libc.math cimport isinf
from libc.stdint cimport int8_t

from sparselp.cdefs cimport Index
from sparselp.transform.presolve.lines cimport Entry, Line, outward
from sparselp.transform.presolve.rounding cimport Sum

# The codes of sparselp.result.Basis.
cdef enum:
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    FREE_AT_ZERO = 3

cdef struct Point:  # indexed by line
    double* value  # kept for columns only
    double* dual
    int8_t* status
    bint is_ray  # costs and finite bounds then count as zero
    bint has_basis
    bint is_complementary  # each column with a dual is on the bound that the dual leans on
    Index blocking_row  # the row that last set the value of a released column

cdef struct Record:
    void (*undo)(Record*, Point*) noexcept
    Index line
    Index partner
    int side
    Index size
    Entry* entries
    double factor
    double cost
    double doubt
    double bound[2]
    double partner_bound[2]

ctypedef void (*Undo)(Record*, Point*) noexcept
ctypedef Point* PointPointer
ctypedef Record* RecordPointer


cdef class Tape:
    cdef Record* records
    cdef Entry* entries
    cdef readonly Py_ssize_t length
    cdef Py_ssize_t capacity, entry_count, entry_capacity

    cdef Record* push(self, Undo undo, Index line) except NULL
    cdef int attach(self, Line* line) except -1
    cdef void replay(self, Point* point) noexcept


cdef Sum dot(Record* record, double* vector, bint is_ray) noexcept


cdef inline int at(int side) noexcept:
    return AT_UPPER if side else AT_LOWER


cdef inline int carried(int status, double factor) noexcept:
    """The status of factor·v, given that of v."""
    return AT_UPPER - status if factor < 0 and status != FREE_AT_ZERO else status


cdef inline double leaning(double dual, int side) noexcept:
    """A dual that can lean only on one side, without the error that might lean on the other."""
    return 0.0 if outward(side) * dual > 0 else dual


cdef inline double datum(Point* point, double number) noexcept:
    """A cost or a bound as it applies to this point."""
    return 0.0 if point.is_ray and not isinf(number) else number
