"""Compare methods and other solvers on a set of LPs, and report on the study."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sparselp.cli.console import progress_bar, show, tell

if TYPE_CHECKING:
    from sparselp.study.records import Study
    from sparselp.study.scores import Scores

DEFAULT_SOLVERS = "primal-dual,karmarkar,highs-hipo,highs-ipx,highs-simplex"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="a set (netlib), an instance (netlib/afiro), a folder, a file, or a gallery family "
        "(gallery/staircase:1000..8000). With none, the stored study is only reported on",
    )
    add(
        "--solvers",
        default=DEFAULT_SOLVERS,
        metavar="NAME[:KEY=VALUE]...,...",
        help="our methods, highs, highs-simplex, highs-ipx, highs-hipo, highs-pdlp, clarabel, "
        "ortools-pdlp, ortools-glop, gurobi or copt, each with its options (default: %(default)s)",
    )
    add(
        "--study",
        type=Path,
        default=Path("study.jsonl"),
        metavar="FILE",
        help="where runs are stored, and resumed from (default: %(default)s)",
    )
    add("--quiet", action="store_true", help="show no progress")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")

    add = parser.add_argument_group("conditions of each run").add_argument
    add("--time-limit", type=_positive, default=60.0, metavar="SECONDS", help="default: 60")
    add("--memory-limit", type=_size, metavar="SIZE", help="such as 500M or 6G")
    add("--threads", type=_count, metavar="N", help="default: the cores of this machine")
    add("--repeats", type=_count, default=1, metavar="N", help="the median counts (default: 1)")
    add("--tol", type=_tolerance, default=1e-6, help="what answers are verified to (default: 1e-6)")

    add = parser.add_argument_group("reports, beside the table on standard output").add_argument
    add(
        "--report",
        type=Path,
        action="append",
        metavar="FILE",
        help=".html, .md or .csv; may be repeated (default: an HTML page beside the study file)",
    )
    add("--profile", type=Path, metavar="FILE", help="the performance profile: .svg, .png or .pdf")
    add("--scaling", type=Path, metavar="FILE", help="time against size: .svg, .png or .pdf")


def run(args: argparse.Namespace) -> int:
    from sparselp.study.journal import load_study
    from sparselp.study.report import terminal_text
    from sparselp.study.scores import Scores

    if not args.sources and not args.study.exists():
        raise ValueError(f"name some LPs, such as netlib: there is no {args.study} to report on")
    outputs = _outputs(args)
    scores = Scores(_measure(args) if args.sources else load_study(args.study))
    show(terminal_text(scores))
    for path, write in outputs.items():
        write(scores, path)
        _say(args, f"wrote {path}")
    return 0


def _outputs(args: argparse.Namespace) -> dict[Path, Callable[[Scores, Path], None]]:
    """Each file to write, with its writer. All are checked before anything runs."""
    from sparselp.study import plots
    from sparselp.study.report import require_report_path, write_report

    reports = args.report
    if reports is None:
        try:
            plots.require_matplotlib()
            reports = [args.study.with_suffix(".html")]
        except ImportError as error:
            _say(args, f"no HTML page: {error}")
    outputs: dict[Path, Callable[[Scores, Path], None]] = {}
    for path in reports or ():
        require_report_path(path)
        outputs[path] = write_report
    for path, draw in ((args.profile, plots.draw_profiles), (args.scaling, plots.draw_scaling)):
        if path is not None:
            plots.require_figure_path(path)
            outputs[path] = partial(plots.save_chart, draw)
    if args.study.resolve() in map(Path.resolve, outputs):
        raise ValueError(f"{args.study} cannot be both the study and a report")
    return outputs


def _measure(args: argparse.Namespace) -> Study:
    from sparselp.formats.errors import printable
    from sparselp.options import Options
    from sparselp.study.contestants import parse_contestants
    from sparselp.study.instances import find_instances
    from sparselp.study.journal import Journal
    from sparselp.study.records import Conditions
    from sparselp.study.runner import LocalVenue, Venue, draw_up, remaining_heats

    contestants = parse_contestants(args.solvers.split(","))
    instances = find_instances(args.sources)
    threads = Options(threads=args.threads).thread_count
    conditions = Conditions(args.time_limit, args.memory_limit, threads, args.tol)
    if args.scheduler is None:
        venue: Venue = LocalVenue(contestants, conditions)
    else:
        from sparselp.study.cluster import ClusterVenue

        venue = ClusterVenue(contestants, conditions, args.scheduler)

    with closing(venue):
        plan = draw_up(venue, instances, contestants, conditions, args.repeats)
        for label, reason in plan.skipped.items():
            _say(args, f"skipping {label}: {reason}")
        with closing(Journal(args.study)) as journal:
            study = journal.begin(plan)
            made = len(study.runs)
            if journal.history:
                _say(args, f"{args.study} already has {made} of these {plan.size} runs")
            with progress_bar(args.quiet, total=plan.size, initial=made, miniters=1) as bar:
                for runs in venue.run(remaining_heats(study, instances)):
                    journal.append(runs)
                    study.runs.update({run.key: run for run in runs})
                    bar.set_postfix_str(printable(runs[0].instance), refresh=False)
                    bar.update(len(runs))
    return study


def _say(args: argparse.Namespace, text: str) -> None:
    if not args.quiet:
        tell(text)


def _number(kind: type, upper: float, expected: str, text: str) -> float:
    try:
        if 0 < (value := kind(text)) < upper:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")


_positive = partial(_number, float, math.inf, "a positive number")
_tolerance = partial(_number, float, 1, "a number between 0 and 1")
_count = partial(_number, int, 10_000, "a whole number from 1 to 9999")


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([MGT])(?:I?B)?", text.upper())
    if not found or float(found[1]) < 1e-3:
        raise argparse.ArgumentTypeError(f"expected a size such as 500M or 6G, not {text!r}")
    return int(float(found[1]) * 1024 ** "BKMGT".index(found[2]))
