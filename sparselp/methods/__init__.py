"""The methods. They never import each other, and ``context.py`` states their contract."""

from sparselp.methods.context import Method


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
            from sparselp.methods.karmarkar import run
        case "gravitational":
            from sparselp.methods.gravitational import run
        case "ellipsoid":
            from sparselp.methods.ellipsoid import run
        case "feasible-direction":
            from sparselp.methods.feasible_direction import run
        case _:
            raise ValueError(f"unknown method {name!r}")
    return run
