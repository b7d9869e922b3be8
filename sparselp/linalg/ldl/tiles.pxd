# The vector loops of tiles.h, which says what they do.

from sparselp.cdefs cimport Index, Offset

ctypedef fused Real:
    float
    double

cdef extern from "sparselp/linalg/ldl/tiles.h" nogil:
    ctypedef struct Update:
        void* target
        const void* source
        Offset width, stride
        const Index* rows
        const Index* position
        Index height, depth
        const void* packed
        Index slots
        bint scattered
        const Index* column
        Index triangle
        const Index* slot

    ctypedef void (*Sweep)(
        const void* block, Offset stride, Index height, Index size, const Index* rows, void* own,
        void* x,
    ) noexcept nogil

    ctypedef struct Tiles:
        Index lanes
        bint rivals_blas
        void (*subtract)(const Update*) noexcept nogil
        Sweep forward, backward

    Tiles choose_tiles(bint single, bint portable)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)
