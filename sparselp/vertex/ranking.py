# cython: boundscheck=False, infer_types=True
"""The best of many candidates, at a cost that follows the number of merits that changed.

Sixteen candidates form a block and sixteen blocks a group. Each remembers its largest merit.
"""

import cython
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.linalg.arena import Arena


class Ranking(Arena):
    def __init__(self, candidates: Index) -> None:
        self.groups = candidates // 256 + 1
        self.blocks = 16 * self.groups
        self.merit = self.doubles(16 * self.blocks)
        self.block_merit, self.stale_block = self.doubles(self.blocks), self.flags(self.blocks)
        self.group_merit, self.stale_group = self.doubles(self.groups), self.flags(self.groups)

    def best(self) -> Index:
        """The first candidate of largest positive merit, or -1."""
        leader: Index = -1
        most = 0.0
        for group in range(self.groups):
            if self.stale_group[group]:
                for block in range(16 * group, 16 * group + 16):
                    if self.stale_block[block]:
                        self.block_merit[block] = _largest(self.merit + 16 * block)
                        self.stale_block[block] = False
                self.group_merit[group] = _largest(self.block_merit + 16 * group)
                self.stale_group[group] = False
            if self.group_merit[group] > most:
                leader, most = group, self.group_merit[group]
        if leader >= 0:
            leader *= 16
            while self.block_merit[leader] != most:
                leader += 1
            leader *= 16
            while self.merit[leader] != most:
                leader += 1
        return leader

    def count(self) -> Index:
        """Of the candidates with a positive merit."""
        count: Index = 0
        for k in range(16 * self.blocks):
            count += self.merit[k] > 0.0
        return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _largest(merits: DoublePointer) -> cython.double:
    """Of sixteen, in two chains that the processor runs side by side. NaN never wins."""
    one = two = 0.0
    for k in range(8):
        one = merits[k] if merits[k] > one else one
        two = merits[k + 8] if merits[k + 8] > two else two
    return one if one > two else two
