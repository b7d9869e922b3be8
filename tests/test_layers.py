"""Imports run down the table of docs/architecture.md, never up."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "sparselp"
ENTRANCES = ("__init__", "__main__")


def depths():
    """The row of the table that names each part of the package."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    layout = page.split("## Layout")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", layout, re.MULTILINE)
    return {part: depth for depth, row in enumerate(rows) for part in re.findall(r"`(\w+)", row)}


def imports():
    """Each ``(importer, imported)`` in the package, cimports and those in functions included."""
    for path in PACKAGE.rglob("*.py"):
        importer = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    top, *imported = (stem + alias.name).removeprefix("cython.cimports.").split(".")
                    if top == "sparselp" and importer[0] not in ENTRANCES:
                        yield importer, imported or ["__init__"]


IMPORTS = list(imports())


def test_the_table_names_every_part():
    sources = [*PACKAGE.rglob("*.py"), *PACKAGE.glob("*.pxd")]
    parts = {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in sources}
    assert set(depths()) == parts - set(ENTRANCES)


def test_imports_run_down_the_table():
    """The package's own lazy names are above the table: no tool could follow a call to one."""
    depth = depths()
    depth["__version__"] = len(depth)
    upward = [(a, b) for a, b in IMPORTS if a[0] != b[0] and depth.get(b[0], -1) <= depth[a[0]]]
    assert upward == []


def test_methods_never_import_each_other():
    methods = {path.parent.name for path in PACKAGE.glob("methods/*/__init__.py")}
    methods |= {"simplex", "feasible_direction"}
    pairs = {(a[1], b[1]) for a, b in IMPORTS if a[0] == b[0] == "methods"}
    assert {(a, b) for a, b in pairs if a != b and {a, b} <= methods} == set()
