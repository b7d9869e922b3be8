cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena

# Where a supernode lies: its columns, its list of rows and its panel.
cdef struct Node:
    Index first, width, height, parent
    Offset rows, panel

# An earlier supernode, whose rows from `top` to `top + reach` are columns of this one.
cdef struct Source:
    Index node, top, reach

ctypedef Node* NodePointer


@cython.final
cdef class Supernodes:
    cdef Arena arena
    cdef readonly Index count, columns, widest
    cdef readonly Offset entries
    cdef readonly object rows
    cdef Node* nodes
    cdef Index* row
    cdef Offset* source_start
    cdef Source* sources
    cdef double* work

    cdef int _list_rows(self, Offset* start, Index* index, Index* owner, Arena scratch) except -1
    cdef int _list_sources(self, Index* owner) except -1
