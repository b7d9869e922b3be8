import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from sparselp.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder with the models good.mps, infeasible.lp and unbounded.lp."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "roastery.mps", "good.mps")
    Path("infeasible.lp").write_text(
        "min\n x\nst\n a: x + y <= 1\n b: x + y >= 2\n c: x <= 5\nend\n"
    )
    Path("unbounded.lp").write_text("max\n x\nst\n a: x - y <= 1\nend\n")
    return lambda line: Ran(main(line.split()), *capsys.readouterr())
