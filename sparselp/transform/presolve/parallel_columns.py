# cython: boundscheck=False
"""Columns that are multiples of one another, so that the rows see only a weighted sum of them.

Measure each column of such a set in the units of its leader, and sort them by price. Columns of
one price *merge* into a column for their sum. A column that can rise without limit *dominates* the
dearer ones, which stay as low as they can; likewise one that can fall without limit dominates the
cheaper ones.
"""

import cython
from cython.cimports.libc.math import fabs, isinf
from cython.cimports.libc.stdlib import qsort
from cython.cimports.sparselp.cdefs import DoublePointer, Index
from cython.cimports.sparselp.transform.presolve.fixed_columns import fix
from cython.cimports.sparselp.transform.presolve.lines import (
    LOWER,
    UPPER,
    LinePointer,
    across,
    outward,
)
from cython.cimports.sparselp.transform.presolve.model import Model
from cython.cimports.sparselp.transform.presolve.parallel import (
    Multiple,
    MultiplePointer,
    Multiples,
    parallel_lines,
)
from cython.cimports.sparselp.transform.presolve.rounding import net
from cython.cimports.sparselp.transform.presolve.tape import (
    BASIC,
    FREE_AT_ZERO,
    PointPointer,
    RecordPointer,
    at,
    carried,
    datum,
)

# Merging columns of very different sizes would lose the smaller one's digits in the sum.
MERGE_RATIO = cython.declare(cython.double, 1e4)


def parallel_columns(model: Model) -> None:
    """Merge parallel columns of one price, and fix the dominated ones."""
    found: Multiples = parallel_lines(model, model.rows, model.end)
    cols: MultiplePointer = found.lines
    count: Index = found.count
    qsort(cols, count, cython.sizeof(Multiple), _order)
    # From the last set to the first, so that each has room after it for its leader.
    while count:
        leader: Index = cols[count - 1].leader
        first: Index = count - 1
        while first and cols[first - 1].leader == leader:
            first -= 1
        cols[count] = Multiple(leader, leader, 1.0, model.lines[leader].cost)
        size: Index = count + 1 - first
        qsort(cols + first, size, cython.sizeof(Multiple), _order)
        _merge_equals(model, cols + first, size)
        _fix_dominated(model, cols + first, size, UPPER)
        _fix_dominated(model, cols + first, size, LOWER)
        count = first


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _order(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    a: MultiplePointer = cython.cast(MultiplePointer, one)
    b: MultiplePointer = cython.cast(MultiplePointer, other)
    if a.leader != b.leader:
        return a.leader - b.leader
    return (a.price > b.price) - (a.price < b.price) or a.line - b.line


@cython.cfunc
def _merge_equals(model: Model, cols: MultiplePointer, size: Index) -> cython.int:
    heir: Index = 0
    k: Index
    for k in range(1, size):
        factor: cython.double = cols[k].ratio / cols[heir].ratio
        if _can_merge(model, cols[k].line, cols[heir].line, factor):
            _merge(model, cols[k].line, cols[heir].line, factor)
        else:
            heir = k
    return 0


@cython.cfunc
def _fix_dominated(
    model: Model, cols: MultiplePointer, size: Index, side: cython.int
) -> cython.int:
    """Go through the set from the column that moves toward ``side`` most cheaply."""
    dominated: cython.bint = False
    step: Index
    for step in range(size):
        col: Multiple = cols[step if side == UPPER else size - 1 - step]
        line: LinePointer = model.lines + col.line
        own_side: cython.int = across(side, col.ratio)
        if not line.alive:
            continue
        if dominated and not isinf(line.bound[1 - own_side]):
            if not model.is_remote(col.line, 1 - own_side):
                fix(model, col.line, 1 - own_side)
        elif isinf(line.bound[own_side]):
            dominated = True
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def _can_merge(model: Model, col: Index, heir: Index, factor: cython.double) -> cython.bint:
    line: LinePointer = model.lines + col
    other: LinePointer = model.lines + heir
    if (
        net(line.cost, -factor * other.cost) != 0
        or not 1 / MERGE_RATIO < fabs(factor) < MERGE_RATIO
    ):
        return False
    if isinf(_sum_bound(line.bound, other.bound, factor, LOWER)) and isinf(
        _sum_bound(line.bound, other.bound, factor, UPPER)
    ):
        # A free sum may end nonbasic at zero, and then both parts must be able to.
        return _rest(line.bound) == 0 and _rest(other.bound) == 0
    return not model.is_remote(col, _rest(line.bound) != line.bound[LOWER])


@cython.cfunc
def _merge(model: Model, col: Index, heir: Index, factor: cython.double) -> cython.int:
    """Let the heir stand for itself plus ``factor`` times the column."""
    record: RecordPointer = model.tape.push(_undo_merge, col)
    record.partner, record.factor = heir, factor
    record.bound, record.partner_bound = model.lines[col].bound, model.lines[heir].bound
    side: cython.int
    for side in range(2):
        model.set_bound(heir, side, _sum_bound(record.bound, record.partner_bound, factor, side))
    model.lines[heir].doubt += fabs(factor) * model.lines[col].doubt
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
        if not point.is_ray and total == _sum_bound(
            record.bound, record.partner_bound, record.factor, side
        ):
            point.value[heir], point.value[col] = bound, record.bound[across(side, record.factor)]
    if status == FREE_AT_ZERO:
        point.status[heir] = _resting_status(record.partner_bound)
    elif status != BASIC:
        point.status[col] = carried(status, record.factor)


@cython.cfunc
@cython.exceptval(check=False)
def _sum_bound(
    bound: DoublePointer, heir_bound: DoublePointer, factor: cython.double, side: cython.int
) -> cython.double:
    return heir_bound[side] + factor * bound[across(side, factor)]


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
