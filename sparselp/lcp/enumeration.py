"""Every solution, by Murty's partial enumeration (section 11.3 of his book).

Examine a complementary vector of variables. Each row of its tableau that cannot be satisfied names
a set of variables of which every solution needs one. The next vector must cover all such sets so
far, which rules out most of the 2ⁿ unseen. No set excludes a vector whose cone holds q, so each of
those is examined, whether q is degenerate or not.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from sparselp.analysis.decimals import approximately
from sparselp.lcp.covering import Covering
from sparselp.lcp.problem import LCP, Result, Status, exact_integers
from sparselp.lcp.tableau import Tableau
from sparselp.monitor import Monitor, Stopped
from sparselp.options import Options

# The work still grows exponentially, and so can the number of solutions.
MAX_ORDER = 24


class Solutions(list[Result]):
    """The distinct solutions found, and what is known about the rest.

    ``examined`` counts complementary vectors. ``degenerate`` says that q was found to be a
    combination of fewer than n columns, and ``complete`` that there is no other solution.
    """

    examined = 0
    degenerate = False
    complete = True
    message = "These are all the solutions."


def all_solutions(M: Any, q: Any, *, time_limit: float | None = None) -> Solutions:
    """List the solutions, deciding every sign exactly. Warns when there may be others."""
    lcp, monitor = LCP(M, q), Monitor(Options(time_limit=time_limit))
    if lcp.q.size > MAX_ORDER:
        raise ValueError(f"M has order {lcp.q.size}; the limit for enumeration is {MAX_ORDER}")
    found = Solutions()
    try:
        with monitor.catching_interrupts():
            for solution in _search(lcp, M, q, found, monitor):
                found.append(solution)
    except Stopped as stop:
        found.complete, found.message = False, f"The search is unfinished ({stop.status})."
    if not found.complete:
        warnings.warn(found.message, RuntimeWarning, stacklevel=2)
    return found


def first_solution(lcp: LCP, M: Any, q: Any, monitor: Monitor) -> Result:
    """One solution, or the proof by exhaustion that there is none."""
    origin = lcp.complementary(0 * lcp.q, lcp.q < 0)
    none = Result(Status.INFEASIBLE, *origin, "enumeration", "No complementary cone holds q.")
    return next(_search(lcp, M, q, Solutions(), monitor), none)


def _search(lcp: LCP, M: Any, q: Any, record: Solutions, monitor: Monitor) -> Iterator[Result]:
    n = lcp.q.size
    (M, M_unit), (q, q_unit) = exact_integers(M), exact_integers(q)
    tableau, covering = Tableau(M, q), Covering(n, monitor.check)
    supports = set()
    for vector in covering.covers():
        record.examined += 1
        nonsingular = tableau.enter(vector)
        obstacles = tableau.obstacles(vector)
        if not tableau.rows[:, -1].all():
            record.degenerate = True
            if record.complete:
                record.message = "q is degenerate, but these are all the solutions."
        for variables in obstacles:
            covering.require(variables)
        if obstacles:
            continue
        if not nonsingular:
            record.complete = False
            record.message = (
                "q is degenerate, and lies in the cone of a singular complementary matrix. One "
                "solution is listed for each cone that holds q, but that one may hold a continuum."
            )
        values = tableau.values()
        # The columns of a basic solution are independent, so its support identifies it.
        if (support := tuple(np.flatnonzero(values))) not in supports:
            supports.add(support)
            values[n:] *= M_unit
            w, z = np.reshape([approximately(v, tableau.unit * q_unit) for v in values], (2, n))
            residual = lcp.complementary(z, z > 0)[-1]
            yield Result(Status.SOLVED, w, z, residual, "enumeration", "Found by exact pivots.")
