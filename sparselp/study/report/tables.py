"""What the reports say, apart from how each format spells it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from sparselp.study.records import SOLVED, UNREADABLE, Run
from sparselp.study.scores import SHIFT_SECONDS, Scores, shifted_mean

MEBIBYTE = 2**20


class Cell(NamedTuple):
    """Text, and the number to sort it by if it stands in a column of figures."""

    text: str
    value: float | None = None
    missed: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Cell]]

    def numeric(self) -> list[bool]:
        """Which columns hold figures. A table always has rows."""
        return [cell.value is not None for cell in self.rows[0]]


def all_tables(scores: Scores) -> list[Table]:
    """The summary, the misses and the figures for each LP, as far as there are any."""
    tables = [
        summary(scores),
        misses(scores),
        by_instance(scores, "Seconds", lambda run: run.seconds),
        by_instance(scores, "Peak memory (MiB)", _peak),
        by_instance(scores, "Iterations", lambda run: run.iterations),
    ]
    return [table for table in tables if table.rows]


def summary(scores: Scores) -> Table:
    yardsticks, common = scores.yardsticks(), scores.solved_by_all()
    header = ["solver", "solved", "mean s", *(f"ratio to {name}" for name in yardsticks)]
    header += [f"mean s on {common.sum()} solved by all", "median iterations", "peak MiB"]
    rows = []
    for solver, runs in scores.runs.items():
        seconds = scores.seconds(solver)
        mean, solved = shifted_mean(seconds), [run for run in runs if run.verdict == SOLVED]
        ratios = [mean / other if other else math.nan for other in yardsticks.values()]
        rows.append(
            [
                Cell(solver),
                Cell(f"{len(solved)}/{len(runs)}", len(solved)),
                _figure(mean),
                *(_figure(ratio, decimals=2) for ratio in ratios),
                _figure(shifted_mean(seconds[common])),
                _figure(round(median(run.iterations or 0 for run in solved)) if solved else None),
                _figure(max((_peak(run) or 0 for run in solved), default=None)),
            ]
        )
    return Table("Summary", header, rows)


def misses(scores: Scores) -> Table:
    rows = [
        [run.instance, run.solver, run.verdict, run.message]
        for runs in scores.runs.values()
        for run in runs
        if run.verdict != SOLVED
    ]
    unread = {run.instance: run for run in scores.study.runs.values() if run.verdict == UNREADABLE}
    rows += [[run.instance, "all", run.verdict, run.message] for run in unread.values()]
    return Table("Misses", ["LP", "solver", "verdict", "why"], [[*map(Cell, row)] for row in rows])


def by_instance(scores: Scores, title: str, figure: Callable[[Run], float | None]) -> Table:
    rows = []
    for runs in zip(*scores.runs.values(), strict=True):
        first = runs[0]
        sizes = map(_figure, (first.rows, first.cols, first.nonzeros))
        cells = [
            _figure(figure(run)) if run.verdict == SOLVED else Cell(run.verdict, math.inf, True)
            for run in runs
        ]
        rows.append([Cell(first.instance), *sizes, *cells])
    return Table(title, ["LP", "rows", "columns", "nonzeros", *scores.runs], rows)


def notes(scores: Scores) -> list[str]:
    """The conditions of the study, and all that a reader should know before trusting it."""
    plan, runs = scores.plan, list(scores.study.runs.values())
    limits = plan.conditions
    memory = f" and {limits.memory_limit / MEBIBYTE:.0f} MiB" if limits.memory_limit else ""
    versions = dict.fromkeys(entrant.version for entrant in plan.solvers.values())
    lines = [
        f"{plan.date}. LPs: {len(scores.instances)}. Repeats: {plan.repeats}. Threads: "
        f"{limits.threads}. Limit: {limits.time_limit:g} s{memory}. Verified to {limits.tol:g}.",
        f"Means are geometric, shifted by {SHIFT_SECONDS} s. A miss counts as the time limit.",
        f"Versions: {', '.join(versions)}.",
        *(f"{label} is {each.spec}." for label, each in plan.solvers.items() if label != each.spec),
        *(f"Machine: {name}." for name in sorted({run.machine for run in runs} - {""})),
        *(f"Skipped {label}: {reason}." for label, reason in plan.skipped.items()),
    ]
    if startups := [run.startup_seconds for run in runs if run.startup_seconds is not None]:
        reading = sum({run.instance: run.read_seconds or 0.0 for run in runs}.values())
        lines.append(
            f"Timed apart: start-up, {median(startups):.2g} s a run at the median, "
            f"and reading, {reading:.3g} s in all."
        )
    if len(runs) < plan.size:
        lines.append(f"Unfinished: {len(runs)} of {plan.size} runs. Partly run LPs are left out.")
    if mixed := _split_between_machines(runs):
        lines.append(f"LPs whose runs were made on more than one machine: {mixed}.")
    return lines


def _split_between_machines(runs: Sequence[Run]) -> int:
    places: dict[str, set[tuple[str, str | None]]] = {}
    for run in runs:
        places.setdefault(run.instance, set()).add((run.machine, run.worker))
    return sum(len(used) > 1 for used in places.values())


def _peak(run: Run) -> int | None:
    return None if run.peak_bytes is None else round(run.peak_bytes / MEBIBYTE)


def _figure(value: float | None, decimals: int | None = None) -> Cell:
    """A count in full, and any other number to three digits or to the decimals asked for."""
    if value is None or not math.isfinite(value):
        return Cell("-", math.inf)
    if isinstance(value, int):
        return Cell(str(value), value)
    if decimals is None:
        decimals = int(np.clip(2 - math.floor(math.log10(abs(value) or 1)), 0, 6))
    return Cell(f"{value:.{decimals}f}", value)
