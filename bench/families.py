"""Small LPs with known answers, of the kinds on which a verifier goes wrong.

``case(seed)`` takes an LP from a family, and disguises it in ways that keep its answer. The data
are whole numbers or powers of two wherever rounding could change that answer.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sparselp import Problem

INF = np.inf
# Seconds and milliseconds since 1970.
EPOCHS = (1_700_000_000, 1_700_000_000_000)


class Case(NamedTuple):
    """``optimum`` is c·x without the constant. Below ``floor`` an error in it is rounding."""

    problem: Problem
    status: str
    optimum: float = 0.0
    floor: float = 0.0
    story: str = ""


def _matrix(rng):
    rows, cols = rng.integers(2, (31, 41) if rng.random() < 0.25 else (9, 12))
    density = rng.uniform(0.2, 0.8)
    return rng.integers(-9, 10, (rows, cols)) * (rng.random((rows, cols)) < density)


def _around(rng, value, dual):
    """Bounds that hold ``value``, and bind it on the side that ``dual`` leans on."""
    below, above = rng.choice([0, 1, 7, INF, INF], (2, value.size))
    return value - np.where(dual > 0, 0, below), value + np.where(dual < 0, 0, above)


def _sparse(rng, size):
    return rng.integers(-5, 6, size) * (rng.random(size) < 0.6)


def planted_optimum(rng):
    A = _matrix(rng)
    x, y, z = _sparse(rng, A.shape[1]), _sparse(rng, A.shape[0]), _sparse(rng, A.shape[1])
    c = A.T @ y + z
    problem = Problem(c, A, *_around(rng, A @ x, y), *_around(rng, x, z))
    return Case(problem, "optimal", float(c @ x), 1e-9)


def planted_contradiction(rng):
    A = _matrix(rng)
    x, y = _sparse(rng, A.shape[1]), _sparse(rng, A.shape[0])
    y[0], z = 1, _sparse(rng, A.shape[1])
    A[0] -= A.T @ y + z
    lower, upper = _around(rng, A @ x, y)
    margin = rng.choice([2**-7, 0.5, 3])
    lower[0], upper[0] = lower[0] + margin, upper[0] + margin
    return Case(Problem(_sparse(rng, x.size), A, lower, upper, *_around(rng, x, z)), "infeasible")


def planted_ray(rng):
    A = _matrix(rng)
    x, ray, c = (_sparse(rng, A.shape[1]) for _ in range(3))
    ray[0], move = 1, _sparse(rng, A.shape[0])
    A[:, 0] -= A @ ray - move
    c = c - np.eye(c.size)[0] * (c @ ray + rng.choice([2**-7, 1, 5]))
    bounds = []
    for value, change in ((A @ x, move), (x, ray)):
        lower, upper = _around(rng, value, 0 * value)
        bounds += [np.where(change < 0, -INF, lower), np.where(change > 0, INF, upper)]
    return Case(Problem(c, A, *bounds), "unbounded")


def timetable(rng):
    """Each event waits for the one before, and the last has a deadline that it may miss."""
    count, start = rng.integers(3, 15), rng.choice(EPOCHS)
    waits, spare = rng.integers(1, 600, count - 1), rng.choice([-60, -0.5, 0, 0.5, 60])
    A = np.vstack([np.diff(np.eye(count), axis=0), np.eye(count)[-1] - np.eye(count)[0]])
    lower, upper = [*waits, -INF], [*np.full(count - 1, INF), waits.sum() + spare]
    problem = Problem(A[-1], A, lower, upper, start, rng.choice([INF, start + 86400]))
    return Case(problem, "infeasible" if spare < 0 else "optimal", float(waits.sum()))


def minimax_fit(rng):
    """The line nearest to points over Unix times. Three of them alternate about it at ±width."""
    count, width = rng.integers(4, 25), rng.integers(0, 50)
    t = np.cumsum(rng.integers(1, 1000, count))
    noise = rng.integers(-width, width + 1, count)
    noise[np.sort(rng.choice(count, 3, replace=False))] = width, -width, width
    values = rng.integers(-9, 10) * t + rng.integers(-99, 100) + noise
    line = np.column_stack([t + rng.choice([0, EPOCHS[0]]), np.ones(count)])
    A = np.block([[line, np.ones((count, 1))], [line, -np.ones((count, 1))]])
    lower, upper = [*values, *np.full(count, -INF)], [*np.full(count, INF), *values]
    return Case(Problem([0, 0, 1], A, lower, upper, [-INF, -INF, 0]), "optimal", float(width), 1e-5)


def band_fit(rng):
    """The least intercept of a line that stays near two points: a bounded optimum far away."""
    first, span, band = EPOCHS[0] + rng.integers(1000), rng.integers(1, 100), rng.integers(1, 20)
    values = rng.integers(-99, 100, 2)
    slope = Fraction(int(values[1] - values[0] + 2 * band), int(span))
    A = [[first, 1], [first + span, 1]]
    problem = Problem([0, 1], A, values - band, values + band, -INF)
    return Case(problem, "optimal", float(int(values[0] - band) - slope * int(first)))


def rounded_line(rng):
    """More equations than unknowns, which agree but for the rounding of decimal data."""
    t, line = rng.integers(1, 1000, rng.integers(3, 9)) / 10, rng.integers(1, 100, 2) / 10
    A = np.column_stack([t + np.arange(t.size) * 100, np.ones(t.size)])
    return Case(Problem([1, 1], A, A @ line, A @ line, -INF), "optimal", line.sum())


def growing_chain(rng):
    """Each value is a multiple of the last, so small data have a huge solution."""
    count, factor = int(rng.integers(10, 60)), float(rng.choice([1.5, 2, 3]))
    A = np.eye(count, k=1)[:-1] - factor * np.eye(count)[:-1]
    lower = np.eye(count)[0]
    problem = Problem(np.eye(count)[-1], A, 0, rng.choice([0, INF]), lower)
    return Case(problem, "optimal", factor ** (count - 1))


def other_costs(rng, case):
    k = 10.0 ** rng.integers(-12, 13)
    problem = case.problem.replace(c=k * case.problem.c)
    return case._replace(problem=problem, optimum=k * case.optimum, floor=k * case.floor)


def other_sides(rng, case):
    """Times stay exact only under powers of two, and must stay below infinity's 1e20."""
    lp, sides = case.problem, ("row_lower", "row_upper", "col_lower", "col_upper")
    most = max(np.max(abs(v := getattr(lp, side)), where=abs(v) < INF, initial=1) for side in sides)
    k = min(10.0 ** rng.integers(-12, 13), 1e18 / most)
    k = k if most < 1e6 else 2.0 ** np.floor(np.log2(k))
    problem = lp.replace(**{side: k * getattr(lp, side) for side in sides})
    return case._replace(problem=problem, optimum=k * case.optimum, floor=k * case.floor)


