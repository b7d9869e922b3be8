# cython: boundscheck=False
"""Plain C arrays that live as long as their arena.

A NumPy array and a memoryview of it take a microsecond or two to make, and an analysis needs about
a hundred arrays. On a small LP that would be most of its time.
"""

import cython
import numpy as np
from cython.cimports.cpython.buffer import PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer, Offset, OffsetPointer

# From this many bytes NumPy allocates, since it asks the system for huge pages.
LARGE = cython.declare(Offset, 1 << 22)


class Arena:
    """New arrays are zero. ``hold`` gives the data of a NumPy array, and keeps that alive."""

    def __init__(self) -> None:
        self.arrays: list = []
        self.newest = cython.NULL

    def __dealloc__(self) -> None:
        while self.newest:
            block: cython.pp_void = self.newest
            self.newest = cython.cast(cython.pp_void, block[0])
            free(block)

    def take(self, size: Offset) -> cython.p_void:
        if size >= LARGE:
            return self.hold(np.zeros(size, np.uint8), 1)
        # Each block starts with a link to the one before, padded to keep the alignment.
        block = cython.cast(cython.pp_void, calloc(1, size + 2 * cython.sizeof(cython.p_void)))
        if not block:
            raise MemoryError
        block[0], self.newest = self.newest, block
        return block + 2

    def indices(self, count: Offset, fill: Index = 0) -> IndexPointer:
        array = cython.cast(IndexPointer, self.take(count * cython.sizeof(Index)))
        k: Offset
        for k in range(count if fill else 0):
            array[k] = fill
        return array

    def offsets(self, count: Offset) -> OffsetPointer:
        return cython.cast(OffsetPointer, self.take(count * cython.sizeof(Offset)))

    def doubles(self, count: Offset) -> DoublePointer:
        return cython.cast(DoublePointer, self.take(count * cython.sizeof(cython.double)))

    def hold(self, array: object, item_size: Offset) -> cython.p_void:
        self.arrays.append(array)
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
