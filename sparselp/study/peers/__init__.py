"""Other solvers, to compare with. They are handed our arrays, so all solve the very same LP.

An adapter is a module with two functions::

    version() -> str                    # raises ImportError if the solver cannot run here
    solve(problem, *, time_limit, threads, crossover, **native_options) -> Answer

Any such module can be named by its dotted path, as in ``my_package.my_solver``.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from sparselp.options import require_choice
from sparselp.problem import Problem
from sparselp.study.peers.answer import Answer

NAMES = (
    *("highs", "highs-simplex", "highs-ipx", "highs-hipo", "highs-pdlp"),
    *("clarabel", "ortools-pdlp", "ortools-glop", "gurobi", "copt"),
)

__all__ = ["NAMES", "Answer", "solve", "version"]


def version(name: str) -> str:
    """The peer's name and release. An absent peer raises ``ImportError``."""
    adapter, algorithm = _find(name)
    return str(adapter.version(**algorithm))


def solve(
    name: str,
    problem: Problem,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    crossover: bool = False,
    **native_options: Any,
) -> Answer:
    """Solve the relaxation with a peer. An option that it refuses raises ``ValueError``."""
    adapter, algorithm = _find(name)
    options = algorithm | native_options
    return adapter.solve(
        problem, time_limit=time_limit, threads=threads, crossover=crossover, **options
    )


def adapter_module(name: str) -> str:
    """The dotted path of the module that speaks to a peer."""
    if "." in name:
        return name
    require_choice("peer", name, NAMES)
    return f"{__name__}.{name.partition('-')[0]}"


def _find(name: str) -> tuple[Any, dict[str, str]]:
    """The adapter, and the keyword that picks one of its algorithms."""
    try:
        adapter = import_module(adapter_module(name))
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{name} needs the package {error.name}, which is not installed"
        ) from None
    algorithm = name.partition("-")[2]
    return adapter, {"solver": algorithm} if algorithm else {}
