# cython: boundscheck=False
"""Approximate minimum degree (Amestoy, Davis and Duff), with pivots ranked by their fill.

Eliminating a node joins its neighbours into a clique. The quotient graph never stores the clique's
edges: the node becomes an *element* that lists its members. Each remaining *variable* lists the
elements it belongs to, then its other neighbours. Variables with equal lists are merged into one of
greater weight, and a degree is bounded from the sizes of the elements instead of being counted.

A variable of degree d whose newest element already joins c of its neighbours would add about
(d² - c²)/2 edges. Ranking by that figure over the root of its weight (between Rothberg and
Eisenstat's minimum fill and mean fill) gives cheaper factors than ranking by d.

An LP has hubs, which meet hundreds of small pivots long before their own turn. Reading a hub's list
each time would take quadratic time, so it is passed over, and left *stale* until it is needed.
"""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.libc.math import sqrt
from cython.cimports.sparselp.cdefs import Index, IndexPointer, Offset, OffsetPointer
from cython.cimports.sparselp.linalg.arena import Arena

from sparselp.arrays import IndexVector

NONE = cython.declare(Index, -1)
ABSORBED = cython.declare(Offset, 0)
VISITS_BETWEEN_REPORTS = cython.declare(Offset, 1_000_000)
# What handling a member of an element costs, in visits to the entries of lists.
MEMBER_VISITS = cython.declare(Index, 40)
# A hub's list is this long, and its rank this many times the size of the newest element.
HUB_LENGTH = cython.declare(Index, 24)
HUB_RATIO = cython.declare(Offset, 2)


