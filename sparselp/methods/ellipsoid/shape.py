# cython: boundscheck=False, infer_types=True
"""The matrix H = Σ d a aᵀ of an ellipsoid that is held as weights d on walls with normals a.

H is factored, never inverted. A wall's aᵀH⁻¹a needs H⁻¹ only where a aᵀ has entries, and those
come from a selected inverse. A few dense walls, the rows of B, stay out of H as a border:

    K = [H₀ Bᵀ; B -1/d]

The first block of K⁻¹ is H⁻¹, and a dense wall's diagonal entry is d² aᵀH⁻¹a - d.
"""

import cython
import numpy as np
import scipy.sparse as sp
from cython.cimports.libc.math import fabs
from cython.cimports.sparselp.cdefs import ConstDoubles, ConstIndices, ConstOffsets, Doubles, Index

from sparselp.arrays import Vector
from sparselp.linalg import ldl, memory
from sparselp.linalg.newton import LinearSolverError
from sparselp.linalg.ordering import Pattern, analyse, minimum_degree
from sparselp.linalg.ordering.elimination_tree import lower_triangle
from sparselp.linalg.selected_inverse import SelectedInverse
from sparselp.monitor import Monitor

# A wall is dense when it has this many entries, and this many times the mean.
DENSE_ENTRIES = 40
DENSE_RATIO = 10
MOST_DENSE = 200
# H's diagonal grows by this share, so that no pivot is pure rounding.
REGULARISATION = 1e-15
# The border's part of it counts for more, since eliminating a border cancels digits.
BORDER_REGULARISATION = 1e-11
# The share of its terms' magnitudes by which a sum may be wrong.
ROUNDING = cython.declare(cython.double, 1e-15)


class Shape:
    """``weigh`` factors H. Then ``solve``, ``squared_widths`` and ``log_determinant`` apply."""

    def __init__(self, normals: sp.csr_array, monitor: Monitor) -> None:
        self._monitor, self._dimension = monitor, normals.shape[1]
        sizes = np.diff(normals.indptr)
        densest = np.argsort(-sizes, kind="stable")[:MOST_DENSE]
        self._dense = densest[sizes[densest] > max(DENSE_ENTRIES, DENSE_RATIO * sizes.mean())]
        is_sparse = np.ones(sizes.size)
        is_sparse[self._dense] = 0.0
        walls, border = sp.diags_array(is_sparse) @ normals, normals[self._dense]
        products = float(is_sparse @ sizes**2.0)
        _require(24 * min(products, self._dimension**2))
        pattern = _off_diagonal(abs(walls).T @ abs(walls), border)
        order = minimum_degree(pattern, monitor.spend)
        order = order[np.argsort(order >= self._dimension, kind="stable")]
        ordering = analyse("minimum degree", pattern, order)
        _require(4 * ldl.predicted_bytes(ordering))
        self._order, self._place = ordering.order, np.argsort(ordering.order)
        lower = lower_triangle(*pattern, ordering.order)
        signs = np.where(ordering.order < self._dimension, 1.0, -1.0)
        self._factor = ldl.LDL(lower, ordering, signs, 1, monitor.spend)
        self._inverse = SelectedInverse(self._factor, lower, monitor.check)
        walls.resize(sizes.size, order.size)
        self._products = _Products(walls[:, ordering.order], lower)
        shares = np.where(is_sparse, REGULARISATION, BORDER_REGULARISATION)
        self._regularisation = normals.power(2).T @ sp.diags_array(shares)
        self._diagonal = lower[0][self._place]
        self._constant = _placed(border.tocoo(), self._place, lower)
        self._work = 2 * products + 10 * ordering.nonzeros + ordering.flops / 5
        monitor.counts["factor_nonzeros"] = ordering.nonzeros

    def weigh(self, weights: Vector) -> None:
        self._weights = weights
        values = self._products.total(weights) + self._constant
        values[self._diagonal[: self._dimension]] += self._regularisation @ weights
        values[self._diagonal[self._dimension :]] = -1 / weights[self._dense]
        self._factor.factor(values)
        self._monitor.counts["factorisations"] += 1
        self._monitor.spend(self._work)

    def solve(self, rhs: Vector) -> Vector:
        x = np.append(rhs, np.zeros(self._dense.size))[self._order]
        self._factor.solve(x)
        return x[self._place[: self._dimension]]

    def squared_widths(self) -> Vector:
        """Each wall's aᵀH⁻¹a, rounded up. It cannot exceed 1 / d, since H holds d a aᵀ."""
        inverse, weights = self._inverse.entries(), self._weights[self._dense]
        squares = self._products.forms(inverse)
        share = 1 + inverse[self._diagonal[self._dimension :]] / weights
        squares[self._dense] = (np.abs(share) + ROUNDING) / weights
        return np.fmin(squares, 1 / self._weights)

    def log_determinant(self) -> float:
        pivots = self._factor.storage[1]
        return float(np.log(np.abs(pivots)).sum() + np.log(self._weights[self._dense]).sum())


