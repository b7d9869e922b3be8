"""docs/vertices.md: warm pivots after a change to 1% of the right-hand sides.

The changed Netlib LP is solved twice by simplex: cold, with presolve, and from the optimal basis of
the LP as it was. An LP that the change makes infeasible is listed, but left out of the median.
``limit`` is the seconds allowed for each solve.
"""

import numpy as np

import sparselp
from bench.common import listed

SHARE = 0.01
CHANGE = 0.1


def changed(problem, rng):
    """Move both bounds of some rows by up to a tenth of their size, or of 1 if that is more."""
    rows = problem.shape[0]
    chosen = rng.choice(rows, max(1, round(SHARE * rows)), replace=False)
    side = np.where(np.isfinite(problem.row_upper), problem.row_upper, problem.row_lower)
    size = np.maximum(np.abs(np.nan_to_num(side[chosen], neginf=0.0)), 1.0)
    shift = np.zeros(rows)
    shift[chosen] = size * rng.uniform(-CHANGE, CHANGE, chosen.size)
    return problem.replace(row_lower=problem.row_lower + shift, row_upper=problem.row_upper + shift)


def main(limit=15.0):
    shares = []
    print(f"{'name':10} {'status':11} {'cold':>6} {'warm':>6}")
    for lp in listed("netlib"):
        name, problem = lp.entry.name, lp.read()
        basis = sparselp.solve(problem, crossover=True, time_limit=limit).basis
        problem = changed(problem, np.random.default_rng(0))
        cold = sparselp.solve(problem, method="simplex", time_limit=limit)
        if basis is None or not cold.status.proven:
            print(f"{name:10} left out: no basis or no cold answer in time")
            continue
        warm = sparselp.solve(problem, basis=basis, time_limit=limit)
        pivots = warm.iterations + warm.crossover_pivots
        print(f"{name:10} {warm.status:11} {cold.iterations:6} {pivots:6}", flush=True)
        if cold.status == "optimal":
            agree = warm.status == "optimal" and np.isclose(warm.objective, cold.objective)
            shares.append(pivots / max(cold.iterations, 1) if agree else np.inf)
    median, high = np.percentile(shares, [50, 90], method="higher")
    print(f"warm over cold pivots on {len(shares)} LPs: median {median:.1%}, 9 in 10 {high:.1%}")
