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
from cython.cimports.libc.math import INFINITY, fabs, isinf
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index, IndexPointer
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
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.rounding import (
    Sum,
    add_term,
    beyond,
    rounding,
    without,
)

# Bounds seldom travel further than this to any effect.
SWEEPS = cython.declare(cython.int, 2)
# A smaller gain, relatively, is not worth making a constraint a source.
MIN_GAIN = cython.declare(cython.double, 1e-6)
# A bound that cancels to less than this share of its terms is moved outward by their rounding.
CANCELLATION = cython.declare(cython.double, 1e-3)


def implied_rows(model: Model) -> None:
    """Drop the rows that follow from other rows and the bounds."""
    bounds: Bounds = Bounds(model, False)
    row: Index
    for _ in range(SWEEPS):
        if not bounds.tighten():
            break
        for row in range(model.rows):
            line: LinePointer = model.lines + row
            if (
                not is_fixed(line)
                and bounds.holds(row, LOWER, line.bound[LOWER])
                and bounds.holds(row, UPPER, line.bound[UPPER])
            ):
                model.remove(row)


def dominated_columns(model: Model) -> None:
    """Fix the columns whose reduced cost has the same sign at every dual feasible point."""
    bounds: Bounds = Bounds(model, True)
    col: Index
    side: cython.int
    for _ in range(SWEEPS):
        if not bounds.tighten():
            break
        for col in range(model.rows, model.end):
            line: LinePointer = model.lines + col
            for side in range(2):
                if (
                    not isinf(line.bound[side])
                    and bounds.holds(col, 1 - side, line.cost)
                    and not model.is_remote(col, side)
                ):
                    fix(model, col, side)


@cython.final
@cython.cclass
class Bounds:
    """Bounds on the variables of the problem or of its dual, in the model's scratch memory."""

    model: Model
    is_dual: cython.bint
    first: Index  # the line of the first variable
    slots: cython.size_t  # two for each variable
    known: DoublePointer
    best: DoublePointer
    source: IndexPointer
    is_source: cython.p_char

    def __init__(self, model: Model, is_dual: cython.bint) -> None:
        self.model, self.is_dual = model, is_dual
        self.first = 0 if is_dual else model.rows
        end: Index = model.rows if is_dual else model.end
        self.slots = self._slot(end, LOWER)
        self.known = cython.cast(DoublePointer, model.scratch(20 * self.slots + model.end))
        self.best = self.known + self.slots
        self.source = cython.cast(IndexPointer, self.best + self.slots)
        self.is_source = cython.cast(cython.p_char, self.source + self.slots)
        memset(self.is_source, 0, model.end)
        v: Index
        side: cython.int
        for v in range(self.first, end):
            for side in range(2):
                bound: cython.double = model.lines[v].bound[side]
                if is_dual:
                    bound = (
                        0.0 if isinf(model.lines[v].bound[1 - side]) else outward(side) * INFINITY
                    )
                self.known[self._slot(v, side)] = bound

    @cython.cfunc
    @cython.exceptval(check=False)
    def tighten(self) -> cython.bint:
        """One sweep. Bounds change only at its end, so each has one source: the best."""
        memcpy(self.best, self.known, 8 * self.slots)
        memset(self.source, -1, 4 * self.slots)
        first: Index = self.model.rows if self.is_dual else 0
        end: Index = self.model.end if self.is_dual else self.model.rows
        v: Index
        side: cython.int
        for v in range(first, end):
            line: LinePointer = self.model.lines + v
            for side in range(2):
                if line.size and (fabs(line.bound[side]) == INFINITY) == self.is_dual:
                    self._offer(v, side, line.cost if self.is_dual else line.bound[side])
        self.known, self.best = self.best, self.known
        changed: cython.bint = False
        slot: cython.size_t
        for slot in range(self.slots):
            if self.source[slot] >= 0:
                self.is_source[self.source[slot]] = changed = True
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
        excess: cython.double = outward(side) * beyond(cython.address(terms), limit)
        return not terms.infinite and excess <= rounding(terms.gross + fabs(limit))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _offer(self, v: Index, side: cython.int, limit: cython.double) -> cython.void:
        """Note the bounds that one side of a constraint gives, where they are the best so far."""
        line: LinePointer = self.model.lines + v
        terms: Sum = self._extreme(line, 1 - side, 1)
        if terms.infinite > 1:
            return
        slack: cython.double = -outward(side) * beyond(cython.address(terms), limit)
        k: Index
        for k in range(line.size):
            entry: Entry = line.entries[k]
            slot: cython.size_t = self._slot(entry.line, across(side, entry.value))
            term: cython.double = entry.value * self.known[slot ^ 1]
            if terms.infinite and not isinf(term):
                continue
            # Most terms cannot use up the slack even at their best bound so far.
            if not terms.infinite and fabs(entry.value * self.best[slot] - term) <= slack:
                continue
            rest: Sum = without(cython.address(terms), term)
            room: cython.double = -beyond(cython.address(rest), limit)
            if fabs(room) < CANCELLATION * rest.gross:
                room += outward(side) * rounding(rest.gross)
            if outward(side) * (entry.value * self.best[slot] - room) > MIN_GAIN * fabs(room):
                self.best[slot], self.source[slot] = room / entry.value, v

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _extreme(self, line: LinePointer, side: cython.int, max_infinite: Index) -> Sum:
        terms: Sum = Sum(0.0, 0.0, 0.0, 0)
        k: Index
        for k in range(line.size):
            entry: Entry = line.entries[k]
            bound: cython.double = self.known[self._slot(entry.line, across(side, entry.value))]
            add_term(cython.address(terms), entry.value * bound, 1)
            if terms.infinite > max_infinite:
                break
        return terms

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _slot(self, v: Index, side: cython.int) -> cython.size_t:
        return 2 * cython.cast(cython.size_t, v - self.first) + side
