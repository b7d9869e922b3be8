"""What the pipeline and a method promise each other.

A method is a function ``run(problem, context) -> Outcome``.

On entry the problem is a scaled minimisation with at least one row and one column and no crossed
bounds. It may have empty, dependent or free rows, and empty, fixed or free columns.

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
    ``objective_sign`` turns an objective value in the user's sense into the minimised one.
    """

    options: Options
    monitor: Monitor
    error: Callable[[Outcome], float]
    auxiliary: bool = False
    objective_sign: float = 1.0

    def accepts(self, outcome: Outcome) -> bool:
        return self.error(outcome) <= self.options.tol


Method: TypeAlias = Callable[[Problem, Context], Outcome]
