# cython: boundscheck=False, infer_types=True
"""Solves with a permuted triangular matrix that has a unit diagonal.

Once unknown i is settled, its multiple of line i is taken from the others. A solve visits only the
unknowns that it reaches, by marking their places in a bit set. But lines are short, so each visit
costs a mispredicted branch or two. A solve that reaches many therefore sweeps all the entries
that remain in one loop, which has no branch at all.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import DoublePointer, Index, Offset
from cython.cimports.sparselp.linalg.arena import Arena
from cython.cimports.sparselp.linalg.lu.storage import (
    ConstIndexPointer,
    Lines,
    SparseVector,
    lowest_bit,
    new_bits,
    set_bit,
)

# Entries of a solution below this are rounding errors, and following them would spoil sparsity.
NOISE = cython.declare(cython.double, 1e-14)
# What visiting a line costs, in entries.
VISIT = cython.declare(cython.int, 8)


class Triangle(Arena):
    """``order[first:last]`` lists the unknowns as they are settled, with room for ``spare`` moves.

    The lines are ``stacked`` if their storage is in the reverse of that order, with every entry
    signed by its owner and zeros in the gaps. Only then can the entries be swept.
    """

    def __init__(self, size: Index, spare: Index, stacked: cython.bint) -> None:
        self.lines, self.spare, self.stacked = Lines(size), spare, stacked
        self.order, self.place = self.indices(size + 2 * spare), self.indices(size)
        self.pending = new_bits(self, size + 2 * spare)

    def arrange(self, order: ConstIndexPointer) -> None:
        self.first, self.last = self.spare, self.spare + self.lines.count
        for k in range(self.lines.count):
            self.order[self.first + k] = order[k]
            self.place[order[k]] = self.first + k

    def move(self, i: Index, to_front: cython.bint) -> None:
        self.order[self.place[i]] = self.lines.count
        if to_front:
            self.first -= 1
            self.place[i] = self.first
        else:
            self.place[i] = self.last
            self.last += 1
        self.order[self.place[i]] = i

    def solve(self, vector: SparseVector) -> Offset:
        """Solve in place, and return the work."""
        index, entry, value = self.lines.index, self.lines.value, vector.value
        pending, place = self.pending, self.place
        patience = (self.lines.used + 2 * self.lines.count) // 4
        if VISIT * cython.cast(Offset, vector.count) > 2 * patience:
            if self.stacked:
                return self._sweep_entries(vector, self.lines.used)
            vector.count = 0
            return self._sweep_lines(vector, self.first)
        for n in range(vector.count):
            set_bit(pending, place[vector.index[n]])
        count: Index = 0
        work: Offset = 0
        words = (self.last + 63) >> 6
        for word in range(self.first >> 6, words):
            while pending[word]:
                at = 64 * word + lowest_bit(pending[word])
                i = self.order[at]
                if work > patience:
                    for rest in range(word, words):
                        pending[rest] = 0
                    if self.stacked:
                        return work + self._sweep_entries(vector, self.lines.end[i])
                    vector.count = count
                    return work + self._sweep_lines(vector, at)
                pending[word] &= pending[word] - 1
                x = value[i]
                if not fabs(x) > NOISE:
                    value[i] = 0.0
                    continue
                vector.index[count] = i
                count += 1
                first, last = self.lines.start[i], self.lines.end[i]
                for k in range(first, last):
                    value[index[k]] -= x * entry[k]
                    set_bit(pending, place[index[k]])
                work += VISIT + 2 * (last - first)
        vector.count = count
        return work + words // 2

    def solve_pair(self, pair: DoublePointer) -> Offset:
        """Sweep two interleaved dense vectors, which costs little more than one."""
        index, owner, entry = self.lines.index, self.lines.owner, self.lines.value
        for k in range(self.lines.used - 1, -1, -1):
            source = pair + 2 * cython.cast(Offset, owner[k])
            target = pair + 2 * cython.cast(Offset, index[k])
            one, two = target[0] - entry[k] * source[0], target[1] - entry[k] * source[1]
            target[0], target[1] = one, two
        return self.lines.used

    def _sweep_entries(self, vector: SparseVector, end: Offset) -> Offset:
        index, owner, entry = self.lines.index, self.lines.owner, self.lines.value
        value = vector.value
        for k in range(end - 1, -1, -1):
            value[index[k]] -= entry[k] * value[owner[k]]
        vector.find_nonzeros(NOISE)
        return end + self.lines.count

    def _sweep_lines(self, vector: SparseVector, first: Index) -> Offset:
        index, entry, value = self.lines.index, self.lines.value, vector.value
        count = vector.count
        work: Offset = self.last - first
        for n in range(first, self.last):
            i = self.order[n]
            x = value[i]
            if fabs(x) > NOISE:
                vector.index[count] = i
                count += 1
                for k in range(self.lines.start[i], self.lines.end[i]):
                    value[index[k]] -= x * entry[k]
                work += VISIT + self.lines.length(i)
            else:
                value[i] = 0.0
        vector.count = count
        return work
