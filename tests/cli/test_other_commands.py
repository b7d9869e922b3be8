import subprocess
import sys
from pathlib import Path

import pytest

import sparselp


def test_info(command):
    record = command("info good.mps --json").json
    assert [record[key] for key in ("rows", "cols", "nonzeros")] == [12, 13, 53]
    assert (record["row_kinds"]["ranged"], record["col_kinds"]["boxed"]) == (3, 1)
    assert (record["ranges"]["matrix"], record["dense_columns"]) == ([0.016, 4], 0)
    assert "Predicted factor" in command("info good.mps").out


@pytest.mark.parametrize(
    "text",
    ["min\nend", "min\n x\nend", "min\nst\n >= 1\nend", "min\n x\nbounds\n 2 <= x <= 1\nend"],
)
def test_degenerate_models_go_through_every_command(text, command):
    Path("a.lp").write_text(text)
    lines = ["info a.lp", "convert a.lp a.mps", "solve a.mps --solution s", "check a.lp s"]
    assert [command(line).status for line in lines] == [0, 0, 0, 0]


def test_a_name_cannot_steer_the_terminal(command):
    Path("a.mps").write_text(Path("good.mps").read_text().replace("roastery", "\x1b[2J"))
    assert "\\x1b[2J" in command("info a.mps").out


def test_convert_there_and_back(command):
    assert command("convert good.mps a.lp.gz") == (0, "", "")
    assert command("convert a.lp.gz -").out == Path("good.mps").read_text()


def test_convert_says_which_names_it_changed(command):
    Path("a.mps").write_text(Path("good.mps").read_text().replace("overtime", "2-shift"))
    ran = command("convert a.mps a.lp")
    assert (ran.status, len(ran.err.splitlines())) == (0, 1)
    assert "'2-shift' is now '_2_shift'" in ran.err
    assert sparselp.read("a.lp").col_names[-1] == "_2_shift"


@pytest.mark.parametrize(
    ("model", "verdict"),
    [("good.mps", "optimal"), ("infeasible.lp", "infeasible"), ("unbounded.lp", "unbounded")],
)
@pytest.mark.parametrize("flag", ["", "--solve"])
def test_check_accepts_our_own_proofs(model, verdict, flag, command):
    command(f"solve {model} --solution a.sol")
    ran = command(f"check {model} a.sol --json {flag}")
    assert (ran.status, ran.json["verdict"]) == (0, verdict)


HIGHS = "Model status\n{}\n# Primal solution values\nFeasible\n# Columns 2\nx {}\ny 0\n"
DUALS = "# Dual solution values\nFeasible\n# Columns 2\nx 0\ny {}\n# Rows 1\ncap 2\n"


@pytest.mark.parametrize(
    ("text", "flag", "verdict", "failing"),
    [
        ("x 4\ny 0", "", "feasible", []),
        ("x 4\ny 0", "--solve", "optimal", []),
        ("x 3\ny 0", "--solve", "rejected", ["optimality"]),
        ("x 5\ny 0", "", "rejected", ["feasibility"]),
        ("x 4.0001\ny 0", "--tol 1e-3", "feasible", []),
        ("x inf\ny 0", "", "rejected", ["feasibility"]),
        ("# Objective value = 9\nx 4\ny 0", "", "rejected", ["stated objective"]),
        (HIGHS.format("Optimal", 4) + DUALS.format(-1), "", "optimal", []),
        (HIGHS.format("Optimal", 4) + DUALS.format(-2), "", "rejected", ["dual feasibility"]),
        (HIGHS.format("Optimal", 3) + DUALS.format(-1), "", "rejected", ["duality gap"]),
        (HIGHS.format("Optimal", 3), "", "rejected", ["status"]),
        (HIGHS.format("Time limit reached", 3), "", "feasible", []),
        (HIGHS.format("Infeasible", 3), "", "rejected", ["status"]),
        (HIGHS.format("Unbounded", 3), "--solve", "rejected", ["status"]),
    ],
)
def test_check_judges_each_claim(text, flag, verdict, failing, command):
    Path("a.lp").write_text("max\n 2 x + y\nst\n cap: x + y <= 4\nend")
    Path("a.sol").write_text(text)
    ran = command(f"check a.lp a.sol --json {flag}")
    assert (ran.status, ran.json["verdict"]) == (int(bool(failing)), verdict)
    assert [check["claim"] for check in ran.json["checks"] if not check["holds"]] == failing


def test_check_names_the_worst_violation(command):
    Path("a.sol").write_text("x 3\ny 0\n")
    assert "row a is 3, outside [-inf, 1]" in command("check unbounded.lp a.sol").out


def test_check_is_blind_to_neither_small_units_nor_a_large_constant(command):
    Path("a.sol").write_text("x 3\ny 0")
    for objective in ("2e-9 x + 1e-9 y", "2 x + y + 1e12"):
        Path("a.lp").write_text(f"max\n {objective}\nst\n cap: x + y <= 4\nend")
        assert command("check a.lp a.sol --solve --json").json["verdict"] == "rejected"


def test_the_commands_need_nothing_that_only_posix_has(command):
    script = """
import os, signal, sys
import numpy, scipy.sparse.linalg, scipy.linalg  # these make their own choices by platform
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pwd", "grp"]))
for name in ("fork", "sched_getaffinity", "geteuid", "getuid", "register_at_fork", "uname"):
    vars(os).pop(name, None)
for name in ("SIGPIPE", "SIGKILL", "SIGALRM", "SIGHUP", "pthread_sigmask"):
    vars(signal).pop(name, None)
from sparselp.cli import main
lines = "info good.mps", "convert good.mps a.lp", "solve a.lp --solution s", "check good.mps s"
sys.exit(max(main(line.split()) for line in lines))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
