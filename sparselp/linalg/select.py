"""Build the Newton system that the options ask for, or that ``auto`` judges cheapest."""

from __future__ import annotations

from functools import partial

import scipy.sparse as sp

from sparselp.linalg import cholmod, ldl, memory
from sparselp.linalg.direct.plan import Plan, choose_plan
from sparselp.linalg.direct.reduction import Graph
from sparselp.linalg.direct.system import DirectSystem
from sparselp.linalg.iterative.network import Network, find_network
from sparselp.linalg.newton import LinearSolverError, NewtonSystem
from sparselp.monitor import Monitor
from sparselp.options import Options

# Below this many flops, waking BLAS's threads costs CHOLMOD more than they give.
THREADED_CHOLMOD_FLOPS = 1e9
AMG_PATIENCE = 10


def newton_system(A: sp.csc_array, options: Options, monitor: Monitor) -> NewtonSystem:
    """Analyse A. Raises ``LinearSolverError`` if the factor cannot fit in memory."""
    with monitor.phase("analysis"):
        if options.linear_solver == "cg":
            return _cg(A, monitor)
        if options.linear_solver == "amg":
            return _amg(A, find_network(A), monitor, AMG_PATIENCE)
        plan = choose_plan(Graph.of(A), monitor, bordered=options.linear_solver == "cholmod")
        return direct_system(plan, options, monitor)


def required_bytes(plan: Plan) -> int:
    """The factor, and the pattern and values of the matrix that it is made from."""
    return ldl.predicted_bytes(plan.ordering) + 8 * plan.pattern.indices.size


def direct_system(plan: Plan, options: Options, monitor: Monitor) -> DirectSystem:
    name = "cholmod" if options.linear_solver == "cholmod" else "ldl"
    monitor.linear_solver = name
    monitor.counts["factor_nonzeros"] = plan.ordering.nonzeros
    monitor.note(f"Factor: {name} on {plan}")
    for reason in plan.reasons:
        monitor.note(f"  predicted to be cheaper than {reason}")
    size = required_bytes(plan)
    if not memory.fits(size):
        raise LinearSolverError(
            f"the factor has {plan.ordering.nonzeros:,} nonzeros and needs {memory.describe(size)}, "
            f"but only {memory.describe(memory.available_bytes())} of memory is available"
        )
    threads = options.thread_count
    if name == "cholmod":
        blas_threads = threads if plan.ordering.flops > THREADED_CHOLMOD_FLOPS else 1
        factor = partial(cholmod.CholmodFactor, threads=blas_threads, check=monitor.check)
        return DirectSystem(plan, factor, threads, monitor)
    return DirectSystem(
        plan,
        lambda lower, signs: ldl.LDL(lower, plan.ordering, signs, threads, monitor.check),
        threads,
        monitor,
    )


def _cg(A: sp.csc_array, monitor: Monitor) -> NewtonSystem:
    from sparselp.linalg.iterative.cg import cg_system

    monitor.linear_solver = "cg"
    return cg_system(A, monitor)


def _amg(A: sp.csc_array, network: Network, monitor: Monitor, patience: int) -> NewtonSystem:
    from sparselp.linalg.iterative.amg import AmgSystem

    monitor.linear_solver = "amg"
    return AmgSystem(A, network, monitor, patience)
