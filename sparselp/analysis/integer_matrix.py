"""A sparse matrix of integers of any size, which SciPy cannot hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sparselp.analysis.decimals import Integers
from sparselp.arrays import IndexVector


@dataclass(frozen=True, eq=False)
class IntegerMatrix:
    """Entry k is ``values[k]``, in row ``rows[k]`` and column ``cols[k]``."""

    shape: tuple[int, int]
    rows: IndexVector
    cols: IndexVector
    values: Integers

    @property
    def T(self) -> IntegerMatrix:
        return IntegerMatrix(self.shape[::-1], self.cols, self.rows, self.values)

    def columns(self, chosen: IndexVector) -> IntegerMatrix:
        position = np.full(self.shape[1], -1)
        position[chosen] = np.arange(chosen.size)
        kept = position[self.cols] >= 0
        shape = (self.shape[0], chosen.size)
        return IntegerMatrix(shape, self.rows[kept], position[self.cols[kept]], self.values[kept])

    def divided_by(self, unit: int) -> sp.csc_array:
        """The nearest matrix of floats, with 32-bit indices."""
        places = self.rows.astype(np.int32), self.cols.astype(np.int32)
        return sp.csc_array(((self.values / unit).astype(float), places), shape=self.shape)

    def __matmul__(self, vector: Integers) -> Integers:
        product = np.zeros(self.shape[0], dtype=object)
        np.add.at(product, self.rows, self.values * vector[self.cols])
        return product
