"""docs/linear-solvers.md: the factor's Gflop/s beside DGEMM's.

Each LP is presolved but not folded. Only the flops that L's nonzeros need are counted, not those
spent on stored zeros. Each time is the least of three.
"""

from time import perf_counter

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

from bench.common import listed, print_table
from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.plan import choose_plan
from sparselp.linalg.ldl import LDL
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.monitor import Monitor
from sparselp.transform.presolve import Presolve
from sparselp.transform.standard_form import StandardForm

LPS = ["hard/triptim1", "netlib/qap15", "hard/pds-100"]
SIDE = 2000


def rate(flops, job):
    def seconds():
        start = perf_counter()
        job()
        return perf_counter() - start

    return flops / min(seconds() for _ in range(3)) / 1e9


def dgemm_rate(threads):
    a, b, c = (np.ones((SIDE, SIDE), order="F") for _ in range(3))
    with threadpool_limits(threads):
        return rate(2 * SIDE**3, lambda: dgemm(1.0, a, b, 1.0, c, overwrite_c=True))


def row(name, threads):
    monitor = Monitor()
    problem = Presolve(listed(*name.split("/"))[0].read(), monitor).problem
    plan = choose_plan(Graph(StandardForm(problem).A), monitor, threads)
    ordering = plan.ordering
    lower = lower_triangle(*plan.pattern, ordering.order)
    # The time does not depend on the values, so any definite matrix will do.
    values = np.ones(lower[1].size)
    values[lower[0][:-1]] += np.diff(plan.pattern.indptr)[ordering.order]
    factor = LDL(lower, ordering, np.ones(plan.pattern.size), threads)
    with threadpool_limits(1):
        double = rate(ordering.flops, lambda: factor.factor(values))
        single = rate(ordering.flops, lambda: factor.factor(values, single=True))
    peak = dgemm_rate(threads)
    rates = f"{double:.1f}", f"{peak:.1f}", f"{double / peak:.0%}", f"{single:.1f}"
    return f"`{name}`", int(ordering.nonzeros), f"{ordering.flops / 1e9:.1f}", *rates


def main(*names, threads=2):
    heading = ("LP", "Nonzeros of L", "Gflop", "Gflop/s", "DGEMM", "Share", "In single precision")
    print_table(heading, (row(name, threads) for name in names or LPS))
