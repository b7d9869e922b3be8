"""What ``solve`` can go on to report: a peer's answer, ranges, a conflict, an exact proof."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any, NamedTuple

from sparselp.formats.draft import Draft
from sparselp.problem import Problem
from sparselp.result import Result, Status


class Report(NamedTuple):
    key: str  # in the JSON object
    text: str
    record: dict[str, Any] | None
    settled: bool = True


def reports(
    args: argparse.Namespace, problem: Problem, result: Result, decimals: Draft | None
) -> Iterator[Report]:
    """Each gets the time limit anew."""
    optimal_vertex = result.status is Status.OPTIMAL and result.basis is not None
    if args.ranging and optimal_vertex:
        from sparselp.analysis.ranging import ranging

        yield _report("ranging", ranging(problem, result))
    elif args.ranging:
        text = "No ranging: that takes an optimal vertex."
        yield Report("ranging", text, None, settled=result.status is not Status.OPTIMAL)

    if args.conflict and result.status is Status.INFEASIBLE:
        from sparselp.analysis.conflict import conflict

        found = conflict(problem, time_limit=args.time_limit)
        yield _report("conflict", found, settled=found.irreducible)
    elif args.conflict:
        yield Report("conflict", f"No conflict: the status is {result.status}.", None)

    if args.exact and optimal_vertex:
        from sparselp.analysis.certify import certify

        certificate = certify(
            problem, result.basis, source=decimals, improve=True, time_limit=args.time_limit
        )
        yield _report("exact", certificate, settled=certificate.proven)
    elif args.exact:
        yield Report("exact", "No exact proof: that takes an optimal vertex.", None, settled=False)

    if args.compare is not None:
        yield _comparison(args, problem, result)


def _report(key: str, finding: Any, settled: bool = True) -> Report:
    return Report(key, str(finding), finding.to_json(), settled)


def _comparison(args: argparse.Namespace, problem: Problem, result: Result) -> Report:
    from sparselp.study import peers
    from sparselp.verify import Verifier

    answer = peers.solve(
        args.compare,
        problem,
        time_limit=args.time_limit,
        threads=args.threads,
        crossover=bool(args.crossover),
    )
    solver, status = peers.version(args.compare), answer.outcome.status
    record = {
        "solver": solver,
        "status": status,
        "objective": answer.objective,
        "iterations": answer.iterations,
        "seconds": answer.seconds,
        "error": Verifier(problem).error(answer.outcome),
    }
    table = [
        ("sparselp", result.status, result.objective, result.iterations, result.times["total"]),
        (solver, status, answer.objective, answer.iterations, answer.seconds),
    ]
    width = max(len(row[0]) for row in table) + 2
    lines = [f"{'':{width}}{'Status':16}{'Objective':>20}{'Iterations':>12}{'Time':>12}"]
    for name, ending, objective, iterations, seconds in table:
        value = f"{objective:.12g}" if ending is Status.OPTIMAL else "-"
        lines.append(f"{name:{width}}{ending:16}{value:>20}{iterations:12}{seconds:10.3f} s")
    return Report("compare", "\n".join(lines), record)
