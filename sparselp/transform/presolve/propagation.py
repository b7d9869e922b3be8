# cython: boundscheck=False
"""Bound propagation, on the problem and on its dual.

A constraint L ≤ Σ aₖvₖ ≤ U and bounds on all but one of its variables bound that one too. With the
tighter bounds, other constraints may turn out to hold by themselves. The tighter bounds are then
forgotten, since they would only burden an interior method; so a constraint that supplied one, a
*source*, has to stay.

In the problem the constraints are the rows, and one that holds by itself is dropped. In the dual
the variables are the row duals y, and column j says aⱼ·y ≤ cⱼ if it has no upper bound and
aⱼ·y ≥ cⱼ if it has no lower one. A column for which either inequality holds by itself has a reduced
cost of known sign: it is *dominated*, and is fixed at the bound that the sign points to.
"""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.sparselp.cdefs import Doubles, Flags, Index, Indices
from cython.cimports.sparselp.transform.presolve.fixed_columns import fix
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    Entry,
    LinePointer,
    across,
    is_fixed,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model, Sum, add_term, room

# Bounds seldom travel further than this to any effect.
SWEEPS = cython.declare(cython.int, 2)
# A smaller gain, relatively, is not worth making a constraint a source.
MIN_GAIN = cython.declare(cython.double, 1e-6)
# Propagated bounds err outward, and a constraint that they meet exactly must still be seen to hold.
TOLERANCE = cython.declare(cython.double, 1e-12)


def implied_rows(model: Model) -> None:
    """Drop the rows that follow from other rows and the bounds."""
    bounds: Bounds = Bounds(model, 0, model.rows)
    v: Index
    side: cython.int
    for v in range(model.end):
        for side in range(2):
            bounds.known[_slot(v, side)] = model.lines[v].bound[side]
    for _ in range(SWEEPS):
        if not bounds.tighten():
            break
        for v in range(model.rows):
            line: LinePointer = model.lines + v
            if (
                not is_fixed(line)
                and bounds.holds(v, LOWER, line.bound[LOWER])
                and bounds.holds(v, UPPER, line.bound[UPPER])
            ):
                model.remove(v)


def dominated_columns(model: Model) -> None:
    """Fix the columns whose reduced cost has the same sign at every dual feasible point."""
    bounds: Bounds = Bounds(model, model.rows, model.end)
    line: LinePointer
    v: Index
    side: cython.int
    for v in range(model.end):
        line = model.lines + v
        for side in range(2):
            if v < model.rows:
                limit = 0.0 if isinf(line.bound[1 - side]) else outward(side) * INFINITY
            else:
                limit = line.cost if isinf(line.bound[side]) else outward(side) * INFINITY
            bounds.known[_slot(v, side)] = limit
    for _ in range(SWEEPS):
        if not bounds.tighten():
            break
        for v in range(model.rows, model.end):
            line = model.lines + v
            for side in range(2):
                if not isinf(line.bound[side]) and bounds.holds(v, 1 - side, line.cost):
                    fix(model, v, side)


@cython.final
@cython.cclass
class Bounds:
    """Bounds on every line, of which those from ``first`` up to ``end`` are the constraints."""

    model: Model
    first: Index
    end: Index
    known: Doubles
    is_source: Flags

    def __init__(self, model: Model, first: Index, end: Index) -> None:
        self.model, self.first, self.end = model, first, end
        self.known = np.empty(_slot(model.end, LOWER))
        self.is_source = np.zeros(model.end, np.int8)

    @cython.cfunc
    def tighten(self) -> cython.bint:
        """One sweep. Bounds change only at its end, so each has one source: the best."""
        best: Doubles = np.array(self.known)
        source: Indices = np.full(len(best), -1, np.int32)
        v: Index
        side: cython.int
        k: Index
        for v in range(self.first, self.end):
            line: LinePointer = self.model.lines + v
            for side in range(2):
                limit: cython.double = self.known[_slot(v, side)]
                if isinf(limit):
                    continue
                terms: Sum = self._extreme(line, 1 - side, 1)
                if terms.infinite > 1:
                    continue
                for k in range(line.size):
                    entry: Entry = line.entries[k]
                    toward: cython.int = across(side, entry.value)
                    slot: cython.Py_ssize_t = _slot(entry.line, toward)
                    term: cython.double = entry.value * self.known[slot ^ 1]
                    bound: cython.double = room(cython.address(terms), term, limit, side)
                    bound /= entry.value
                    if outward(toward) * (best[slot] - bound) > MIN_GAIN * fabs(bound):
                        best[slot], source[slot] = bound, v
        self.known = best
        changed: cython.bint = False
        for slot in range(len(source)):
            if source[slot] >= 0:
                self.is_source[source[slot]] = changed = True
        return changed

    @cython.cfunc
    @cython.exceptval(check=False)
    def holds(self, v: Index, side: cython.int, limit: cython.double) -> cython.bint:
        """Whether the other constraints keep this one within a limit."""
        if self.is_source[v] or not self.model.lines[v].alive:
            return False
        if isinf(limit):
            return True
        terms: Sum = self._extreme(self.model.lines + v, side, 0)
        excess: cython.double = outward(side) * (terms.total - limit)
        return not terms.infinite and excess <= TOLERANCE * min(terms.gross, 1 + fabs(limit))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _extreme(self, line: LinePointer, side: cython.int, max_infinite: Index) -> Sum:
        terms: Sum = Sum(0.0, 0.0, 0.0, 0, 0)
        k: Index
        for k in range(line.size):
            entry: Entry = line.entries[k]
            bound: cython.double = self.known[_slot(entry.line, across(side, entry.value))]
            add_term(cython.address(terms), entry.value * bound, 1)
            if terms.infinite > max_infinite:
                break
        return terms


@cython.cfunc
@cython.exceptval(check=False)
def _slot(v: cython.Py_ssize_t, side: cython.int) -> cython.Py_ssize_t:
    return 2 * v + side
