import gzip
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import sparselp

OPTIMUM = pytest.approx(12157, rel=1e-7)
PROCESS = [sys.executable, "-m", "sparselp"]


def test_results_and_progress_go_to_their_own_streams(command):
    ran = command("solve good.mps --method primal-dual")
    assert (ran.status, ran.out.split()[:3]) == (0, ["Status", "optimal", "Objective"])
    assert float(ran.out.split()[3]) == OPTIMUM
    assert "Primal obj" in ran.err
    assert command("solve good.mps --quiet").err == ""


def test_options_reach_the_solver(command):
    flags = "--method karmarkar --set bound=sliding --linear-solver ldl --no-presolve --tol 1e-7"
    record = command(f"solve good.mps --json --threads 1 --no-crossover {flags}").json
    assert (record["status"], record["objective"]) == ("optimal", OPTIMUM)
    assert (record["method"], record["linear_solver"]) == ("karmarkar", "ldl")
    assert set(record["residuals"]) == {"primal", "dual", "gap"}
    assert {"read", "total"} <= set(record["times"])
    assert command("solve good.mps --json --minimize").json["objective"] < 6000


@pytest.mark.parametrize(
    ("arguments", "status", "exit_status"),
    [
        ("infeasible.lp", "infeasible", 0),
        ("unbounded.lp", "unbounded", 0),
        ("unbounded.lp --minimize", "optimal", 0),
        ("good.mps --max-iterations 1", "iteration_limit", 1),
        ("good.mps --time-limit 0", "time_limit", 1),
    ],
)
def test_exit_status_and_strict_json(arguments, status, exit_status, command):
    ran = command(f"solve {arguments} --json")
    assert (ran.json["status"], ran.status) == (status, exit_status)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "COMMAND"),
        ("slove good.mps", "invalid choice"),
        ("solve", "FILE"),
        ("solve missing.mps", "missing.mps: No such file"),
        ("solve .", "directory"),
        ("solve netlib/afirro", "did you mean afiro"),
        ("solve good.mps --format lp", "good.mps, line 1"),
        ("solve good.mps --max-bytes 10", "limit"),
        ("solve good.mps --method newton", "primal-dual"),
        ("solve good.mps --tol nan", "tol must be"),
        ("solve good.mps --threads 0", "threads must be"),
        ("solve good.mps --maximize --minimize", "not allowed"),
        ("solve good.mps --set a=1", "has none"),
        ("solve good.mps --method karmarkar --set a=1", "choose from"),
        ("solve good.mps --method karmarkar --set bound={[1]}", "choose from"),
        ("solve good.mps --solution good.mps", "overwrite"),
        ("solve good.mps --solution missing/a.sol", "folder is missing"),
        ("solve good.mps --ranging --no-crossover", "need a vertex"),
        ("solve good.mps --compare cplex", "highs"),
        ("solve good.mps --plot a.doc", ".svg"),
        ("solve good.mps --basis unbounded.lp", "expected XL"),
        ("convert good.mps out.txt", "cannot tell the format"),
        ("check good.mps unbounded.lp", "unbounded.lp, line 1"),
        ("fetch miplib", "choose from netlib"),
        ("fetch netlib --from missing", "neither a folder"),
    ],
)
def test_bad_input_is_one_line_before_any_work(line, words, command):
    ran = command(line)
    assert (ran.status, ran.out, len(ran.err.splitlines())) == (2, "", 1)
    assert words in ran.err


def test_compare_with_highs(command):
    peer = command("solve good.mps --compare highs --json").json["compare"]
    assert (peer["status"], peer["objective"]) == ("optimal", OPTIMUM)
    assert "HiGHS" in command("solve infeasible.lp --compare highs").out


def test_ranging_conflict_and_proof(command):
    assert "brazil_house" in command("solve good.mps --ranging").out
    ran = command("solve infeasible.lp --conflict --ranging --json")
    assert (ran.status, len(ran.json["conflict"]["members"]), ran.json["ranging"]) == (0, 2, None)
    assert command("solve infeasible.lp --exact").status == 1
    Path("third.lp").write_text("min\n x\nst\n 0.30000000000000000001 x >= 0.1\nend\n")
    ran = command("solve third.lp --exact --json")
    assert (ran.status, ran.json["exact"]["proven"]) == (0, True)
    assert "10000000000000000000/30000000000000000001" in ran.out


def test_a_basis_goes_out_and_comes_back(command):
    assert command("solve good.mps --write-basis a.bas").status == 0
    record = command("solve good.mps --basis a.bas --json").json
    assert (record["objective"], record["iterations"]) == (OPTIMUM, 0)


def test_plot(command):
    pytest.importorskip("matplotlib")
    assert command("solve good.mps --plot a.svg").status == 0
    assert "<svg" in Path("a.svg").read_text()


def test_ctrl_c_keeps_the_best_point(command, monkeypatch):
    interrupted = partial(sparselp.solve, callback=lambda _: signal.raise_signal(signal.SIGINT))
    monkeypatch.setattr("sparselp.cli.solve.solve", interrupted)
    ran = command("solve good.mps --no-crossover --json --solution a.sol")
    assert (ran.status, ran.json["status"]) == (130, "interrupted")
    assert "brazil_house" in Path("a.sol").read_text()


def test_a_compressed_pipe_into_a_real_process(command):
    text = b"*SENSE:Maximize\n" + Path("good.mps").read_bytes().replace(b"OBJSENSE\n    MAX\n", b"")
    line = [*PROCESS, "solve", "-", "--quiet", "--maximize"]
    done = subprocess.run(line, input=gzip.compress(text), capture_output=True, check=True)
    assert float(done.stdout.split()[3]) == OPTIMUM
    assert done.stderr == b""


def test_a_small_solve_imports_nothing_heavy(command):
    code = "import sys, sparselp.cli as c; c.main(['solve', 'good.mps']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"highspy", "pyamg", "matplotlib", "tqdm", "scipy.optimize", "scipy.stats"}
    assert heavy.isdisjoint(done.stdout.split())


@pytest.mark.parametrize("flags", ["", "--method primal-dual"])
def test_a_small_lp_shows_its_values_and_prices(flags, command):
    Path("shop.lp").write_text(
        "max\n 3 x + 5 y + z\nst\n a: x <= 4\n b: 2 y <= 12\n c: 3 x + 2 y + 2 z <= 18\nend\n"
    )
    _, variables, rows = command(f"solve shop.lp {flags}").out.split("\n\n")
    assert variables.split()[3:] == ["x", "2", "y", "6"]
    assert rows.split()[4:] == ["b", "12", "1.5", "c", "18", "1"]


def test_values_are_left_out_where_they_would_be_in_the_way(command):
    sparselp.write(sparselp.gallery.staircase(200), "large.mps")
    for arguments in ("good.mps --quiet", "good.mps --json", "infeasible.lp", "large.mps"):
        ran = command(f"solve {arguments}")
        assert (ran.status, "\n\n" in ran.out) == (0, False)
