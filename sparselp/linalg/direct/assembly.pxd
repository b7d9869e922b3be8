cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.direct.reduction cimport Reduction

# The entries of an eliminated node's column of W_ke that lie below a given one.
cdef struct Tail:
    Index begin, end


@cython.final
cdef class Assembly:
    cdef Arena arena
    cdef Reduction reduction
    cdef readonly object values
    cdef double* value
    cdef Offset* lower_start
    cdef Index* lower_rows
    cdef double affordable

    cdef Index parts
    cdef Index* cut
    cdef double* columns
    cdef Tail* tails

    cdef Index shares
    cdef Index* share_cut
    cdef double* triangles

    cdef int _prepare_by_columns(self, Index shares) except -1
    cdef int _prepare_by_nodes(self, Index shares) except -1
    cdef void fill(self, double affordable) noexcept nogil
    cdef double* _line(self, Offset share, Offset i) noexcept nogil
    cdef void _add_nodes(self, Index share) noexcept nogil
    cdef void _collect(self, Index i, double* column) noexcept nogil
    cdef void _gather(self, Index i, double* column) noexcept nogil
    cdef void _finish(self, Index i, double* column) noexcept nogil
