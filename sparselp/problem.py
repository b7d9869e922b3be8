"""The linear program as users state it, checked once so that nothing below has to."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from sparselp.arrays import IndexVector, Mask, Vector
from sparselp.soundness import are_below, is_canonical

INFINITE_BOUND = 1e20
# Kernels index a problem's matrix, with a slack column for each row, by 32-bit integers.
MAX_SIZE = 2**31 - 2


class Problem:
    """Minimise or maximise ``c·x + offset`` subject to bounds on ``A x`` and on ``x``.

    Scalar bounds broadcast, and a magnitude of 1e20 or more in a bound is infinite. Crossed
    bounds are legal and make the problem infeasible. The arguments are copied. ``integer`` only
    records a file's markers: the relaxation is what gets solved.
    """

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
        *,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
        integer: ArrayLike | None = None,
    ) -> None:
        self.c: Vector = _costs(c)
        cols = self.c.size
        self.A: sp.csc_array = _matrix(A, cols)
        rows = self.A.shape[0]
        self.row_lower: Vector = _bounds("row_lower", row_lower, rows)
        self.row_upper: Vector = _bounds("row_upper", row_upper, rows)
        self.col_lower: Vector = _bounds("col_lower", col_lower, cols)
        self.col_upper: Vector = _bounds("col_upper", col_upper, cols)
        self.offset = checked_offset(offset)
        self.maximize = bool(maximize)
        self.name = str(name)
        self.row_names = _names("row_names", row_names, rows)
        self.col_names = _names("col_names", col_names, cols)
        self.integer: Mask | None = (
            None if integer is None else _vector("integer", integer, cols) != 0
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.A.shape

    def row_name(self, index: int) -> str:
        """The name of a row: its own, or ``R`` and its index."""
        return self.row_names[index] if self.row_names else f"R{index}"

    def col_name(self, index: int) -> str:
        """The name of a column: its own, or ``C`` and its index."""
        return self.col_names[index] if self.col_names else f"C{index}"

    def replace(self, **changes: Any) -> Problem:
        """A checked copy in which the given constructor arguments differ."""
        return Problem(**{key: getattr(self, key) for key in _ARGUMENTS} | changes)

    def __repr__(self) -> str:
        rows, cols = self.shape
        name = f" {self.name!r}" if self.name else ""
        sense = "maximise" if self.maximize else "minimise"
        return f"<Problem{name}: {sense}, {rows} rows, {cols} columns, {self.A.nnz} nonzeros>"

    def _repr_html_(self) -> str:
        from sparselp.notebook import page, table

        cols = {"Cost": self.c, "Lower": self.col_lower, "Upper": self.col_upper}
        rows = {"Lower": self.row_lower, "Upper": self.row_upper}
        tables = table("Column", self.col_names, cols), table("Row", self.row_names, rows)
        return page(repr(self)[1:-1], *tables)


_ARGUMENTS = (
    *("c", "A", "row_lower", "row_upper", "col_lower", "col_upper"),
    *("offset", "maximize", "name", "row_names", "col_names", "integer"),
)


def rechecked(problem: Problem) -> Problem:
    """A checked copy to hand to kernels, since a user may have changed the attributes."""
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem, not {type(problem).__name__}")
    checked = _copy_if_sound(problem) or problem.replace(row_names=None, col_names=None)
    for label, size in zip(("row_names", "col_names"), checked.shape, strict=True):
        names = getattr(problem, label)
        fits = isinstance(names, list) and len(names) == size
        setattr(checked, label, names if fits else _names(label, names, size))
    return checked


def _copy_if_sound(problem: Problem) -> Problem | None:
    """The usual case, where nothing needs converting and no error needs naming."""
    A, offset = problem.A, problem.offset
    if type(A) is not sp.csc_array or type(offset) is not float or not math.isfinite(offset):
        return None
    (rows, cols), sides = A.shape, ("row_lower", "row_upper", "col_lower", "col_upper")
    try:
        c, matrix = problem.c.copy(), (A.data.copy(), A.indices.copy(), A.indptr.copy())
        bounds = {side: getattr(problem, side).copy() for side in sides}
        sound = (
            all(type(array) is np.ndarray for array in (c, *bounds.values()))
            and matrix[2].size == cols + 1 <= MAX_SIZE - rows - matrix[0].size
            and is_canonical(*matrix, rows)
            and are_below(c, cols, math.inf, False)
            and all(
                are_below(values, rows if side.startswith("row") else cols, INFINITE_BOUND, True)
                for side, values in bounds.items()
            )
        )
    except (AttributeError, TypeError, ValueError):
        return None
    if not sound:
        return None
    integer = None if problem.integer is None else _vector("integer", problem.integer, cols) != 0
    labels = {"maximize": bool(problem.maximize), "name": str(problem.name), "integer": integer}
    return derived(problem, c=c, A=unchecked_csc(*matrix, rows), **bounds, **labels)


def derived(problem: Problem, **changes: Any) -> Problem:
    """An unchecked, nameless copy that shares its arrays: for steps inside the pipeline.

    The caller vouches for contiguous float64 vectors and for a ``csc_array`` with sorted 32-bit
    indices, no repeats and no stored zeros.
    """
    result = object.__new__(Problem)
    vars(result).update(vars(problem), row_names=None, col_names=None, integer=None)
    vars(result).update(changes)
    return result


def minimisation(problem: Problem) -> Problem:
    """The same LP as a minimisation. Points, rays and bases carry over, and duals change sign."""
    if not problem.maximize:
        return problem
    return derived(problem, c=-problem.c, offset=-problem.offset, maximize=False)


def with_units(A: sp.csc_array, entry: float, rows: IndexVector | None = None) -> sp.csc_array:
    """A, and then a column that holds only ``entry`` for each of these rows, or for all."""
    rows = np.arange(A.shape[0]) if rows is None else rows
    data = np.concatenate([A.data, np.full(rows.size, entry)])
    index = np.concatenate([A.indices, rows], dtype=np.int32)
    start = np.concatenate([A.indptr, A.data.size + 1 + np.arange(rows.size)], dtype=np.int32)
    return unchecked_csc(data, index, start, A.shape[0])


def unchecked_csc(data: Vector, index: IndexVector, start: IndexVector, rows: int) -> sp.csc_array:
    """A matrix on arrays that are as ``derived`` asks. SciPy's checks would cost 20 times more."""
    matrix = object.__new__(sp.csc_array)
    vars(matrix).update(_BLANK, data=data, indices=index, indptr=start)
    matrix._shape = (int(rows), start.size - 1)
    return matrix


