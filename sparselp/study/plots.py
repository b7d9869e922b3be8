"""The charts of a study, and of one solve's convergence. The same data gives the same file."""

from __future__ import annotations

import io
import os
from collections import defaultdict
from collections.abc import Callable, Collection
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar

import numpy as np

from sparselp.formats.errors import printable
from sparselp.formats.output import PathLike, replacing
from sparselp.result import Result
from sparselp.study.records import SOLVED
from sparselp.study.scores import Scores

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Data = TypeVar("Data")
Chart = Callable[["Axes", Data], None]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442")
MARKERS = "os^Dv<>PX"
# Each format, with what keeps the date out of it.
_METADATA: dict[str, dict[str, None]] = {
    ".svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    ".png": {"Software": None},
    ".pdf": {"CreationDate": None},
}
_STYLE: Any = {
    "figure.figsize": (7.0, 4.4),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "svg.fonttype": "none",
    "svg.hashsalt": "sparselp",
    # Labels are the user's text, and a dollar sign in one is not mathematics.
    "text.parse_math": False,
}
_CONVERGENCE_MEASURES = ("primal_infeasibility", "dual_infeasibility", "complementarity")


def plot_convergence(result: Result, path: PathLike) -> None:
    """Draw a solve's gap and infeasibilities by iteration, as SVG, PNG or PDF."""
    save_chart(draw_convergence, result, path)


def save_chart(draw: Chart[Data], data: Data, path: PathLike) -> None:
    require_figure_path(path)
    with replacing(path) as file:
        _render(draw, data, file, Path(path).suffix.lower())


def inline_svg(draw: Chart[Data], data: Data) -> str:
    image = io.BytesIO()
    _render(draw, data, image, ".svg")
    text = image.getvalue().decode()
    return text[text.index("<svg") :]


def require_figure_path(path: PathLike) -> None:
    """Raise now whatever would otherwise stop the drawing after a long computation."""
    require_output_path(Path(path), _METADATA)
    require_matplotlib()


def require_output_path(path: Path, suffixes: Collection[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise OSError(f"{path}: a file cannot be written there")


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError("charts need Matplotlib, which comes with the extra [plot]")


def draw_profiles(axes: Axes, scores: Scores) -> None:
    profiles = scores.profiles()
    end = 1.2 * max(factors.max(initial=2.0) for factors in profiles.values())
    for (solver, factors), colour in zip(profiles.items(), cycle(COLOURS)):
        share = 100 * np.arange(factors.size + 1) / max(1, len(scores.instances))
        style = "--" if scores.plan.solvers[solver].peer else "-"
        axes.step([1, *factors, end], [*share, share[-1]], style, where="post", color=colour)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, end), ylim=(0, 101), ylabel="% of LPs solved")
    axes.set_xlabel("within this factor of the fastest contestant's time")
    _legend(axes, axes.lines, profiles)


def draw_scaling(axes: Axes, scores: Scores) -> None:
    for runs, colour, marker in zip(scores.runs.values(), cycle(COLOURS), cycle(MARKERS)):
        solved = [run for run in runs if run.verdict == SOLVED and run.nonzeros and run.seconds]
        sizes, seconds = np.array([(run.nonzeros, run.seconds) for run in solved]).reshape(-1, 2).T
        axes.plot(sizes, seconds, marker, color=colour, markersize=4, alpha=0.75)
    _logarithmic(axes, "xy")
    axes.set(xlabel="nonzeros", ylabel="seconds, on the LPs solved")
    _legend(axes, axes.lines, scores.runs)


def draw_phases(axes: Axes, scores: Scores) -> None:
    """Shares of each contestant's total time. Peers tell no phases, and are left out."""
    totals: dict[str, dict[str, float]] = {}
    for solver, runs in scores.runs.items():
        for run in runs:
            if run.verdict == SOLVED and run.phases and run.seconds:
                spent = totals.setdefault(solver, defaultdict(float))
                rest = max(0.0, run.seconds - sum(run.phases.values()))
                for phase, seconds in (*run.phases.items(), ("other", rest)):
                    spent[phase] += seconds
    phases = list(dict.fromkeys(phase for spent in totals.values() for phase in spent))
    phases.sort(key=lambda phase: phase == "other")
    places, left = np.arange(len(totals)), np.zeros(len(totals))
    for index, phase in enumerate(phases):
        share = np.array([100 * spent[phase] / sum(spent.values()) for spent in totals.values()])
        lap, colour = divmod(index, len(COLOURS))
        axes.barh(places, share, 0.6, left, color=COLOURS[colour], alpha=0.5**lap)
        left += share
    labels = [f"{printable(name)}\n{sum(spent.values()):.3g} s" for name, spent in totals.items()]
    axes.set_yticks(places, labels)
    axes.invert_yaxis()
    axes.set(xlim=(0, 100), xlabel="% of the time on the LPs solved")
    _legend(axes, axes.containers, phases)


def draw_convergence(axes: Axes, result: Result) -> None:
    curves: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for line in result.history:
        bound = line.bound if line.dual_objective is None else line.dual_objective
        # A method with no bound of its own is measured against where it ended.
        name, target = (
            ("gap", bound) if bound is not None else ("objective error", result.objective)
        )
        measures = {f"relative {name}": abs(line.objective - target) / (1 + abs(line.objective))}
        measures |= {key.replace("_", " "): getattr(line, key) for key in _CONVERGENCE_MEASURES}
        for label, value in measures.items():
            if value is not None and 0 < value < np.inf:
                curves[label].append((line.iteration, value))
    for points, colour in zip(curves.values(), cycle(COLOURS)):
        axes.plot(*np.transpose(points), ".-", color=colour, markersize=4)
    _logarithmic(axes, "y")
    _legend(axes, axes.lines, curves)
    axes.locator_params(axis="x", integer=True)
    title = f"{result.method}: {result.status} after {result.iterations} iterations"
    axes.set(xlabel="iteration", title=title)


def _logarithmic(axes: Axes, which: str) -> None:
    if any(np.size(line.get_xdata()) for line in axes.lines):
        from matplotlib.ticker import LogFormatter

        for name in which:
            axes.set(**{f"{name}scale": "log"})
            axis = getattr(axes, f"{name}axis")
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(LogFormatter())


def _legend(axes: Axes, handles: Any, labels: Collection[str]) -> None:
    if labels:
        columns = max(1, min(4, 70 // (6 + max(map(len, labels)))))
        place: dict[str, Any] = {"loc": "outside lower center", "ncols": columns, "frameon": False}
        axes.figure.legend(list(handles), list(map(printable, labels)), **place)


def _render(draw: Chart[Data], data: Data, file: IO[bytes], suffix: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE):
        figure = Figure()
        draw(figure.add_subplot(), data)
        figure.savefig(file, format=suffix[1:], metadata=_METADATA[suffix])
