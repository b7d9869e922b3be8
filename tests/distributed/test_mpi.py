import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sparselp
from sparselp import gallery
from sparselp.cli import main

SOLVE = ("-m", "sparselp", "solve", "model.mps", "--mpi")
PATIENCE = 300


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sparselp.write(gallery.covering(40), "model.mps")


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_python_interface(launch, ranks):
    job = launch(ranks, Path(__file__).with_name("on_ranks.py"))
    out, err = job.communicate(timeout=PATIENCE)
    assert (job.returncode, out) == (0, f"passed on {ranks}\n"), err


def test_check_accepts_a_written_ray(launch, capsys):
    kind = "unbounded"
    sparselp.write(gallery.random_lp(0, kind=kind), "model.mps")
    job = launch(2, *SOLVE, "--json", "--solution", "out.sol")
    out, err = job.communicate(timeout=PATIENCE)
    assert (job.returncode, json.loads(out)["status"]) == (0, kind), err
    assert main(["check", "model.mps", "out.sol", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["verdict"] == kind


def test_a_bad_file_ends_all_ranks_with_one_line(launch):
    lines = Path("model.mps").read_text().splitlines()
    at = lines.index("RHS") - 1
    lines[at] = " last nowhere 1"
    Path("model.mps").write_text("\n".join(lines) + "\n")
    job = launch(3, *SOLVE)
    cause = f"model.mps, line {at + 1}: row 'nowhere' is not declared in ROWS"
    assert job.communicate(timeout=PATIENCE) == ("", f"sparselp: error: {cause}\n")
    assert job.returncode == 2


@pytest.mark.parametrize("how", ["SIGKILL", "SIGTERM"])
def test_a_killed_job_resumes_on_other_ranks(launch, how):
    sparselp.write(gallery.staircase(400), "model.mps")
    interval = ("--checkpoint-interval", 0) if how == "SIGKILL" else ()
    job = launch(2, *SOLVE, "--tol", 1e-30, "--checkpoint", "kept", *interval)
    assert any("Primal obj" in line for line in job.stderr)
    manifest, deadline = Path("kept/checkpoint.json"), time.monotonic() + PATIENCE
    while how == "SIGKILL" and not manifest.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    # One rank is enough to stop them all.
    job.children(recursive=True)[-1].send_signal(getattr(signal, how))
    job.communicate(timeout=PATIENCE)
    assert job.returncode not in (0, 1) if how == "SIGKILL" else job.returncode == 130
    stored = json.loads(manifest.read_text())["iterations"]

    ranks = 3 if how == "SIGTERM" else 1
    files = ("--checkpoint", "kept", "--solution", "out.sol")
    job = launch(ranks, *SOLVE, "--tol", 1e-2, "--json", *files)
    out, err = job.communicate(timeout=PATIENCE)
    assert job.returncode == 0, err
    assert f"Resuming from iteration {stored}\n" in err
    assert json.loads(out)["cols"] == sparselp.read("model.mps").shape[1]
    assert main(["check", "model.mps", "out.sol", "--tol", "1e-2"]) == 0


def test_an_error_of_the_first_rank_alone_ends_all(launch):
    job = launch(2, *SOLVE, "--solution", "nowhere/out.sol")
    _, err = job.communicate(timeout=PATIENCE)
    assert (job.returncode, err.count("\n")) == (2, 1)
    assert "nowhere/out.sol cannot be written" in err


def test_ranks_without_the_flag_warn_once(launch):
    job = launch(2, *SOLVE[:-1], "--quiet")
    _, err = job.communicate(timeout=PATIENCE)
    assert err == "sparselp: warning: each rank is solving the whole LP; add --mpi to share it\n"


def test_what_needs_the_whole_lp_is_refused(launch):
    job = launch(2, *SOLVE, "--ranging")
    _, err = job.communicate(timeout=PATIENCE)
    assert (job.returncode, err) == (2, "sparselp: error: --ranging cannot be used with --mpi\n")
    assert main(["solve", "model.mps", "--checkpoint", "kept"]) == 2


def test_without_mpi4py_one_line_says_what_to_install():
    code = "import sys; sys.modules['mpi4py'] = None; import sparselp.cli as c; sys.exit(c.main())"
    done = subprocess.run([sys.executable, "-c", code, *SOLVE[2:]], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "pip install 'sparselp[mpi]'" in done.stderr
