"""What all the adapters decide alike."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import TextIO

import numpy as np
import scipy.sparse as sp

from sparselp.arrays import Vector
from sparselp.options import Options
from sparselp.result import Result, Status


def integer_refusal(variable: str, remedy: str) -> str:
    return (
        f"sparselp solves linear programs only, but {variable} is an integer variable; "
        f"{remedy} to solve the relaxation"
    )


def is_usable(result: Result, tol: float | None) -> bool:
    """Whether the point may be loaded into a model: it is optimal, or unproven but feasible."""
    if result.status.proven:
        return result.status is Status.OPTIMAL
    return result.residuals.primal <= (Options.tol if tol is None else tol)


def bound_vectors(pairs: Iterable[tuple[float | None, float | None]]) -> tuple[Vector, Vector]:
    """Lower and upper bounds from pairs in which ``None`` means that there is none."""
    filled = [(-np.inf if low is None else low, np.inf if up is None else up) for low, up in pairs]
    lower, upper = np.array(filled, dtype=float).reshape(-1, 2).T
    return lower, upper


def matrix_from_rows(rows: Sequence[Mapping[int, float]], cols: int) -> sp.csr_array:
    """A matrix from each row's coefficients by column."""
    starts = np.cumsum([0, *map(len, rows)])
    columns = np.fromiter((col for row in rows for col in row), dtype=np.int64)
    values = np.fromiter((value for row in rows for value in row.values()), dtype=float)
    return sp.csr_array((values, columns, starts), shape=(len(rows), cols))


@contextmanager
def logging_to(path: str | os.PathLike[str] | None, shown: bool) -> Iterator[None]:
    """Send a solve's log to this file, if one is named, and also to the console if ``shown``."""
    if not path:
        yield
        return
    console = [sys.stderr] if shown else []
    with open(path, "w", encoding="utf-8") as file, redirect_stderr(_Tee(file, *console)):
        yield


class _Tee(io.StringIO):
    def __init__(self, *streams: TextIO) -> None:
        super().__init__()
        self._streams = streams

    def write(self, text: str) -> int:
        for stream in self._streams:
            stream.write(text)
            stream.flush()
        return len(text)
