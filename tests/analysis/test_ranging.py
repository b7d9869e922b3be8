import json
from dataclasses import replace

import highspy
import numpy as np
import pytest

import sparselp
from sparselp import Problem, gallery

INF = np.inf


def solved(problem):
    return sparselp.solve(problem, method="simplex")


def test_a_textbook_product_mix():
    problem = Problem(
        [3, 5], [[1, 0], [0, 2], [3, 2]], -INF, [4, 12, 18], maximize=True, row_names="abc"
    )
    found = sparselp.ranging(problem, solved(problem))
    assert found.cost.lower == pytest.approx([0, 2])
    assert found.cost.upper == pytest.approx([7.5, INF])
    assert found.rhs["a"][1:] == pytest.approx((4, 2, INF, 0, 36, 36))
    assert found.rhs["b"][1:] == pytest.approx((12, 6, 18, 1.5, 27, 45))
    assert found.bound[0][1:] == pytest.approx((0, -INF, 2, 0, 36, 36))
    assert ["c", "18", "12", "24", "1", "30", "42"] in map(str.split, str(found).splitlines())
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["rhs"][0]["upper"] is None


def moved(problem, part, at, old, new):
    """The problem with one cost, or the bounds of one row or column that equal ``old``, changed."""
    prefix = {"rhs": "row", "bound": "col"}.get(part)
    names = [f"{prefix}_lower", f"{prefix}_upper"] if prefix else ["c"]
    changes = {name: getattr(problem, name).copy() for name in names}
    for values in changes.values():
        if values[at] == old:
            values[at] = new
    return problem.replace(**changes)


def still_optimal(problem, basis):
    """Up to the rounding of a range's end."""
    proof = sparselp.certify(problem, basis)
    return proof.proven or max((v.amount for v in proof.violations), default=INF) < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_the_basis_holds_to_each_end_and_no_further(seed):
    problem = gallery.random_lp(seed, 4, 5, kind=("plain", "degenerate")[seed % 3 == 0])
    result = solved(problem)
    for part, ranges in vars(sparselp.ranging(problem, result)).items():
        for at, (_, value, lower, upper, slope, *_) in enumerate(ranges):
            for end, outward in (lower, -1), (upper, 1):
                inside = (
                    end - 1e-12 * outward * (lower < upper) if np.isfinite(end) else 1e3 * outward
                )
                changed = moved(problem, part, at, value, inside)
                assert still_optimal(changed, result.basis)
                predicted = result.objective + (slope and slope * (inside - value))
                assert solved(changed).objective == pytest.approx(predicted, abs=1e-7)
                if np.isfinite(end):
                    beyond = moved(problem, part, at, value, end + 1e-3 * outward)
                    assert not still_optimal(beyond, result.basis)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("name", ["afiro", "adlittle", "share2b", "israel"])
def test_agrees_with_highs_on_its_basis(benchmark_lp, tmp_path, name, maximize):
    problem, _ = benchmark_lp(f"netlib/{name}")
    problem = problem.replace(c=-problem.c if maximize else problem.c, maximize=maximize)
    sparselp.write(problem, tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    theirs, point, basis = highs.getRanging()[1], highs.getSolution(), highs.getBasis()
    rows, cols = (np.array(list(map(int, s))) for s in (basis.row_status, basis.col_status))
    result = replace(
        solved(problem),
        basis=sparselp.Basis(rows, cols),
        x=np.array(point.col_value),
        row_activity=np.array(point.row_value),
        row_dual=np.array(point.row_dual),
        col_dual=np.array(point.col_dual),
    )
    ours = sparselp.ranging(problem, result)
    # For a basic row HiGHS answers another question: how far its activity can be forced.
    for ranges, chosen, down, up in (
        (ours.cost, np.arange(cols.size), theirs.col_cost_dn, theirs.col_cost_up),
        (ours.rhs, np.flatnonzero(rows != 1), theirs.row_bound_dn, theirs.row_bound_up),
        (ours.bound, np.flatnonzero(cols != 1), theirs.col_bound_dn, theirs.col_bound_up),
    ):
        assert ranges.lower[chosen] == pytest.approx(np.array(down.value_)[chosen], abs=1e-7)
        assert ranges.upper[chosen] == pytest.approx(np.array(up.value_)[chosen], abs=1e-7)


def test_tiny_lps_with_empty_parts():
    for known in gallery.tiny_lps().values():
        if known.status == "optimal":
            found = sparselp.ranging(known.problem, solved(known.problem))
            assert all(r.lower <= r.value <= r.upper for r in (*found.cost, *found.rhs))
            assert "nan" not in str(found)


def test_results_that_cannot_be_ranged():
    problem = Problem([1, 2], [[1, 1]], 1, INF)
    with pytest.raises(ValueError, match="crossover=True"):
        sparselp.ranging(problem, replace(solved(problem), basis=None))
    with pytest.raises(ValueError, match="not one that is infeasible"):
        sparselp.ranging(problem, solved(problem.replace(col_upper=0.1)))
    with pytest.raises(ValueError, match="not optimal for this problem"):
        sparselp.ranging(problem.replace(c=[3, 2]), solved(problem))


def test_something_other_than_a_result_is_named():
    with pytest.raises(TypeError, match="expected a Result, not NoneType"):
        sparselp.ranging(Problem([1], [[1]], 1, INF), None)
