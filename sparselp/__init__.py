"""A sparse large-scale linear programming engine.

Start with ``read`` or ``Problem``, then ``solve``. ``Model`` is for an LP that keeps changing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sparselp.problem import Problem
from sparselp.result import Basis, Iteration, Residuals, Result, Status

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "Ellipsoid",
    "FormatError",
    "FormatWarning",
    "Gravitational",
    "Iteration",
    "Karmarkar",
    "Model",
    "Problem",
    "Residuals",
    "Result",
    "Status",
    "certify",
    "conflict",
    "linprog",
    "purify",
    "ranging",
    "read",
    "solve",
    "write",
]

# Editors and type checkers read the first branch. At run time the same names load on first use, so
# that a short solve pays only for what it runs.
if TYPE_CHECKING:
    from sparselp import distributed as distributed
    from sparselp import formats as formats
    from sparselp import gallery as gallery
    from sparselp import interfaces as interfaces
    from sparselp import lcp as lcp
    from sparselp import network as network
    from sparselp.analysis.certify import certify
    from sparselp.analysis.conflict import conflict
    from sparselp.analysis.ranging import ranging
    from sparselp.formats import FormatError, FormatWarning, read, write
    from sparselp.interfaces.linprog import linprog
    from sparselp.methods.ellipsoid.settings import Ellipsoid
    from sparselp.methods.gravitational.settings import Gravitational
    from sparselp.methods.karmarkar.settings import Karmarkar
    from sparselp.model import Model
    from sparselp.pipeline.solve import solve
    from sparselp.vertex.purification import purify
else:
    _MODULES = ("distributed", "formats", "gallery", "interfaces", "lcp", "network")
    _HOMES = {
        "certify": "analysis.certify",
        "conflict": "analysis.conflict",
        "ranging": "analysis.ranging",
        **dict.fromkeys(("FormatError", "FormatWarning", "read", "write"), "formats"),
        "linprog": "interfaces.linprog",
        "Ellipsoid": "methods.ellipsoid.settings",
        "Gravitational": "methods.gravitational.settings",
        "Karmarkar": "methods.karmarkar.settings",
        "Model": "model",
        "solve": "pipeline.solve",
        "purify": "vertex.purification",
    }

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, *_MODULES, *(name for name in globals() if name.startswith("__"))]
