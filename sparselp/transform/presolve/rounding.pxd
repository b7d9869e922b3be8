# What presolve may put down to rounding. Each tolerance is a share of the numbers that were really
# summed, so neither the units nor a huge number elsewhere can change a decision.
#
# A bound or a cost that came from a sum has a *doubt*: the size of the terms whose rounding it
# still holds. Sums of short numbers, such as integers, are exact and add none. The *blur* of a
# line is the most that a cancellation has magnified the rounding of an entry that it came from.

from libc.math cimport fabs, isinf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from sparselp.cdefs cimport Index

cdef struct Sum:  # from which a huge term can be taken back without a trace
    double total  # of the finite terms
    double lost  # what rounding took from the total
    double gross  # at least the sum of their magnitudes
    Index infinite  # how many terms are infinite

ctypedef Sum* SumPointer


cdef inline double rounding(double terms) noexcept:
    """What a sum of terms of this size may owe to rounding alone."""
    return 1e-15 * terms


cdef inline bint is_negligible(double violation, double terms, double doubt) noexcept:
    """Whether a contradiction may be presolve's own remainder. Old rounding adds up."""
    return violation <= rounding(terms + 16 * doubt)


cdef inline bint is_clear(double violation, double terms, double doubt) noexcept:
    """Whether it is ground for a verdict. One that is neither is left to the method."""
    return violation > 1e-7 * (terms + doubt)


cdef inline bint is_rounded(double number) noexcept:
    """Whether a number uses any of its last 12 bits, as 0.1 does and a time in ms does not."""
    cdef uint64_t bits = 0
    memcpy(&bits, &number, 8)
    return bits & 0xFFF != 0


cdef inline double denoised(double number, double doubt) noexcept:
    return 0.0 if fabs(number) < rounding(doubt) else number


cdef inline double net(double a, double b) noexcept:
    """a + b, or exactly 0 if only the rounding of a few operations on either is left."""
    return denoised(a + b, 4 * fabs(b))


cdef inline double magnification(double a, double b) noexcept:
    """Of the rounding in b, relative to a + b. None if there is none, or if the sum is dropped."""
    return fabs(b / (a + b)) if (is_rounded(a) or is_rounded(b)) and net(a, b) != 0 else 0.0


cdef inline void add_term(Sum* terms, double term, int times) noexcept:
    """Add a term (times = 1) or take it back (times = -1), by Knuth's error-free sum."""
    cdef double before = terms.total, added
    if isinf(term):
        terms.infinite += times
    elif term != 0:
        terms.total += times * term
        added = terms.total - before
        terms.lost += (before - (terms.total - added)) + (times * term - added)
        terms.gross += times * fabs(term) + rounding(terms.gross)


cdef inline double beyond(Sum* terms, double limit) noexcept:
    """The sum of the finite terms, less a limit."""
    return (terms.total - limit) + terms.lost


cdef inline Sum without(Sum* terms, double term) noexcept:
    cdef Sum rest = terms[0]
    add_term(&rest, term, -1)
    return rest
