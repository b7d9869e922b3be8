"""docs/feasible-direction.md: the method beside simplex on the small Netlib LPs."""

import numpy as np

from bench.common import listed

MOST_ROWS = 1000
METHODS = ("feasible-direction", "simplex")


def main():
    small = [lp for lp in listed("netlib") if lp.entry.rows <= MOST_ROWS]
    for method in METHODS:
        counts = []
        for lp in small:
            result = lp.solve(method=method)
            if lp.is_solved_by(result, 1e-7):
                counts.append(result.iterations)
            else:
                print(f"{method} missed {lp.reference}: {result.status}, {result.objective}")
        print(f"{method}: {len(counts)} of {len(small)}, median {np.median(counts):.0f} iterations")
