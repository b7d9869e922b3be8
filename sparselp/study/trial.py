"""The jobs that run in isolation: try a contestant out, read an LP, and time and judge a solve."""

from __future__ import annotations

import math
import pickle
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import monotonic, perf_counter, process_time, sleep

import psutil

from sparselp import gallery
from sparselp.pipeline.claims import objective_error, ray_error
from sparselp.problem import Problem, derived
from sparselp.result import Status
from sparselp.study.contestants import Contestant
from sparselp.study.instances import Instance
from sparselp.study.isolation import MEMORY_LIMIT, Stage
from sparselp.study.peers import Answer
from sparselp.study.records import REJECTED, SOLVED, Conditions
from sparselp.verify import Verifier, crossed_bounds
from sparselp.verify.products import precise_dot

# Solvers look at the clock only now and then. Past this much grace, a run has hung.
GRACE_FACTOR, GRACE_SECONDS = 1.1, 2.0
# The warm-up LP takes milliseconds. A contestant that hangs on it is left out of the study.
WARM_UP_SECONDS, AUDITION_SECONDS = 1.0, 60.0
# New BLAS and OpenMP threads spin for a moment before they sleep, and would take a core.
SETTLE_STEP_SECONDS, SETTLE_STEPS = 0.005, 60


def audition(contestant: Contestant, threads: int) -> Iterator[Stage]:
    """Tell the contestant's ``version``, or that it is ``absent``, or has ``invalid`` options."""
    try:
        yield Stage({"version": contestant.version()}, AUDITION_SECONDS)
        _warm_up(contestant, threads)
    except ImportError as error:
        yield Stage({"absent": str(error)})
    except (ValueError, TypeError) as error:
        yield Stage({"invalid": str(error)})


def stage_problem(instance: Instance, arrays: Path) -> Iterator[Stage]:
    """Read an LP once for all contestants, so that the reader's memory is charged to none."""
    start = perf_counter()
    problem = instance.load(arrays.parent)
    seconds = perf_counter() - start
    with arrays.open("wb") as file:
        pickle.dump(derived(problem), file, pickle.HIGHEST_PROTOCOL)
    rows, cols = problem.shape
    yield Stage({"read_seconds": seconds, "rows": rows, "cols": cols, "nonzeros": problem.A.nnz})


def timed_solve(
    contestant: Contestant,
    arrays: Path,
    expected: float | str | None,
    conditions: Conditions,
    launched: float,
) -> Iterator[Stage]:
    """Tell the fields of a ``Run``. ``launched`` is the monotonic time of the request."""
    _warm_up(contestant, conditions.threads)
    idle = psutil.Process().memory_info().rss
    with arrays.open("rb") as file:
        problem = pickle.load(file)
    allowed = GRACE_FACTOR * conditions.time_limit + GRACE_SECONDS
    yield Stage({"startup_seconds": monotonic() - launched, "idle_bytes": idle}, allowed)

    _settle()
    answer = contestant.solve(problem, conditions.time_limit, conditions.threads)
    peak = _peak_bytes()
    yield Stage(
        {
            "status": str(answer.outcome.status),
            "objective": _finite(answer.objective),
            "seconds": float(answer.seconds),
            "iterations": int(answer.iterations),
            "peak_bytes": peak,
            "phases": {name: float(spent) for name, spent in answer.phases.items()},
            "counts": {name: int(count) for name, count in answer.counts.items()},
        }
    )

    verdict, message, error = judge(problem, answer, expected, conditions.tol)
    if answer.seconds > conditions.time_limit:
        verdict, message = str(Status.TIME_LIMIT), f"stopped after {answer.seconds:.3g} s"
    elif conditions.memory_limit is not None and peak > conditions.memory_limit:
        verdict, message = MEMORY_LIMIT, f"reached {peak / 2**20:.0f} MiB"
    yield Stage({"verdict": verdict, "message": message, "error": _finite(error)})


def judge(
    problem: Problem, answer: Answer, expected: float | str | None, tol: float
) -> tuple[str, str, float]:
    """The verdict, its reason and the largest error. ``expected`` is an optimum or a status."""
    outcome, verifier = answer.outcome, Verifier(problem)
    status = Status(outcome.status)
    if not status.proven:
        return str(status), outcome.message, verifier.error(outcome)
    if status is Status.OPTIMAL:
        # An answer does not say if it is exact, so all are excused the rounding of huge terms.
        residuals = verifier.residuals(outcome.x, outcome.row_dual, outcome.col_dual, exact=True)
        value = precise_dot(problem.c, outcome.x) + problem.offset
        distance = partial(objective_error, verifier, constant=problem.offset)
        errors = residuals._asdict() | {"reported objective": distance(answer.objective, value)}
        if isinstance(expected, float):
            errors["objective"] = distance(value, expected)
    elif status is Status.INFEASIBLE:
        errors = {"ray": 0.0 if crossed_bounds(problem) else ray_error(verifier, outcome)}
    else:
        errors = {
            "ray": ray_error(verifier, outcome),
            "primal": verifier.feasibility_error(outcome.x),
        }
    faults = [f"{name} error {size:.1e}" for name, size in errors.items() if not size <= tol]
    if faults and status is not Status.OPTIMAL and outcome.ray is None:
        faults = ["no ray"]
    known = Status.OPTIMAL if isinstance(expected, float) else expected
    if known not in (None, status):
        faults.append(f"the published status is {known}")
    if faults:
        return REJECTED, f"claimed {status}, but: {', '.join(faults)}", max(errors.values())
    return SOLVED, "", max(errors.values())


def _warm_up(contestant: Contestant, threads: int) -> None:
    """Pay the costs of a first call. A small network suits every method and linear solver."""
    with warnings.catch_warnings(action="ignore"):
        contestant.solve(gallery.grid_flow(4, 2), WARM_UP_SECONDS, threads)


def _settle() -> None:
    """Wait until no thread of this process is busy."""
    for _ in range(SETTLE_STEPS):
        before = process_time()
        sleep(SETTLE_STEP_SECONDS)
        if process_time() - before < SETTLE_STEP_SECONDS / 10:
            return


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
