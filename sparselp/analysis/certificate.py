"""What ``certify`` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from sparselp.analysis.decimals import Integers, approximately
from sparselp.analysis.report import json_record, json_value
from sparselp.result import Basis

# What ``str`` shows; the object and its JSON hold everything.
SHOWN_VIOLATIONS = 10
SHOWN_DIGITS = 30
LONGEST_SHOWN_FRACTION = 200

_FAULTS = {
    "below_lower": "is below its lower bound by {:.3g}",
    "above_upper": "is above its upper bound by {:.3g}",
    "should_rise": "would gain {:.3g} for each unit that it rose",
    "should_fall": "would gain {:.3g} for each unit that it fell",
}


class Violation(NamedTuple):
    """A bound that a row or column breaks, or a reduced cost of the wrong sign."""

    kind: str
    position: int
    name: str
    fault: str
    amount: float

    def __str__(self) -> str:
        return f"{self.kind} {self.name} {_FAULTS[self.fault].format(self.amount)}"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """The verdict on ``basis``: the one given, or what ``pivots`` further pivots made of it.

    The objective and the vectors are exact, in the problem's own sense, and ``None`` unless proven.
    """

    message: str
    basis: Basis
    pivots: int
    objective: Fraction | None = None
    violations: list[Violation] = field(default_factory=list)
    _primal: tuple[Integers, int] | None = None
    _dual: tuple[Integers, int] | None = None

    @property
    def proven(self) -> bool:
        return self.objective is not None

    def __bool__(self) -> bool:
        return self.proven

    @cached_property
    def x(self) -> list[Fraction] | None:
        return _fractions(self._primal, slice(self.basis.col_status.size))

    @cached_property
    def col_dual(self) -> list[Fraction] | None:
        return _fractions(self._dual, slice(self.basis.col_status.size))

    @cached_property
    def row_dual(self) -> list[Fraction] | None:
        return _fractions(self._dual, slice(self.basis.col_status.size, None))

    def to_json(self) -> dict[str, Any]:
        value = self.objective
        rounded = None if value is None else approximately(value.numerator, value.denominator)
        return {
            "proven": self.proven,
            "message": self.message,
            "objective": json_value(rounded),
            "exact_objective": None if value is None else _fraction_text(value),
            "pivots": self.pivots,
            "violations": list(map(json_record, self.violations)),
        }

    def __str__(self) -> str:
        lines = [self.message]
        if (value := self.objective) is not None:
            digits = Context(SHOWN_DIGITS).divide(value.numerator, value.denominator)
            exact = _fraction_text(value)
            if len(exact) > LONGEST_SHOWN_FRACTION:
                exact = f"a fraction of {len(exact)} characters"
            lines.append(f"Objective: {digits} (exactly {exact})")
        lines += [f"  {violation}" for violation in self.violations[:SHOWN_VIOLATIONS]]
        if len(self.violations) > SHOWN_VIOLATIONS:
            lines.append(f"  and {len(self.violations) - SHOWN_VIOLATIONS} more")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Certificate: {self.message}>"


def _fractions(vector: tuple[Integers, int] | None, part: slice) -> list[Fraction] | None:
    if vector is None:
        return None
    numerators, denominator = vector
    return [Fraction(int(numerator), int(denominator)) for numerator in numerators[part]]


def _fraction_text(value: Fraction) -> str:
    # str() refuses an integer of more than 4300 digits, but not a Decimal.
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
