from sparselp.cdefs cimport Index
from sparselp.transform.presolve.model cimport Model

cdef struct Multiple:  # a line that is `ratio` times an earlier one, its leader
    Index line
    Index leader
    double ratio
    double price  # the cost, divided by the ratio

cdef struct Multiples:
    Multiple* lines
    Index count

ctypedef Multiple* MultiplePointer

cdef Multiples parallel_lines(Model model, Index first, Index end) except *
