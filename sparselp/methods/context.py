"""What the pipeline and a method promise each other.

A method is a function ``run(problem, context) -> Outcome``.

On entry the problem is a scaled minimisation with at least one row and one column and no crossed
bounds. Its small costs and bounds are near 1. It may have empty, dependent or free rows, and empty,
fixed or free columns.

The ways out:

* ``OPTIMAL``, ``INFEASIBLE`` or ``UNBOUNDED``, as a claim that the pipeline verifies. A missing
  ray or feasible point is sought by running the same method on an auxiliary LP.
* ``INACCURATE`` with the best point and a message, when the method can get no further.
* The status of a caught ``Stopped``, with the best point.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.outcome import Outcome
from sparselp.problem import Problem


@dataclass(frozen=True)
class Context:
    """``error`` undoes every transformation and asks the verifier, on the problem as given.

    It costs a few passes over the matrix, so a method calls it once its own measures look good.
    ``auxiliary`` is set for the LPs that look for rays, where a known optimum does not apply.
    ``start`` is a point of the method's own problem, from an earlier result. ``undo`` gives a
    point in the user's variables, unless the LP is auxiliary. In a race, the leader tells
    ``forecast`` the work of an iteration as soon as it knows.
    """

    options: Options
    monitor: Monitor
    error: Callable[[Outcome], float]
    auxiliary: bool = False
    start: Outcome | None = None
    undo: Callable[[Outcome], Outcome] = lambda outcome: outcome
    forecast: Callable[[float], None] | None = None

    def accepts(self, outcome: Outcome) -> bool:
        return self.error(outcome) <= self.options.tol

    def minimised(self, objective: float) -> float:
        """A value of the user's objective, as one of the method's."""
        return (objective - self.monitor.objective_offset) / self.monitor.objective_scale


Method: TypeAlias = Callable[[Problem, Context], Outcome]
