"""The variants of Karmarkar's method."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from sparselp.options import MethodSettings, is_flag, is_number, require_choice

# Each step rule's usual α. The insphere's is the one for which the potential provably falls.
DEFAULT_ALPHA = {"subspace": 0.99, "potential": 0.9, "ratio": 0.8, "insphere": 0.25}
# On the central path a dual bound lies a whole gap below the objective, so with Karmarkar's weight
# of 1 a line search spends its steps on centring. This weight keeps it moving.
DUAL_BOUND_WEIGHT = 2.0
BOUNDS = ("dual", "known", "sliding", "primal-dual")


@dataclass(frozen=True, kw_only=True)
class Karmarkar(MethodSettings):
    """Settings of Karmarkar's method, given as ``method=``; docs/karmarkar.md compares them.

    step: ``"subspace"`` minimises the potential over the two projections and their corrections,
        ``"potential"`` does so along one direction, ``"ratio"`` goes most of the way to the
        boundary, and ``"insphere"`` takes the fixed step of the complexity proof.
    alpha: the share of the way to the boundary, or to the inscribed sphere, that a step may go.
    bound: what stands for the optimum in the potential. ``"dual"`` is a bound proved by
        multipliers, ``"known"`` is ``optimum``, ``"sliding"`` is a guess within a shrinking range,
        and ``"primal-dual"`` solves the LP and its dual as one LP whose optimum is zero.
    optimum: the optimal value in the problem's own sense, for ``bound="known"``.
    weight: the weight of log(gap) in the potential, over the number of variables. It is 1, as in
        Karmarkar's potential, except for the two searches with the dual bound, where it is 2.
    lazy: rescale only the variables that have changed by a factor √2, and change CHOLMOD's
        factor by rank-one updates.
    """

    name: ClassVar[str] = "karmarkar"

    step: str = "subspace"
    alpha: float | None = None
    bound: str = "dual"
    optimum: float | None = None
    weight: float | None = None
    lazy: bool = False

    def __post_init__(self) -> None:
        require_choice("step", self.step, DEFAULT_ALPHA)
        require_choice("bound", self.bound, BOUNDS)
        if self.alpha is not None and not (_is_finite(self.alpha) and 0 < self.alpha < 1):
            raise ValueError(f"alpha must be between 0 and 1, or None, not {self.alpha!r}")
        if self.bound == "known" and not _is_finite(self.optimum):
            raise ValueError(f'bound="known" needs a finite optimum, not {self.optimum!r}')
        if self.bound != "known" and self.optimum is not None:
            raise ValueError(f'optimum goes with bound="known", not with bound="{self.bound}"')
        if self.weight is not None and not (_is_finite(self.weight) and self.weight >= 1):
            raise ValueError(f"weight must be a number, 1 or more, or None, not {self.weight!r}")
        if not is_flag(self.lazy):
            raise ValueError(f"lazy must be True or False, not {self.lazy!r}")

    @property
    def chosen_alpha(self) -> float:
        return DEFAULT_ALPHA[self.step] if self.alpha is None else self.alpha

    @property
    def chosen_weight(self) -> float:
        usual = (
            DUAL_BOUND_WEIGHT
            if self.step in ("subspace", "potential") and self.bound == "dual"
            else 1.0
        )
        return usual if self.weight is None else self.weight


def _is_finite(value: Any) -> bool:
    return is_number(value) and math.isfinite(value)
