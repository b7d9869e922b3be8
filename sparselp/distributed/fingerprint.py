"""A digest of an LP that does not depend on how its columns are divided.

Each number is scrambled together with its place, and the results are added modulo 2⁶⁴. Checkpoints
store the digest, so it must never change.
"""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from sparselp.arrays import Vector
from sparselp.distributed.ranks import Ranks
from sparselp.problem import Problem

PIECE = 2**18


def scrambled(keys: Any) -> Any:
    """The finaliser of SplitMix64: a bijection of 64-bit words."""
    keys = keys.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ keys >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return keys ^ keys >> np.uint64(31)


def digest(*vectors: Any) -> str:
    hashed = hashlib.sha256()
    for vector in vectors:
        hashed.update(np.asarray(np.add(vector, 0.0), "<f8").tobytes())
    return hashed.hexdigest()


def fingerprint(part: Problem, first_col: int, ranks: Ranks) -> str:
    """A column has a place for each row, and then for its cost and its two bounds."""
    A, (rows, cols) = part.A, part.shape
    tops = (first_col + np.arange(cols)) * (rows + 3)
    vectors = part.c, part.col_lower, part.col_upper
    total = sum(_sum(tops + rows + k, vector) for k, vector in enumerate(vectors))
    for at in range(0, A.nnz, PIECE):
        entries = np.arange(at, min(at + PIECE, A.nnz), dtype=A.indptr.dtype)
        columns = np.searchsorted(A.indptr, entries, side="right") - 1
        total += _sum(tops[columns] + A.indices[entries], A.data[entries])
    halves = divmod(sum(ranks.everyones(total)) % 2**64, 2**32)
    return digest([*halves, part.maximize, part.offset], part.row_lower, part.row_upper)


def _sum(places: Any, values: Vector) -> int:
    return int(scrambled(scrambled(places) ^ (values + 0.0).view(np.uint64)).sum())
