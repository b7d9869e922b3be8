"""The verifier's meaning for claims from outside a solve: a peer's answer, or a solution file."""

from __future__ import annotations

import math

from sparselp.outcome import Outcome
from sparselp.pipeline.cleaning import cleaned
from sparselp.verify import Verifier

# As in the duality gap, an objective of zero is compared with this share of a unit.
LEAST_OBJECTIVE = 1e-2


def objective_error(
    verifier: Verifier, value: float, reference: float, constant: float = 0
) -> float:
    """The relative error of an objective. If both lack a ``constant``, it loosens nothing.

    A figure that was printed with the constant in it is only as good as that total's digits.
    """
    units = verifier.units
    unit = min(units.bound * units.cost, units.typical_bound * units.typical_cost)
    size = LEAST_OBJECTIVE * unit + max(abs(reference), abs(reference - constant))
    error = abs(value - reference) / size
    return math.inf if math.isnan(error) else error


def ray_error(verifier: Verifier, claim: Outcome) -> float:
    """An interior method's ray has noise in place of zeros, so it is cleaned first, as ours are."""
    if claim.ray is None:
        return math.inf
    ray = cleaned(verifier, claim).ray
    return math.inf if ray is None else verifier.ray_errors(claim.status, ray).as_proof
