"""Choose the form of the Newton system and its ordering, by the predicted cost of an iteration.

Costs are in flops of a large matrix product. Analysis costs time too, so a further form or ordering
is tried only while the best plan so far is dear enough to repay the attempt.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sparselp.arrays import IndexVector
from sparselp.linalg import memory
from sparselp.linalg.direct.graph import Form, Graph
from sparselp.linalg.newton import FLOPS_PER_WORK
from sparselp.linalg.ordering import Ordering, Pattern, analyse, minimum_degree, multisection
from sparselp.monitor import Monitor

# One product in forming K; one entry of L in a factorisation, and in a solve; one entry of A.
PRODUCT_COST = 25.0
FACTOR_ENTRY_COST = 150.0
SOLVE_ENTRY_COST = 30.0
MATRIX_ENTRY_COST = 150.0
# In a factorisation and in a solve, each column of L costs as much as this many entries.
COLUMN_ENTRIES = 12
SOLVES_PER_ITERATION = 4
# Ordering costs this much for each entry of the pattern, counting a node as ten entries.
MINIMUM_DEGREE_COST = 2000.0
NESTED_DISSECTION_COST = 8000.0
# And METIS's process costs this much to start.
PROCESS_COST = 2e9
# What an attempt may cost, in iterations of the best plan so far. Dense columns often hide a
# much better form, so they justify a longer search.
ATTEMPT_BUDGET = 2.0
DENSE_ATTEMPT_BUDGET = 8.0
# Dissection can save only the factor's flops, and is allowed this many times those.
DISSECTION_BUDGET = 6.0
# The stages to try in a multisection, likeliest first. None of them wins on every LP.
MULTISECTIONS = [(16,), (256, 32, 8, 2), (48,), (24,)]
# A less stable plan must be clearly cheaper. Normal equations are the most stable form.
REQUIRED_GAIN = 0.65
# If the best form is the dual's, or eliminates columns of about three entries at most, one this
# many times its size would only eliminate the same nodes, slowly.
FAR_LARGER = 4
# Forms are tried in order of their cost times this, which is 2 for the others.
HANDICAPS = {"normal equations": 1.0, "augmented system": np.inf}
# Finding the shape of a factor takes this much work for each entry of the pattern.
ANALYSIS_WORK = 8.0


class Plan(NamedTuple):
    form: Form
    pattern: Pattern
    ordering: Ordering
    beaten: tuple[str, ...] = ()
    # A dearer order to turn to if this one loses too many digits.
    safer: Plan | None = None

    @property
    def _entries(self) -> int:
        return self.ordering.nonzeros + COLUMN_ENTRIES * self.form.size

    @property
    def update_cost(self) -> float:
        factor = self.ordering.flops + FACTOR_ENTRY_COST * self._entries
        return factor + PRODUCT_COST * self.form.products

    @property
    def solve_cost(self) -> float:
        matrix = self.form.graph.entries + self.form.graph.size + 1
        return SOLVE_ENTRY_COST * self._entries + MATRIX_ENTRY_COST * matrix

    @property
    def cost(self) -> float:
        """Of one iteration."""
        return self.update_cost + SOLVES_PER_ITERATION * self.solve_cost

    def __str__(self) -> str:
        return (
            f"{self.form.name}, {self.ordering.name}: "
            f"{self.ordering.nonzeros:,} nonzeros, {self.ordering.flops:.1e} flops"
        )


def choose_plan(graph: Graph, monitor: Monitor, threads: int = 1, bordered: bool = False) -> Plan:
    """The cheapest plan found. ``bordered`` allows only normal equations, dense columns last."""
    plan = minimum_degree_plan(graph, monitor, bordered)
    return dissected(plan, monitor, threads, bordered)


def minimum_degree_plan(graph: Graph, monitor: Monitor, bordered: bool = False) -> Plan:
    """The quick half of the analysis, which settles the form."""
    first, *others = sorted(graph.forms(bordered), key=_attempt_order)
    budget = DENSE_ATTEMPT_BUDGET if graph.dense_columns else ATTEMPT_BUDGET
    best = plan_for(first, monitor.spend, bordered)
    for form in others:
        if _may_pay(form, best, budget):
            best = _cheaper(best, plan_for(form, monitor.spend, bordered))
    return best


def plan_for(form: Form, spend: Callable[[float], None], bordered: bool = False) -> Plan:
    pattern = form.pattern(spend)
    plan = _planned(form, pattern, "minimum degree", minimum_degree(pattern, spend), bordered)
    spend(ANALYSIS_WORK * pattern.indices.size)
    return plan


def dissected(plan: Plan, monitor: Monitor, threads: int = 1, bordered: bool = False) -> Plan:
    """The plan with an order from a dissection instead, if that is worth trying and is cheaper."""
    entries = plan.pattern.indices.size
    size = entries + 10 * plan.pattern.size
    attempt = PROCESS_COST + NESTED_DISSECTION_COST * size
    # A factor with next to no fill cannot be bettered.
    if attempt > DISSECTION_BUDGET * plan.ordering.flops or plan.ordering.nonzeros < 0.7 * entries:
        return plan
    from concurrent.futures import ThreadPoolExecutor

    from sparselp.linalg.ordering.dissection import nested_dissection

    order = nested_dissection(plan.pattern, monitor.check)
    monitor.spend(attempt / FLOPS_PER_WORK)
    if order is None:
        monitor.note("METIS could not be run: keeping minimum degree")
        return plan
    other = _planned(plan.form, plan.pattern, "nested dissection", order, bordered)

    def guided(pieces: tuple[int, ...]) -> Plan:
        order = multisection(plan.pattern, other.ordering, pieces, lambda _: monitor.check())
        return _planned(plan.form, plan.pattern, "multisection", order, bordered)

    best, attempt = _cheaper(plan, other), MINIMUM_DEGREE_COST * size
    count = max(2, int(best.ordering.flops / attempt))
    with ThreadPoolExecutor(threads) as pool:
        for found in (pool.map if threads > 1 else map)(guided, MULTISECTIONS[:count]):
            monitor.spend(attempt / FLOPS_PER_WORK)
            best = _cheaper(best, found)
    return best


def _cheaper(best: Plan, other: Plan) -> Plan:
    winner, loser = sorted((best, other), key=_weighted_cost)
    return winner._replace(beaten=(*best.beaten, str(loser)))


def _planned(form: Form, pattern: Pattern, name: str, order: IndexVector, bordered: bool) -> Plan:
    if bordered:
        order = order[np.argsort(order < form.dense_columns, kind="stable")]
    stable = form.bare_rows_delayed(order) if form.dense_columns and not bordered else order
    plan = Plan(form, pattern, analyse(name, pattern, order))
    if stable is order:
        return plan
    delayed = Plan(form, pattern, analyse(name, pattern, stable))
    return plan._replace(safer=delayed) if plan.cost < REQUIRED_GAIN * delayed.cost else delayed


def _weighted_cost(plan: Plan) -> float:
    return plan.cost * (REQUIRED_GAIN if plan.form.name == "normal equations" else 1.0)


def _attempt_cost(form: Form) -> float:
    entries = min(2 * form.products, form.size**2) + 10 * form.size
    return MINIMUM_DEGREE_COST * entries + 2 * PRODUCT_COST * form.products


def _attempt_order(form: Form) -> float:
    """Cheapest to try first, with a head start for the forms that usually win."""
    return HANDICAPS.get(form.name, 2.0) * (1 + _attempt_cost(form))


def _may_pay(form: Form, best: Plan, budget: float) -> bool:
    short = not form.graph.dense_columns and best.form.products <= 2 * form.graph.entries
    if (short or best.form.name.endswith("dual")) and form.size > FAR_LARGER * best.form.size:
        return False
    return (
        _attempt_cost(form) < budget * _weighted_cost(best)
        and PRODUCT_COST * form.products < best.cost
        and memory.fits(8 * min(form.products, form.size**2 / 2))
    )
