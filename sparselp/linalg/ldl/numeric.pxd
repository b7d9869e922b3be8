from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.ldl.supernodes cimport Node, Source
from sparselp.linalg.ldl.tiles cimport Tiles

# A factor and the matrix that it is made from. Panels and pivots are floats if `single`.
cdef struct Panels:
    Node* nodes
    Index* rows
    Offset* source_start
    Source* sources
    Offset* matrix_start
    Index* matrix_rows
    double* values
    double* signs
    void* entries
    void* pivots
    bint single
    Tiles tiles

# What one thread needs beside them.
cdef struct Bench:
    Index* position
    Index* slot
    Index* column
    double* magnitude
    void* packed
    void* product
    Index repairs

# Rows of a product that BLAS forms at once, so that they are still in cache when scattered.
cdef enum:
    CHUNK = 192

ctypedef Panels* PanelsPointer
ctypedef Bench* BenchPointer

cdef void load(Panels* factor, Bench* bench, Index node) noexcept nogil
cdef void subtract(Panels* factor, Bench* bench, Index node, Offset begin, Offset end) noexcept nogil
cdef void finish(Panels* factor, Bench* bench, Index node) noexcept nogil
