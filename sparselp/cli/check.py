"""Judge any solver's solution file: exit with 0 only if all that it claims is borne out."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import sparselp
from sparselp.arrays import Vector
from sparselp.cli.console import INTERRUPTED, PROVEN, UNPROVEN, show_facts, show_json
from sparselp.cli.files import add_model_arguments, locate, read_model
from sparselp.formats.solution import Solution, read_solution
from sparselp.formats.solution.reader import FORMATS
from sparselp.problem import Problem
from sparselp.result import Result, Status
from sparselp.verify import Verifier, crossed_bounds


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
    objective = None
    findings: list[Finding] = []
    if solution.x is not None and solution.status is not Status.INFEASIBLE:
        with np.errstate(all="ignore"):
            objective = float(problem.c @ solution.x) + problem.offset
        findings += _judge_point(problem, solution, solution.x, objective, args.tol)
    claim = solution.status if solution.status and solution.status.proven else None
    if args.solve:
        result = sparselp.solve(problem, crossover=True)
        if result.status is Status.INTERRUPTED:
            return INTERRUPTED
        claim = claim or Status.OPTIMAL
        findings.append(_against_our_answer(result, claim, objective))
    elif claim:
        findings += _judge_proof(problem, solution, claim)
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
    problem: Problem, solution: Solution, x: Vector, objective: float, tol: float
) -> Iterator[Finding]:
    verifier = Verifier(problem)
    # Only a duality gap keeps a point from hiding its errors behind huge terms.
    has_gap = solution.status is Status.OPTIMAL and solution.row_dual is not None
    error = verifier.primal_residual(x) if has_gap else verifier.feasibility_error(x)
    yield Finding("feasibility", error, "" if error <= tol else _worst_violation(problem, x))
    if solution.objective is not None and solution.status is not Status.UNBOUNDED:
        stated = f"the file says {solution.objective:.12g}"
        yield Finding("stated objective", _distance(solution.objective, objective), stated)


def _judge_proof(problem: Problem, solution: Solution, claim: Status) -> Iterator[Finding]:
    verifier = Verifier(problem)
    x, y, z, ray = solution.x, solution.row_dual, solution.col_dual, solution.ray
    if claim is Status.OPTIMAL and x is not None and y is not None and z is not None:
        residuals = verifier.residuals(x, y, z)
        yield Finding("dual feasibility", residuals.dual)
        yield Finding("duality gap", residuals.gap)
    elif claim is Status.INFEASIBLE and (crossing := crossed_bounds(problem)):
        yield Finding("crossed bounds", 0.0, crossing)
    elif claim is Status.INFEASIBLE and ray is not None:
        yield Finding("infeasibility ray", verifier.farkas_error(ray))
    elif claim is Status.UNBOUNDED and x is not None and ray is not None:
        yield Finding("improving ray", verifier.recession_error(ray))
    else:
        yield Finding("status", math.inf, f"the file says {claim} without proof; try --solve")


def _against_our_answer(result: Result, claim: Status, objective: float | None) -> Finding:
    if result.status is not claim:
        return Finding("status", math.inf, f"our solve ends {result.status}, not {claim}")
    if claim is not Status.OPTIMAL:
        return Finding("status", 0.0, f"our solve ends {claim} too")
    error = math.inf if objective is None else _distance(objective, result.objective)
    return Finding("optimality", error, f"the optimum is {result.objective:.12g}")


def _distance(value: float, reference: float) -> float:
    return abs(value - reference) / (1 + abs(reference))


@np.errstate(all="ignore")
def _worst_violation(problem: Problem, x: Vector) -> str:
    values = np.append(problem.A @ x, x)
    lower = np.append(problem.row_lower, problem.col_lower)
    upper = np.append(problem.row_upper, problem.col_upper)
    at = int((np.maximum(lower - values, values - upper) / (1 + np.abs(values))).argmax())
    rows = problem.shape[0]
    name = f"row {problem.row_name(at)}" if at < rows else f"column {problem.col_name(at - rows)}"
    return f"{name} is {values[at]:.12g}, outside [{lower[at]:.12g}, {upper[at]:.12g}]"


def _in_words(finding: Finding, tol: float) -> str:
    size = f", error {finding.error:.1e}" if math.isfinite(finding.error) else ""
    detail = f" ({finding.detail})" if finding.detail else ""
    return ("holds" if finding.error <= tol else "FAILS") + size + detail
