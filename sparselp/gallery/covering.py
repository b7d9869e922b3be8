"""A covering LP of any size, whose columns can be made apart from each other."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from sparselp.gallery.sizes import require_counts, require_fit
from sparselp.problem import Problem

# The sensors at each site, the sites that each one reaches, and the most between two of those.
SENSORS, REACH, SPACING = 5, 20, 50
# A sensor gives its own site a cover of about 1, and each of the others this much.
SPILL, DEMAND = 0.01, 2.0
# Each batch of columns has its own random stream, so a part needs only the batches that it meets.
BATCH = 2**12


def covering(sites: int, part: int = 0, parts: int = 1, *, seed: int = 0) -> Problem:
    """Run sensors around a ring, each at a level from 0 to 1, to cover every site at least cost.

    There are 100 nonzeros a site. This makes only the columns of one ``part``, and all the
    ``parts`` side by side are the same LP whatever their number. The first sensor at each site
    is dear but has no upper limit, so the LP is feasible.
    """
    require_counts(REACH, sites=sites)
    require_counts(1, parts=parts)
    require_counts(0, part=part, seed=seed)
    if part >= parts:
        raise ValueError(f"part must be less than parts, {parts}, not {part}")
    first, end = (SENSORS * int(sites) * int(k) // int(parts) for k in (part, part + 1))
    require_fit(sites + (end - first) * (REACH + 1))
    spacing = min(SPACING, sites // REACH)
    index, data = np.empty((end - first, REACH), np.int32), np.empty((end - first, REACH))
    c = np.empty(end - first)
    for start in range(first // BATCH * BATCH, end, BATCH):
        rng = np.random.default_rng([seed, start])
        ahead = np.arange(REACH) * spacing + rng.integers(spacing, size=(BATCH, REACH))
        ahead[:, 0] = 0
        rows = ((start + np.arange(BATCH))[:, None] // SENSORS + ahead) % sites
        strengths, costs = rng.uniform(0.5, 1.5, (BATCH, REACH)), rng.uniform(1, 10, BATCH)
        strengths[:, 1:] *= SPILL
        made = slice(max(first - start, 0), end - start)
        kept = slice(max(start - first, 0), start + BATCH - first)
        index[kept], data[kept], c[kept] = rows[made], strengths[made], costs[made]
    unlimited = np.arange(first, end) % SENSORS == 0
    starts = np.arange(0, data.size + 1, REACH, dtype=np.int32)
    A = sp.csc_array((data.ravel(), index.ravel(), starts), shape=(sites, c.size))
    upper = np.where(unlimited, np.inf, 1.0)
    return Problem(c + 10 * unlimited, A, DEMAND, np.inf, 0.0, upper, name=f"covering-{sites}")