def _require(size: float) -> None:
    if not memory.fits(size):
        needed = memory.describe(size)
        raise LinearSolverError(f"the ellipsoid's matrix needs {needed}, and that does not fit")


def _off_diagonal(H: sp.sparray, border: sp.csr_array) -> Pattern:
    below = sp.tril(sp.vstack([H, abs(border)]), -1, format="csc")
    below.resize(below.shape[0], below.shape[0])
    return Pattern.of(sp.csc_array(below + below.T))


def _placed(border: sp.coo_array, place: np.ndarray, lower: tuple) -> Vector:
    """The border's entries among the values of K's lower triangle."""
    start, rows = lower
    keys = np.repeat(np.arange(place.size), np.diff(start)) * place.size + rows
    wanted = place[border.col] * place.size + place[border.shape[1] + border.row]
    values = np.zeros(rows.size)
    values[np.searchsorted(keys, wanted)] = border.data
    return values


@cython.final
@cython.cclass
class _Products:
    """The matrices a aᵀ, as values on a lower triangle. They are formed as they are needed."""

    lower_start: ConstOffsets
    lower_rows: ConstIndices
    # The normals by walls, each in rising order of coordinates.
    start: ConstIndices
    index: ConstIndices
    entry: ConstDoubles
    # For each coordinate, the walls that have it, and where in the arrays above.
    wall_start: ConstIndices
    wall: ConstIndices
    position: ConstIndices

    def __init__(self, normals: sp.csr_array, lower: tuple) -> None:
        normals = sp.csr_array(normals).sorted_indices()
        self.lower_start, self.lower_rows = lower
        self.start, self.index = normals.indptr.astype(np.int32), normals.indices.astype(np.int32)
        self.entry = normals.data
        normals.data = np.arange(normals.nnz, dtype=np.int32)
        by_coordinate = normals.tocsc()
        self.wall_start = by_coordinate.indptr.astype(np.int32)
        self.wall, self.position = by_coordinate.indices.astype(np.int32), by_coordinate.data

    def total(self, weights: ConstDoubles) -> Vector:
        """Σ d a aᵀ."""
        values: Doubles = np.empty(self.lower_rows.shape[0])
        column: Doubles = np.zeros(self.wall_start.shape[0] - 1)
        for j in range(column.shape[0]):
            for n in range(self.wall_start[j], self.wall_start[j + 1]):
                factor = weights[self.wall[n]] * self.entry[self.position[n]]
                for at in range(self.position[n], self.start[self.wall[n] + 1]):
                    column[self.index[at]] += factor * self.entry[at]
            for k in range(self.lower_start[j], self.lower_start[j + 1]):
                values[k], column[self.lower_rows[k]] = column[self.lower_rows[k]], 0.0
        return np.asarray(values)

    def forms(self, values: ConstDoubles) -> Vector:
        """Each aᵀ Z a for the symmetric Z with these values, plus what rounding may have lost."""
        forms: Doubles = np.zeros(self.start.shape[0] - 1)
        column: Doubles = np.zeros(self.wall_start.shape[0] - 1)
        at: Index
        for j in range(column.shape[0]):
            for k in range(self.lower_start[j], self.lower_start[j + 1]):
                column[self.lower_rows[k]] = 2 * values[k]
            column[j] /= 2
            for n in range(self.wall_start[j], self.wall_start[j + 1]):
                own, total = self.entry[self.position[n]], 0.0
                for at in range(self.position[n], self.start[self.wall[n] + 1]):
                    total += column[self.index[at]] * self.entry[at]
                forms[self.wall[n]] += own * total + ROUNDING * own * own * fabs(column[j])
        return np.abs(forms)
