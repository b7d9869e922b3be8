"""Multi-period production planning, whose matrix is a staircase."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from sparselp.gallery.sizes import require_counts, require_fit
from sparselp.problem import Problem

# Each product is made from this many others, and on this many machines.
INPUTS = 2
MACHINES_USED = 2


def staircase(rows: int, *, products: int = 15, machines: int = 5, seed: int = 0) -> Problem:
    """Meet each period's demand at least cost, by making, storing or buying each product.

    A period has a balance row for each product and a capacity row for each machine. Making a
    product uses machine time, and other products from the period before. Buying is dear but
    unlimited, so the LP is feasible. The last period is cut short to give exactly ``rows`` rows.
    """
    require_counts(1, rows=rows, products=products, machines=machines)
    periods = -(-int(rows) // (products + machines))
    require_fit(periods * (products * (7 + INPUTS + MACHINES_USED) + products + machines))
    rng = np.random.default_rng(seed)
    height = products + machines
    output = sp.eye_array(height, products)
    inputs = _recipe(rng, np.arange(products), INPUTS, (height, products)) * (0.4 / INPUTS)
    hours = _recipe(rng, np.arange(products, height), MACHINES_USED, (height, products))
    nothing = sp.csc_array((height, products))
    # The columns of a period are: make, store, buy.
    within = sp.hstack([output + hours, -output, output])
    on_next = sp.hstack([nothing, output, nothing])
    on_last = sp.hstack([-inputs, nothing, nothing])
    A = sum(
        sp.kron(sp.eye_array(periods, k=shift), block, format="csc")
        for shift, block in ((0, within), (-1, on_next), (1, on_last))
        if abs(shift) < periods
    )

    def each_period(*ranges: tuple[float, float]) -> np.ndarray:
        return np.hstack([rng.uniform(*span, (periods, products)) for span in ranges])

    season = 1 + 0.5 * np.sin(np.arange(periods) / 2)[:, None]
    demand = season * each_period((5, 15))
    capacity = 13 * hours.sum(axis=1)[products:] * rng.uniform(0.8, 1.2, (periods, machines))
    row_lower = np.hstack([demand, np.full_like(capacity, -np.inf)])
    row_upper = np.hstack([demand, capacity])
    col_upper = np.hstack([each_period((20, 40), (10, 30)), np.full_like(demand, np.inf)])
    return Problem(
        each_period((2, 6), (0.1, 0.5), (20, 40)).ravel(),
        sp.csc_array(A)[:rows],
        row_lower.ravel()[:rows],
        row_upper.ravel()[:rows],
        0.0,
        col_upper.ravel(),
        name=f"staircase-{rows}",
    )


def _recipe(rng: Generator, rows: np.ndarray, count: int, shape: tuple[int, int]) -> sp.csc_array:
    """A matrix in which each column draws ``count`` amounts near 1 from the given rows."""
    col = np.repeat(np.arange(shape[1]), count)
    amounts = rng.uniform(0.5, 1.5, col.size)
    return sp.csc_array((amounts, (rng.choice(rows, col.size), col)), shape=shape)
