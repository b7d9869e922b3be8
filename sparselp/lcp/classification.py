"""Which of the classes that matter for complementarity a matrix is in (section 11.1 of Murty)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sparselp.lcp.definiteness import exact_witnesses, rounded_witnesses
from sparselp.lcp.minors import principal_minors
from sparselp.lcp.problem import exact_integers, square_matrix

# There are 2ⁿ minors, and deciding whether one is 0 is NP-complete.
MAX_MINORS_ORDER = 18
# Exact pivots take about n⁵ bit operations.
MAX_EXACT_ORDER = 60
# The pivots are taken in a dense copy.
MAX_ORDER = 5000


@dataclass(frozen=True)
class Classification:
    """Each verdict is true, false, or ``None`` where the matrix is too large to decide.

    ``witnesses`` has an entry for each false one, under the same name: a vector x with xᵀM x <= 0
    or < 0, the row and column of a positive off-diagonal entry, or the indices of a principal
    minor. ``exact`` is false when definiteness was decided in floating point.
    """

    positive_definite: bool
    positive_semidefinite: bool
    z: bool
    p: bool | None
    p0: bool | None
    nondegenerate: bool | None
    witnesses: dict[str, list[Any]]
    exact: bool


def classify(M: Any) -> Classification:
    """Test a square matrix, which need not be symmetric. A float counts as its shortest decimal."""
    matrix = square_matrix(M)
    n = matrix.shape[0]
    if n > MAX_ORDER:
        raise ValueError(f"M has order {n}; the limit for classification is {MAX_ORDER}")
    exact = n <= MAX_EXACT_ORDER
    dense: Any = exact_integers(M)[0] if exact else matrix.toarray()

    found: dict[str, list[Any] | None] = {}
    flat, negative = exact_witnesses(dense) if exact else rounded_witnesses(dense)
    found["positive_definite"], found["positive_semidefinite"] = flat, negative
    positive = np.argwhere((dense > 0) & ~np.eye(n, dtype=bool))
    found["z"] = positive[0].tolist() if positive.size else None
    if n <= MAX_MINORS_ORDER:
        minors = principal_minors(dense)
        for name, failing in ("p", minors <= 0), ("p0", minors < 0), ("nondegenerate", minors == 0):
            subset = min(np.flatnonzero(failing).tolist(), key=int.bit_count, default=0)
            found[name] = [j for j in range(n) if subset >> j & 1] or None
    else:
        # Definiteness settles these without the minors.
        found |= dict.fromkeys(
            ["p", "nondegenerate"] * (flat is None) + ["p0"] * (negative is None)
        )

    verdicts: dict[str, Any] = dict.fromkeys(["p", "p0", "nondegenerate"])
    verdicts |= {name: witness is None for name, witness in found.items()}
    witnesses = {name: witness for name, witness in found.items() if witness is not None}
    return Classification(**verdicts, witnesses=witnesses, exact=exact)
