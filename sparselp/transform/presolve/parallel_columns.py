# cython: boundscheck=False
"""Columns that are multiples of one another, so that the rows see only a weighted sum of them.

Measure each column of such a set in the units of its leader, and sort them by price. Columns of
one price *merge* into a column for their sum. A column that can rise without limit *dominates* the
dearer ones, which stay as low as they can; likewise one that can fall without limit dominates the
cheaper ones.
"""

import cython
import numpy as np
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.sparselp.cdefs import DoublePointer, Doubles, Index, Indices
from cython.cimports.sparselp.transform.presolve.fixed_columns import fix
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    LinePointer,
    across,
    net,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    FREE_AT_ZERO,
    PointPointer,
    RecordPointer,
    at,
    carried,
    datum,
)

from sparselp.transform.presolve.parallel import parallel_lines

# Merging columns of very different sizes would lose the smaller one's digits in the sum.
MERGE_RATIO = cython.declare(cython.double, 1e4)


def parallel_columns(model: Model) -> None:
    """Merge parallel columns of one price, and fix the dominated ones."""
    leaders, ratios = parallel_lines(model, model.rows, model.end)
    members = np.flatnonzero(np.bincount(leaders)[leaders] > 1)
    if not members.size:
        return
    cols: Indices = (members + model.rows).astype(np.int32)
    ratio: Doubles = ratios[members]
    price: Doubles = np.empty(members.size)
    k: Index
    for k in range(len(cols)):
        price[k] = model.lines[cols[k]].cost / ratio[k]
    order = np.lexsort((price, leaders[members]))
    cols, ratio = np.asarray(cols)[order], np.asarray(ratio)[order]
    leader: Indices = leaders[members[order]]
    first: Index = 0
    end: Index
    for end in range(1, len(cols) + 1):
        if end == len(cols) or leader[end] != leader[first]:
            _merge_equals(model, cols[first:end], ratio[first:end])
            _fix_dominated(model, cols[first:end], ratio[first:end], UPPER)
            _fix_dominated(model, cols[first:end], ratio[first:end], LOWER)
            first = end


@cython.cfunc
def _merge_equals(model: Model, cols: Indices, ratio: Doubles) -> cython.int:
    heir: Index = 0
    k: Index
    for k in range(1, len(cols)):
        factor: cython.double = ratio[k] / ratio[heir]
        if _can_merge(model.lines + cols[k], model.lines + cols[heir], factor):
            _merge(model, cols[k], cols[heir], factor)
        else:
            heir = k
    return 0


@cython.cfunc
def _fix_dominated(model: Model, cols: Indices, ratio: Doubles, side: cython.int) -> cython.int:
    """Go through the set from the column that moves toward ``side`` most cheaply."""
    dominated: cython.bint = False
    step: Index
    for step in range(len(cols)):
        k: Index = step if side == UPPER else len(cols) - 1 - step
        line: LinePointer = model.lines + cols[k]
        own_side: cython.int = across(side, ratio[k])
        if not line.alive:
            continue
        if dominated and not isinf(line.bound[1 - own_side]):
            fix(model, cols[k], 1 - own_side)
        elif isinf(line.bound[own_side]):
            dominated = True
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _can_merge(line: LinePointer, heir: LinePointer, factor: cython.double) -> cython.bint:
    if net(line.cost, -factor * heir.cost) != 0 or not 1 / MERGE_RATIO < fabs(factor) < MERGE_RATIO:
        return False
    if isinf(_sum_bound(line, heir, factor, LOWER)) and isinf(
        _sum_bound(line, heir, factor, UPPER)
    ):
        # A free sum may end nonbasic at zero, and then both parts must be able to.
        return _rest(line.bound) == 0 and _rest(heir.bound) == 0
    return True


@cython.cfunc
def _merge(model: Model, col: Index, heir: Index, factor: cython.double) -> cython.int:
    """Let the heir stand for itself plus ``factor`` times the column."""
    record: RecordPointer = model.tape.push(_undo_merge, col)
    record.partner, record.factor = heir, factor
    record.bound, record.partner_bound = model.lines[col].bound, model.lines[heir].bound
    side: cython.int
    for side in range(2):
        model.set_bound(heir, side, _sum_bound(model.lines + col, model.lines + heir, factor, side))
    return model.remove(col)


@cython.cfunc
@cython.exceptval(check=False)
def _undo_merge(record: RecordPointer, point: PointPointer) -> cython.void:
    """The column rests, unless that leaves the heir more than it can take."""
    col: Index = record.line
    heir: Index = record.partner
    total: cython.double = point.value[heir]
    status: cython.int = point.status[heir]
    point.dual[col] = record.factor * point.dual[heir]
    point.value[col] = datum(point, _rest(record.bound))
    point.value[heir] = total - record.factor * point.value[col]
    point.status[col] = _resting_status(record.bound)
    side: cython.int
    for side in range(2):
        bound: cython.double = datum(point, record.partner_bound[side])
        if outward(side) * (point.value[heir] - bound) > 0:
            point.value[heir], point.value[col] = bound, (total - bound) / record.factor
            if status == BASIC:
                point.status[heir], point.status[col] = at(side), BASIC
    if status == FREE_AT_ZERO:
        point.status[heir] = _resting_status(record.partner_bound)
    elif status != BASIC:
        point.status[col] = carried(status, record.factor)


@cython.cfunc
@cython.exceptval(check=False)
def _sum_bound(
    line: LinePointer, heir: LinePointer, factor: cython.double, side: cython.int
) -> cython.double:
    return heir.bound[side] + factor * line.bound[across(side, factor)]


@cython.cfunc
@cython.exceptval(check=False)
def _rest(bound: DoublePointer) -> cython.double:
    """Where a column is nonbasic with the least magnitude."""
    nearest: cython.double = bound[fabs(bound[UPPER]) < fabs(bound[LOWER])]
    return 0.0 if isinf(nearest) else nearest


@cython.cfunc
@cython.exceptval(check=False)
def _resting_status(bound: DoublePointer) -> cython.int:
    if isinf(bound[LOWER]) and isinf(bound[UPPER]):
        return FREE_AT_ZERO
    return at(_rest(bound) != bound[LOWER])
