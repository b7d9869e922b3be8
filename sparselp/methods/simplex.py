"""``method="simplex"``: the bounded dual and primal simplex, warm when given a basis."""

from sparselp.methods.context import Context
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.vertex.simplex import simplex


def run(problem: Problem, context: Context) -> Outcome:
    return simplex(problem, context.monitor, None if context.auxiliary else context.options.basis)
