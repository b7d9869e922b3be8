"""docs/performance.md: the time beside HiGHS on a set, each LP once and in one process.

A contest is `ours/peer`. The peer `best` is the fastest of HiPO, IPX and simplex on each LP, and
`vertex` is `auto` with crossover, whose peer crosses over too. A miss counts as the whole limit.

python -m bench speed netlib auto/best primal-dual/best simplex/simplex vertex/ipx
"""

import math
import time
import warnings
from functools import cache

import numpy as np

import sparselp
from bench.common import listed, print_table, read_by_highs

# Times are averaged geometrically after adding this, so that the tiniest LPs do not decide.
SHIFT = 0.01
OPTIONS = {
    "vertex": {"crossover": True},
    "karmarkar": {"method": "karmarkar", "crossover": False},
}


def ours(lp, name, limit):
    """The seconds and the result. The optimum must be the published one, where there is one."""
    problem = lp.read()
    start = time.perf_counter()
    result = sparselp.solve(problem, time_limit=limit, **OPTIONS.get(name, {"method": name}))
    seconds = time.perf_counter() - start
    solved = result.status == "optimal" if lp.entry.optimum is None else lp.is_solved_by(result)
    return seconds if solved else math.inf, result


@cache
def peer(path, solver, limit, vertex):
    if solver == "best":
        # There is no need to wait for one that has already lost.
        for each in ("hipo", "simplex", "ipx"):
            limit = min(limit, peer(path, each, limit, vertex))
        return limit
    crossover = "on" if vertex else "off"
    highs = read_by_highs(
        path, solver=solver, run_crossover=crossover, threads=2, solve_relaxation=True
    )
    highs.setOptionValue("time_limit", float(limit))
    start = time.perf_counter()
    highs.run()
    return time.perf_counter() - start if highs.getModelStatus().name == "kOptimal" else math.inf


def mean(seconds, limit):
    return np.exp(np.log(np.minimum(seconds, limit) + SHIFT).mean()) - SHIFT


def main(set_name, *contests, limit=60):
    warnings.simplefilter("ignore")
    pairs, times = [contest.split("/") for contest in contests or ["auto/best"]], []

    def rows():
        for lp in listed(set_name):
            row, line = [lp.reference], []
            for name, rival in pairs:
                seconds, result = ours(lp, name, limit)
                line.append(
                    (seconds, peer(lp.path, rival, limit, name == "vertex"), result.iterations)
                )
                winner = f" {result.method}" if name == "auto" else ""
                row += [f"{seconds:.3f}{winner}", f"{line[-1][1]:.3f}"]
            times.append(line)
            yield row

    print(f"# Seconds on {set_name}\n\nThe limit is {limit} s, and `inf` is a miss.\n")
    print_table(
        ["LP", *(cell for name, rival in pairs for cell in (name, f"HiGHS {rival}"))], rows()
    )
    summary = []
    for (name, rival), (own, other, iterations) in zip(
        pairs, np.transpose(times, (1, 2, 0)), strict=True
    ):
        solved, ratio = np.isfinite(own), mean(own, limit) / mean(other, limit)
        slow = np.minimum(own, limit) / np.minimum(other, limit) * (own > 0.5)
        counts = f"{solved.sum()}/{own.size}", f"{np.median(iterations[solved]):.0f}"
        summary.append([f"{name} / {rival}", *counts, f"{ratio:.2f}", f"{slow.max():.2f}"])
    print_table(
        ["Contest", "Solved", "Median iterations", "Ratio of means", "Worst over 0.5 s"], summary
    )
