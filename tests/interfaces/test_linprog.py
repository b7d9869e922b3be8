import inspect

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import OptimizeWarning

import sparselp
from sparselp import linprog

GROUPS = ("ineqlin", "eqlin", "lower", "upper")
SMALL = {"c": [-1, 4], "A_ub": [[-3, 1], [1, 2]], "b_ub": [6, 4]}


def random_arguments(seed, cols=8):
    """Continuous data, so that an optimum is unique. A third of these LPs have none."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 1, cols)
    A_ub, A_eq = rng.normal(size=(rng.integers(5, 12), cols)), rng.normal(size=(seed % 3, cols))
    choices = [(0, None), (None, 2), (-1, 3), (None, None), (0, 1)]
    return {
        "c": rng.normal(size=cols),
        "A_ub": sp.csr_array(A_ub) if seed % 2 else A_ub,
        "b_ub": A_ub @ x + rng.uniform(-2 if seed % 4 == 0 else 0, 1, len(A_ub)),
        "A_eq": A_eq,
        "b_eq": A_eq @ x,
        "bounds": [choices[index] for index in rng.integers(len(choices), size=cols)],
    }


def assert_same(ours, theirs):
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert set(theirs) <= set(ours)
    pairs = [(ours[key], theirs[key]) for key in ("x", "fun", "slack", "con")]
    pairs += [(ours[group][key], theirs[group][key]) for group in GROUPS for key in theirs[group]]
    for mine, other in pairs:
        assert mine is None if other is None else mine == pytest.approx(other, rel=1e-6, abs=1e-7)


def test_the_signature_is_scipys():
    ours, theirs = (inspect.signature(f).parameters for f in (linprog, scipy.optimize.linprog))
    assert [(p.name, p.default) for p in ours.values()] == [
        (p.name, p.default) for p in theirs.values()
    ]


def test_random_lps_agree_with_scipy_in_every_field():
    statuses = set()
    for seed in range(80):
        arguments = random_arguments(seed)
        theirs = scipy.optimize.linprog(**arguments, options={"presolve": False})
        assert_same(linprog(**arguments), theirs)
        statuses.add(theirs.status)
    assert statuses == {0, 2, 3}


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": 2, "bounds": (1, 3)},
        {"c": [[1], [-1]], "bounds": [(0, 1)]},
        {"c": [1, -1], "bounds": [(2, 2), (3, 3)]},
        {"c": [1, 1], "bounds": (2, 1)},
        {"c": [-1, 1], "bounds": None},
        {"c": [1, 1], "bounds": []},
        {"c": [1, 2], "A_eq": [[1, 1]], "b_eq": 4},
        SMALL | {"b_ub": [[6], [4]], "bounds": [(None, None), (-3, np.inf)]},
        SMALL | {"bounds": np.array([[np.nan, 5], [-3, np.nan]]), "integrality": 0},
    ],
)
def test_loose_arguments_mean_what_they_do_to_scipy(arguments):
    assert_same(linprog(**arguments), scipy.optimize.linprog(**arguments))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"c": []}, "c is empty"),
        ({"c": [1, None]}, "c must not contain"),
        ({"c": [[1, 2], [3, 4]]}, "c must be a vector"),
        ({"A_ub": [1, 2]}, "A_ub has shape"),
        ({"A_ub": [[1, np.inf], [1, 1]]}, "A_ub must not contain"),
        ({"b_ub": [1, np.inf]}, "b_ub must not contain"),
        ({"b_ub": None}, "b_ub has 0 entries, but A_ub has 2 rows"),
        ({"b_eq": [1]}, "b_eq has 1 entries"),
        ({"bounds": [(0, 1)] * 3}, "bounds has shape"),
        ({"method": "newton"}, "choose from highs"),
    ],
)
def test_what_scipy_refuses_is_refused(changes, complaint):
    with pytest.raises(ValueError, match="."):
        scipy.optimize.linprog(**SMALL | changes)
    with pytest.raises(ValueError, match=complaint):
        linprog(**SMALL | changes)


def test_integrality_is_refused():
    with pytest.raises(ValueError, match=r"x\[1\] is an integer variable"):
        linprog(**SMALL, integrality=[0, 1])


@pytest.mark.parametrize(
    ("method", "ran"),
    [
        ("highs-ds", "simplex"),
        ("Revised Simplex", "simplex"),
        ("highs-ipm", "primal-dual"),
        ("interior-point", "primal-dual"),
        ("karmarkar", "karmarkar"),
    ],
)
def test_every_method_gives_a_vertex(method, ran):
    result = linprog([1, 1, 1], [[-1, -1, -1]], [-2], method=method, options={"presolve": False})
    assert result.sparselp.method == ran
    assert sorted(result.x) == pytest.approx([0, 0, 2], abs=1e-12)


def test_options_and_the_callback_reach_the_solver(capsys):
    seen = []
    options = {"maxiter": 2, "disp": 1, "presolve": False, "autoscale": True}
    with pytest.warns(OptimizeWarning, match="ignored: autoscale"):
        result = linprog(
            **random_arguments(1), method="highs-ipm", callback=seen.append, options=options
        )
    assert (result.status, result.success, result.nit, seen[-1].nit) == (1, False, 2, 2)
    assert capsys.readouterr().err


def test_a_bounds_object_and_method_settings_are_accepted():
    result = linprog([1, -1], bounds=scipy.optimize.Bounds(0, [2, 3]), method=sparselp.Karmarkar())
    assert result.x.tolist() == [0, 3]


def test_flags_may_be_numbers_and_text_is_a_type_error():
    assert linprog([1], bounds=(2, 3), options={"presolve": 0}).fun == 2
    for kind in (TypeError, ValueError):
        with pytest.raises(kind, match="b_eq must hold numbers"):
            linprog([1], A_eq=[[1]], b_eq="hello")


def test_the_callback_gets_each_point_and_then_the_answer():
    seen, arguments = [], random_arguments(1)
    result = linprog(**arguments, callback=seen.append)
    assert [state.complete for state in seen] == [False] * (len(seen) - 1) + [True]
    assert seen[-1].x.tolist() == result.x.tolist()
    assert len(seen) > 2
    for state in seen:
        assert state.fun == pytest.approx(arguments["c"] @ state.x)
        assert state.slack == pytest.approx(arguments["b_ub"] - arguments["A_ub"] @ state.x)
