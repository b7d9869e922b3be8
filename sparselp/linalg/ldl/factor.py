# cython: boundscheck=False
"""The factor's storage, and the threads that fill it."""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.libc.string import memset
from cython.cimports.sparselp.cdefs import DoublePointer, Index, Offset
from cython.cimports.sparselp.linalg import atomics
from cython.cimports.sparselp.linalg.arena import Arena, data_of
from cython.cimports.sparselp.linalg.ldl.numeric import (
    CHUNK,
    Bench,
    BenchPointer,
    Panels,
    PanelsPointer,
    finish,
    load,
    subtract,
)
from cython.cimports.sparselp.linalg.ldl.substitution import Substitution
from cython.cimports.sparselp.linalg.ldl.supernodes import Supernodes
from cython.cimports.sparselp.linalg.ldl.tiles import (
    choose_tiles,
    flush_subnormals,
    restore_subnormals,
)

from sparselp.arrays import IndexVector, Vector
from sparselp.linalg.ldl.schedule import factor_schedule
from sparselp.linalg.newton import FLOPS_PER_WORK
from sparselp.linalg.ordering import Ordering
from sparselp.linalg.team import team_of

# A factorisation reports its work whenever this many flops have gone by: some milliseconds.
REPORTED_FLOPS = cython.declare(cython.double, 2e8)


class LDL:
    """Analysed once and refilled in place. Everything is in the ordering's permuted numbering.

    ``lower`` is the pattern from ``lower_triangle``, and ``signs`` holds each pivot's sign, ±1.
    ``spend`` is told the work of factoring as it goes, and may raise. ``storage`` holds the panels
    and the pivots. Setting ``portable`` does without the processor's wider vectors.
    """

    def __init__(
        self,
        lower: tuple[IndexVector, IndexVector],
        ordering: Ordering,
        signs: Vector,
        threads: int = 1,
        spend: Callable[[float], None] = lambda _: None,
    ) -> None:
        layout: Supernodes = Supernodes(lower, ordering)
        arena: Arena = Arena()
        self.layout, self.arena, self.spend, self.team = layout, arena, spend, team_of(threads)
        self.schedule = factor_schedule(layout, threads)
        self.finished = cython.cast(cython.p_int, arena.indices(self.schedule.count))
        self.storage = np.empty(layout.entries), np.empty(layout.columns)
        self.matrix_entries = len(lower[1])
        panels: PanelsPointer = cython.cast(PanelsPointer, arena.take(cython.sizeof(Panels)))
        self.panels, self.portable = panels, False
        panels.nodes, panels.rows = layout.nodes, layout.row
        panels.source_start, panels.sources = layout.source_start, layout.sources
        panels.matrix_start = arena.hold_offsets(lower[0])
        panels.matrix_rows, panels.signs = arena.hold_indices(lower[1]), arena.hold_doubles(signs)
        panels.entries = arena.hold_doubles(self.storage[0])
        panels.pivots = arena.hold_doubles(self.storage[1])
        panels.tiles = choose_tiles(False, False)
        self.bench_count = self.team.size if self.schedule.count > 1 else 1
        size: Offset = self.bench_count * cython.sizeof(BenchPointer)
        self.benches = cython.cast(cython.pointer[BenchPointer], arena.take(size))
        k: Index
        for k in range(self.bench_count):
            self.benches[k] = _new_bench(arena, layout)
        self.substitution = Substitution(layout, self.team)
        self.substitution.sweeps.factor = panels

    @property
    def repairs(self) -> int:
        """How many pivots the last factorisation replaced."""
        return self.count_repairs()

    def factor(self, values: Vector, single: bool = False) -> None:
        """Factor the matrix with these values on the pattern, if asked in single precision."""
        self.refill(cython.cast(DoublePointer, data_of(values, 8, self.matrix_entries)), single)

    def solve(self, x: Vector) -> None:
        """Overwrite a right-hand side with the solution."""
        data: DoublePointer = cython.cast(DoublePointer, data_of(x, 8, self.layout.columns))
        with cython.nogil:
            self.substitution.solve(data)

    def refill(self, values: DoublePointer, single: cython.bint) -> cython.int:
        self.panels.values, self.panels.single = values, single
        self.panels.tiles = choose_tiles(single, self.portable)
        tasks: Index = self.schedule.count
        memset(self.finished, 0, tasks * cython.sizeof(cython.int))
        k: Index
        for k in range(self.bench_count):
            self.benches[k].repairs = 0
        self.reported = 0
        context: cython.p_void = cython.cast(cython.p_void, self)
        if self.schedule.work_before[tasks] > REPORTED_FLOPS:
            return self.team.run_watched(_do_task, context, tasks, self._report)
        with cython.nogil:
            self.team.run(_do_task, context, tasks)
        self.spend(self.schedule.work_before[tasks] / FLOPS_PER_WORK)
        return 0

    def _report(self, begun: Index) -> None:
        work_before: DoublePointer = self.schedule.work_before
        flops: cython.double = work_before[begun] - work_before[self.reported]
        if flops > REPORTED_FLOPS or begun == self.schedule.count:
            self.reported = begun
            self.spend(flops / FLOPS_PER_WORK)

    def count_repairs(self) -> Index:
        total: Index = 0
        k: Index
        for k in range(self.bench_count):
            total += self.benches[k].repairs
        return total

    def do_task(self, task: Index, bench: BenchPointer) -> None:
        """Finish one task's supernodes, waiting for each other task as its panels are needed."""
        panels: PanelsPointer = self.panels
        k: Index
        for k in range(self.schedule.start[task], self.schedule.start[task + 1]):
            node: Index = self.schedule.nodes[k]
            load(panels, bench, node)
            begin: Offset = panels.source_start[node]
            end: Offset = panels.source_start[node + 1]
            ready: Offset = end if task < self.schedule.independent else begin
            turn: cython.uint = 0
            while begin < end:
                while ready < end:
                    other: Index = self.schedule.task_of[panels.sources[ready].node]
                    if other != task and not atomics.load(self.finished + other):
                        break
                    ready += 1
                if ready == begin:
                    atomics.relax(turn)
                    turn += 1
                subtract(panels, bench, node, begin, ready)
                begin = ready
            finish(panels, bench, node)
        atomics.store(self.finished + task, 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _do_task(context: cython.p_void, task: Index, member: Index) -> cython.void:
    single: cython.bint = cython.cast(LDL, context).panels.single
    mode: cython.uint = flush_subnormals() if single else 0
    cython.cast(LDL, context).do_task(task, cython.cast(LDL, context).benches[member])
    if single:
        restore_subnormals(mode)


@cython.cfunc
def _new_bench(arena: Arena, layout: Supernodes) -> BenchPointer:
    bench: BenchPointer = cython.cast(BenchPointer, arena.take(cython.sizeof(Bench)))
    slots: Offset = layout.widest + 32
    bench.position, bench.magnitude = arena.indices(layout.columns), arena.doubles(slots)
    bench.slot, bench.column = arena.indices(slots), arena.indices(slots)
    packed: cython.size_t = cython.cast(cython.size_t, arena.doubles(slots * layout.widest + 8))
    bench.packed = cython.cast(cython.p_void, (packed + 63) // 64 * 64)  # on a cache line
    bench.product = arena.doubles(layout.widest * CHUNK if layout.widest > 32 else 0)
    return bench
