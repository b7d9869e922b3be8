"""The figures of docs/feasible-direction.md: the method beside simplex on the small Netlib LPs."""

import numpy as np

import sparselp
from sparselp.study import datasets

MOST_ROWS = 1000
METHODS = ("feasible-direction", "simplex")


def main():
    small = [lp for lp in datasets.load_index("netlib").values() if lp.rows <= MOST_ROWS]
    iterations = {method: [] for method in METHODS}
    for instance in small:
        problem = sparselp.read(datasets.instance_path(f"netlib/{instance.name}"))
        for method in METHODS:
            result = sparselp.solve(problem, method=method)
            if result.status == "optimal" and np.isclose(result.objective, instance.optimum, 1e-7):
                iterations[method].append(result.iterations)
            else:
                print(f"{method} missed {instance.name}: {result.status}, {result.objective}")
    for method, counts in iterations.items():
        print(f"{method}: {len(counts)} of {len(small)}, median {np.median(counts):.0f} iterations")


if __name__ == "__main__":
    main()
