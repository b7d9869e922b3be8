import pytest

import sparselp
from sparselp.interfaces import warm


@pytest.fixture
def again():
    """Solve an LP, and then the same with its costs reversed."""
    problem = sparselp.gallery.staircase(40)
    keys = list(map(range, problem.shape))
    last = warm.solve_again(problem, {}, None, *keys)[1]
    edited = problem.replace(c=problem.c[::-1])
    optimum = pytest.approx(sparselp.solve(edited).objective)

    def solve(**options):
        result = warm.solve_again(edited, options, last, *keys)[0]
        assert (result.status, result.objective) == ("optimal", optimum)
        return result

    return solve


def test_a_basis_that_is_of_no_use_is_given_up(again, monkeypatch):
    assert again(time_limit=60).iterations > 1
    monkeypatch.setattr(warm, "PATIENCE_PIVOTS", 1)
    monkeypatch.setattr(warm, "PATIENCE_PER_ROW", 0)
    again(time_limit=60)


@pytest.mark.parametrize(
    "options", [{"method": "primal-dual"}, {"crossover": False}, {"linear_solver": "ldl"}]
)
def test_options_that_ask_for_an_interior_method_get_it(again, options):
    assert again(**options).method == "primal-dual"


def test_a_large_model_gets_a_vertex_once_it_is_solved_again(monkeypatch):
    problem, asked = sparselp.gallery.staircase(40), []

    def solve(problem, **options):
        asked.append((options.get("crossover"), "basis" in options))
        return sparselp.solve(problem, **options | {"crossover": len(asked) > 1})

    monkeypatch.setattr(warm, "VERTEX_ROWS", 10)
    monkeypatch.setattr(warm, "solve", solve)
    last = None
    for _ in range(3):
        last = warm.solve_again(problem, {}, last, *map(range, problem.shape))[1]
    assert asked == [(None, False), (True, False), (None, True)]
