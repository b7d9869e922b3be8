cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.direct.graph cimport Form
from sparselp.linalg.team cimport Team

cdef enum Stage:
    WEIGH, CONDENSE_ELIMINATED, CONDENSE_KEPT, EXPAND, RESIDUAL, PUBLISH

# The largest entries of a residual, among the columns of A and among its rows.
cdef struct Errors:
    double dual, primal


@cython.final
cdef class Reduction:
    cdef Arena arena
    cdef Team team
    cdef Index cols, size, eliminated, kept, slacks
    cdef Index* node
    cdef Index* position
    cdef double* diagonal
    cdef double damping

    cdef Index* link_start
    cdef Index* link_row
    cdef double* link_value
    cdef Index* slack_start
    cdef double* slack_value

    cdef Offset* row_start
    cdef Offset* row_split
    cdef Index* row_index
    cdef double* row_value

    cdef Index parts
    cdef Index* eliminated_cut
    cdef Index* kept_cut
    cdef Errors* errors

    cdef Stage stage
    cdef const double* f
    cdef const double* g
    cdef double* v
    cdef double* out

    cdef int _number(self, Form form, const Index* kept) except -1
    cdef int _copy(self, Form form) except -1
    cdef int _divide(self, Form form) except -1

    cdef void weigh(self, const double* weights) noexcept nogil
    cdef void condense(self, const double* f, const double* g, double* v) noexcept nogil
    cdef void expand(self, const double* f, const double* g, double* v) noexcept nogil
    cdef Errors residual(self, const double* f, const double* g, double* v, double* out) noexcept nogil
    cdef void publish(self, double* v, double* out) noexcept nogil

    cdef void _run(self, Stage stage, const double* f, const double* g, double* v, double* out) noexcept nogil
    cdef void _do(self, Index part) noexcept nogil
    cdef double _given(self, Index position) noexcept nogil
    cdef void _weigh(self, Index part) noexcept nogil
    cdef void _condense_eliminated(self, Index begin, Index end) noexcept nogil
    cdef void _expand(self, Index begin, Index end) noexcept nogil
    cdef void _expand_row(self, Index e, double known) noexcept nogil
    cdef Errors _residual(self, Index begin, Index end) noexcept nogil


cdef Index* even_cuts(Arena arena, Offset* effort, Index count, Index parts) except NULL
