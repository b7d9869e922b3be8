"""Draw how three methods reach the optimum of one LP: python examples/three_paths.py OUT.svg

Every point is a real solver's iterate. A Result holds only the last, so the drop and the ellipsoid
are stepped through the classes that `solve` runs, which are not public and may change.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection

import sparselp
from sparselp.methods.context import Context
from sparselp.methods.ellipsoid.search import first_ellipsoid
from sparselp.methods.gravitational.fall import Fall
from sparselp.monitor import Monitor
from sparselp.options import Options
from sparselp.transform.inequality_form import PrimalForm
from sparselp.verify import Verifier

# Minimise the height. The origin is inside, and the floor is too narrow for the first drop.
LP = sparselp.Problem(
    c=[0, 1],
    A=[[2, 1], [1, 1], [-0.2, 1], [-1.2, 1], [1, -2]],
    row_lower=[-2.2, -2.2, -4.3, -6.5, -3],
    row_upper=np.inf,
    col_lower=[-1.5, -5],
    col_upper=[4.2, 1.2],
)
FORM = PrimalForm(LP)
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"


def draw_drop(axes):
    context = Context(Options(), Monitor(), Verifier(LP).error)
    fall = Fall(FORM, sparselp.Gravitational(radius=1.7), context)
    # Smooth walls let the drawn circles touch them.
    fall.drop.roughness[:], fall.drop.centre[:] = 1.0, 0.0
    fall.drop.release(fall.drop.radius)
    path, outcome = [], None
    while outcome is None:
        drop = fall.drop
        if not path or not np.allclose(path[-1], drop.centre[:2]):
            path.append(drop.centre[:2].copy())
            # The drop has a third coordinate, the artificial variable, which takes up some of it.
            clearance = np.sqrt(2) * drop.radius - drop.lift
            axes.add_patch(plt.Circle(path[-1], max(clearance, 0), color=BLUE, alpha=0.2, lw=0))
        outcome = fall.step()
    axes.plot(*np.transpose(path), "o-", color=BLUE, markersize=3)
    axes.set_title("The drop rolls, sticks and shrinks")


def draw_karmarkar(axes):
    method = sparselp.Karmarkar(step="insphere", alpha=0.9)
    options = {"method": method, "presolve": False, "crossover": False}
    path = [sparselp.solve(LP, max_iterations=steps, **options).x for steps in range(1, 30)]
    axes.plot(*np.transpose(path), "o-", color=ORANGE, markersize=3)
    axes.set_title("Karmarkar's iterates")


def draw_ellipsoids(axes, cuts=12):
    cutter = first_ellipsoid(FORM.walls, radius=4.5)
    angles = np.linspace(0, 2 * np.pi, 120)
    circle = np.array([np.cos(angles), np.sin(angles)])
    path = []
    for cut in range(cuts):
        path.append(cutter.centre.copy())
        rim = cutter.centre[:, None] + cutter.factor @ circle
        axes.plot(*rim, color=GREEN, lw=0.9, alpha=0.2 + 0.8 * cut / cuts)
        cutter.cut(1)
    axes.plot(*np.transpose(path), "o", color=GREEN, markersize=3)
    axes.set_title(f"The first {cuts} ellipsoids and their centres")


def main(path):
    halfspaces = np.column_stack([-FORM.walls.normals.toarray(), FORM.walls.levels])
    corners = HalfspaceIntersection(halfspaces, np.zeros(2)).intersections
    corners = corners[ConvexHull(corners).vertices]
    optimum = sparselp.solve(LP).x
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "paths", "axes.titlesize": 11})
    figure, panels = plt.subplots(1, 3, figsize=(10.5, 3.7), layout="constrained")
    for axes, draw in zip(panels, (draw_drop, draw_karmarkar, draw_ellipsoids), strict=True):
        axes.fill(*corners.T, facecolor="#f2f2f2", edgecolor="#444444")
        draw(axes)
        axes.plot(*optimum, "k*", markersize=9, zorder=1.5)
        axes.set(xlim=(-2.4, 5.1), ylim=(-5.2, 2), aspect="equal", xticks=[], yticks=[])
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "three_paths.svg")
