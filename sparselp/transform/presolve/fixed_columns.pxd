from sparselp.cdefs cimport Index
from sparselp.transform.presolve.model cimport Model

cdef int fix(Model model, Index col, int side) except -1
