"""docs/linear-solvers.md: what each back end stores and iterates, and the plot."""

import sparselp
from bench.common import ROOT, listed, print_table
from sparselp import gallery
from sparselp.study.plots import save_chart

BACK_ENDS = ("ldl", "cholmod", "cg", "amg")
PLOT = ROOT / "docs/images/linear-solvers.svg"
PLOTTED = "grid_flow(24, 3)"


def problems():
    yield "grid_flow(12, 3)", gallery.grid_flow(12, 3)
    yield PLOTTED, gallery.grid_flow(24, 3)
    yield "grid_flow(60, 2)", gallery.grid_flow(60, 2)
    yield "multicommodity(15)", gallery.multicommodity(15)
    for lp in listed("netlib", "25fv47", "fit2p"):
        yield lp.reference, lp.read()


def cell(result):
    if result.status != "optimal":
        return result.status if result.iterations else "refused"
    counts = result.counts
    if "cg_iterations" not in counts:
        return f"{counts['factor_nonzeros']:,} / {result.iterations}"
    inner = counts["cg_iterations"]
    return f"{counts['preconditioner_nonzeros']:,} / {result.iterations} / {inner:,}"


def draw(axes, results):
    for name in ("cg", "amg"):
        axes.plot(
            [line.iteration for line in results[name].history],
            [line.inner_iterations for line in results[name].history],
            marker="o",
            label=name,
        )
    axes.set(xlabel="primal-dual iteration", ylabel="CG iterations", yscale="log", title=PLOTTED)
    axes.locator_params(axis="x", integer=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False)


def rows():
    for label, problem in problems():
        results = {
            name: sparselp.solve(problem, linear_solver=name, crossover=False, threads=1)
            for name in BACK_ENDS
        }
        yield f"`{label}`", *map(cell, results.values())
        if label == PLOTTED:
            save_chart(draw, results, PLOT)


def main():
    print_table(("LP", *(f"`{name}`" for name in BACK_ENDS)), rows())