def constant(rng, case):
    return case._replace(problem=case.problem.replace(offset=rng.choice([-1e15, 1e9, 1e12])))


def idle_bounds(rng, case):
    """Only where the planted point is known to lie within them."""
    lp, far = case.problem, 10.0 ** rng.integers(9, 16)
    if case.status == "unbounded" or not case.story.startswith("planted"):
        return case
    sides = ["col_lower", "col_upper", "row_lower", "row_upper"][: rng.choice([2, 4])]
    return case._replace(problem=lp.replace(**{s: getattr(lp, s).clip(-far, far) for s in sides}))


def _rearranged(case, rows, cols, row_scale=1.0, col_scale=1.0):
    lp = case.problem
    A = (lp.A.toarray()[rows][:, cols].T * row_scale).T * col_scale
    row_bounds = lp.row_lower[rows] * row_scale, lp.row_upper[rows] * row_scale
    col_bounds = lp.col_lower[cols] / col_scale, lp.col_upper[cols] / col_scale
    return case._replace(problem=Problem(lp.c[cols] * col_scale, A, *row_bounds, *col_bounds))


def permuted(rng, case):
    return _rearranged(case, *map(rng.permutation, case.problem.shape))


def duplicated_rows(rng, case):
    rows, cols = map(np.arange, case.problem.shape)
    return _rearranged(case, np.concatenate([rows, rng.choice(rows, 3)]), cols)


def mismatched_lines(rng, case):
    shape = case.problem.shape
    return _rearranged(
        case, *map(np.arange, shape), *(2.0 ** rng.integers(-10, 11, n) for n in shape)
    )


def dual(rng, case):
    """A column for each finite bound. The dual of an infeasible LP may be infeasible too."""
    lp = case.problem
    if case.status == "infeasible" or case.story.startswith("rounded"):
        return case
    lines = np.vstack([lp.A.toarray(), np.eye(lp.c.size)])
    sides = np.concatenate([lp.row_lower, lp.col_lower, -lp.row_upper, -lp.col_upper])
    finite = np.isfinite(sides)
    problem = Problem(-sides[finite], np.vstack([lines, -lines])[finite].T, lp.c, lp.c)
    status = "optimal" if case.status == "optimal" else "infeasible"
    return case._replace(
        problem=problem, status=status, optimum=-case.optimum, story="dual of " + case.story
    )


def maximised(rng, case):
    problem = case.problem.replace(c=-case.problem.c, maximize=True)
    return case._replace(problem=problem, optimum=-case.optimum)


FAMILIES = (
    *(planted_optimum, planted_contradiction, planted_ray, planted_optimum, timetable),
    *(minimax_fit, band_fit, rounded_line, growing_chain, planted_optimum, planted_contradiction),
)
DISGUISES = (
    *(dual, duplicated_rows, permuted, idle_bounds, mismatched_lines),
    *(other_costs, other_sides, constant, maximised),
)


def case(seed, family=None, disguises=None):
    rng = np.random.default_rng(seed)
    family = family or FAMILIES[seed % len(FAMILIES)]
    made = family(rng)._replace(story=family.__name__)
    if disguises is None:
        disguises = [disguise for disguise in DISGUISES if rng.random() < 0.25]
    for disguise in disguises:
        if (changed := disguise(rng, made)) is not made:
            made = changed._replace(story=f"{changed.story}, {disguise.__name__}")
    return made


def fault(made, result):
    """What is wrong with a proven result, or nothing."""
    if result.status != made.status:
        return f"{result.status}, not {made.status}"
    if made.status != "optimal":
        return ""
    terms = made.problem.c * result.x
    # Where the optimum is a difference of huge numbers, doubles hold it only so well.
    rounding = made.floor + 4e-16 * min(abs(terms).sum(), 1e12 * abs(made.optimum))
    if abs(terms.sum() - made.optimum) > 1e-6 * abs(made.optimum) + rounding:
        return f"objective {terms.sum():.12g}, not {made.optimum:.12g}"
    return ""
