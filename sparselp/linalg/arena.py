# cython: boundscheck=False
"""Plain C arrays that live as long as their arena.

A NumPy array and a memoryview of it take a microsecond or two to make, and an analysis needs about
a hundred arrays. On a small LP that would be most of its time.
"""

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdlib import calloc, free, malloc
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer

# From this many bytes NumPy allocates, since it asks the system for huge pages.
LARGE = cython.declare(Offset, 1 << 22)
# Each block starts with a link to the one before, padded to keep the alignment.
HEADER = cython.declare(Offset, 16)


class Arena:
    """A kernel's class holds an arena, or derives from one.

    New arrays have a spare entry, and all but the ``raw`` ones are zero. ``hold`` gives the data of
    a NumPy array, and keeps that alive.
    """

    def take(self, size: Offset) -> cython.p_void:
        if size >= LARGE:
            return self.hold(np.zeros(size, np.uint8), 1)
        return self._chain(calloc(1, size + HEADER))

    def raw(self, size: Offset) -> cython.p_void:
        return self._chain(malloc(size + HEADER))

    def _chain(self, memory: cython.p_void) -> cython.p_void:
        if not memory:
            raise MemoryError
        block = cython.cast(cython.pp_void, memory)
        block[0] = self.newest
        self.newest: cython.pp_void = block
        return cython.cast(cython.p_char, block) + HEADER

    def __dealloc__(self) -> None:
        while self.newest:
            block: cython.pp_void = self.newest
            self.newest = cython.cast(cython.pp_void, block[0])
            free(block)

    def raw_indices(self, count: Offset) -> IndexPointer:
        return cython.cast(IndexPointer, self.raw(4 * (count + 1)))

    def raw_doubles(self, count: Offset) -> DoublePointer:
        return cython.cast(DoublePointer, self.raw(8 * (count + 1)))

    def flags(self, count: Offset) -> cython.p_uchar:
        return cython.cast(cython.p_uchar, self.take(count + 1))

    def indices(self, count: Offset, fill: Index = 0) -> IndexPointer:
        array = cython.cast(IndexPointer, self.take(4 * (count + 1)))
        k: Offset
        for k in range(count if fill else 0):
            array[k] = fill
        return array

    def offsets(self, count: Offset) -> OffsetPointer:
        return cython.cast(OffsetPointer, self.take(8 * (count + 1)))

    def doubles(self, count: Offset) -> DoublePointer:
        return cython.cast(DoublePointer, self.take(8 * (count + 1)))

    def hold(self, array: object, item_size: Offset) -> cython.p_void:
        self.held: list = self.held or []
        self.held.append(array)
        return data_of(array, item_size)

    def hold_indices(self, array: object) -> IndexPointer:
        return cython.cast(IndexPointer, self.hold(array, cython.sizeof(Index)))

    def hold_offsets(self, array: object) -> OffsetPointer:
        return cython.cast(OffsetPointer, self.hold(array, cython.sizeof(Offset)))

    def hold_doubles(self, array: object) -> DoublePointer:
        return cython.cast(DoublePointer, self.hold(array, cython.sizeof(cython.double)))


def data_of(array: object, item_size: Offset, count: Offset = -1) -> cython.p_void:
    """The data of a contiguous array, after checking its item size, and its length if given."""
    view = cython.declare(Py_buffer)  # type: ignore[name-defined]  # noqa: F821
    PyObject_GetBuffer(array, cython.address(view), PyBUF_C_CONTIGUOUS)
    data: cython.p_void = view.buf
    size: Offset = view.len
    suits: cython.bint = view.itemsize == item_size
    PyBuffer_Release(cython.address(view))
    if not suits:
        raise TypeError(f"expected an array of {item_size}-byte items")
    if count >= 0 and size != count * item_size:
        raise ValueError(f"expected {count} entries, not {size // item_size}")
    return data
