"""Generated LPs for tests, studies and examples. The same arguments always give the same LP."""

from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType

from sparselp.gallery.covering import covering
from sparselp.gallery.flows import grid_flow, multicommodity, transport
from sparselp.gallery.known import KnownLP
from sparselp.gallery.planning import staircase
from sparselp.gallery.planted import RANDOM_KINDS, planted_lp, random_lp
from sparselp.gallery.tiny import tiny_lps
from sparselp.problem import Problem

FAMILIES: Mapping[str, Callable[[int], Problem]] = MappingProxyType(
    {
        "staircase": staircase,
        "grid2d": partial(grid_flow, dimensions=2),
        "grid3d": partial(grid_flow, dimensions=3),
        "transport": transport,
        "multicommodity": multicommodity,
        "planted": lambda rows: planted_lp(rows).problem,
    }
)

__all__ = [
    "FAMILIES",
    "RANDOM_KINDS",
    "KnownLP",
    "covering",
    "grid_flow",
    "multicommodity",
    "planted_lp",
    "random_lp",
    "staircase",
    "tiny_lps",
    "transport",
]
