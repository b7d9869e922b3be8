"""The LP tests that ship inside SciPy, CVXPY, PuLP and Pyomo, run against our adapters."""

import inspect
import traceback
import unittest

import pytest

import sparselp
from tests.formats.programs import require

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]


def failures(suite, names=None):
    """Run the test methods of a class, and return the error of each that fails, by name."""
    found, passed = {}, 0
    for name in names or [name for name in dir(suite) if name.startswith("test")]:
        case = suite(name) if issubclass(suite, unittest.TestCase) else suite()
        method = getattr(case, name)
        if inspect.signature(method).parameters:
            continue
        try:
            getattr(case, "setUp", lambda: None)()
            method()
            passed += 1
        except (unittest.SkipTest, pytest.skip.Exception, pytest.xfail.Exception):
            pass
        except (Exception, pytest.fail.Exception) as error:
            found[name] = "".join(traceback.format_exception(error, limit=-1))
    return found, passed


def assert_only(expected, outcome, least):
    found, passed = outcome
    unexpected = [f"{name}: {error}" for name, error in found.items() if name not in expected]
    assert not unexpected, "\n".join(unexpected)
    assert passed >= least


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


SCIPY_EXCEPTIONS = {
    "test_crossover": "expects that HiGHS's default is its simplex method",
    "test_maxiter": "expects that HiGHS's simplex method needs more than 3 pivots",
    "test_integrality_without_highs": "expects integrality to be ignored, where we refuse it",
}


@pytest.mark.parametrize("name", ["highs", "highs-ds", "highs-ipm"])
def test_scipy(name, monkeypatch):
    theirs = pytest.importorskip("scipy.optimize.tests.test_linprog")
    monkeypatch.setattr(theirs, "linprog", sparselp.linprog)
    monkeypatch.setattr("scipy.optimize.linprog", sparselp.linprog)

    class Suite(theirs.LinprogHiGHSTests):
        method, options = name, {}
        # HiGHS takes no callback, and its version of this test insists on that.
        test_callback = theirs.LinprogCommonTests.test_callback

    assert_only(SCIPY_EXCEPTIONS, failures(Suite), 70)


def test_cvxpy():
    helpers = pytest.importorskip("cvxpy.tests.solver_test_helpers")
    from sparselp.interfaces.cvxpy import SPARSELP

    suites = helpers.StandardTestLPs, helpers.StandardTestInfeasibleProblems
    tests = [getattr(suite, name) for suite in suites for name in dir(suite) if "test_lp" in name]
    tests.remove(helpers.StandardTestLPs.test_lp_7)  # for SDPA with multiple precision alone
    assert len(tests) >= 10
    for test in tests:
        test(SPARSELP())


def test_pulp():
    theirs = pytest.importorskip("pulp.tests.test_pulp")
    from sparselp.interfaces.pulp import SPARSELP

    class Suite(theirs.BaseSolverTest.PuLPTest):
        solveInst = SPARSELP

    found, passed = failures(Suite)
    linear = {name: error for name, error in found.items() if "linear programs only" not in error}
    assert_only({}, (linear, passed), 50)


def write_baselines(models):
    """Pyomo's packages leave out the files of right answers, so GLPK supplies them."""
    for name in models():
        model = models(name)()
        if model.capabilities <= {"linear"} and not name.endswith("_kernel"):
            model.generate_model(["dual", "rc"])
            model.warmstart_model()
            model.solve("glpk", "lp", {}, {}, False, True)
            model.save_current_solution(model.results_file, suffixes=model.test_suffixes)


def test_pyomo(tmp_path, monkeypatch):
    cases = pytest.importorskip("pyomo.solvers.tests.solvers")
    import sparselp.interfaces.pyomo  # noqa: F401

    case = cases.initialize(
        name="sparselp", io="python", capabilities={"linear"}, import_suffixes=["dual", "rc"]
    )
    monkeypatch.setattr(cases, "_test_solver_cases", {("sparselp", "python"): case})
    from pyomo.solvers.tests.checks import test_writers
    from pyomo.solvers.tests.models import base

    require("glpsol")
    monkeypatch.setattr(base, "thisDir", str(tmp_path))
    write_baselines(base.all_models)
    monkeypatch.setattr(test_writers, "thisDir", str(tmp_path))
    suites = [suite for name, suite in vars(test_writers).items() if name.startswith("Test_")]
    outcomes = {suite.__name__: failures(suite) for suite in suites}
    found = {suite: each for suite, (each, _) in outcomes.items() if each}
    assert_only({}, (found, sum(passed for _, passed in outcomes.values())), 50)
