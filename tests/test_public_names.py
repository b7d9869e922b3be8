"""What an editor, a type checker, ``help`` and a notebook see."""

import ast
import re
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import sparselp
from sparselp.options import Keywords, Options

ROOT = Path(__file__).parents[1]
MODULES = {"distributed", "formats", "gallery", "interfaces", "lcp", "network"}
PROGRAM = """\
import sparselp

problem = sparselp.read("model.mps")
result = sparselp.solve(problem, method=sparselp.Karmarkar(), time_limit=5)
price: float = result.duals()["labour"]
sparselp.formats.write_solution(problem, result, "model.sol")
sparselp.solve(problem, time_limt=5)  # wrong
sparselp.solve(problem, method="simplx")  # wrong
sparselp.solve(problem, tol="small")  # wrong
sparselp.Model(problem).solve(treads=1)  # wrong
sparselp.solve(problem).objectve  # wrong
sparselp.slove(problem)  # wrong
"""


def test_a_type_checker_finds_each_mistake_and_no_other(tmp_path):
    pytest.importorskip("mypy")
    program = tmp_path / "program.py"
    program.write_text(PROGRAM + "".join(f"reveal_type(sparselp.{n})\n" for n in sparselp.__all__))
    # In the checkout, where `make lint` has left mypy's cache.
    command = [sys.executable, "-m", "mypy", str(program)]
    told = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = {number for number, line in enumerate(PROGRAM.splitlines(), 1) if "# wrong" in line}
    assert set(map(int, re.findall(r"program\.py:(\d+): error", told))) == wrong, told
    revealed = re.findall(r'Revealed type is "(.*)"', told)
    assert len(revealed) == len(sparselp.__all__)
    assert "Any" not in revealed


def test_the_names_that_tools_read_are_those_that_load():
    tree = ast.parse(Path(sparselp.__file__).read_text())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    homes = {a.name: n.module for n in imports for a in n.names if n.module.startswith("sparselp")}
    listed = {name for name in dir(sparselp) if not name.startswith("_")}
    assert set(homes) == listed == {*sparselp.__all__, *MODULES}
    for name, home in homes.items():
        assert getattr(sparselp, name) is getattr(import_module(home), name)


def test_importing_the_package_loads_no_solver():
    code = "import sys, sparselp; dir(sparselp); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if re.match(r"sparselp\.\w+\.", name)] == []


def test_every_option_is_typed_and_described():
    assert list(Keywords.__annotations__) == [option.name for option in fields(Options)]
    described = re.findall(r"^ *(\w+)=(\S+)$", sparselp.solve.__doc__, re.MULTILINE)
    defaults = {option.name: option.default for option in fields(Options)}
    assert {name: ast.literal_eval(value) for name, value in described} == defaults
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in defaults if f"`{name}`" not in manual] == []


def cells(shown):
    page = ElementTree.fromstring(shown._repr_html_())
    assert {node.tag for node in page.iter()} <= {"div", "p", "b", "table", "tr", "th", "td"}
    return [[cell.text for cell in line] for line in page.iter("tr")]


def test_a_notebook_shows_names_as_text():
    name = "<i>R&D</i>"
    names = {"name": name, "row_names": [name], "col_names": [name]}
    problem = sparselp.Problem([3], [[2]], 4, np.inf, **names)
    assert cells(problem)[1::2] == [[name, "3", "0", "inf"], [name, "4", "inf"]]
    assert cells(sparselp.solve(problem))[1::2] == [[name, "2", "0"], [name, "4", "1.5"]]
    assert cells(sparselp.solve(problem.replace(col_upper=1)))[0] == ["Row", "Ray"]
    assert cells(sparselp.solve(problem.replace(c=[-1])))[0] == ["Column", "Value", "Ray"]
    assert cells(sparselp.solve(problem.replace(col_upper=-1))) == []


def test_a_notebook_shows_only_the_start_of_a_large_problem():
    lines = cells(sparselp.Problem(np.ones(5000), [], [], []))
    assert (len(lines), lines[1][0], lines[-1]) == (12, "C0", ["and 4,990 more"])
