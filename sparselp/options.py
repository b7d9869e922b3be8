"""The options of ``solve``, checked in one place."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self, TypedDict, TypeVar, get_args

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


Settings = TypeVar("Settings", bound=MethodSettings)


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

    def settings(self, kind: type[Settings]) -> Settings:
        """Those that were given for the method, or else its defaults."""
        return self.method if isinstance(self.method, kind) else kind()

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


def literal(text: str) -> Any:
    """The value of an option that was given as text: a Python literal, or else the text itself."""
    from ast import literal_eval

    try:
        return literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return text


def is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def is_number(value: Any, least: float = -math.inf, most: float = math.inf) -> bool:
    """Whether it is real, no flag, and within the limits."""
    is_real = isinstance(value, Real) and not is_flag(value)
    return is_real and bool(least <= value <= most)


def is_whole(value: Any, least: float, most: float = math.inf) -> bool:
    return isinstance(value, Integral) and is_number(value, least, most)


_REQUIREMENTS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "presolve": (is_flag, "True or False"),
    "crossover": (is_flag, "True or False"),
    "log": (is_flag, "True or False"),
    "tol": (lambda value: is_number(value) and 0 < value < 1, "between 0 and 1"),
    "time_limit": (lambda value: is_number(value, 0), "a number of seconds, 0 or more"),
    "max_iterations": (lambda value: is_whole(value, 0), "a whole number, 0 or more"),
    "threads": (lambda value: is_whole(value, 1), "a whole number, 1 or more"),
    "callback": (callable, "a function of one Iteration"),
    "basis": (lambda value: isinstance(value, Basis), "a Basis"),
    "start": (lambda value: isinstance(value, Result), "an earlier Result"),
}
