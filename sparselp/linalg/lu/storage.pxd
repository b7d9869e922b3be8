# The shortest methods are defined here, so that other kernels can inline them.

cimport cython
from libc.stdint cimport uint8_t, uint64_t

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int lowest_bit(unsigned __int64 w) { unsigned long k; _BitScanForward64(&k, w); return k; }
    #else
    #define lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit(uint64_t word) noexcept nogil

ctypedef uint8_t* BytePointer
ctypedef uint64_t* BitSet
ctypedef const double* ConstDoublePointer
ctypedef const Index* ConstIndexPointer


cdef inline BitSet new_bits(Arena arena, Offset count) except NULL:
    return <BitSet>arena.take(8 * (count // 64 + 2))


cdef inline void set_bit(BitSet bits, Index k) noexcept nogil:
    bits[k >> 6] |= (<uint64_t>1) << (k & 63)


@cython.final
cdef class Meter:
    cdef readonly double work
    cdef public object spend
    cdef double reported

    cpdef int report(self) except -1
    cdef int tick(self) except -1 nogil


@cython.final
cdef class SparseVector(Arena):
    cdef Index size, count
    cdef Index* index
    cdef double* value

    cdef void clear(self) noexcept nogil
    cdef void assign(self, SparseVector other) noexcept nogil
    cdef void find_nonzeros(self, double noise) noexcept nogil

    cdef inline double squared_length(self) noexcept nogil:
        cdef Index k
        cdef double total = 0.0
        for k in range(self.count):
            total += self.value[self.index[k]] * self.value[self.index[k]]
        return total

    cdef inline void add(self, Index i, double amount) noexcept nogil:
        # A sum that cancels stays just off zero, so that no entry is listed twice.
        cdef double total = self.value[i] + amount
        self.index[self.count] = i
        self.count += self.value[i] == 0.0
        self.value[i] = total if total != 0.0 else 1e-200


@cython.final
cdef class Lines(Arena):
    cdef Index count
    cdef Offset used, capacity
    cdef Offset* start
    cdef Offset* end
    cdef Offset* limit
    cdef Index* index
    cdef Index* owner
    cdef double* value

    cdef void clear(self) noexcept nogil
    cdef int grow(self) except -1 nogil
    cdef int relocate(self, Index line, Offset room) except -1 nogil
    cdef int transpose(self, Lines other, const Index* layout) except -1 nogil
    cdef void sign(self, Index line) noexcept nogil

    cdef inline Offset length(self, Index line) noexcept nogil:
        return self.end[line] - self.start[line]

    cdef inline int open(self, Index line, Offset room) except -1 nogil:
        # Begin the line afresh. This and `reserve` invalidate pointers to any entries.
        cdef Offset first = self.used
        self.start[line] = self.end[line] = first
        self.limit[line] = self.used = first + room
        return self.grow() if first + room >= self.capacity else 0

    cdef inline int reserve(self, Index line, Offset extra) except -1 nogil:
        if self.end[line] + extra > self.limit[line]:
            return self.relocate(line, 2 * (self.end[line] - self.start[line] + extra))
        return 0

    cdef inline void push(self, Index line, Index i, double value) noexcept nogil:
        # Append an entry, for which there must be room.
        cdef Offset k = self.end[line]
        self.index[k], self.value[k], self.end[line] = i, value, k + 1

    cdef inline double remove(self, Index line, Index i) noexcept nogil:
        # Take out an entry, which must be there. The gap at the line's end holds a zero.
        cdef Offset k = self.start[line], last = self.end[line] - 1
        while self.index[k] != i:
            k += 1
        cdef double value = self.value[k]
        self.index[k], self.value[k] = self.index[last], self.value[last]
        self.value[last], self.end[line] = 0.0, last
        return value
