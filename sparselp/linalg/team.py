# cython: boundscheck=False
"""A team of threads that a kernel can put to work in about a microsecond.

A job is a C function and a number of parts. The calling thread and its helpers claim the parts in
rising order, so a part may wait for an earlier one. The caller waits only for parts that have been
claimed: if the helpers are asleep, crowded out or lost in a fork, it does the whole job itself.

Who does which part depends on timing. So each part writes its own outputs, and a sum over parts is
added up afterwards, in order.

Helpers never touch Python. An idle one spins briefly, then sleeps, and in the end exits.
"""

import os
import threading
from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.cpython.pythread import PyThread_allocate_lock, PyThread_release_lock
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.sparselp.cdefs import Index
from cython.cimports.sparselp.linalg.atomics import add, load, relax, replace, store
from cython.cimports.sparselp.linalg.team import (
    Board,
    Helper,
    Task,
    acquire_within,
    free_lock,
    start_thread,
)

GONE = cython.declare(cython.int, 0)
AWAKE = cython.declare(cython.int, 1)
ASLEEP = cython.declare(cython.int, 2)
# Some tenths of a millisecond, which bridges the Python code between two kernels.
IDLE_TURNS = cython.declare(cython.uint, 16_000)
SLEEP_MICROSECONDS = cython.declare(cython.longlong, 200_000)


class Team:
    """``size`` threads, the caller included."""

    def __init__(self, size: Index) -> None:
        self.size = max(size, 1)
        memory: cython.p_void = calloc(1, cython.sizeof(Board) + self.size * cython.sizeof(Helper))
        if not memory:
            raise MemoryError
        self.board = board = cython.cast(cython.pointer[Board], memory)
        board.helpers, board.holders = cython.cast(cython.pointer[Helper], board + 1), 1
        while board.helper_count < self.size - 1 and (bell := PyThread_allocate_lock()):
            acquire_within(bell, 0, 0)
            board.helpers[board.helper_count] = Helper(board, board.helper_count + 1, GONE, bell)
            board.helper_count += 1

    def __dealloc__(self) -> None:
        if self.board:
            _let_go(self.board)

    def lend(self, helpers: int) -> None:
        """Leave this many helpers asleep from now on, as other threads need their cores."""
        store(cython.address(self.board.lent), helpers)

    def run(self, task: Task, context: cython.p_void, parts: Index) -> None:
        """Call ``task(context, part, member)`` for each part, and return when all are done."""
        part: Index
        if _post(self.board, task, context, parts):
            while _do_part(self.board, 0):
                _rouse(self.board)
            _close(self.board)
        else:
            for part in range(parts):
                task(context, part, 0)

    def run_watched(
        self, task: Task, context: cython.p_void, parts: Index, report: Callable[[int], None]
    ) -> cython.int:
        """``run``, for a caller with the GIL, who calls ``report(parts begun)`` between its parts.

        If that raises, no further part is begun. The last call is ``report(parts)``.
        """
        part: Index
        if not _post(self.board, task, context, parts):
            for part in range(parts):
                with cython.nogil:
                    task(context, part, 0)
                report(part + 1)
            return 0
        try:
            while (left := load(cython.address(self.board.unclaimed))) > 0:
                report(parts - left)
                with cython.nogil:
                    _rouse(self.board)
                    _do_part(self.board, 0)
        finally:
            with cython.nogil:
                while _claim(self.board) >= 0:
                    add(cython.address(self.board.unfinished), -1)
                _close(self.board)
        report(parts)
        return 0


_teams = threading.local()


def team_of(threads: int) -> Team:
    """The calling thread's team of this size. Kernels share it, so their helpers never compete."""
    teams: dict[Any, Team] = _teams.__dict__
    if threads not in teams:
        teams[threads] = Team(threads)
    return teams[threads]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: _teams.__dict__.clear())


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _post(
    board: cython.pointer[Board], task: Task, context: cython.p_void, parts: Index
) -> cython.bint:
    """Offer the job to the helpers, unless it is one thread's work or they have another."""
    if parts < 2 or not board.helper_count or not replace(cython.address(board.busy), 0, 1):
        return False
    board.task, board.context, board.parts, board.unfinished = task, context, parts, parts
    store(cython.address(board.unclaimed), parts)
    _rouse(board)
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _rouse(board: cython.pointer[Board]) -> cython.void:
    k: Index
    for k in range(
        min(
            board.helper_count - load(cython.address(board.lent)),
            load(cython.address(board.unclaimed)),
        )
    ):
        helper: cython.pointer[Helper] = board.helpers + k
        state: cython.p_int = cython.address(helper.state)
        if load(state) == ASLEEP and replace(state, ASLEEP, AWAKE):
            PyThread_release_lock(helper.bell)
        elif load(state) == GONE:
            store(state, AWAKE)
            add(cython.address(board.holders), 1)
            # A helper that cannot start stays AWAKE, and is not tried again.
            if cython.cast(cython.long, start_thread(_serve, helper)) == -1:
                add(cython.address(board.holders), -1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _claim(board: cython.pointer[Board]) -> Index:
    """The next part, or -1. The job cannot change while a claimed part is unfinished."""
    left: Index
    while (left := load(cython.address(board.unclaimed))) > 0:
        if replace(cython.address(board.unclaimed), left, left - 1):
            return board.parts - left
    return -1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _do_part(board: cython.pointer[Board], member: Index) -> cython.bint:
    part: Index = _claim(board)
    if part >= 0:
        board.task(board.context, part, member)
        add(cython.address(board.unfinished), -1)
    return part >= 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _close(board: cython.pointer[Board]) -> cython.void:
    turn: cython.uint = 0
    while load(cython.address(board.unfinished)):
        relax(turn)
        turn += 1
    store(cython.address(board.busy), 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _serve(argument: cython.p_void) -> cython.void:
    """A helper's life."""
    helper = cython.cast(cython.pointer[Helper], argument)
    board = cython.cast(cython.pointer[Board], helper.board)
    while True:
        idle: cython.uint = 0
        while idle < IDLE_TURNS:
            idle = 0 if _do_part(board, helper.member) else idle + 1
            relax(idle)
        store(cython.address(helper.state), ASLEEP)
        if not acquire_within(helper.bell, SLEEP_MICROSECONDS, 0):
            if replace(cython.address(helper.state), ASLEEP, GONE):
                break
            acquire_within(helper.bell, -1, 0)  # It was roused just as it gave up.
    _let_go(board)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _let_go(board: cython.pointer[Board]) -> cython.void:
    k: Index
    if add(cython.address(board.holders), -1) == 0:
        for k in range(board.helper_count):
            free_lock(board.helpers[k].bell)
        free(board)
