"""docs/karmarkar.md: the variants' tables, and with ``plot=FILE`` their picture."""

from functools import cache
from itertools import product

import numpy as np

import sparselp
from bench.common import listed, print_table
from sparselp import gallery
from sparselp.study import plots

NAMES = ("afiro", "adlittle", "sc50a", "blend", "share2b")
STEPS = ("subspace", "potential", "ratio", "insphere")
BOUNDS = ("dual", "known", "sliding", "primal-dual")
BACK_ENDS = ("ldl", "cg", "amg")
DRAWN = "share2b"
GRID_SIDE = 16
ALONE = {"crossover": False, "threads": 1}


def optimum(name):
    return listed("netlib", name)[0].entry.optimum


@cache
def on_netlib(name, step, bound, lazy):
    known = optimum(name) if bound == "known" else None
    method = sparselp.Karmarkar(step=step, bound=bound, optimum=known, lazy=lazy)
    return listed("netlib", name)[0].solve(method=method, **ALONE)


@cache
def on_grid(linear_solver):
    problem = gallery.grid_flow(GRID_SIDE, 3)
    return sparselp.solve(problem, method="karmarkar", linear_solver=linear_solver, **ALONE)


def iterations(*results):
    failures = [result.status for result in results if result.status != "optimal"]
    return failures[0] if failures else sum(result.iterations for result in results)


def counted(key, *results):
    return sum(result.counts.get(key, 0) for result in results)


def variant_rows():
    for step, bound in product(STEPS, BOUNDS):
        yield step, bound, *(iterations(on_netlib(name, step, bound, False)) for name in NAMES)


def lazy_rows():
    for step, lazy in product(STEPS, (False, True)):
        results = [on_netlib(name, step, "dual", lazy) for name in NAMES]
        counts = (counted(key, *results) for key in ("factorisations", "rank_one_updates"))
        yield step, str(lazy), iterations(*results), *counts


def back_end_rows():
    for name in BACK_ENDS:
        result = on_grid(name)
        stored = counted("factor_nonzeros", result) + counted("preconditioner_nonzeros", result)
        yield name, iterations(result), counted("cg_iterations", result), stored


def draw(placeholder, name):
    figure = placeholder.figure
    placeholder.remove()
    figure.set_size_inches(11, 3.6)
    by_step, by_bound, by_back_end = figure.subplots(1, 3)

    def curve(axes, label, values):
        colour = plots.COLOURS[len(axes.lines)]
        axes.plot(np.arange(len(values)) + 1, values, color=colour, label=label)

    for step in STEPS:
        history = on_netlib(name, step, "known", False).history
        curve(by_step, step, [line.potential for line in history])
    by_step.set(title=f"Steps, with a known optimum ({name})", ylabel="potential", xscale="log")
    by_step.xaxis.set_major_formatter("{x:g}")
    for bound in BOUNDS:
        history = on_netlib(name, "subspace", bound, False).history
        gaps = np.array([line.objective - line.bound for line in history])
        curve(by_bound, bound, np.log10(gaps / (1 + abs(optimum(name)))))
    by_bound.set(title=f"Bounds, with the line search ({name})", ylabel="log₁₀ of the relative gap")
    for back_end in ("cg", "amg"):
        curve(by_back_end, back_end, [line.inner_iterations for line in on_grid(back_end).history])
    by_back_end.set(title=f"Back ends (3-D grid of side {GRID_SIDE})", ylabel="CG iterations")
    for axes in figure.axes:
        axes.set_xlabel("iteration")
        axes.legend(frameon=False)


def main(plot=None):
    if plot:
        plots.require_figure_path(plot)
    print_table(("step", "bound", *NAMES), variant_rows())
    print_table(("step", "lazy", "iterations", "factorisations", "rank-one updates"), lazy_rows())
    print_table(("linear_solver", "iterations", "CG iterations", "nonzeros"), back_end_rows())
    if plot:
        plots.save_chart(draw, DRAWN, plot)
