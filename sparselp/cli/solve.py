"""Solve an LP. The exit status is 0 for a proven answer: optimal, infeasible or unbounded."""

from __future__ import annotations

import argparse
import io
import sys
from dataclasses import fields, replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

from sparselp.cli import followups
from sparselp.cli.console import INTERRUPTED, PROVEN, UNPROVEN, show, show_facts, show_json, tell
from sparselp.cli.files import (
    add_model_arguments,
    in_chosen_sense,
    read_model,
    reading,
    require_writable,
)
from sparselp.cli.launcher import launched
from sparselp.cli.values import SMALL, value_tables
from sparselp.formats import read_basis, read_exact, write_basis, write_solution
from sparselp.formats.solution import STYLES
from sparselp.methods import settings_named
from sparselp.options import (
    LINEAR_SOLVERS,
    METHODS,
    MethodSettings,
    Options,
    literal,
    require_choice,
)
from sparselp.pipeline.solve import solve
from sparselp.problem import Problem
from sparselp.result import Result, Status

if TYPE_CHECKING:
    from sparselp.distributed.ranks import Ranks

_OPTIONS = (
    *("method", "linear_solver", "presolve", "crossover", "tol"),
    *("time_limit", "max_iterations", "threads", "log"),
)
_NOT_OVER_MPI = ("set", "basis", "write_basis", "compare", "ranging", "conflict", "exact")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    switch = argparse.BooleanOptionalAction

    add = parser.add_argument_group("solving").add_argument
    add("--method", choices=METHODS, default="auto", metavar="NAME", help=", ".join(METHODS))
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a setting of the method's own, such as bound=sliding for karmarkar",
    )
    add("--linear-solver", choices=LINEAR_SOLVERS, default="auto")
    add("--presolve", action=switch, help="default: on, except with --mpi")
    add("--crossover", action=switch, help="end at a vertex (default: only if --tol is missed)")
    add("--tol", type=float, default=Options.tol, help="relative (default: %(default)s)")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--max-iterations", type=int, metavar="N")
    add("--threads", type=int, metavar="N")
    add("--basis", metavar="FILE", help="warm-start the simplex method from this .bas file")

    add = parser.add_argument_group("over MPI").add_argument
    add("--mpi", action="store_true", help="under mpiexec: solve one LP over all ranks, by pdhg")
    add("--checkpoint", metavar="DIR", help="store the iterate here, and resume from it")
    add("--checkpoint-interval", type=float, metavar="SECONDS", help="default: 600")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--log", action=switch, default=True, help="the iteration table, and a small LP's values")
    add("--quiet", action="store_false", dest="log", help="the same as --no-log")
    add("--solution", metavar="OUT", help="write the solution")
    add("--solution-format", choices=STYLES, default=STYLES[0], help="default: %(default)s")
    add("--write-basis", metavar="OUT", help="write the final basis as a .bas file")
    add("--plot", metavar="OUT", help="draw the convergence: .svg, .png or .pdf")

    add = parser.add_argument_group("after the solve").add_argument
    add("--compare", metavar="SOLVER", help="also solve with highs, or another peer of bench")
    add("--ranging", action="store_true", help="how far each cost and bound can move")
    add("--conflict", action="store_true", help="if infeasible, the rows and bounds that clash")
    add("--exact", action="store_true", help="prove the optimum in rational arithmetic")


def run(args: argparse.Namespace) -> int:
    if args.mpi:
        return _run_over_ranks(args)
    options = _options(args)
    _check_requests(args)
    if args.checkpoint is not None or args.checkpoint_interval is not None:
        raise ValueError("--checkpoint needs --mpi, which also runs on one process")
    if launched("SIZE", 1) > 1 and launched("RANK", 0) == 0:
        tell("sparselp: warning: each rank is solving the whole LP; add --mpi to share it")
    start = perf_counter()
    decimals = read_exact(**reading(args)) if args.exact else None
    problem = in_chosen_sense(decimals.problem(), args) if decimals else read_model(args)
    if args.basis is not None:
        options["basis"] = read_basis(problem, args.basis)
    read_seconds = perf_counter() - start

    result = solve(problem, **options)
    result = replace(result, times={"read": read_seconds} | result.times)
    record = _record(problem, result, problem.shape[1], problem.A.nnz)
    status = PROVEN if result.status.proven else UNPROVEN
    # Whatever goes wrong from here on, the files and the answer have come out.
    try:
        try:
            _write_files(args, problem, result)
        finally:
            if not args.json:
                show_facts(_in_words(result))
        if result.status is Status.INTERRUPTED:
            return INTERRUPTED
        is_wanted = args.log and not args.json and max(problem.shape) <= SMALL
        if is_wanted and result.status is Status.OPTIMAL:
            show("\n" + "\n\n".join(value_tables(problem, result, args.tol)))
        for report in followups.reports(args, problem, result, decimals):
            record[report.key] = report.record
            status = status if report.settled else UNPROVEN
            if not args.json:
                show(f"\n{report.text}")
    finally:
        if args.json:
            show_json(record)
    return status


