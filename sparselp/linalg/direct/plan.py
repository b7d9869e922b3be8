"""Choose the form of the Newton system and its ordering, by the predicted cost of an iteration.

Costs are in flops of a large matrix product. Analysis costs time too, so a further form or ordering
is tried only while the best plan so far is dear enough to repay the attempt.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sparselp.arrays import IndexVector, Mask
from sparselp.linalg import memory
from sparselp.linalg.direct.reduction import ELIMINATED, KEPT, LEAF, Graph, reduced_pattern
from sparselp.linalg.ordering import Ordering, Pattern, analyse, minimum_degree, nested_dissection
from sparselp.monitor import Monitor

FLOPS_PER_SECOND = 4e10
# One product in forming K; one entry of L in a factorisation, and in a solve; one entry of A.
PRODUCT_COST = 25.0
FACTOR_ENTRY_COST = 150.0
SOLVE_ENTRY_COST = 40.0
MATRIX_ENTRY_COST = 150.0
SOLVES_PER_ITERATION = 4
# Ordering costs this much for each entry of the pattern, counting a node as ten entries.
MINIMUM_DEGREE_COST = 3000.0
NESTED_DISSECTION_COST = 15000.0
# What an attempt may cost, in iterations of the best plan so far. Dense columns often hide a
# much better form, so they justify a longer search.
ATTEMPT_BUDGET = 2.0
DENSE_ATTEMPT_BUDGET = 8.0
# A less stable plan must be clearly cheaper. Normal equations are the most stable form.
REQUIRED_GAIN = 0.65
# A column or row is dense when it has this many entries, and this many times the mean.
DENSE_ENTRIES = 40
DENSE_RATIO = 10
# CHOLMOD handles dense columns as a dense border, which is affordable up to this many.
MAX_BORDER = 200


@dataclass(frozen=True, eq=False)
class Form:
    """A role for each node of the Newton matrix (see ``reduction``)."""

    name: str
    roles: IndexVector
    dense_columns: int
    products: float  # to form K

    @property
    def kept(self) -> IndexVector:
        return np.flatnonzero(self.roles == KEPT).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Plan:
    graph: Graph
    form: Form
    pattern: Pattern
    ordering: Ordering
    reasons: tuple[str, ...] = ()

    @property
    def update_cost(self) -> float:
        factor = self.ordering.flops + FACTOR_ENTRY_COST * self.ordering.nonzeros
        return factor + PRODUCT_COST * self.form.products

    @property
    def solve_cost(self) -> float:
        matrix = self.graph.neighbour.size / 2 + self.graph.start.size
        return SOLVE_ENTRY_COST * self.ordering.nonzeros + MATRIX_ENTRY_COST * matrix

    @property
    def cost(self) -> float:
        """Of one iteration."""
        return self.update_cost + SOLVES_PER_ITERATION * self.solve_cost

    def __str__(self) -> str:
        return (
            f"{self.form.name}, {self.ordering.name}: "
            f"{self.ordering.nonzeros:,} nonzeros, {self.ordering.flops:.1e} flops"
        )


def choose_plan(graph: Graph, monitor: Monitor, bordered: bool = False) -> Plan:
    """The cheapest plan found. ``bordered`` allows only normal equations, dense columns last."""
    return dissected(minimum_degree_plan(graph, monitor, bordered), monitor, bordered)


def minimum_degree_plan(graph: Graph, monitor: Monitor, bordered: bool = False) -> Plan:
    """The quick half of the analysis, which settles the form."""
    best: Plan | None = None
    budget = DENSE_ATTEMPT_BUDGET if dense_columns(graph).any() else ATTEMPT_BUDGET
    for form in sorted(forms(graph, bordered), key=_attempt_order):
        if best is None or _may_pay(form, best, budget):
            plan = plan_for(graph, form, monitor, bordered)
            best = plan if best is None else _cheaper(best, plan)
    assert best is not None
    return best


def plan_for(graph: Graph, form: Form, monitor: Monitor, bordered: bool = False) -> Plan:
    pattern = Pattern(*reduced_pattern(graph, form.roles, monitor.check))
    order = minimum_degree(pattern, monitor.check)
    return _planned(graph, form, pattern, "minimum degree", order, bordered)


def dissected(plan: Plan, monitor: Monitor, bordered: bool = False) -> Plan:
    """The plan with nested dissection instead, if that is worth trying and proves cheaper."""
    attempt = NESTED_DISSECTION_COST * (plan.pattern.indices.size + 10 * plan.pattern.size)
    # METIS cannot be interrupted, so it must also fit well inside the time left.
    time_left = FLOPS_PER_SECOND * monitor.seconds_left
    if not 0 < attempt < min(ATTEMPT_BUDGET * plan.ordering.flops, time_left / 4):
        return plan
    order = nested_dissection(plan.pattern)
    other = _planned(plan.graph, plan.form, plan.pattern, "nested dissection", order, bordered)
    return _cheaper(plan, other)


def _cheaper(best: Plan, other: Plan) -> Plan:
    winner, loser = sorted((best, other), key=_weighted_cost)
    return replace(winner, reasons=(*best.reasons, str(loser)))


def _planned(
    graph: Graph, form: Form, pattern: Pattern, name: str, order: IndexVector, bordered: bool
) -> Plan:
    if bordered:
        order = order[np.argsort(order < form.dense_columns, kind="stable")]
    plan = Plan(graph, form, pattern, analyse(name, pattern, order))
    if bordered or np.array_equal(order, stable := _bare_rows_delayed(graph, form, order)):
        return plan
    delayed = replace(plan, ordering=analyse(name, pattern, stable))
    return plan if plan.cost < REQUIRED_GAIN * delayed.cost else delayed


def _bare_rows_delayed(graph: Graph, form: Form, order: IndexVector) -> IndexVector:
    """The order with each row that has only kept columns moved behind the last of them.

    Pivoted sooner, such a row may have nothing but its regularisation to pivot on.
    """
    if not form.dense_columns:
        return order
    kept = form.kept
    turn = np.full(form.roles.size, np.inf)
    turn[kept[order]] = np.arange(order.size)
    rows = graph.cols + np.flatnonzero(np.diff(graph.start[graph.cols :]))
    last = np.maximum.reduceat(turn[graph.neighbour], graph.start[rows])
    bare = np.isfinite(last)
    turn[rows[bare]] = np.maximum(turn[rows[bare]], last[bare] + 0.5)
    return np.argsort(turn[kept], kind="stable").astype(order.dtype)


def _weighted_cost(plan: Plan) -> float:
    return plan.cost * (REQUIRED_GAIN if plan.form.name == "normal equations" else 1.0)


def _attempt_cost(form: Form, unit: float) -> float:
    size = form.kept.size
    return unit * (min(2 * form.products, size**2) + 10 * size) + 2 * PRODUCT_COST * form.products


def _attempt_order(form: Form) -> float:
    """Cheapest to try first, with a head start for the forms that usually win."""
    handicap = {"normal equations": 1.0, "augmented system": np.inf}.get(form.name, 2.0)
    return handicap * (1 + _attempt_cost(form, MINIMUM_DEGREE_COST))


def _may_pay(form: Form, best: Plan, budget: float) -> bool:
    return (
        _attempt_cost(form, MINIMUM_DEGREE_COST) < budget * _weighted_cost(best)
        and PRODUCT_COST * form.products < best.cost
        and memory.fits(8 * min(form.products, form.kept.size**2 / 2))
    )


def forms(graph: Graph, bordered: bool = False) -> list[Form]:
    """The forms that suit this matrix at all."""
    cols = graph.cols
    degree = np.diff(graph.start)
    is_column = np.arange(degree.size) < cols
    leaf = is_column & (degree == 1)
    inner = is_column & ~leaf

    def form(name: str, eliminated: Mask) -> Form:
        roles = np.where(leaf, LEAF, np.where(eliminated, ELIMINATED, KEPT)).astype(np.int8)
        sizes = degree[eliminated].astype(float)
        products = float(sizes @ (sizes + 1) / 2 + degree[inner].sum() - sizes.sum())
        return Form(name, roles, int((inner & ~eliminated).sum()), products)

    found = [form("normal equations", inner)]
    dense = dense_columns(graph)
    if bordered and dense.sum() > MAX_BORDER:
        dense &= degree > np.sort(degree[dense])[-MAX_BORDER - 1]
    if dense.any():
        name = f"normal equations without {dense.sum()} dense columns"
        found.append(form(name, inner & ~dense))
    if bordered:
        return found
    has_leaf = np.zeros(degree.size, bool)
    has_leaf[graph.neighbour[graph.start[:-1][leaf]]] = True
    sparse_rows = has_leaf & ~_dense(degree, ~is_column)
    if sparse_rows.sum() > inner.sum() / 2:
        found.append(form("normal equations of the dual", sparse_rows))
    return [*found, form("augmented system", np.zeros_like(leaf))]


def dense_columns(graph: Graph) -> Mask:
    """The nodes that are columns with enough entries to spoil the normal equations."""
    degree = np.diff(graph.start)
    return _dense(degree, np.arange(degree.size) < graph.cols)


def _dense(degree: IndexVector, among: Mask) -> Mask:
    mean = degree[among].sum() / max(among.sum(), 1)
    return among & (degree > max(DENSE_ENTRIES, DENSE_RATIO * mean))
