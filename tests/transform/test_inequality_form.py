import numpy as np
import pytest
from scipy.optimize import linprog

import sparselp
from sparselp import Problem, Status, gallery
from sparselp.transform.inequality_form import FORMS, DualForm
from sparselp.verify import Verifier


@pytest.mark.parametrize("side", FORMS)
@pytest.mark.parametrize("seed", range(12))
def test_an_optimum_among_the_walls_is_an_optimum_of_the_problem(seed, side):
    problem = gallery.random_lp(seed, 6, 7, kind="plain")
    if problem.maximize:
        problem = problem.replace(c=-problem.c, maximize=False)
    form = FORMS[side](problem)
    walls = form.walls
    bounds = [(0, strength) for strength in walls.strength]
    forces = linprog(-walls.levels, A_eq=walls.normals.T, b_eq=walls.cost, bounds=bounds)
    x = -forces.eqlin.marginals
    assert Verifier(problem).proves(form.outcome(Status.OPTIMAL, x, forces.x), 1e-8)
    assert form.objective(x) == pytest.approx(sparselp.solve(problem).objective, abs=1e-6)


def test_bounds_add_no_dimension_to_the_dual_and_free_columns_remove_one():
    problem = Problem([1, 1, 1], [[3, 0, 1], [4, 1, 0]], 1, 1, [0, 0, -np.inf], [2, np.inf, np.inf])
    walls = DualForm(problem).walls
    assert (walls.cost.size, walls.freedom) == (2, 1)
    assert walls.strength.tolist() == [10, np.inf, np.inf, np.inf]
    assert np.linalg.norm(walls.normals.toarray(), axis=1) == pytest.approx(1)
