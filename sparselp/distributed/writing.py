"""One solution file from all ranks. Rank 0 writes it, and gets the columns a piece at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from sparselp.arrays import Vector
from sparselp.distributed.ranks import Ranks
from sparselp.formats.names import MPS_NAMES, own_names
from sparselp.formats.output import PathLike, write_lines
from sparselp.formats.solution.writer import Labels, solution_lines
from sparselp.problem import Problem
from sparselp.result import Result

PIECE = 2**16


def write_solution(part: Problem, result: Result, path: PathLike, style: str, ranks: Ranks) -> None:
    rows, cols = map(MPS_NAMES.apply, own_names(part))
    lines = solution_lines(part.name, result, style, Labels(rows), _SpreadLabels(cols, ranks))
    if ranks.rank == 0:
        write_lines(path, lines)
    else:
        deque(lines, maxlen=0)


class _SpreadLabels(Labels):
    def __init__(self, names: list[str], ranks: Ranks) -> None:
        super().__init__(names)
        self._ranks, self._counts = ranks, ranks.everyones(len(names))
        self.count = sum(self._counts)

    def pairs(self, values: Vector) -> Iterator[str]:
        for rank, count in enumerate(self._counts):
            for at in range(0, count, PIECE):
                own = slice(at, at + PIECE if rank == self._ranks.rank else at)
                lines = list(Labels(self.names[own]).pairs(values[own]))
                for piece in self._ranks.to_first(lines):
                    yield from piece
