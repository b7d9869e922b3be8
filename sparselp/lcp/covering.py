"""The set-covering problems of the enumeration, solved by one depth-first search.

Only covers of size n matter, and those take exactly one of each pair (w_j, z_j). So the search
branches on a variable of the smallest set that is not yet covered, and backs up when a set has no
variable left. Sets are only ever added, so what was refuted stays refuted: the search resumes where
it stood instead of starting again. Sets of variables are held as bit masks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator


class Covering:
    def __init__(self, n: int, check: Callable[[], None]) -> None:
        self._n, self._check = n, check
        self._sets: list[int] = []
        for j in range(n):
            self.require((j, n + j))

    def require(self, variables: Iterable[int]) -> None:
        """From now on, every cover must hold one of these."""
        self._sets.append(sum(1 << variable for variable in variables))

    def covers(self) -> Iterator[list[int]]:
        """Each complementary vector that covers the sets known when it is reached, w first."""
        for chosen in self._extend(0, [], 0):
            yield [variable for variable in range(2 * self._n) if chosen >> variable & 1]

    def _extend(self, chosen: int, uncovered: list[int], known: int) -> Iterator[int]:
        while True:
            self._check()
            allowed = ~self._complements(chosen)
            uncovered = [s & allowed for s in uncovered + self._sets[known:] if not s & chosen]
            known = len(self._sets)
            if not uncovered:
                yield chosen
                return
            smallest = min(uncovered, key=int.bit_count)
            if not smallest:
                return
            variable = smallest & -smallest
            if variable != smallest:
                yield from self._extend(chosen | variable, uncovered, known)
                variable = self._complements(variable)
            chosen |= variable

    def _complements(self, variables: int) -> int:
        z_part, w_part = divmod(variables, 1 << self._n)
        return w_part << self._n | z_part
