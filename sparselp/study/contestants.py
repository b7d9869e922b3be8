"""Who takes part in a study: one of our methods or a peer, with options.

A contestant is written ``NAME[:KEY=VALUE]...``, as in ``karmarkar:linear_solver=cg:label=cg``.
"""

from __future__ import annotations

import pkgutil
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from importlib import import_module
from time import perf_counter
from typing import Any

from sparselp import __version__
from sparselp.methods import settings_named
from sparselp.options import METHODS, Options, literal, require_choice
from sparselp.outcome import Outcome
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem
from sparselp.study import peers

# The study sets these, alike for all.
_RESERVED = ("time_limit", "threads", "method")
# What a solve may import on first use. A warm-up on a small LP does not reach all of it.
_SOLVER_PACKAGES = ("pipeline", "methods", "linalg", "transform", "vertex")
_LAZY_LIBRARIES = (
    *("scipy.linalg", "scipy.sparse.linalg", "scipy.sparse.csgraph"),
    *("threadpoolctl", "pymetis", "pyamg", "sksparse.cholmod"),
)


@dataclass(frozen=True)
class Contestant:
    label: str
    spec: str
    name: str
    options: dict[str, Any]

    @classmethod
    def parse(cls, spec: str) -> Contestant:
        name, *settings = spec.split(":")
        if "." not in name:
            require_choice("solver", name, (*METHODS, *peers.NAMES))
        texts = {}
        for setting in settings:
            key, _, value = setting.partition("=")
            key = key.replace("-", "_")
            if not key or not value:
                raise ValueError(f"{spec}: expected KEY=VALUE, not {setting!r}")
            if key in _RESERVED:
                raise ValueError(f"{spec}: {key} cannot be set for one contestant")
            texts[key] = value
        label = texts.pop("label", spec)
        return cls(label, spec, name, {key: literal(text) for key, text in texts.items()})

    @property
    def is_peer(self) -> bool:
        return self.name not in METHODS

    def version(self) -> str:
        """The solver's release. An absent one raises ``ImportError``."""
        return peers.version(self.name) if self.is_peer else f"sparselp {__version__}"

    def solve(self, problem: Problem, time_limit: float, threads: int) -> peers.Answer:
        limits: dict[str, Any] = {"time_limit": time_limit, "threads": threads}
        if self.is_peer:
            return peers.solve(self.name, problem, **limits, **self.options)
        keywords = self._keywords()
        start = perf_counter()
        result = solve(problem, **limits, **keywords)
        seconds = perf_counter() - start
        outcome = replace(Outcome.of(result), ray=result.ray, message=result.message)
        phases = {name: spent for name, spent in result.times.items() if name != "total"}
        counts = {"crossover_pivots": result.crossover_pivots, **result.counts}
        return peers.Answer(outcome, result.objective, seconds, result.iterations, phases, counts)

    def _keywords(self) -> dict[str, Any]:
        """Keys that ``solve`` does not know go to the method's own settings, if it has any."""
        common = [option.name for option in fields(Options)]
        own = {key: value for key, value in self.options.items() if key not in common}
        if not own or (settings := settings_named(self.name)) is None:
            return {"method": self.name, **self.options}
        for key in own:
            require_choice("option", key, [*common, *(item.name for item in fields(settings))])
        shared = {key: value for key, value in self.options.items() if key in common}
        return {"method": settings(**own), **shared}


def parse_contestants(specs: Iterable[str]) -> list[Contestant]:
    contestants = [Contestant.parse(spec.strip()) for spec in specs]
    for label, count in Counter(contestant.label for contestant in contestants).items():
        if count > 1:
            raise ValueError(f"{count} contestants are called {label}")
    return contestants


def preload(contestants: list[Contestant]) -> None:
    """Import all that these contestants may need, so that no clock runs during an import."""
    modules = ["sparselp.formats", "sparselp.study.trial"]
    if not all(contestant.is_peer for contestant in contestants):
        modules += _LAZY_LIBRARIES
        for name in _SOLVER_PACKAGES:
            package = import_module(f"sparselp.{name}")
            found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
            modules += [module.name for module in found]
    modules += [peers.adapter_module(each.name) for each in contestants if each.is_peer]
    for name in modules:
        # Whatever fails here fails again inside a run, where it is reported.
        with suppress(Exception):
            import_module(name)
