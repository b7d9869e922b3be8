"""Other solvers as readers and writers of files. A test skips where its solver is missing."""

import os
import re
import shutil
import subprocess

import pytest


def require(program):
    """CI installs every program, so there a missing one is a failure."""
    if not shutil.which(program) and not os.environ.get("SPARSELP_REQUIRE_ALL"):
        pytest.skip(f"needs {program} on the PATH")
    return program


def run(program, *arguments):
    require(program)
    command = [program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout


def highs_model(path):
    import highspy

    model = highspy.Highs()
    model.silent()
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    model.run()
    return model


def gurobi_model(path):
    gurobipy = pytest.importorskip("gurobipy")
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi has no licence: {error}")
    model = gurobipy.read(str(path), environment)
    model.optimize()
    return model


def cplex_model(path):
    model = pytest.importorskip("cplex").Cplex()
    for stream in ("log", "error", "warning", "results"):
        getattr(model, f"set_{stream}_stream")(None)
    model.read(str(path))
    model.solve()
    return model


def cplex_optimum(path):
    model = cplex_model(path)  # its parts die with it
    return model.solution.get_objective_value()


def scip_model(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model


def glpsol(path, *arguments):
    return run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, *arguments)


def glpk_optimum(path):
    solution = path.with_suffix(".glpk")
    solution.unlink(missing_ok=True)
    log = glpsol(path, "--write", solution)
    assert solution.exists(), log
    return float(re.search(r"^s .* (\S+)$", solution.read_text(), re.MULTILINE)[1])


def cbc_optimum(path):
    solution = path.with_suffix(".cbc")
    solution.unlink(missing_ok=True)
    log = run("cbc", path, "solve", "solution", solution)
    assert solution.exists(), log
    return float(re.match(r"Optimal - objective value +(\S+)", solution.read_text())[1])


OPTIMUM = {
    "highs": lambda path: highs_model(path).getObjectiveValue(),
    "gurobi": lambda path: gurobi_model(path).ObjVal,
    "cplex": cplex_optimum,
    "scip": lambda path: scip_model(path).getObjVal(),
    "glpk": glpk_optimum,
    "cbc": cbc_optimum,
}
