"""The table of docs/linear-solvers.md that sets the factor's Gflop/s beside DGEMM's.

    python bench/factor_rate.py [THREADS] [SET/NAME ...]

Each LP is presolved but not folded. Only the flops that L's nonzeros need are counted, not those
spent on stored zeros. Each time is the least of three.
"""

import sys
from time import perf_counter

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

import sparselp
from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.plan import choose_plan
from sparselp.linalg.ldl import LDL
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.monitor import Monitor
from sparselp.study.datasets import instance_path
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
    problem = Presolve(sparselp.read(instance_path(name)), monitor).problem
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
    return (
        f"| `{name}` | {ordering.nonzeros:,} | {ordering.flops / 1e9:.1f} | {double:.1f} "
        f"| {peak:.1f} | {double / peak:.0%} | {single:.1f} |"
    )


def main(threads="2", *names):
    print("| LP | Nonzeros of L | Gflop | Gflop/s | DGEMM | Share | In single precision |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for name in names or LPS:
        print(row(name, int(threads)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
