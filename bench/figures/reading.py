"""docs/performance.md: the time to read files and to start up, beside yardsticks."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from statistics import median

import numpy as np
import scipy.sparse as sp

import sparselp
from bench.common import listed, read_by_highs


def alternating_medians(ours, theirs, repeats):
    times = [], []
    for _ in range(repeats):
        for job, seconds in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            job()
            seconds.append(time.perf_counter() - start)
    return map(median, times)


def read_all(read):
    for lp in listed("kennington"):
        read(lp.path)


def compare_on_lp_file(nonzeros):
    """Random places and full-length numbers, ten to a column."""
    rng, cols = np.random.default_rng(0), nonzeros // 10
    entries = rng.normal(size=nonzeros), rng.integers(0, cols // 3, nonzeros)
    A = sp.csc_array((*entries, 10 * np.arange(cols + 1)), (cols // 3, cols))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/random.lp"
        sparselp.write(sparselp.Problem(rng.normal(size=cols), A, -np.inf, 1, 0, 5), path)
        readers = partial(sparselp.read, path), partial(read_by_highs, path)
        ours, theirs = alternating_medians(*readers, repeats=3)
    print(f"Reading an LP file of {nonzeros:,} nonzeros: {ours:.2f} s, {ours / theirs:.2f} of it")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main():
    readers = partial(read_all, sparselp.read), partial(read_all, read_by_highs)
    ours, theirs = alternating_medians(*readers, repeats=3)
    print(f"Reading Kennington: {ours:.2f} s, {ours / theirs:.2f} of highspy's readModel")
    for nonzeros in (300_000, 3_000_000):
        compare_on_lp_file(nonzeros)
    solve = partial(python, "-m", "sparselp", "solve", "netlib/afiro")
    yardstick = partial(python, "-c", "import scipy.sparse.linalg")
    ours, theirs = alternating_medians(solve, yardstick, repeats=15)
    print(f"Solving afiro as a process: {ours:.2f} s, {ours / theirs:.2f} of the bare import")
