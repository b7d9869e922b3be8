cimport cython

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.storage cimport BytePointer


@cython.final
cdef class Ranking(Arena):
    cdef Index blocks, groups
    cdef double* merit
    cdef double* block_merit
    cdef double* group_merit
    cdef BytePointer stale_block
    cdef BytePointer stale_group

    cdef Index best(self) noexcept nogil
    cdef Index count(self) noexcept nogil

    cdef inline void set(self, Index k, double merit) noexcept nogil:
        self.merit[k] = merit
        self.stale_block[k >> 4] = self.stale_group[k >> 8] = True