_BLANK = vars(sp.csc_array((0, 0)))


def checked_floats(label: str, values: Any) -> Vector:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{label} must hold real numbers: {error}") from None


def _refuse_first(label: str, values: Vector, bad: Mask) -> None:
    if bad.any():
        index = int(bad.argmax())
        raise ValueError(f"{label}[{index}] is {values[index]}")


def _costs(values: ArrayLike) -> Vector:
    costs = checked_floats("c", values)
    if costs.ndim != 1:
        raise ValueError(f"c must be a vector, but has shape {costs.shape}")
    _refuse_first("c", costs, ~np.isfinite(costs))
    return costs


def checked_offset(value: float) -> float:
    offset = checked_floats("offset", value)
    if offset.ndim or not np.isfinite(offset):
        raise ValueError(f"offset must be one finite number, not {value!r}")
    return float(offset)


def _vector(label: str, values: ArrayLike, size: int) -> Vector:
    vector = checked_floats(label, values)
    if vector.ndim == 0:
        vector = np.full(size, vector)
    if vector.shape != (size,):
        raise ValueError(f"{label} has shape {vector.shape}, but ({size},) is needed")
    _refuse_first(label, vector, np.isnan(vector))
    return vector


def _bounds(label: str, values: ArrayLike, size: int) -> Vector:
    bounds = _vector(label, values, size)
    bounds[bounds >= INFINITE_BOUND] = np.inf
    bounds[bounds <= -INFINITE_BOUND] = -np.inf
    return bounds


def _matrix(values: Any, cols: int) -> sp.csc_array:
    if not sp.issparse(values):
        values = checked_floats("A", values)
        if values.shape == (0,):
            values = values.reshape(0, cols)
    elif values.dtype.kind == "c":
        raise ValueError("A must hold real numbers: they are complex")
    if values.ndim != 2 or values.shape[1] != cols:
        raise ValueError(f"A has shape {values.shape}, but c has {cols} entries")
    size = sum(values.shape) + (values.nnz if sp.issparse(values) else np.count_nonzero(values))
    if size > MAX_SIZE:
        raise ValueError(f"A has {size} rows, columns and nonzeros; the limit is {MAX_SIZE}")
    matrix = checked_csc(values)
    bad = ~np.isfinite(matrix.data)
    if bad.any():
        entry = int(bad.argmax())
        col = np.searchsorted(matrix.indptr, entry, side="right") - 1
        raise ValueError(f"A[{matrix.indices[entry]}, {col}] is {matrix.data[entry]}")
    return matrix


def checked_csc(values: Any) -> sp.csc_array:
    """A canonical copy. SciPy trusts index arrays, and a bad one would crash a kernel."""
    try:
        if sp.issparse(values):
            values = values.copy()
            if hasattr(values, "check_format"):
                values.check_format(full_check=True)
        matrix = sp.csc_array(values, dtype=np.float64)
    except ValueError as error:
        raise ValueError(f"A is not a valid sparse matrix: {error}") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    matrix.indices = matrix.indices.astype(np.int32, copy=False)
    return matrix


def _names(label: str, names: Iterable[str] | None, size: int) -> list[str] | None:
    if names is None:
        return None
    listed = list(map(str, names))
    if len(listed) != size:
        raise ValueError(f"{label} has {len(listed)} entries, but {size} are needed")
    return listed
