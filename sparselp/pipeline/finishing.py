"""Bring the optimum of a method that has no such step of its own onto the optimal face."""

from __future__ import annotations

import numpy as np

from sparselp.linalg.newton import LinearSolverError
from sparselp.linalg.select import newton_system
from sparselp.methods.context import Context
from sparselp.methods.face import Face
from sparselp.monitor import Aside, Stopped
from sparselp.outcome import Outcome
from sparselp.problem import Problem
from sparselp.transform.standard_form import StandardForm

# No weight of the projection is further from 1 than this.
WEIGHT_RANGE = 1e14


def on_optimal_face(lp: Problem, found: Outcome, context: Context, may_factor: bool) -> Outcome:
    """A complementary optimum near ``found``, if one verifies. Else ``found`` itself."""
    form = StandardForm(lp)
    x, y = form.point(found)
    z = form.c - form.A.T @ y
    nearest = np.where(x - form.lower < form.upper - x, form.lower, form.upper)
    distance = np.abs(x - nearest)
    active = distance <= np.abs(z)
    face = Face(form, np.where(active, nearest, np.nan))
    try:
        system = None
        if may_factor:
            # The weights of the central path, where distance · z = μ.
            room = np.minimum(distance, 1 + np.abs(x))
            mu = max(float(np.mean(room * np.abs(z))), 1 / WEIGHT_RANGE)
            weights = np.where(active, np.minimum(mu / z**2, 1e-2), room**2 / mu)
            system = newton_system(form.A, context.options, Aside(context.monitor))
            system.update(np.clip(weights, 1 / WEIGHT_RANGE, WEIGHT_RANGE))
        clean = face.optimum(x, y, system, context.options.tol)
    except (LinearSolverError, MemoryError, Stopped):
        return found
    return clean if clean is not None and context.accepts(clean) else found
