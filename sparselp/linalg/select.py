"""Build the Newton system that the options ask for, or that ``auto`` judges cheapest.

``auto`` compares the predicted cost of an iteration on a factor with that of one on CG. The latter
depends only on the size of A, so for most LPs the comparison is all that CG ever costs.
"""

from __future__ import annotations

from functools import partial

import scipy.sparse as sp

from sparselp.linalg import ldl, memory
from sparselp.linalg.direct.graph import Graph
from sparselp.linalg.direct.plan import Plan, choose_plan, dissected, minimum_degree_plan
from sparselp.linalg.direct.system import DirectSystem
from sparselp.linalg.iterative.network import Network, find_network
from sparselp.linalg.iterative.relay import Relay
from sparselp.linalg.newton import LinearSolverError, NewtonSystem
from sparselp.monitor import Monitor
from sparselp.options import Options

# Below this many flops, waking BLAS's threads costs CHOLMOD more than they give.
THREADED_CHOLMOD_FLOPS = 1e9
# What an iteration on multigrid costs for each entry, row and column of A, in a plan's flops. It
# allows for the longer path that inexact steps take.
AMG_COST = 3000.0
# Each side row adds this share, for the cycles and products that keep its column of the border.
SIDE_ROW_SHARE = 0.15
# An iteration's share of importing PyAMG and of Python's work on each level.
AMG_OVERHEAD = 5e8
# The same cost for the diagonal, if every solve only just avoids a stall. Nothing predicts how it
# will do, so it is tried only where even that beats the factor.
DIAGONAL_COST = 3e5
# Nested dissection seldom makes a plan cheaper by more than this factor.
DISSECTION_GAIN = 3.0


def newton_system(A: sp.csc_array, options: Options, monitor: Monitor) -> NewtonSystem:
    """Analyse A. Raises ``LinearSolverError`` if a named back end cannot take it."""
    with monitor.phase("analysis"):
        if options.linear_solver == "auto":
            return _cheapest(A, options, monitor)
        if options.linear_solver == "cg":
            return _cg(A, monitor)
        if options.linear_solver == "amg":
            return _amg(A, find_network(A), monitor, patient=True)
        bordered = options.linear_solver == "cholmod"
        plan = choose_plan(Graph(A), monitor, options.thread_count, bordered)
        if shortage := _shortage(plan):
            raise LinearSolverError(shortage)
        return _direct(plan, options, monitor)


def required_bytes(plan: Plan) -> int:
    """The factor, and the pattern and values of the matrix that it is made from."""
    return ldl.predicted_bytes(plan.ordering) + 8 * plan.pattern.indices.size


def _cheapest(A: sp.csc_array, options: Options, monitor: Monitor) -> NewtonSystem:
    graph = Graph(A)
    plan, size = minimum_degree_plan(graph, monitor), graph.entries + graph.size
    network = _network(A) if plan.cost > _amg_cost(size, side_rows=0) else None
    cg_cost = _amg_cost(size, network.side_rows.size) if network else DIAGONAL_COST * size
    if plan.cost < DISSECTION_GAIN * cg_cost:
        plan = dissected(plan, monitor, options.thread_count)
    if plan.cost <= cg_cost:
        return _factor_if_it_fits(A, plan, options, monitor)
    monitor.note(
        f"Iterative: CG is predicted to cost {cg_cost:.1e} flops an iteration, "
        f"against {plan.cost:.1e} for a factor of {plan.ordering.nonzeros:,} nonzeros"
    )

    def come_back(reason: str) -> NewtonSystem:
        # Keeping the first plan for this rare case would tie up its memory.
        monitor.note(f"{reason}: turning to a factor")
        with monitor.phase("analysis"):
            plan = choose_plan(Graph(A), monitor, options.thread_count)
            return _factor_if_it_fits(A, plan, options, monitor)

    first = _amg(A, network, monitor, patient=False) if network else _diagonal(A, monitor)
    return Relay(first, come_back)


def _factor_if_it_fits(
    A: sp.csc_array, plan: Plan, options: Options, monitor: Monitor
) -> NewtonSystem:
    if not (shortage := _shortage(plan)):
        return _direct(plan, options, monitor)
    monitor.note(f"Iterative: {shortage}")
    if not (network := _network(A)):
        return _cg(A, monitor)

    def last_resort(reason: str) -> NewtonSystem:
        monitor.note(f"{reason}: turning to cg")
        return _cg(A, monitor)

    return Relay(_amg(A, network, monitor, patient=True), last_resort)


def _amg_cost(size: int, side_rows: int) -> float:
    return AMG_COST * size * (1 + SIDE_ROW_SHARE * side_rows) + AMG_OVERHEAD


def _network(A: sp.csc_array) -> Network | None:
    try:
        return find_network(A)
    except LinearSolverError:
        return None


def _shortage(plan: Plan) -> str:
    """Why the factor cannot fit, or nothing if it can."""
    if memory.fits(size := required_bytes(plan)):
        return ""
    return (
        f"the factor has {plan.ordering.nonzeros:,} nonzeros and needs {memory.describe(size)}, "
        f"but only {memory.describe(memory.available_bytes())} of memory is available"
    )


def _direct(plan: Plan, options: Options, monitor: Monitor) -> DirectSystem:
    name = monitor.linear_solver = "cholmod" if options.linear_solver == "cholmod" else "ldl"
    if options.log:
        monitor.note(f"Factor: {name} on {plan}")
        for reason in plan.beaten:
            monitor.note(f"  predicted to be cheaper than {reason}")
    threads = options.thread_count
    if name == "cholmod":
        from sparselp.linalg.cholmod import CholmodFactor

        blas_threads = threads if plan.ordering.flops > THREADED_CHOLMOD_FLOPS else 1
        factor = partial(CholmodFactor, threads=blas_threads, check=monitor.check)
        return DirectSystem(plan, threads, monitor, factor)
    return DirectSystem(plan, threads, monitor)


def _cg(A: sp.csc_array, monitor: Monitor) -> NewtonSystem:
    from sparselp.linalg.iterative.cg import BasisSystem

    def with_basis(_: str) -> NewtonSystem:
        monitor.note("CG's preconditioner is now a basis")
        return BasisSystem(A, monitor)

    return Relay(_diagonal(A, monitor), with_basis)


def _diagonal(A: sp.csc_array, monitor: Monitor) -> NewtonSystem:
    from sparselp.linalg.iterative.cg import DiagonalSystem

    monitor.linear_solver = "cg"
    monitor.note("CG: preconditioned by the diagonal")
    return DiagonalSystem(A, monitor)


def _amg(A: sp.csc_array, network: Network, monitor: Monitor, patient: bool) -> NewtonSystem:
    from sparselp.linalg.iterative.amg import AmgSystem

    monitor.linear_solver = "amg"
    monitor.note(
        f"CG: preconditioned by multigrid, on a network of {network.node_rows.size:,} nodes "
        f"with {network.side_rows.size} side rows"
    )
    return AmgSystem(A, network, monitor, patient)
