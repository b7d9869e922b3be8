"""``Model``: an LP that is edited and solved again.

``axis`` and ``entries`` hold the data, so that an edit costs in proportion to its size. ``warm``
holds the simplex method's state, and ``resolve`` decides between it and a fresh solve.
"""

from __future__ import annotations

from collections.abc import Iterable
from threading import Lock
from typing import Any, Unpack

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from sparselp.arrays import IndexVector, Vector
from sparselp.model.arguments import numbers, triplets_of
from sparselp.model.axis import Axis
from sparselp.model.entries import Entries
from sparselp.model.resolve import Resolver
from sparselp.model.warm import Warm
from sparselp.options import Keywords, is_whole
from sparselp.problem import Problem, checked_offset, derived, rechecked
from sparselp.result import Basis, Result

LOWER, UPPER, COST = range(3)


class Model:
    """An LP that keeps its scaling, basis, factors and pricing weights from one solve to the next.

    ``rows`` and ``cols`` are sequences of indices or names, and scalars broadcast. A bad edit
    raises ``ValueError`` and changes nothing. docs/model.md has examples.
    """

    def __init__(self, problem: Problem | None = None) -> None:
        lp = rechecked(Problem([], [], [], []) if problem is None else problem)
        integer = np.zeros(lp.c.size) if lp.integer is None else lp.integer
        self._rows = Axis("row", [lp.row_lower, lp.row_upper], lp.row_names)
        self._cols = Axis("column", [lp.col_lower, lp.col_upper, lp.c, integer], lp.col_names)
        self._entries = Entries(lp.A)
        self._resolver = Resolver(self._entries)
        self._marked = lp.integer is not None
        # A problem whose vectors are views of the axes', until the matrix or its shape changes.
        self._view, self._reshaped = lp, True
        self._exclusive = _Exclusive()

    def set_costs(self, cols: Any, values: ArrayLike) -> None:
        """Replace the costs of these columns."""
        with self._exclusive:
            places = self._cols.find(cols)
            self._cols.data[COST][places] = numbers("values", values, places.size)

    def set_col_bounds(self, cols: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replace both bounds of these columns."""
        self._set_bounds(self._cols, cols, lower, upper)

    def set_row_bounds(self, rows: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replace both bounds of these rows."""
        self._set_bounds(self._rows, rows, lower, upper)

    def set_coefficients(self, rows: Any, cols: Any, values: ArrayLike) -> None:
        """Set ``A[rows[k], cols[k]] = values[k]`` for each k in turn. Zero removes an entry."""
        with self._exclusive:
            i, j = self._rows.ids[self._rows.find(rows)], self._cols.ids[self._cols.find(cols)]
            if i.size != j.size:
                if 1 not in (i.size, j.size):
                    raise ValueError(f"rows has {i.size} entries, but cols has {j.size}")
                i, j = (np.array(ids) for ids in np.broadcast_arrays(i, j))
            self._write(i, j, numbers("values", values, i.size), 0)

    def add_rows(
        self, A: Any, lower: ArrayLike, upper: ArrayLike, names: Iterable[str] | None = None
    ) -> IndexVector:
        """Append the rows of A, which has an entry for each column, and return their indices."""
        with self._exclusive:
            count, i, j, values = triplets_of(A, 0, self._cols.count)
            data = _bounds(lower, upper, count)
            names = self._rows.new_names(names, count)
            self._write(self._rows.new_ids(i), self._cols.ids[j], values, count)
            return self._rows.append(data, names)

    def add_cols(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        names: Iterable[str] | None = None,
    ) -> IndexVector:
        """Append the columns of A and return their indices. With None for A, they are empty."""
        with self._exclusive:
            if A is None:
                A = sp.csc_array((self._rows.count, np.size(c)))
            count, i, j, values = triplets_of(A, 1, self._rows.count)
            data = [*_bounds(lower, upper, count), numbers("c", c, count), np.zeros(count)]
            names = self._cols.new_names(names, count)
            self._write(self._rows.ids[i], self._cols.new_ids(j), values, count)
            return self._cols.append(data, names)

    def delete_rows(self, rows: Any) -> None:
        """Remove these rows. Later ones move up."""
        self._delete(self._rows, rows)

    def delete_cols(self, cols: Any) -> None:
        """Remove these columns. Later ones move up."""
        self._delete(self._cols, cols)

    @property
    def maximize(self) -> bool:
        """The sense of the objective."""
        return self._view.maximize

    @maximize.setter
    def maximize(self, value: bool) -> None:
        if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
            raise ValueError(f"maximize must be True or False, not {value!r}")
        with self._exclusive:
            self._view.maximize = bool(value)

    @property
    def offset(self) -> float:
        """The objective's constant."""
        return self._view.offset

    @offset.setter
    def offset(self, value: float) -> None:
        with self._exclusive:
            self._view.offset = checked_offset(value)

    @property
    def basis(self) -> Basis | None:
        """The basis that the next solve starts from. Set it to None to start afresh."""
        with self._exclusive:
            return self._resolver.basis(self._current())

    @basis.setter
    def basis(self, basis: Basis | None) -> None:
        if basis is not None and not isinstance(basis, Basis):
            raise ValueError(f"basis must be a Basis or None, not {type(basis).__name__}")
        with self._exclusive:
            self._resolver.start_from(self._current(), basis)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._rows.count, self._cols.count

    @property
    def problem(self) -> Problem:
        """The present state, which later edits leave alone."""
        with self._exclusive:
            return self._current().replace()

    def solve(self, **options: Unpack[Keywords]) -> Result:
        """As ``sparselp.solve``, but from the last basis, and ending at a vertex."""
        with self._exclusive:
            return self._resolver.solve(self._current(), dict(options))

    def basic_variables(self) -> IndexVector:
        """In ascending order. Column j is variable j, and row i's activity is ``cols + i``."""
        with self._exclusive:
            return self._warm().basic_variables(self._view)

    def tableau_row(self, i: int) -> Vector:
        """Row i of B⁻¹[A, -I]: a t with t·(x, Ax) = 0 and a 1 for the i-th basic variable."""
        with self._exclusive:
            place = _index("row of the tableau", i, self._rows.count)
            return self._warm().tableau_row(self._view, place)

    def tableau_col(self, j: int | str) -> Vector:
        """Column j of B⁻¹[A, -I]: how fast each basic variable falls as variable j rises."""
        with self._exclusive:
            variable = self._cols.find(j)[0] if isinstance(j, str) else j
            place = _index("variable", variable, sum(self.shape))
            return self._warm().tableau_col(self._view, place)

    def __repr__(self) -> str:
        sense = "maximise" if self.maximize else "minimise"
        return f"<Model: {sense}, {self._rows.count} rows, {self._cols.count} columns>"

    def __getstate__(self) -> dict[str, Any]:
        return {"problem": self.problem, "basis": self.basis}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self, state["problem"])
        self.basis = state["basis"]

    def _set_bounds(self, axis: Axis, lines: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        with self._exclusive:
            places = axis.find(lines)
            axis.data[LOWER][places], axis.data[UPPER][places] = _bounds(lower, upper, places.size)

    def _write(self, i: IndexVector, j: IndexVector, values: Vector, new_lines: int) -> None:
        self._entries.write(i, j, values, self._rows.count + self._cols.count + new_lines)
        self._reshaped = True

    def _delete(self, axis: Axis, lines: Any) -> None:
        with self._exclusive:
            axis.delete(axis.find(lines))
            self._reshaped = True

    def _current(self) -> Problem:
        if self._reshaped:
            rows, cols = self._rows, self._cols
            row_lower, row_upper = rows.vectors()
            col_lower, col_upper, c, integer = cols.vectors()
            self._view = derived(
                self._view,
                c=c,
                A=self._entries.matrix(rows.ids, cols.ids),
                row_lower=row_lower,
                row_upper=row_upper,
                col_lower=col_lower,
                col_upper=col_upper,
                row_names=None if rows.names is None else rows.names.copy(),
                col_names=None if cols.names is None else cols.names.copy(),
                integer=integer != 0 if self._marked else None,
            )
            self._reshaped = False
        return self._view

    def _warm(self) -> Warm:
        warm = self._resolver.warm_for(self._current())
        if warm is None:
            raise ValueError("the model has no basis: solve it first")
        return warm


class _Exclusive:
    """Refuses a second user, such as a callback that edits the model under a running solve."""

    def __init__(self) -> None:
        self._lock = Lock()

    def __enter__(self) -> None:
        if not self._lock.acquire(False):
            raise RuntimeError(
                "the model is in use; a callback or another thread needs its own copy"
            )

    def __exit__(self, *_: object) -> None:
        self._lock.release()


def _bounds(lower: ArrayLike, upper: ArrayLike, size: int) -> list[Vector]:
    return [numbers("lower", lower, size, True), numbers("upper", upper, size, True)]


def _index(label: str, index: Any, count: int) -> int:
    if not is_whole(index, 0, count - 1):
        raise ValueError(f"there is no {label} {index!r}: there are {count}")
    return int(index)
