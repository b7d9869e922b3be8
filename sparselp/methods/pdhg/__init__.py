"""Restarted, reflected Halpern PDHG: a first-order method that needs only products with A."""

from sparselp.methods.context import Context
from sparselp.methods.pdhg.search import Search
from sparselp.methods.pdhg.spread import Spread
from sparselp.outcome import Outcome
from sparselp.problem import Problem


def run(problem: Problem, context: Context) -> Outcome:
    return Search(problem, context, Spread(problem)).run()
