"""Turn a maximisation into a minimisation."""

from dataclasses import replace

from sparselp.outcome import Outcome
from sparselp.problem import Problem, derived


class Minimisation:
    """``problem`` minimises. Points, rays and bases carry over, and duals change sign."""

    def __init__(self, original: Problem) -> None:
        self._flipped = original.maximize
        self.problem = original
        if self._flipped:
            self.problem = derived(original, c=-original.c, offset=-original.offset, maximize=False)

    def undo(self, outcome: Outcome) -> Outcome:
        if not self._flipped:
            return outcome
        return replace(outcome, row_dual=0.0 - outcome.row_dual, col_dual=0.0 - outcome.col_dual)
