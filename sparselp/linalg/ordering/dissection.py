"""Nested dissection by METIS, in a process of its own.

In ours it would hold the GIL for seconds, could not be stopped, and would take over SIGTERM and
SIGABRT, which it uses for its errors.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from sparselp.arrays import IndexVector

PROGRAM = """
import sys
from array import array

size, sys.path[:] = int(sys.argv[1]), sys.argv[2:]
import pymetis

numbers = memoryview(sys.stdin.buffer.read()).cast("q")
graph = pymetis.CSRAdjacency(numbers[: size + 1], numbers[size + 1 :])
order, _ = pymetis.nested_dissection(graph, options=pymetis.Options(seed=0))
sys.stdout.buffer.write(array("i", order))
"""
SECONDS_BETWEEN_CHECKS = 0.05


def nested_dissection(
    pattern: tuple[IndexVector, IndexVector], check: Callable[[], None] = lambda: None
) -> IndexVector | None:
    """An order for a pattern that has edges and no diagonal, or none if METIS could not be run.

    ``check`` is called often, and may raise.
    """
    # In an application that embeds Python, the executable is the application.
    if not os.path.basename(sys.executable or "").lower().startswith("python"):
        return None
    size, pipe = pattern[0].size - 1, subprocess.PIPE
    command = [sys.executable, "-I", "-S", "-c", PROGRAM, str(size), *map(str, sys.path)]
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return None
    with child, ThreadPoolExecutor(1) as pool:
        try:
            answer = pool.submit(
                child.communicate, np.concatenate(pattern, dtype=np.int64).tobytes()
            )
            while wait([answer], SECONDS_BETWEEN_CHECKS).not_done:
                check()
        finally:
            child.kill()
    check()
    order = answer.result()[0]
    return np.frombuffer(order, np.int32) if len(order) == 4 * size else None
