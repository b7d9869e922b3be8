"""The options of ``solve``, checked in one place."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self, TypedDict, get_args

import numpy as np

from sparselp.result import Basis, Iteration, Result

MethodName = Literal[
    "auto",
    "primal-dual",
    "karmarkar",
    "gravitational",
    "ellipsoid",
    "simplex",
    "feasible-direction",
    "pdhg",
]
LinearSolverName = Literal["auto", "cholmod", "ldl", "cg", "amg"]
METHODS: tuple[str, ...] = get_args(MethodName)
LINEAR_SOLVERS: tuple[str, ...] = get_args(LinearSolverName)


@dataclass(frozen=True)
class MethodSettings:
    """Base of the objects that are given in place of a method's name, to carry its settings."""

    name: ClassVar[str]


class Keywords(TypedDict, total=False):
    """The keywords of ``solve``, as editors and type checkers see them."""

    method: MethodName | MethodSettings
    linear_solver: LinearSolverName
    presolve: bool
    crossover: bool | None
    tol: float
    time_limit: float | None
    max_iterations: int | None
    threads: int | None
    callback: Callable[[Iteration], object] | None
    log: bool
    basis: Basis | None
    start: Result | None


@dataclass(frozen=True)
class Options:
    """The same with their defaults, once checked. The docstring of ``solve`` describes each."""

    method: str | MethodSettings = "auto"
    linear_solver: str = "auto"
    presolve: bool = True
    crossover: bool | None = None
    tol: float = 1e-8
    time_limit: float | None = None
    max_iterations: int | None = None
    threads: int | None = None
    callback: Callable[[Iteration], object] | None = None
    log: bool = False
    basis: Basis | None = None
    start: Result | None = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        valid = [option.name for option in fields(cls)]
        for key in keywords:
            require_choice("option", key, valid)
        return cls(**keywords)

    def __post_init__(self) -> None:
        if not isinstance(self.method, MethodSettings):
            require_choice("method", self.method, METHODS)
        require_choice("linear_solver", self.linear_solver, LINEAR_SOLVERS)
        for name, (holds, expected) in _REQUIREMENTS.items():
            value = getattr(self, name)
            optional = getattr(Options, name) is None
            if not ((optional and value is None) or holds(value)):
                or_none = ", or None" if optional else ""
                raise ValueError(f"{name} must be {expected}{or_none}, not {value!r}")
        if self.basis is not None and self.method_name not in ("auto", "simplex"):
            raise ValueError(f"basis warm-starts the simplex method, not {self.method_name}")
        if self.start is not None and self.method_name not in ("auto", "pdhg"):
            raise ValueError(f"start warm-starts pdhg, not {self.method_name}")
        if self.start is not None and self.basis is not None:
            raise ValueError("give start or basis, not both")

    def require_start_fits(self, shape: tuple[int, int]) -> None:
        if self.start is not None:
            found = np.shape(self.start.row_dual) + np.shape(self.start.x)
            if found != shape:
                raise ValueError(f"start is of an LP of shape {found}, but this one has {shape}")

    @property
    def method_name(self) -> str:
        return self.method if isinstance(self.method, str) else self.method.name

    @property
    def thread_count(self) -> int:
        """The threads asked for, else the processors that this process may use."""
        if self.threads is not None:
            return int(self.threads)
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


def require_choice(label: str, value: object, valid: Collection[str]) -> None:
    """Raise a ValueError that lists the valid values, unless ``value`` is one of them."""
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"unknown {label} {value!r}; choose from {', '.join(valid)}")


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _at_least(kind: type, least: int) -> Callable[[Any], bool]:
    return lambda value: not _is_flag(value) and isinstance(value, kind) and least <= float(value)  # type: ignore[arg-type]


_REQUIREMENTS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "presolve": (_is_flag, "True or False"),
    "crossover": (_is_flag, "True or False"),
    "log": (_is_flag, "True or False"),
    "tol": (lambda value: isinstance(value, Real) and 0 < float(value) < 1, "between 0 and 1"),
    "time_limit": (_at_least(Real, 0), "a number of seconds, 0 or more"),
    "max_iterations": (_at_least(Integral, 0), "a whole number, 0 or more"),
    "threads": (_at_least(Integral, 1), "a whole number, 1 or more"),
    "callback": (callable, "a function of one Iteration"),
    "basis": (lambda value: isinstance(value, Basis), "a Basis"),
    "start": (lambda value: isinstance(value, Result), "an earlier Result"),
}
