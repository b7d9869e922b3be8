# cython: boundscheck=False
"""Approximate minimum degree (Amestoy, Davis and Duff), with pivots ranked by their fill.

Eliminating a node joins its neighbours into a clique. The quotient graph never stores the clique's
edges: the node becomes an *element* that lists its members. Each remaining *variable* lists the
elements it belongs to, then its other neighbours. Variables with equal lists are merged into one of
greater weight, and a degree is bounded from the sizes of the elements instead of being counted.

A variable of degree d whose newest element already joins c of its neighbours would add about
(d² - c²)/2 edges. Ranking by that figure for each unit of weight (Rothberg and Eisenstat's mean
fill) gives cheaper factors than ranking by d.
"""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.libc.math import sqrt
from cython.cimports.sparselp.cdefs import (
    ConstIndices,
    ConstOffsets,
    Index,
    Indices,
    Offset,
    Offsets,
)

from sparselp.arrays import IndexVector

NONE = cython.declare(Index, -1)
ABSORBED = cython.declare(Offset, 0)
VISITS_BETWEEN_CHECKS = cython.declare(Offset, 5_000_000)


@cython.final
@cython.cclass
class QuotientGraph:
    size: Index
    remaining: Index
    visits: Offset
    # The lists: variables' in their first place, then elements' in order of creation.
    pool: Indices
    elements_begin: Offset
    pool_end: Offset
    start: Offsets
    length: Indices
    element_count: Indices
    # 0 once merged or eliminated, and negated while in the newest element.
    weight: Indices
    # For an element, the weight of its members.
    degree: Indices
    # For an element, stamp + the weight of its members outside the newest element.
    mark: Offsets
    stamp: Offset
    # Doubly linked buckets of variables by rank. The links also chain hash buckets.
    rank: Indices
    bucket: Indices
    hash_bucket: Indices
    after: Indices
    before: Indices
    lowest_rank: Index
    pivots: Indices
    pivot_count: Index
    # Each variable leads a chain of those that are eliminated with it.
    follower: Indices
    last_follower: Indices

    def __init__(self, start: ConstOffsets, index: ConstIndices, dense_degree: Index) -> None:
        """Take a symmetric pattern. Nodes above ``dense_degree`` stay out, to be ordered last."""
        n: Index = start.shape[0] - 1
        self.size = n
        self.pool = np.empty(start[n] + start[n] // 2 + 4 * n + 1, np.int32)
        self.start, self.mark = np.zeros(n, np.int64), np.ones(n, np.int64)
        self.length, self.element_count, self.degree, self.rank = np.zeros((4, n), np.int32)
        self.bucket, self.hash_bucket, self.after, self.before = np.full((4, n + 1), NONE, np.int32)
        self.pivots, self.follower = np.full((2, n), NONE, np.int32)
        self.last_follower = np.arange(n, dtype=np.int32)
        self.weight = (np.diff(start) <= dense_degree).astype(np.int32)
        self.stamp = 2
        i: Index
        k: Offset
        for i in range(n):
            if not self.weight[i]:
                continue
            self.start[i] = self.pool_end
            for k in range(start[i], start[i + 1]):
                if index[k] != i and self.weight[index[k]]:
                    self.pool[self.pool_end] = index[k]
                    self.pool_end += 1
            self.length[i] = self.degree[i] = self.pool_end - self.start[i]
            self.remaining += 1
            self._enqueue(i, self.degree[i])
        self.elements_begin = self.pool_end

    def eliminate(self, check: Callable[[], None]) -> IndexVector:
        """The nodes in order of elimination, without the dense ones."""
        order: Indices = np.empty(self.remaining, np.int32)
        placed: Index = 0
        while self.remaining > 0:
            node: Index = self._eliminate_best()
            while node != NONE:
                order[placed] = node
                placed += 1
                node = self.follower[node]
            if self.visits > VISITS_BETWEEN_CHECKS:
                self.visits = 0
                check()
        return np.asarray(order)

    @cython.cfunc
    def _eliminate_best(self) -> Index:
        while self.bucket[self.lowest_rank] == NONE:
            self.lowest_rank += 1
        pivot: Index = self.bucket[self.lowest_rank]
        self._dequeue(pivot)
        if self.pool_end + self.remaining > self.pool.shape[0]:
            self._compact()
        self._form_element(pivot)
        self._measure_elements(pivot)
        k: Offset
        for k in range(self.start[pivot], self.pool_end):
            self._update_variable(self.pool[k], pivot)
        self.stamp += self.size + 1
        for k in range(self.start[pivot], self.pool_end):
            self._merge_twins(self.pool[k])
        self._rank_members(pivot)
        self.pivots[self.pivot_count] = pivot
        self.pivot_count += 1
        return pivot

    @cython.cfunc
    @cython.exceptval(check=False)
    def _form_element(self, pivot: Index) -> cython.void:
        """Unite the pivot's neighbours and the members of its elements, which it absorbs."""
        self.remaining -= self.weight[pivot]
        self.weight[pivot] = self.degree[pivot] = 0
        begin: Offset = self.pool_end
        neighbours: Offset = self.start[pivot] + self.element_count[pivot]
        k: Offset
        for k in range(self.start[pivot], neighbours):
            element: Index = self.pool[k]
            if self.mark[element] != ABSORBED:
                self._admit(pivot, self.start[element], self.start[element] + self.length[element])
                self.mark[element] = ABSORBED
        self._admit(pivot, neighbours, self.start[pivot] + self.length[pivot])
        self.start[pivot], self.length[pivot] = begin, self.pool_end - begin

    @cython.cfunc
    @cython.exceptval(check=False)
    def _admit(self, pivot: Index, begin: Offset, end: Offset) -> cython.void:
        k: Offset
        for k in range(begin, end):
            i: Index = self.pool[k]
            if self.weight[i] > 0:
                self.degree[pivot] += self.weight[i]
                self.weight[i] = -self.weight[i]
                self.pool[self.pool_end] = i
                self.pool_end += 1
                self._dequeue(i)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _measure_elements(self, pivot: Index) -> cython.void:
        k: Offset
        q: Offset
        stamp: Offset = self.stamp
        for k in range(self.start[pivot], self.pool_end):
            i: Index = self.pool[k]
            weight: Index = -self.weight[i]
            self.visits += self.length[i]
            for q in range(self.start[i], self.start[i] + self.element_count[i]):
                element: Index = self.pool[q]
                if self.mark[element] >= stamp:
                    self.mark[element] -= weight
                elif self.mark[element] != ABSORBED:
                    self.mark[element] = stamp + self.degree[element] - weight

    @cython.cfunc
    @cython.exceptval(check=False)
    def _update_variable(self, i: Index, pivot: Index) -> cython.void:
        """Prune a member's list, bound its degree outside the new element, and hash the list."""
        begin: Offset = self.start[i]
        end: Offset = begin
        outside: Offset = 0
        checksum: Offset = 0
        k: Offset
        for k in range(begin, begin + self.element_count[i]):
            other: Index = self.pool[k]
            if self.mark[other] > self.stamp:
                outside += self.mark[other] - self.stamp
                checksum += other
                self.pool[end] = other
                end += 1
            else:
                self.mark[other] = ABSORBED
        elements_end: Offset = end
        for k in range(begin + self.element_count[i], begin + self.length[i]):
            other = self.pool[k]
            if self.weight[other] > 0:
                outside += self.weight[other]
                checksum += other
                self.pool[end] = other
                end += 1
        if outside == 0:  # Eliminating i along with the pivot adds no fill.
            self.degree[pivot] += self.weight[i]
            self.remaining += self.weight[i]
            self._follow(pivot, i)
            return
        self.degree[i] = min(self.degree[i], outside)
        # The list has lost the pivot or one of its elements, so there is room for the new one.
        self.pool[end] = self.pool[elements_end]
        self.pool[elements_end] = self.pool[begin]
        self.pool[begin] = pivot
        self.element_count[i], self.length[i] = elements_end - begin + 1, end - begin + 1
        self.rank[i] = cython.cast(cython.uint, checksum) % cython.cast(cython.uint, self.size)
        self.after[i] = self.hash_bucket[self.rank[i]]
        self.hash_bucket[self.rank[i]] = i

    @cython.cfunc
    @cython.exceptval(check=False)
    def _merge_twins(self, member: Index) -> cython.void:
        """Merge the variables with equal lists in the member's hash bucket, and empty it."""
        if self.weight[member] == 0:
            return
        i: Index = self.hash_bucket[self.rank[member]]
        self.hash_bucket[self.rank[member]] = NONE
        k: Offset
        while i != NONE and self.after[i] != NONE:
            for k in range(self.start[i] + 1, self.start[i] + self.length[i]):
                self.mark[self.pool[k]] = self.stamp
            previous: Index = i
            while self.after[previous] != NONE:
                j: Index = self.after[previous]
                if self.length[j] == self.length[i] and self._all_marked(j):
                    self.weight[i] += self.weight[j]
                    self._follow(i, j)
                    self.after[previous] = self.after[j]
                else:
                    previous = j
            self.stamp += 1
            i = self.after[i]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _all_marked(self, j: Index) -> cython.bint:
        k: Offset = self.start[j] + 1
        end: Offset = self.start[j] + self.length[j]
        while k < end and self.mark[self.pool[k]] == self.stamp:
            k += 1
        return k == end

    @cython.cfunc
    @cython.exceptval(check=False)
    def _rank_members(self, pivot: Index) -> cython.void:
        end: Offset = self.start[pivot]
        k: Offset
        for k in range(self.start[pivot], self.pool_end):
            i: Index = self.pool[k]
            weight: Index = -self.weight[i]
            if weight == 0:
                continue
            self.weight[i] = weight
            joined: Offset = self.degree[pivot] - weight
            degree: Offset = min(self.degree[i] + joined, self.remaining - weight)
            self.degree[i] = degree
            fill: cython.double = max(degree * degree - joined * joined, 0)
            self._enqueue(i, cython.cast(Index, sqrt(fill / weight)))
            self.pool[end] = i
            end += 1
        self.length[pivot], self.pool_end = end - self.start[pivot], end

    @cython.cfunc
    @cython.exceptval(check=False)
    def _follow(self, leader: Index, i: Index) -> cython.void:
        self.weight[i] = 0
        self.follower[self.last_follower[leader]] = i
        self.last_follower[leader] = self.last_follower[i]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _enqueue(self, i: Index, rank: Index) -> cython.void:
        first: Index = self.bucket[rank]
        self.rank[i], self.before[i], self.after[i], self.bucket[rank] = rank, NONE, first, i
        if first != NONE:
            self.before[first] = i
        self.lowest_rank = min(self.lowest_rank, rank)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _dequeue(self, i: Index) -> cython.void:
        if self.after[i] != NONE:
            self.before[self.after[i]] = self.before[i]
        if self.before[i] != NONE:
            self.after[self.before[i]] = self.after[i]
        else:
            self.bucket[self.rank[i]] = self.after[i]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _compact(self) -> cython.void:
        """Drop absorbed elements. The rest never outgrow the pattern, so room is always found."""
        self.pool_end = self.elements_begin
        p: Index
        k: Offset
        for p in range(self.pivot_count):
            element: Index = self.pivots[p]
            if self.mark[element] == ABSORBED:
                continue
            begin: Offset = self.pool_end
            for k in range(self.start[element], self.start[element] + self.length[element]):
                if self.weight[self.pool[k]] > 0:
                    self.pool[self.pool_end] = self.pool[k]
                    self.pool_end += 1
            self.start[element], self.length[element] = begin, self.pool_end - begin