class QuotientGraph:
    def __init__(
        self, indptr: IndexVector, indices: IndexVector, stages: IndexVector | None
    ) -> None:
        """Take a symmetric pattern. A node's turn comes only after those of lower stages."""
        self.arena = arena = Arena()
        start: OffsetPointer = arena.hold_offsets(indptr)
        index: IndexPointer = arena.hold_indices(indices)
        n: Index = len(indptr) - 1
        self.size, self.stamp, self.current_stage = n, 2, 0
        self.stage = arena.indices(n) if stages is None else arena.hold_indices(stages)
        self.remaining = self.pool_end = self.hash_mask = 0
        self.pivot_count = self.lowest_rank = self.sighting = 0
        self.pool_size = start[n] + start[n] // 2 + 4 * cython.cast(Offset, n) + 1
        self.pool = arena.indices(self.pool_size)
        self.start, self.mark, self.seen = arena.offsets(n), arena.offsets(n), arena.offsets(n)
        self.length, self.element_count = arena.indices(n), arena.indices(n)
        self.weight, self.degree, self.rank = arena.indices(n), arena.indices(n), arena.indices(n)
        self.stale, self.spare, self.pivots = arena.indices(n), arena.indices(n), arena.indices(n)
        self.after, self.before = arena.indices(n), arena.indices(n)
        self.absorber, self.follower = arena.indices(n, NONE), arena.indices(n, NONE)
        self.last_follower, self.bucket = arena.indices(n), arena.indices(n + 1, NONE)
        while self.hash_mask < min(n, 16_000):
            self.hash_mask = 2 * self.hash_mask + 1
        self.hash_bucket = arena.indices(self.hash_mask + 1, NONE)
        # A node this well connected ends up last anyway, and stays out until then.
        dense: Offset = cython.cast(Offset, max(16.0, 10 * sqrt(n)))
        i: Index
        k: Offset
        with cython.nogil:
            for i in range(n):
                self.weight[i] = start[i + 1] - start[i] <= dense
                self.mark[i], self.last_follower[i] = 1, i
            for i in range(n):
                if not self.weight[i]:
                    self.degree[i] = start[i + 1] - start[i]
                    self.spare[i - self.remaining] = i
                    continue
                end: Offset = self.pool_end
                self.start[i] = end
                for k in range(start[i], start[i + 1]):
                    self.pool[end] = index[k]
                    end += (index[k] != i) & self.weight[index[k]]
                self.length[i] = self.degree[i] = end - self.start[i]
                self.pool_end = end
                self.remaining += 1
                self._enqueue(i, self.degree[i])
        self.elements_begin = self.visits = self.pool_end

    def eliminate(self, spend: Callable[[float], None]) -> IndexVector:
        """The nodes in order of elimination."""
        nodes = np.empty(self.size, np.int32)
        order: IndexPointer = self.arena.hold_indices(nodes)
        placed: Index = 0
        if self.remaining < self.size:
            dense = [
                (self.degree[self.spare[k]], self.spare[k])
                for k in range(self.size - self.remaining)
            ]
            nodes[self.remaining :] = [pair[1] for pair in sorted(dense)]
        while self.remaining > 0:
            with cython.nogil:
                while self.remaining > 0 and self.visits < VISITS_BETWEEN_REPORTS:
                    node: Index = self._eliminate_best()
                    while node != NONE:
                        order[placed] = node
                        placed += 1
                        node = self.follower[node]
            spend(2.0 * self.visits)
            self.visits = 0
        return nodes

    def _eliminate_best(self) -> Index:
        """Returns the pivot, or none if the best variable was stale."""
        while self.bucket[self.lowest_rank] == NONE:
            self.lowest_rank += 1
            if self.lowest_rank > self.size:
                self._next_stage()
        pivot: Index = self.bucket[self.lowest_rank]
        self._dequeue(pivot)
        if self.stale[pivot]:
            self._rank_afresh(pivot)
            return NONE
        if self.pool_end + self.remaining > self.pool_size:
            self._compact()
        remaining: Index = self.remaining
        self._form_element(pivot)
        active: Offset = self._pass_over(pivot)
        k: Offset
        for k in range(active, self.pool_end):
            if self.stale[self.pool[k]]:
                self._refresh(self.pool[k], pivot)
        self._measure_elements(active, 4 * self.length[pivot] if active > self.start[pivot] else 0)
        for k in range(active, self.pool_end):
            self._update_variable(self.pool[k], pivot)
        self.stamp += self.size + 1
        for k in range(active, self.pool_end):
            self._merge_twins(self.pool[k])
        self._rank_members(pivot, active, remaining - self.remaining)
        self.pivots[self.pivot_count] = pivot
        self.pivot_count += 1
        return pivot

    def _next_stage(self) -> None:
        self.current_stage += 1
        self.lowest_rank = self.size
        i: Index
        for i in range(self.size):
            if self.weight[i] and self.stage[i] == self.current_stage:
                self._enqueue(i, self.rank[i])

    def _form_element(self, pivot: Index) -> None:
        """Unite the pivot's neighbours and the members of its elements, which it absorbs."""
        self.remaining -= self.weight[pivot]
        self.weight[pivot] = self.degree[pivot] = 0
        self.absorber[pivot] = pivot
        begin: Offset = self.pool_end
        neighbours: Offset = self.start[pivot] + self.element_count[pivot]
        k: Offset
        for k in range(self.start[pivot], neighbours):
            element: Index = self.pool[k]
            if self.mark[element] != ABSORBED:
                self._admit(pivot, self.start[element], self.start[element] + self.length[element])
                self.mark[element], self.absorber[element] = ABSORBED, pivot
        self._admit(pivot, neighbours, self.start[pivot] + self.length[pivot])
        self.start[pivot], self.length[pivot] = begin, self.pool_end - begin
        self.visits += MEMBER_VISITS * (self.pool_end - begin + 1)

    def _admit(self, pivot: Index, begin: Offset, end: Offset) -> None:
        k: Offset
        for k in range(begin, end):
            i: Index = self.pool[k]
            if self.weight[i] > 0:
                self.degree[pivot] += self.weight[i]
                self.weight[i] = -self.weight[i]
                self.pool[self.pool_end] = i
                self.pool_end += 1
                self._dequeue(i)

    def _pass_over(self, pivot: Index) -> Offset:
        """If it pays, move the hubs to the front of the element. Returns where the others begin."""
        least: Offset = HUB_RATIO * self.degree[pivot]
        active: Offset = self.start[pivot]
        saved: Offset = 0
        k: Offset
        i: Index
        for k in range(active, self.pool_end):
            i = self.pool[k]
            if self.length[i] > HUB_LENGTH and self.rank[i] > least:
                saved += 3 * self.length[i]
            else:
                saved -= cython.cast(Offset, self.element_count[i]) * self.length[pivot] // 2
        for k in range(active, self.pool_end if saved > 0 else 0):
            i = self.pool[k]
            if self.length[i] > HUB_LENGTH and self.rank[i] > least:
                self.pool[k], self.pool[active] = self.pool[active], i
                self.stale[i] = True
                active += 1
        return active

    def _refresh(self, i: Index, pivot: Index) -> None:
        """Replace each dead entry of a stale list by the element that now stands for it.

        The pivot's own element is left out.
        """
        self.sighting += 1
        self.seen[pivot] = self.sighting
        line: IndexPointer = self.pool + self.start[i]
        elements: Index = 0
        neighbours: Index = 0
        k: Index
        for k in range(self.length[i]):
            other: Index = line[k]
            if self.weight[other]:
                self.spare[neighbours] = other
                neighbours += 1
            elif self.absorber[other] != NONE:
                while self.absorber[other] != other:
                    self.absorber[other] = self.absorber[self.absorber[other]]
                    other = self.absorber[other]
                if self.seen[other] != self.sighting:
                    self.seen[other], line[elements] = self.sighting, other
                    elements += 1
        for k in range(neighbours):
            line[elements + k] = self.spare[k]
        self.visits += self.length[i]
        self.element_count[i], self.length[i], self.stale[i] = (
            elements,
            elements + neighbours,
            False,
        )

    def _rank_afresh(self, i: Index) -> None:
        """Count a stale variable's degree."""
        self._refresh(i, i)
        degree: Offset = 0
        joined: Offset = 0
        neighbours: Offset = self.start[i] + self.element_count[i]
        k: Offset
        q: Offset
        other: Index
        for k in range(self.start[i], neighbours):
            element: Index = self.pool[k]
            joined = max(joined, self.degree[element] - self.weight[i])
            self.visits += self.length[element]
            for q in range(self.start[element], self.start[element] + self.length[element]):
                other = self.pool[q]
                degree += self.weight[other] * (self.seen[other] != self.sighting)
                self.seen[other] = self.sighting
        end: Offset = neighbours
        for k in range(neighbours, self.start[i] + self.length[i]):
            self.pool[end] = other = self.pool[k]
            if self.seen[other] != self.sighting:
                degree += self.weight[other]
                end += 1
        self.degree[i], self.length[i] = degree, end - self.start[i]
        self._enqueue(i, self._rank(degree, joined, self.weight[i]))

    def _measure_elements(self, begin: Offset, counted: Index) -> None:
        """Each member takes its weight off its elements. Hubs do not, so short ones are counted."""
        pool: IndexPointer = self.pool
        mark: OffsetPointer = self.mark
        stamp: Offset = self.stamp
        k: Offset
        q: Offset
        r: Offset
        for k in range(begin, self.pool_end):
            i: Index = pool[k]
            weight: Index = -self.weight[i]
            self.visits += self.length[i]
            for q in range(self.start[i], self.start[i] + self.element_count[i]):
                element: Index = pool[q]
                if counted and self.length[element] <= counted:
                    if ABSORBED < mark[element] < stamp:
                        outside: Offset = 0
                        for r in range(
                            self.start[element], self.start[element] + self.length[element]
                        ):
                            outside += max(self.weight[pool[r]], 0)
                        mark[element] = stamp + outside
                elif mark[element] >= stamp:
                    mark[element] -= weight
                elif mark[element] != ABSORBED:
                    mark[element] = stamp + self.degree[element] - weight

    def _update_variable(self, i: Index, pivot: Index) -> None:
        """Prune a member's list, bound its degree outside the new element, and hash the list."""
        pool: IndexPointer = self.pool
        mark: OffsetPointer = self.mark
        weights: IndexPointer = self.weight
        stamp: Offset = self.stamp
        begin: Offset = self.start[i]
        end: Offset = begin
        outside: Offset = 0
        checksum: Offset = 0
        k: Offset
        for k in range(begin, begin + self.element_count[i]):
            other: Index = pool[k]
            if mark[other] > stamp:
                outside += mark[other] - stamp
                checksum += other
                pool[end] = other
                end += 1
            elif mark[other] != ABSORBED:
                mark[other], self.absorber[other] = ABSORBED, pivot
        elements_end: Offset = end
        for k in range(begin + self.element_count[i], begin + self.length[i]):
            pool[end] = other = pool[k]
            stays: Index = weights[other] > 0
            outside += weights[other] & -stays
            checksum += other & -stays
            end += stays
        if outside == 0:  # Eliminating i along with the pivot adds no fill.
            self.degree[pivot] += weights[i]
            self.remaining += weights[i]
            self._follow(pivot, i)
            return
        self.degree[i] = min(self.degree[i], outside)
        # The list has lost the pivot or one of its elements, so there is room for the new one.
        pool[end] = pool[elements_end]
        pool[elements_end] = pool[begin]
        pool[begin] = pivot
        self.element_count[i], self.length[i] = elements_end - begin + 1, end - begin + 1
        self.rank[i] = checksum & self.hash_mask
        self.after[i] = self.hash_bucket[self.rank[i]]
        self.hash_bucket[self.rank[i]] = i

    def _merge_twins(self, member: Index) -> None:
        """Merge the variables with equal lists in the member's hash bucket, and empty it."""
        if self.weight[member] == 0:
            return
        i: Index = self.hash_bucket[self.rank[member]]
        self.hash_bucket[self.rank[member]] = NONE
        k: Offset
        while i != NONE and self.after[i] != NONE:
            self.sighting += 1
            for k in range(self.start[i] + 1, self.start[i] + self.length[i]):
                self.seen[self.pool[k]] = self.sighting
            previous: Index = i
            while self.after[previous] != NONE:
                j: Index = self.after[previous]
                k = self.start[j] + 1
                end: Offset = (
                    self.start[j] + self.length[j] if self.length[j] == self.length[i] else 0
                )
                while k < end and self.seen[self.pool[k]] == self.sighting:
                    k += 1
                if k == end:
                    self.weight[i] += self.weight[j]
                    self._follow(i, j)
                    self.after[previous] = self.after[j]
                else:
                    previous = j
            i = self.after[i]

    def _rank_members(self, pivot: Index, active: Offset, eliminated: Index) -> None:
        """A hub is ranked as if it had only lost neighbours, so that its turn is not missed."""
        end: Offset = self.start[pivot]
        k: Offset
        for k in range(self.start[pivot], self.pool_end):
            i: Index = self.pool[k]
            weight: Index = -self.weight[i]
            if weight == 0:
                continue
            self.weight[i] = weight
            joined: Offset = self.degree[pivot] - weight
            self.degree[i] = min(self.degree[i] + joined, self.remaining - weight)
            if k < active:
                self._enqueue(i, max(self.rank[i] - eliminated, 0))
            else:
                self._enqueue(i, self._rank(self.degree[i], joined, weight))
            self.pool[end] = i
            end += 1
        self.length[pivot], self.pool_end = end - self.start[pivot], end

    def _rank(self, degree: Offset, joined: Offset, weight: Index) -> Index:
        fill: cython.double = max(degree * degree - joined * joined, 0)
        return cython.cast(Index, sqrt(fill / sqrt(weight) if weight > 1 else fill))

    def _follow(self, leader: Index, i: Index) -> None:
        self.weight[i] = 0
        self.follower[self.last_follower[leader]] = i
        self.last_follower[leader] = self.last_follower[i]

    def _enqueue(self, i: Index, rank: Index) -> None:
        self.rank[i] = rank
        if self.stage[i] > self.current_stage:
            return
        first: Index = self.bucket[rank]
        self.before[i], self.after[i], self.bucket[rank] = NONE, first, i
        if first != NONE:
            self.before[first] = i
        self.lowest_rank = min(self.lowest_rank, rank)

    def _dequeue(self, i: Index) -> None:
        if self.stage[i] > self.current_stage:
            return
        if self.after[i] != NONE:
            self.before[self.after[i]] = self.before[i]
        if self.before[i] != NONE:
            self.after[self.before[i]] = self.after[i]
        else:
            self.bucket[self.rank[i]] = self.after[i]

    def _compact(self) -> None:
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
