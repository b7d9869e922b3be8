"""Every call to MPI, made so that a failure on one rank cannot leave the others waiting.

Each collective operation begins with a *roll call*, which is the same whatever follows. A rank that
has failed answers the next roll call with "no". All then learn its error, and all raise it.
"""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from sparselp.arrays import IndexVector, Vector
from sparselp.formats.errors import FormatError

Item = TypeVar("Item")

# Long vectors are reduced in pieces, which bounds MPI's counts and its own buffers.
PIECE = 2**22
# A waiting rank asks this many times, and once more for so many numbers, before it begins to nap.
EAGER_TURNS, NUMBERS_A_TURN, NAP_SECONDS = 150, 100, 2e-5
_KEPT_KINDS = (KeyboardInterrupt, MemoryError, OSError, ValueError, TypeError, ImportError)


def require_mpi() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise ImportError(
            "MPI needs mpi4py and an MPI library: pip install 'sparselp[mpi]', "
            "and pip install mpich if the system has no MPI"
        ) from error
    return MPI


class Layout(NamedTuple):
    """How many entries of a buffer belong to each rank, and where those begin."""

    counts: list[int]
    starts: list[int]

    @classmethod
    def of(cls, counts: IndexVector) -> Layout:
        return cls(counts.tolist(), (np.cumsum(counts) - counts).tolist())


class _Absence(Exception):
    """Another rank has answered the roll call with "no"."""


class Ranks:
    """A communicator. Every rank makes the same calls, within ``together``."""

    # Set by a signal, for this process alone.
    interrupted: ClassVar[bool] = False

    def __init__(self, comm: Any = None) -> None:
        self._mpi = require_mpi()
        self.comm = self._mpi.COMM_WORLD if comm is None else comm
        if not isinstance(self.comm, self._mpi.Intracomm) or self.comm == self._mpi.COMM_NULL:
            raise TypeError(f"comm must be an mpi4py communicator, not {comm!r}")
        self.rank: int = self.comm.rank
        self.size: int = self.comm.size
        self._absent = np.zeros(1, np.int32)

    @contextmanager
    def together(self, *signals: signal.Signals) -> Iterator[None]:
        """An exception in the block, on any rank, is raised on all.

        Ctrl-C and the given signals only set ``interrupted``: an exception between a roll call
        and its operation would strand the others.
        """
        with self._noting(signal.SIGINT, *signals):
            # Blocks nest. A failure before this one belongs to the block around it.
            self.roll_call()
            try:
                yield
                self.roll_call()
            except _Absence:
                raise self._agreed(None) from None
            except BaseException as error:
                self._anyone_absent(True)
                agreed = self._agreed(error)
                if agreed is error:
                    raise
                raise agreed from error

    def roll_call(self) -> None:
        if self._anyone_absent(False):
            raise _Absence

    def sum(self, values: Vector) -> None:
        self.reduce(values, np.add)

    def max(self, values: Vector) -> None:
        self.reduce(values, np.maximum)

    def reduce(self, values: Vector, how: np.ufunc) -> None:
        """Replace each entry by its sum or its maximum over the ranks."""
        operation = self._mpi.SUM
        if how is np.maximum:
            # Whether MPI's maximum keeps a NaN depends on the order, which differs among ranks.
            operation, values[np.isnan(values)] = self._mpi.MAX, np.inf
        self.roll_call()
        for at in range(0, values.size, PIECE):
            piece = values[at : at + PIECE]
            _wait(self.comm.Iallreduce(self._mpi.IN_PLACE, piece, operation), piece.size)

    def total(self, value: float, how: np.ufunc = np.add) -> float:
        values = np.array([value], float)
        self.reduce(values, how)
        return float(values[0])

    def swap(self, sent: Any, sent_layout: Layout, received: Any, layout: Layout) -> None:
        """Each rank sends each other its stretch of an array."""
        self.roll_call()
        request = self.comm.Ialltoallv([sent, tuple(sent_layout)], [received, tuple(layout)])
        _wait(request, sent.size + received.size)

    def everyones(self, item: Item) -> list[Item]:
        """A small object from each rank."""
        self.roll_call()
        return self.comm.allgather(item)

    def from_rank(self, root: int, item: Item) -> Item:
        self.roll_call()
        return self.comm.bcast(item, root)

    def to_first(self, item: Item) -> list[Item]:
        """Each rank's object, on rank 0. The others get an empty list."""
        self.roll_call()
        return self.comm.gather(item) or []

    def require_same(self, **facts: object) -> None:
        everyones = self.everyones(facts)
        for rank, theirs in enumerate(everyones):
            for key, value in theirs.items():
                if value != everyones[0][key]:
                    raise ValueError(f"ranks 0 and {rank} differ in their {key.replace('_', ' ')}")

    def fair_threads(self, processors: int) -> int:
        """This rank's share of its processors, if other ranks may run on the same ones."""
        allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
        place = self._mpi.Get_processor_name(), allowed
        return max(1, processors // self.everyones(place).count(place))

    def _anyone_absent(self, absent: bool) -> bool:
        self._absent[0] = absent
        _wait(self.comm.Iallreduce(self._mpi.IN_PLACE, self._absent, self._mpi.MAX), 1)
        return bool(self._absent[0])

    def _agreed(self, own: BaseException | None) -> BaseException:
        """The error of the earliest line of a file, or else of the lowest rank."""
        errors = self.comm.allgather(None if own is None else _portable(own))
        if own is not None and len(set(map(repr, errors))) == 1:
            return own
        failed = [rank for rank, error in enumerate(errors) if error is not None]
        rank = min(failed, key=lambda rank: getattr(errors[rank], "line", None) or 0)
        error = errors[rank]
        if isinstance(error, FormatError | KeyboardInterrupt):
            return error
        return type(error)(f"rank {rank}: {error}")

    @contextmanager
    def _noting(self, *signals: signal.Signals) -> Iterator[None]:
        def note(*_: object) -> None:
            Ranks.interrupted = True

        usual = (signal.SIG_DFL, signal.default_int_handler)
        in_main_thread = threading.current_thread() is threading.main_thread()
        taken = [each for each in signals if in_main_thread and signal.getsignal(each) in usual]
        before = {each: signal.signal(each, note) for each in taken}
        try:
            yield
        finally:
            for each, handler in before.items():
                signal.signal(each, handler)
                Ranks.interrupted = False


def _wait(request: Any, numbers: int) -> None:
    """MPI's own wait spins, which starves the awaited rank if the two share a processor."""
    turns = EAGER_TURNS + numbers // NUMBERS_A_TURN
    while not request.Test():
        if (turns := turns - 1) < 0:
            time.sleep(NAP_SECONDS)


def _portable(error: BaseException) -> BaseException:
    """The error as a plain one, which every rank can unpickle."""
    if isinstance(error, FormatError):
        return error
    if isinstance(error, OSError) and error.filename is not None:
        return OSError(f"{error.filename}: {error.strerror}")
    if isinstance(error, MemoryError):
        return MemoryError(str(error) or "out of memory")
    kind = next((kind for kind in _KEPT_KINDS if isinstance(error, kind)), None)
    return kind(str(error)) if kind else RuntimeError(f"{type(error).__name__}: {error}")
