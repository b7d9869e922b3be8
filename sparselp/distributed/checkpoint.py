"""The iterate, stored in a folder that all ranks can reach. docs/mpi.md describes the format.

Each save writes a new *generation* of array files. Replacing the manifest then makes it current, in
one step, and only after that is the old generation removed.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from sparselp.arrays import Vector
from sparselp.distributed.fingerprint import fingerprint
from sparselp.distributed.ranks import Ranks
from sparselp.formats.output import PathLike, replacing
from sparselp.methods.pdhg.search import State
from sparselp.problem import Problem

FORMAT, VERSION = "sparselp checkpoint", 1
MANIFEST = "checkpoint.json"
_ARRAY_FILE = re.compile(r"iterate-(\d+)-(rows|columns-\d+)\.npy")


class Checkpoint:
    """States have the user's units, this rank's columns and all the rows."""

    def __init__(self, folder: PathLike, part: Problem, ranks: Ranks) -> None:
        self._folder, self._ranks, self._rows = Path(folder), ranks, part.shape[0]
        self._counts = ranks.everyones(part.shape[1])
        self._first = sum(self._counts[: ranks.rank])
        self._fingerprint = fingerprint(part, self._first, ranks)
        self._generation = 0
        self._folder.mkdir(parents=True, exist_ok=True)
        if not os.access(self._folder, os.W_OK):
            raise ValueError(f"{self._folder}: the checkpoint's folder is read-only")

    def load(self) -> State | None:
        path = self._folder / MANIFEST
        text = self._ranks.from_rank(
            0, None if self._ranks.rank or not path.exists() else path.read_bytes()
        )
        if text is None:
            return None
        try:
            manifest = json.loads(text)
            if not (objection := self._objection(manifest)):
                return self._state(manifest)
        except (ValueError, LookupError, TypeError, OSError, EOFError, ArithmeticError) as error:
            objection = f"is damaged ({error})"
        raise ValueError(f"{self._folder}: the checkpoint {objection}; remove it to start afresh")

    def save(self, state: State) -> None:
        ranks = self._ranks
        self._generation += 1
        self._store(f"columns-{ranks.rank}", state.x, state.col_emphasis)
        if ranks.rank == 0:
            self._store("rows", state.y, state.row_emphasis)
        ranks.roll_call()
        if ranks.rank == 0:
            manifest = {
                "format": FORMAT,
                "version": VERSION,
                "fingerprint": self._fingerprint,
                "generation": self._generation,
                "columns": self._counts,
                "iterations": state.iterations,
                "weight": state.weight,
            }
            text = json.dumps(manifest, indent=1) + "\n"
            with replacing(self._folder / MANIFEST) as file:
                _durably(file, lambda: file.write(text.encode()))
            for path in self._folder.iterdir():
                if (match := _ARRAY_FILE.fullmatch(path.name)) and int(
                    match[1]
                ) != self._generation:
                    path.unlink()
        ranks.roll_call()

    def _objection(self, manifest: Any) -> str:
        if manifest["format"] != FORMAT:
            return "was written by another program"
        if manifest["version"] != VERSION:
            return f"has format version {manifest['version']!r}, and this release reads {VERSION}"
        return "" if manifest["fingerprint"] == self._fingerprint else "belongs to another LP"

    def _state(self, manifest: Any) -> State:
        self._generation, counts = int(manifest["generation"]), manifest["columns"]
        weight, iterations = float(manifest["weight"]), int(manifest["iterations"])
        if sum(counts) != sum(self._counts) or not 0 < weight < np.inf or iterations < 0:
            raise ValueError(f"{MANIFEST} holds an impossible number")
        pieces, start = [np.empty((2, 0))], self._first
        end = start + self._counts[self._ranks.rank]
        for rank, count in enumerate(counts):
            if wanted := range(max(start, 0), min(end, count)):
                pieces.append(self._read(f"columns-{rank}", count, wanted))
            start, end = start - count, end - count
        x, col_emphasis = np.hstack(pieces)
        y, row_emphasis = self._read("rows", self._rows, range(self._rows))
        return State(x, col_emphasis, y, row_emphasis, weight, iterations)

    def _read(self, name: str, count: int, wanted: range) -> Vector:
        path = self._path(name)
        stored = np.load(path, mmap_mode="r")
        if np.shape(stored) == (2, count):
            values = np.array(stored[:, wanted.start : wanted.stop], float)
            if np.isfinite(values).all() and (values[1] > 0).all():
                return values
        raise ValueError(f"{path.name} does not hold an iterate")

    def _store(self, name: str, values: Vector, emphasis: Vector) -> None:
        arrays = np.array([np.where(np.isfinite(values), values, 0.0), emphasis], "<f8")
        with self._path(name).open("wb") as file:
            _durably(file, lambda: np.save(file, arrays))

    def _path(self, name: str) -> Path:
        return self._folder / f"iterate-{self._generation}-{name}.npy"


def _durably(file: IO[bytes], write: Callable[[], object]) -> None:
    write()
    file.flush()
    os.fsync(file.fileno())
