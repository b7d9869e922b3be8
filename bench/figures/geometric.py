"""docs/gravitational.md and docs/ellipsoid.md: counts of work on Netlib.

The table is gravitational, or the ellipsoid's shape: sparse or dense.
"""

import re
from statistics import median

from bench.common import Listed, listed
from sparselp import Ellipsoid, Gravitational
from sparselp.options import require_choice

LARGER = ("ship12l", "sctap3", "stocfor2", "pilotnov", "truss")
# The work grows as the dimension's fourth power, so this keeps the run to a few minutes.
DIMENSIONS = (50, 100, 150)


def up_to(rows):
    return [lp for lp in listed("netlib") if lp.entry.rows <= rows]


def solve(lp, **options):
    return lp.solve(threads=1, **options)


def solved(lps, results):
    return f"{sum(map(Listed.is_solved_by, lps, results))}/{len(lps)}"


def gravitational():
    print("LPs, direction: solved, moves and halts, walls joined or left")
    small = [("up to 300 rows", up_to(300), rule) for rule in ("projection", "steepest")]
    larger = [(name, listed("netlib", name), "projection") for name in LARGER]
    for label, lps, rule in small + larger:
        results = [solve(lp, method=Gravitational(direction=rule), crossover=False) for lp in lps]
        moves = sum(result.iterations for result in results)
        changes = sum(line.inner_iterations for result in results for line in result.history)
        print(f"{label}, {rule}: {solved(lps, results)} {moves} {changes}")


def dimension(lp):
    """As a refusal states it."""
    message = solve(lp, method=Ellipsoid(shape="dense", max_dimension=1)).message
    return int(found[1]) if (found := re.search(r"dimension (\d+)", message)) else 1


def sparse():
    print("rows: solved, median iterations, most, factorisations for each, most pivots")
    for least, most in ((0, 500), (500, 1000)):
        lps = [lp for lp in up_to(most) if lp.entry.rows > least]
        results = [solve(lp, method="ellipsoid") for lp in lps]
        counts = [result.iterations for result in results]
        factors = sum(result.counts.get("factorisations", 0) for result in results) / sum(counts)
        print(
            f"{least + 1} to {most}: {solved(lps, results)} "
            f"{median(counts):.0f} {max(counts)} {factors:.2f} "
            f"{max(result.crossover_pivots for result in results)}"
        )


def dense():
    print("dimension k: solved, median cuts, median cuts/k², most pivots")
    sizes = {lp: dimension(lp) for lp in up_to(500)}
    for least, most in zip((0, *DIMENSIONS), DIMENSIONS, strict=False):
        lps = [lp for lp, k in sizes.items() if least < k <= most]
        results = [solve(lp, method=Ellipsoid(shape="dense")) for lp in lps]
        cuts = [result.iterations for result in results]
        rate = median(count / sizes[lp] ** 2 for lp, count in zip(lps, cuts, strict=True))
        print(
            f"{least + 1} to {most}: {solved(lps, results)} "
            f"{median(cuts):.0f} {rate:.0f} {max(result.crossover_pivots for result in results)}",
            flush=True,
        )


def main(table):
    tables = {"gravitational": gravitational, "sparse": sparse, "dense": dense}
    require_choice("table", table, tables)
    tables[table]()
