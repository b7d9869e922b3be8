cimport cython

from sparselp.cdefs cimport DoublePointer, Doubles, Index, Indices, Offset, Offsets
from sparselp.linalg.team cimport Team

# What is done with one tile. It writes only to that tile's lines, so any thread may do it.
ctypedef void (*TileTask)(void* context, Index tile) noexcept nogil

cdef struct Sweep:
    TileTask task
    void* context
    Offset tiles, parts

cdef struct Product:
    void* lines
    DoublePointer vector, out
    bint magnitudes

@cython.final
cdef class Lines:
    cdef readonly Index count, width, tiles
    cdef Indices first, grouped, order, steps, index
    cdef Offsets start
    cdef Doubles value
    cdef public Team team

    cdef void sweep(self, TileTask task, void* context) noexcept nogil
    cdef void multiply(
        self, Index tile, DoublePointer vector, DoublePointer out, bint magnitudes
    ) noexcept nogil
