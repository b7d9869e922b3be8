"""docs/model.md: the time of an edit and a solve, beside highspy's on one thread."""

import time

import highspy
import numpy as np
import scipy.sparse as sp

import sparselp
from bench.common import listed, read_by_highs

NAMES = ("adlittle", "brandy", "scfxm3", "sierra", "bnl2")
STEPS = 60


def new_costs(lp, x, rng):
    cols = rng.choice(x.size, x.size // 50 + 1, replace=False).astype(np.int32)
    c = lp.c[cols] * rng.uniform(0.9, 1.1, cols.size)
    return ("set_costs", cols, c), ("changeColsCost", cols.size, cols, c)


def new_bounds(lp, x, rng):
    """A basic column is pushed up a little."""
    cols = rng.choice(np.flatnonzero((x > lp.col_lower) & (x < lp.col_upper)), 1).astype(np.int32)
    bounds = np.minimum(x[cols] + 1e-3 * abs(x[cols]), lp.col_upper[cols]), lp.col_upper[cols]
    return ("set_col_bounds", cols, *bounds), ("changeColsBounds", 1, cols, *bounds)


def new_row(lp, x, rng):
    """A cut through ten columns that the first optimum just violates."""
    row = np.zeros((1, x.size))
    row[0, rng.choice(np.flatnonzero(x > 0), 10)] = rng.uniform(-1, 1, 10)
    A, bounds = sp.csr_array(row), (np.array([-np.inf]), row @ x - 1e-4 * abs(row) @ x)
    return ("add_rows", A, *bounds), ("addRows", 1, *bounds, A.nnz, A.indptr, A.indices, A.data)


def new_column(lp, x, rng):
    """A limited and cheaper copy of a column in use."""
    cols = rng.choice(np.flatnonzero(x > 0), 1)
    A, c, bounds = lp.A[:, cols], lp.c[cols] - 1, (np.zeros(1), x[cols])
    entries = A.nnz, A.indptr, A.indices, A.data
    return ("add_cols", c, A, *bounds), ("addCols", 1, c, *bounds, *entries)


def play(model, answer, edits):
    answer()
    start, objectives = time.perf_counter(), []
    for name, *arguments in edits:
        getattr(model, name)(*arguments)
        objectives.append(answer())
    return time.perf_counter() - start, objectives


def ours(lp, edits):
    model = sparselp.Model(lp)

    def answer():
        result = model.solve(threads=1)
        return result.objective if result.status == "optimal" else np.nan

    return play(model, answer, edits)


def peers(path, edits):
    highs = read_by_highs(path, threads=1, simplex_strategy=0)

    def answer():
        highs.run()
        solution = highs.getSolution()
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        fetched = solution.col_value and solution.row_dual
        return highs.getObjectiveValue() if optimal and fetched else np.nan

    return play(highs, answer, edits)


def main():
    print(f"{'edit':12}{'ours, ms':>10}{'highspy':>10}{'ratio':>7}")
    for edit in (new_costs, new_bounds, new_row, new_column):
        times = []
        for file in listed("netlib", *NAMES):
            path, lp, rng = file.path, file.read(), np.random.default_rng(0)
            x = sparselp.solve(lp, crossover=True).x
            mine, theirs = zip(*(edit(lp, x, rng) for _ in range(STEPS)), strict=True)
            (seconds, found), (peer_seconds, expected) = ours(lp, mine), peers(path, theirs)
            if not np.allclose(found, expected, rtol=1e-6, equal_nan=True):
                print(f"the answers differ on {file.reference}")
            times.append((seconds, peer_seconds))
        mean, peer_mean = 1e3 * np.exp(np.log(times).mean(axis=0)) / STEPS
        print(f"{edit.__name__:12}{mean:10.2f}{peer_mean:10.2f}{mean / peer_mean:7.2f}")
