"""docs/pdhg.md: iterations on small Netlib LPs, with the moving metric and a fixed one."""

from contextlib import nullcontext
from statistics import geometric_mean
from unittest.mock import patch

import sparselp
from bench.common import listed
from sparselp.methods.pdhg.metric import Metric

MOST_NONZEROS, MOST_ITERATIONS = 3000, 100_000
OPTIONS = {"method": "pdhg", "tol": 1e-6, "crossover": False, "max_iterations": MOST_ITERATIONS}


def main():
    problems = [lp.read() for lp in listed("netlib") if lp.entry.nonzeros <= MOST_NONZEROS]
    for label in ("moving", "fixed"):
        with patch.object(Metric, "follow_move") if label == "fixed" else nullcontext():
            results = [sparselp.solve(problem, **OPTIONS) for problem in problems]
        solved = sum(result.status == "optimal" for result in results)
        mean = geometric_mean(max(result.iterations, 1) for result in results)
        print(f"{label} metric: {solved} of {len(results)} solved, in {mean:.0f} iterations")
