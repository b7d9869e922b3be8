"""The methods. They never import each other, and ``context.py`` states their contract."""

from sparselp.methods.context import Method
from sparselp.options import MethodSettings


def method_named(name: str) -> Method:
    """The table of methods. Each is imported on first use, so a solve pays only for its own."""
    match name:
        case "primal-dual":
            from sparselp.methods.primal_dual import run
        case "simplex":
            from sparselp.methods.simplex import run
        case "pdhg":
            from sparselp.methods.pdhg import run
        case "karmarkar":
            from sparselp.methods.karmarkar.loop import run
        case "gravitational":
            from sparselp.methods.gravitational.fall import run
        case "ellipsoid":
            from sparselp.methods.ellipsoid.search import run
        case "feasible-direction":
            from sparselp.methods.feasible_direction import run
        case _:
            raise ValueError(f"unknown method {name!r}")
    return run


def settings_named(name: str) -> type[MethodSettings] | None:
    """The class of a method's own settings, if it has any."""
    match name:
        case "karmarkar":
            from sparselp.methods.karmarkar.settings import Karmarkar

            return Karmarkar
        case "gravitational":
            from sparselp.methods.gravitational.settings import Gravitational

            return Gravitational
        case "ellipsoid":
            from sparselp.methods.ellipsoid.settings import Ellipsoid

            return Ellipsoid
    return None
