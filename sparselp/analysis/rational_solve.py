"""Solve a sparse integer system B x = b exactly.

*Lifting* (Wan's method) lets a floating-point factorisation do nearly all the work. It keeps

    2^e x = N + B⁻¹ r

with integer vectors N and r. Each step takes the leading bits of B⁻¹ r from a floating-point solve,
appends them to N and updates r exactly; r does not grow. Once e passes twice the length of x's
denominator, continued fractions recover x from N / 2^e. The result is checked by multiplying out.

When B is too ill-conditioned for that, *elimination* in rational numbers decides. It is far slower
on large systems, but it also proves a matrix singular.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sparselp.analysis.decimals import Integers, over_one_denominator
from sparselp.analysis.integer_matrix import IntegerMatrix
from sparselp.arrays import Vector, largest
from sparselp.linalg.lu import BasisLU
from sparselp.monitor import Monitor
from sparselp.transform.equilibrate import equilibrate

try:
    from gmpy2 import mpq as Rational
    from gmpy2 import mpz as Integer
except ImportError:  # the same answers, more slowly once the numbers have thousands of digits
    Rational, Integer = Fraction, int

# Bits taken from each floating-point solve. Those that were wrong are corrected by the next.
STEP_BITS = 52
# A step that gains fewer bits than this shows that the factorisation is of no use.
LEAST_GAIN = 2
# Added to the estimated error of N, which comes from a floating-point solve too.
SAFETY_BITS = 4


class Singular(Exception):
    """``column`` is a linear combination of the other columns."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class _Stalled(Exception):
    """Lifting gains no more bits."""


class ExactSolver:
    """Solves with B and its transpose. The entries of ``B / unit`` are within a float's range."""

    def __init__(self, B: IntegerMatrix, unit: int, monitor: Monitor) -> None:
        self._monitor = monitor
        floats = B.divided_by(unit)
        # Lifting rounds all the unknowns to one grid, so they must be on one scale.
        exponents = [np.frexp(factors)[1] for factors in equilibrate(floats)]
        offset = -int(np.concatenate(exponents).min(initial=0))
        row_shift, col_shift = ((exponent + offset).astype(object) for exponent in exponents)
        self._shifts = row_shift, col_shift
        self._B = replace(B, values=B.values << (row_shift[B.rows] + col_shift[B.cols]))
        self._unit = unit << 2 * offset
        self._lu = BasisLU(self._B.divided_by(self._unit))

    def solve(self, b: Integers, transposed: bool = False) -> tuple[Integers, int]:
        """x as numerators and a positive denominator. May raise ``Singular``."""
        row_shift, col_shift = self._shifts[::-1] if transposed else self._shifts
        B, b = self._B.T if transposed else self._B, b << row_shift
        solve = self._lu.solve_transposed if transposed else self._lu.solve

        def guess(residual: Integers) -> Vector:
            if self._lu.repaired.size:
                raise _Stalled
            return solve((residual / self._unit).astype(float))

        try:
            x, denominator = _Lifting(B, b, guess, self._monitor).solve()
        except (_Stalled, OverflowError):
            x, denominator = eliminate(B, b, self._monitor)
        return x << col_shift, denominator


class _Lifting:
    def __init__(
        self, B: IntegerMatrix, b: Integers, guess: Callable[[Integers], Vector], monitor: Monitor
    ) -> None:
        self.B, self.b, self.guess, self.monitor = B, b, guess, monitor
        self._set_residual(b)

    def solve(self) -> tuple[Integers, int]:
        numerators, exponent, steps = np.full(self.b.size, Integer(0), dtype=object), 0, 1
        while self.residual.any():
            digits, shift = self._advance(steps)
            numerators, exponent = (numerators << shift) + digits, exponent + shift
            steps += 1 + steps // 2
            found = self._reconstruct(numerators, exponent)
            if found and (self.B @ found[0] == self.b * found[1]).all():
                return found
        return numerators, 1 << exponent

    def _set_residual(self, residual: Integers) -> None:
        self.residual, self.remainder = residual, self.guess(residual)
        size = largest(self.remainder)
        if not size < math.inf or (size == 0 and residual.any()):
            raise _Stalled
        self.remainder_bits = math.frexp(size)[1]

    def _advance(self, steps: int) -> tuple[Integers, int]:
        """The next digits and their length. Joining halves keeps the copying near linear."""
        if steps > 1:
            high, high_shift = self._advance(steps // 2)
            low, low_shift = self._advance(steps - steps // 2)
            return (high << low_shift) + low, high_shift + low_shift
        self.monitor.check()
        before = self.remainder_bits
        shift = max(0, STEP_BITS - before)
        rounded = np.rint(np.ldexp(self.remainder, shift))
        digits = np.array(list(map(int, rounded.tolist())), dtype=object)
        self._set_residual((self.residual << shift) - self.B @ digits)
        if before + shift - self.remainder_bits < LEAST_GAIN:
            raise _Stalled
        return digits, shift

    def _reconstruct(self, numerators: Integers, exponent: int) -> tuple[Integers, int] | None:
        """The only fractions with a short common denominator that lie this close, if any do."""
        one = Integer(1) << exponent
        error_bits = max(self.remainder_bits, 0) + SAFETY_BITS
        if exponent <= error_bits:
            return None
        longest = Integer(1) << (exponent - error_bits - 1) // 2
        denominator = Integer(1)
        for numerator in numerators:
            self.monitor.check()
            # With the denominator so far multiplied in, most entries are whole at once.
            fraction = (numerator * denominator) & (one - 1)
            denominator *= _denominator(fraction, one, denominator << error_bits)
            if denominator > longest:
                return None
        return (numerators * denominator + one // 2) >> exponent, denominator


def _denominator(numerator: int, one: int, error: int) -> int:
    """The denominator of the first convergent of numerator / one that is within error / one."""
    previous, current, above, miss = 0, 1, one, numerator
    while miss.bit_length() >= error.bit_length() + current.bit_length():
        quotient, rest = divmod(above, miss)
        previous, current, above, miss = current, previous + quotient * current, miss, rest
    return current


def eliminate(B: IntegerMatrix, b: Integers, monitor: Monitor) -> tuple[Integers, int]:
    """Gaussian elimination, each pivot in the shortest row of the shortest column."""
    size = b.size
    rows: list[dict[int, Fraction]] = [{} for _ in range(size)]
    columns: dict[int, set[int]] = {j: set() for j in range(size)}
    for i, j, value in zip(B.rows.tolist(), B.cols.tolist(), B.values, strict=True):
        rows[i][j] = Rational(value)
        columns[j].add(i)
    right = [Rational(value) for value in b]
    pivots = []
    while columns:
        column = min(columns, key=lambda j: len(columns[j]))
        if not columns[column]:
            raise Singular(column)
        row = min(columns[column], key=lambda i: len(rows[i]))
        for j in rows[row]:
            columns[j].remove(row)
        pivot = rows[row].pop(column)
        pivots.append((row, column, pivot))
        monitor.check()
        for i in columns.pop(column):
            monitor.check()
            factor = rows[i].pop(column) / pivot
            right[i] -= factor * right[row]
            for j, value in rows[row].items():
                rows[i][j] = rows[i].get(j, 0) - factor * value
                columns[j].add(i)
                if not rows[i][j]:
                    del rows[i][j]
                    columns[j].remove(i)
    x = [Rational(0)] * size
    for row, column, pivot in reversed(pivots):
        monitor.check()
        x[column] = (right[row] - sum(value * x[j] for j, value in rows[row].items())) / pivot
    return over_one_denominator(x)
