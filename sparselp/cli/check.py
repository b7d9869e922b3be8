"""Judge any solver's solution file: exit with 0 only if all that it claims is borne out."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparselp.arrays import Vector
from sparselp.cli.console import INTERRUPTED, PROVEN, UNPROVEN, show_facts, show_json
from sparselp.cli.files import add_model_arguments, locate, read_model
from sparselp.formats.solution import Solution, read_solution
from sparselp.formats.solution.reader import FORMATS
from sparselp.outcome import Outcome
from sparselp.pipeline.claims import objective_error, ray_error
from sparselp.pipeline.solve import solve
from sparselp.result import Result, Status
from sparselp.verify import Verifier, crossed_bounds
from sparselp.verify.products import precise_dot

BLURRED = "the point is so large that rounding could hide an error"


class Finding(NamedTuple):
    """A claim's relative error, which is infinite if the file holds no evidence for it."""

    claim: str
    error: float
    detail: str = ""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add = parser.add_argument
    add("solution", metavar="SOLUTION", help=f"as written by {FORMATS}")
    add("--tol", type=float, default=1e-6, help="the relative error allowed (default: 1e-6)")
    add("--solve", action="store_true", help="solve the LP, to judge what the file cannot prove")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if not 0 < args.tol < 1:
        raise ValueError(f"--tol must be between 0 and 1, not {args.tol}")
    if args.model == args.solution == "-":
        raise ValueError("only one of the two files can be standard input")
    problem = read_model(args)
    solution = read_solution(problem, locate(args.solution))
    verifier, objective = Verifier(problem), None
    findings: list[Finding] = []
    if solution.x is not None and solution.status is not Status.INFEASIBLE:
        objective = precise_dot(problem.c, solution.x) + problem.offset
        findings += _judge_point(verifier, solution, solution.x, objective, args.tol)
    claim = solution.status if solution.status and solution.status.proven else None
    if args.solve:
        result = solve(problem, crossover=True)
        if result.status is Status.INTERRUPTED:
            return INTERRUPTED
        claim = claim or Status.OPTIMAL
        findings.append(_against_our_answer(verifier, result, claim, solution.x))
    elif claim:
        findings += _judge_proof(verifier, solution, claim, args.tol)
    if not findings:
        findings.append(Finding("feasibility", math.inf, "the file holds no point"))

    accepted = all(finding.error <= args.tol for finding in findings)
    verdict = str(claim or "feasible") if accepted else "rejected"
    if args.json:
        checks = [finding._asdict() | {"holds": finding.error <= args.tol} for finding in findings]
        show_json({"verdict": verdict, "objective": objective, "checks": checks})
    else:
        advice = "; the file proves no more, but --solve tests optimality"
        facts = {"Verdict": verdict + advice * (verdict == "feasible")}
        facts["Objective"] = "" if objective is None else f"{objective:.12g}"
        show_facts(
            facts | {each.claim.capitalize(): _in_words(each, args.tol) for each in findings}
        )
    return PROVEN if accepted else UNPROVEN


def _judge_point(
    verifier: Verifier, solution: Solution, x: Vector, objective: float, tol: float
) -> Iterator[Finding]:
    error, detail = verifier.feasibility_error(x), ""
    # Only a duality gap keeps a point from hiding its errors behind huge terms.
    if error > tol and solution.status is Status.OPTIMAL and solution.row_dual is not None:
        error, detail = verifier.feasibility_error(x, exact=True), BLURRED
    yield Finding("feasibility", error, detail if error <= tol else _worst_violation(verifier, x))
    if solution.objective is not None and solution.status is not Status.UNBOUNDED:
        error = objective_error(verifier, solution.objective, objective, verifier.problem.offset)
        yield Finding("stated objective", error, f"the file says {solution.objective:.12g}")


def _judge_proof(
    verifier: Verifier, solution: Solution, claim: Status, tol: float
) -> Iterator[Finding]:
    problem = verifier.problem
    x, y, z, ray = solution.x, solution.row_dual, solution.col_dual, solution.ray
    if claim is Status.OPTIMAL and x is not None and y is not None and z is not None:
        plain, excused = (verifier.residuals(x, y, z, exact)[1:] for exact in (False, True))
        for name, error, least in zip(
            ("dual feasibility", "duality gap"), plain, excused, strict=True
        ):
            yield Finding(name, least, BLURRED) if least <= tol < error else Finding(name, error)
    elif claim is Status.INFEASIBLE and (crossing := crossed_bounds(problem)):
        yield Finding("crossed bounds", 0.0, crossing)
    elif ray is not None and (
        claim is Status.INFEASIBLE or claim is Status.UNBOUNDED and x is not None
    ):
        name = "infeasibility ray" if claim is Status.INFEASIBLE else "improving ray"
        yield Finding(name, ray_error(verifier, Outcome.without_point(problem, claim, ray=ray)))
    else:
        yield Finding("status", math.inf, f"the file says {claim} without proof; try --solve")


def _against_our_answer(
    verifier: Verifier, result: Result, claim: Status, x: Vector | None
) -> Finding:
    if result.status is not claim:
        return Finding("status", math.inf, f"our solve ends {result.status}, not {claim}")
    if claim is not Status.OPTIMAL:
        return Finding("status", 0.0, f"our solve ends {claim} too")
    c, error = verifier.problem.c, math.inf
    if x is not None:
        error = objective_error(verifier, precise_dot(c, x), precise_dot(c, result.x))
    return Finding("optimality", error, f"the optimum is {result.objective:.12g}")


@np.errstate(all="ignore")
def _worst_violation(verifier: Verifier, x: Vector) -> str:
    problem, units = verifier.problem, verifier.units
    values = np.append(problem.A @ x, x)
    lower = np.append(problem.row_lower, problem.col_lower)
    upper = np.append(problem.row_upper, problem.col_upper)
    sizes = units.bound * np.append(units.row_size, 1 / units.col_size) + np.abs(values)
    excess = np.maximum(lower - values, values - upper) / sizes
    at, rows = int(excess.argmax()), problem.shape[0]
    if excess[at] <= 0:
        return BLURRED
    name = f"row {problem.row_name(at)}" if at < rows else f"column {problem.col_name(at - rows)}"
    return f"{name} is {values[at]:.12g}, outside [{lower[at]:.12g}, {upper[at]:.12g}]"


def _in_words(finding: Finding, tol: float) -> str:
    size = f", error {finding.error:.1e}" if math.isfinite(finding.error) else ""
    detail = f" ({finding.detail})" if finding.detail else ""
    return ("holds" if finding.error <= tol else "FAILS") + size + detail
