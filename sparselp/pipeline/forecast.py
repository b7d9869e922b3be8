"""What an interior method's factorisation would cost, without doing it."""

from typing import NamedTuple

from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.plan import choose_plan
from sparselp.linalg.select import required_bytes
from sparselp.monitor import Monitor
from sparselp.problem import Problem
from sparselp.transform.standard_form import StandardForm


class Forecast(NamedTuple):
    system: str
    dense_columns: int
    factor_nonzeros: int
    flops: float
    bytes: int


def forecast(problem: Problem) -> Forecast:
    """For the problem as given. Presolve usually makes the real factor smaller."""
    plan = choose_plan(Graph(StandardForm(problem).A), Monitor())
    return Forecast(
        system=f"{plan.form.name}, {plan.ordering.name}",
        dense_columns=plan.form.graph.dense_columns,
        factor_nonzeros=plan.ordering.nonzeros,
        flops=plan.ordering.flops,
        bytes=required_bytes(plan),
    )
