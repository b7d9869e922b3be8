"""The time to read files and to start up, each as a ratio to its yardstick.

Usage: python bench/reading.py
"""

import subprocess
import sys
import time
from functools import partial
from statistics import median

import highspy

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


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main():
    readers = partial(read_all, sparselp.read), partial(read_all, read_with_highs)
    ours, theirs = alternating_medians(*readers, repeats=3)
    print(f"Reading Kennington: {ours:.2f} s, {ours / theirs:.2f} of highspy's readModel")
    solve = partial(python, "-m", "sparselp", "solve", "netlib/afiro")
    yardstick = partial(python, "-c", "import scipy.sparse.linalg")
    ours, theirs = alternating_medians(solve, yardstick, repeats=15)
    print(f"Solving afiro as a process: {ours:.2f} s, {ours / theirs:.2f} of the bare import")


if __name__ == "__main__":
    main()
