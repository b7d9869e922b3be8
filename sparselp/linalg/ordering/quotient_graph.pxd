cimport cython

from sparselp.cdefs cimport Index, Offset
from sparselp.linalg.arena cimport Arena


@cython.final
cdef class QuotientGraph:
    cdef Arena arena
    cdef Index size, remaining
    cdef Offset visits
    # The lists: variables' in their first place, then elements' in order of creation.
    cdef Index* pool
    cdef Offset elements_begin, pool_end, pool_size
    cdef Offset* start
    cdef Index* length
    cdef Index* element_count
    # 0 once merged or eliminated, and negated while in the newest element.
    cdef Index* weight
    # For an element, the weight of its members.
    cdef Index* degree
    # For an element, stamp + the weight of its members outside the newest element.
    cdef Offset* mark
    cdef Offset stamp
    # For an element, the one that absorbed it, or itself.
    cdef Index* absorber
    cdef Index* stale
    cdef Offset* seen
    cdef Offset sighting
    cdef Index* spare
    # Doubly linked buckets of variables by rank. The links also chain hash buckets.
    cdef Index* rank
    cdef Index* bucket
    cdef Index* hash_bucket
    cdef Index* after
    cdef Index* before
    cdef Index lowest_rank, hash_mask
    cdef Index* stage
    cdef Index current_stage
    cdef Index* pivots
    cdef Index pivot_count
    # Each variable leads a chain of those that are eliminated with it.
    cdef Index* follower
    cdef Index* last_follower

    cdef Index _eliminate_best(self) noexcept nogil
    cdef void _next_stage(self) noexcept nogil
    cdef void _form_element(self, Index pivot) noexcept nogil
    cdef void _admit(self, Index pivot, Offset begin, Offset end) noexcept nogil
    cdef Offset _pass_over(self, Index pivot) noexcept nogil
    cdef void _refresh(self, Index i, Index pivot) noexcept nogil
    cdef void _rank_afresh(self, Index i) noexcept nogil
    cdef void _measure_elements(self, Offset begin, Index counted) noexcept nogil
    cdef void _update_variable(self, Index i, Index pivot) noexcept nogil
    cdef void _merge_twins(self, Index member) noexcept nogil
    cdef void _rank_members(self, Index pivot, Offset active, Index eliminated) noexcept nogil
    cdef Index _rank(self, Offset degree, Offset joined, Index weight) noexcept nogil
    cdef void _follow(self, Index leader, Index i) noexcept nogil
    cdef void _enqueue(self, Index i, Index rank) noexcept nogil
    cdef void _dequeue(self, Index i) noexcept nogil
    cdef void _compact(self) noexcept nogil
