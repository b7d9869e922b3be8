"""The iterations of PDHG on small Netlib LPs, with its moving metric and with a fixed one."""

from contextlib import nullcontext
from statistics import geometric_mean
from unittest.mock import patch

import sparselp
from sparselp.methods.pdhg.metric import Metric
from sparselp.study import datasets

MOST_NONZEROS, MOST_ITERATIONS = 3000, 100_000
OPTIONS = {"method": "pdhg", "tol": 1e-6, "crossover": False, "max_iterations": MOST_ITERATIONS}


def main() -> None:
    index = datasets.load_index("netlib")
    names = [name for name, entry in index.items() if entry.nonzeros <= MOST_NONZEROS]
    problems = [sparselp.read(datasets.instance_path(f"netlib/{name}")) for name in names]
    for label in ("moving", "fixed"):
        with patch.object(Metric, "follow_move") if label == "fixed" else nullcontext():
            results = [sparselp.solve(problem, **OPTIONS) for problem in problems]
        solved = sum(result.status == "optimal" for result in results)
        mean = geometric_mean(max(result.iterations, 1) for result in results)
        print(f"{label} metric: {solved} of {len(results)} solved, in {mean:.0f} iterations")


if __name__ == "__main__":
    main()
