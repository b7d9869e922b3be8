"""A sparse large-scale linear programming engine."""

from importlib import import_module
from typing import Any

from sparselp.problem import Problem
from sparselp.result import Basis, Iteration, Residuals, Result, Status

__version__ = "0.1.0"

# These load on first use, so that a short solve pays only for what it runs.
_HOMES = {
    "solve": "sparselp.pipeline.solve",
    "Model": "sparselp.model",
    "read": "sparselp.formats",
    "write": "sparselp.formats",
    "FormatError": "sparselp.formats",
    "FormatWarning": "sparselp.formats",
    "Karmarkar": "sparselp.methods.karmarkar.settings",
    "Gravitational": "sparselp.methods.gravitational.settings",
    "Ellipsoid": "sparselp.methods.ellipsoid.settings",
    "purify": "sparselp.vertex.purification",
    "ranging": "sparselp.analysis.ranging",
    "conflict": "sparselp.analysis.conflict",
    "certify": "sparselp.analysis.certify",
    "linprog": "sparselp.interfaces.linprog",
}
_SUBMODULES = ("distributed", "gallery", "interfaces", "lcp", "network")

__all__ = ["Basis", "Iteration", "Problem", "Residuals", "Result", "Status", *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]