def _run_over_ranks(args: argparse.Namespace) -> int:
    from sparselp.distributed.ranks import Ranks

    ranks = Ranks()
    if ranks.rank:
        # Only some launchers let ``main`` know the rank.
        sys.stdout, sys.stderr = io.StringIO(), io.StringIO()
    with ranks.together():
        status = _solve_over_ranks(args, ranks).status
    return INTERRUPTED if status is Status.INTERRUPTED else PROVEN if status.proven else UNPROVEN


def _solve_over_ranks(args: argparse.Namespace, ranks: Ranks) -> Result:
    from sparselp.distributed import driver, read, writing

    if ranks.size == 1 and launched("SIZE", 1) > 1:
        raise ValueError("the ranks cannot see each other: mpi4py uses another MPI than mpiexec")
    for key in _NOT_OVER_MPI:
        if getattr(args, key):
            raise ValueError(f"--{key.replace('_', '-')} cannot be used with --mpi")
    keys = (*_OPTIONS, "checkpoint", "checkpoint_interval")
    options = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    driver.RankOptions(**options)
    if ranks.rank == 0:
        _check_requests(args)
    start = perf_counter()
    part = in_chosen_sense(read(**reading(args)), args)
    read_seconds = perf_counter() - start

    result = driver.solve(part, **options)
    result = replace(result, times={"read": read_seconds} | result.times)
    cols, nonzeros = (int(ranks.total(count)) for count in (part.shape[1], part.A.nnz))
    try:
        if args.solution is not None:
            writing.write_solution(part, result, args.solution, args.solution_format, ranks)
        if args.plot is not None and ranks.rank == 0:
            from sparselp.study.plots import plot_convergence

            plot_convergence(result, args.plot)
    finally:
        if args.json:
            show_json(_record(part, result, cols, nonzeros))
        else:
            show_facts(_in_words(result))
    return result


def _options(args: argparse.Namespace) -> dict[str, Any]:
    options = {key: getattr(args, key) for key in _OPTIONS if getattr(args, key) is not None}
    if args.set:
        options["method"] = _method_settings(args.method, args.set)
    if args.ranging or args.exact or args.write_basis:
        if args.crossover is False and args.method != "simplex":
            raise ValueError("--ranging, --exact and --write-basis need a vertex: allow crossover")
        options["crossover"] = True
    Options(**options)
    return options


def _method_settings(method: str, settings: list[str]) -> MethodSettings:
    if (kind := settings_named(method)) is None:
        raise ValueError(f"--set needs a method with settings of its own, and {method} has none")
    values = {}
    for setting in settings:
        key, _, text = setting.partition("=")
        require_choice("setting", key, [field.name for field in fields(kind)])
        values[key] = literal(text)
    return kind(**values)


def _check_requests(args: argparse.Namespace) -> None:
    """A long solve must not end in an error that could have been told before it."""
    require_writable([args.solution, args.write_basis, args.plot], args.model)
    if args.plot is not None:
        from sparselp.study.plots import require_figure_path

        require_figure_path(args.plot)
    if args.compare is not None:
        from sparselp.study import contestants, peers

        peers.version(args.compare)
        # The peer's time leaves its imports out, and so should ours.
        contestants.preload(contestants.parse_contestants([args.method]))


def _write_files(args: argparse.Namespace, problem: Problem, result: Result) -> None:
    if args.solution is not None:
        write_solution(problem, result, args.solution, args.solution_format)
    if args.write_basis is not None:
        if result.basis is None:
            tell(f"sparselp: warning: the solve ended without a basis for {args.write_basis}")
        else:
            write_basis(problem, result.basis, args.write_basis)
    if args.plot is not None:
        from sparselp.study.plots import plot_convergence

        plot_convergence(result, args.plot)


def _record(problem: Problem, result: Result, cols: int, nonzeros: int) -> dict[str, Any]:
    keys = (
        *("status", "objective", "method", "linear_solver", "iterations", "crossover_pivots"),
        *("residuals", "times", "counts", "message"),
    )
    record = {key: getattr(result, key) for key in keys}
    sizes = {"rows": problem.shape[0], "cols": cols, "nonzeros": nonzeros}
    return record | {"residuals": result.residuals._asdict(), "name": problem.name, **sizes}


def _in_words(result: Result) -> dict[str, str]:
    has_point = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    residuals = ", ".join(f"{key} {value:.1e}" for key, value in result.residuals._asdict().items())
    linear_solver = f" on {result.linear_solver}" if result.linear_solver else ""
    pivots = f", then {result.crossover_pivots} crossover pivots" if result.crossover_pivots else ""
    return {
        "Status": result.status,
        "Objective": f"{result.objective:.12g}" if has_point else "",
        "Residuals": residuals if has_point else "",
        "Method": f"{result.method}{linear_solver}",
        "Iterations": f"{result.iterations}{pivots}",
        "Time": f"{result.times['total']:.3f} s, after {result.times['read']:.3f} s of reading",
        "Message": "" if result.status is Status.OPTIMAL else result.message,
    }
