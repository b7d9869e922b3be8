"""The figures of docs/gravitational.md and docs/ellipsoid.md: counts of work on Netlib.

Usage: python bench/geometric.py gravitational|sparse|dense
"""

import argparse
import re
from statistics import median

import sparselp
from sparselp import Ellipsoid, Gravitational
from sparselp.study.datasets import instance_path, load_index

INDEX = load_index("netlib")
LARGER = ("ship12l", "sctap3", "stocfor2", "pilotnov", "truss")
# The work grows as the dimension's fourth power, so this keeps the run to a few minutes.
DIMENSIONS = (50, 100, 150)


def up_to(rows):
    return [name for name, instance in INDEX.items() if instance.rows <= rows]


def solve(name, **options):
    return sparselp.solve(sparselp.read(instance_path(f"netlib/{name}")), threads=1, **options)


def solved(name, result):
    optimum = INDEX[name].optimum
    close = abs(result.objective - optimum) <= 1e-6 * (1 + abs(optimum))
    return result.status == "optimal" and close


def gravitational():
    print("LPs, direction: solved, moves and halts, walls joined or left")
    small = [("up to 300 rows", up_to(300), rule) for rule in ("projection", "steepest")]
    for label, names, rule in small + [(name, [name], "projection") for name in LARGER]:
        results = [solve(n, method=Gravitational(direction=rule), crossover=False) for n in names]
        moves = sum(result.iterations for result in results)
        changes = sum(line.inner_iterations for result in results for line in result.history)
        print(f"{label}, {rule}: {sum(map(solved, names, results))}/{len(names)} {moves} {changes}")


def dimension(name):
    """As a refusal states it."""
    message = solve(name, method=Ellipsoid(shape="dense", max_dimension=1)).message
    return int(found[1]) if (found := re.search(r"dimension (\d+)", message)) else 1


def sparse():
    print("rows: solved, median iterations, most, factorisations for each, most pivots")
    for least, most in ((0, 500), (500, 1000)):
        names = [name for name in up_to(most) if INDEX[name].rows > least]
        results = [solve(name, method="ellipsoid") for name in names]
        counts = [result.iterations for result in results]
        factors = sum(result.counts.get("factorisations", 0) for result in results) / sum(counts)
        print(
            f"{least + 1} to {most}: {sum(map(solved, names, results))}/{len(names)} "
            f"{median(counts):.0f} {max(counts)} {factors:.2f} "
            f"{max(result.crossover_pivots for result in results)}"
        )


def dense():
    print("dimension k: solved, median cuts, median cuts/k², most pivots")
    sizes = {name: dimension(name) for name in up_to(500)}
    for least, most in zip((0, *DIMENSIONS), DIMENSIONS, strict=False):
        names = [name for name, k in sizes.items() if least < k <= most]
        results = [solve(name, method=Ellipsoid(shape="dense")) for name in names]
        cuts = [result.iterations for result in results]
        rate = median(count / sizes[name] ** 2 for name, count in zip(names, cuts, strict=True))
        print(
            f"{least + 1} to {most}: {sum(map(solved, names, results))}/{len(names)} "
            f"{median(cuts):.0f} {rate:.0f} {max(result.crossover_pivots for result in results)}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    runs = {"gravitational": gravitational, "sparse": sparse, "dense": dense}
    parser.add_argument("method", choices=runs)
    runs[parser.parse_args().method]()
