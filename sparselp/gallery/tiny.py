"""Tiny LPs, each showing one thing that a solver must cope with, and their answers."""

from __future__ import annotations

from math import inf

import numpy as np

from sparselp.gallery.known import KnownLP
from sparselp.problem import Problem
from sparselp.result import Status


def tiny_lps() -> dict[str, KnownLP]:
    """Fresh copies of the tiny LPs, by name."""
    lps = _ordinary() | _hollow() | _infeasible() | _unbounded()
    for name, known in lps.items():
        known.problem.name = name
    return lps


def _optimal(problem: Problem, x: list[float], row_dual: list[float]) -> KnownLP:
    return KnownLP(problem, Status.OPTIMAL, np.array(x, float), np.array(row_dual, float))


def _ordinary() -> dict[str, KnownLP]:
    return {
        "inequalities": _optimal(
            Problem([2, 3], [[1, 1], [1, 3]], [4, 6], inf), x=[3, 1], row_dual=[1.5, 0.5]
        ),
        "equalities": _optimal(
            Problem([1, 2, 4], [[1, 1, 1], [1, -1, 0]], [3, 1], [3, 1]),
            x=[2, 1, 0],
            row_dual=[1.5, -0.5],
        ),
        "maximisation": _optimal(
            Problem([5, 4], [[2, 1], [1, 2]], -inf, [8, 7], offset=10, maximize=True),
            x=[3, 2],
            row_dual=[2, 1],
        ),
        "free": _optimal(
            Problem([0, 1], [[1, 1], [-1, 1]], [-3, 1], inf, -inf, inf),
            x=[-2, -1],
            row_dual=[0.5, 0.5],
        ),
        "ranged": _optimal(
            Problem([1, -3], [[1, 1], [1, -1]], [1, -2], [4, 2]), x=[1, 3], row_dual=[-1, 2]
        ),
        "every-bound": _optimal(
            Problem(
                [3, -1, -2, 1, 1],
                [[1, 1, 1, 1, 1], [1, 0, -1, 0, 2]],
                [2, -inf],
                [2, inf],
                [-1, -inf, 1, 2, -inf],
                [inf, 3, 4, 2, inf],
            ),
            x=[-1, 3, 4, 2, -6],
            row_dual=[1, 0],
        ),
        "degenerate": _optimal(
            Problem([-1, -1], [[1, 0], [0, 1], [1, 1], [2, 1]], -inf, [1, 1, 2, 3]),
            x=[1, 1],
            row_dual=[0, 0, -1, 0],
        ),
        "many-optima": _optimal(Problem([1, 1], [[1, 1]], 2, inf), x=[2, 0], row_dual=[1]),
        "optimal-ray": _optimal(Problem([1, -1], [[1, -1]], 1, inf), x=[1, 0], row_dual=[1]),
        "no-interior": _optimal(
            Problem([-1, 1, 1], [[1, 1, 0], [1, 0, 1]], [-inf, 1], [0, inf]),
            x=[0, 0, 1],
            row_dual=[-2, 1],
        ),
        "rank-deficient": _optimal(
            Problem([1, 3, 1], [[1, 1, 0], [0, 1, 1], [1, 2, 1]], [2, 3, 5], [2, 3, 5]),
            x=[2, 0, 3],
            row_dual=[1, 1, 0],
        ),
        "badly-scaled": _optimal(
            Problem([2**11, 3 / 2**10], [[2**20, 1], [1, 3 / 2**20]], [2**12, 6 / 2**10], inf),
            x=[3 / 2**10, 2**10],
            row_dual=[1.5 / 2**10, 2**9],
        ),
    }


def _hollow() -> dict[str, KnownLP]:
    return {
        "nothing": _optimal(Problem([], [], [], [], offset=7), x=[], row_dual=[]),
        "no-rows": _optimal(Problem([1, -2], [], [], [], [1, 0], [3, 4]), x=[1, 4], row_dual=[]),
        "no-columns": _optimal(Problem([], [[], []], [-1, 0], [1, 0]), x=[], row_dual=[0, 0]),
        "empty-row": _optimal(
            Problem([1, 2], [[0, 0], [1, 1], [0, 0]], [-1, 2, 0], [1, inf, 0]),
            x=[2, 0],
            row_dual=[0, 1, 0],
        ),
        "empty-column": _optimal(
            Problem([1, -1, 0], [[2, 0, 0]], 4, inf, [0, 0, -inf], [inf, 5, inf]),
            x=[2, 5, 0],
            row_dual=[0.5],
        ),
        "all-fixed": _optimal(
            Problem([1, 2], [[1, 1]], 3, 3, [1, 2], [1, 2]), x=[1, 2], row_dual=[0]
        ),
        "zero-cost": _optimal(
            Problem([0, 0], [[1, 1], [1, -1]], [2, -1], [2, 1]), x=[1, 1], row_dual=[0, 0]
        ),
    }


def _infeasible() -> dict[str, KnownLP]:
    problems = {
        "infeasible": Problem([1, 1], [[1, 2], [2, 1], [1, 1]], [-inf, -inf, 3], [3, 3, inf]),
        "infeasible-bounds": Problem([1, 1], [[1, 1]], 5, inf, 0, 2),
        "infeasible-empty-row": Problem([1], [[1], [0]], [0, 1], [1, 2]),
        "infeasible-dependent-rows": Problem([1, 1], [[1, 1], [2, 2]], [1, 3], [1, 3], -inf, inf),
        "infeasible-maximisation": Problem([1, 2], [[1, 1]], -inf, -1, maximize=True),
        "infeasible-and-dual-infeasible": Problem([-1, -1], [[1, -1], [-1, 1]], 1, inf),
    }
    return {name: KnownLP(problem, Status.INFEASIBLE) for name, problem in problems.items()}


def _unbounded() -> dict[str, KnownLP]:
    problems = {
        "unbounded": Problem([-1, -1], [[1, -2], [-2, 1]], -inf, 2),
        "unbounded-free": Problem([1, 2], [[1, 1]], 1, 1, -inf, inf),
        "unbounded-no-rows": Problem([1, -1], [], [], []),
        "unbounded-empty-column": Problem([1, -1], [[1, 0]], 1, 2),
        "unbounded-maximisation": Problem([1, 0], [[1, -1]], -1, 1, maximize=True),
    }
    return {name: KnownLP(problem, Status.UNBOUNDED) for name, problem in problems.items()}
