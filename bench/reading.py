"""The time to read files and to start up, each as a ratio to its yardstick.

Usage: python bench/reading.py
"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from statistics import median

import highspy
import numpy as np
import scipy.sparse as sp

import sparselp
from sparselp.study.datasets import instance_path, load_index


def alternating_medians(ours, theirs, repeats):
    times = [], []
    for _ in range(repeats):
        for job, seconds in zip((ours, theirs), times, strict=True):
            start = time.perf_counter()
            job()
            seconds.append(time.perf_counter() - start)
    return map(median, times)


def read_all(read):
    for name in load_index("kennington"):
        read(str(instance_path(f"kennington/{name}")))


def read_with_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(path)


def compare_on_lp_file(nonzeros):
    """Random places and full-length numbers, ten to a column."""
    rng, cols = np.random.default_rng(0), nonzeros // 10
    entries = rng.normal(size=nonzeros), rng.integers(0, cols // 3, nonzeros)
    A = sp.csc_array((*entries, 10 * np.arange(cols + 1)), (cols // 3, cols))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/random.lp"
        sparselp.write(sparselp.Problem(rng.normal(size=cols), A, -np.inf, 1, 0, 5), path)
        readers = partial(sparselp.read, path), partial(read_with_highs, path)
        ours, theirs = alternating_medians(*readers, repeats=3)
    print(f"Reading an LP file of {nonzeros:,} nonzeros: {ours:.2f} s, {ours / theirs:.2f} of it")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main():
    readers = partial(read_all, sparselp.read), partial(read_all, read_with_highs)
    ours, theirs = alternating_medians(*readers, repeats=3)
    print(f"Reading Kennington: {ours:.2f} s, {ours / theirs:.2f} of highspy's readModel")
    for nonzeros in (300_000, 3_000_000):
        compare_on_lp_file(nonzeros)
    solve = partial(python, "-m", "sparselp", "solve", "netlib/afiro")
    yardstick = partial(python, "-c", "import scipy.sparse.linalg")
    ours, theirs = alternating_medians(solve, yardstick, repeats=15)
    print(f"Solving afiro as a process: {ours:.2f} s, {ours / theirs:.2f} of the bare import")


if __name__ == "__main__":
    main()
