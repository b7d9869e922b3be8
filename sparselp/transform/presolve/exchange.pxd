from sparselp.cdefs cimport Index
from sparselp.transform.presolve.model cimport Model

cdef int exchange(Model model, Index row, Index col, bint implied_free) except -1
