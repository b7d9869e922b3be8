"""``sparselp bench`` from end to end, with real processes."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

import sparselp
from sparselp.cli import main
from sparselp.options import METHODS
from sparselp.study.journal import load_study

QUICK = ["--threads", "1", "--report", "study.md"]


def stored_runs():
    records = map(json.loads, Path("study.jsonl").read_text().splitlines())
    return [record for record in records if "format" not in record]


def test_a_study_runs_resumes_and_reports_from_its_file_alone(workplace, capfd):
    pytest.importorskip("matplotlib")
    sparselp.write(sparselp.gallery.staircase(30), "plan.mps.gz")
    Path("broken.mps").write_text("ROWS\n what is this\n")
    solvers = "primal-dual,karmarkar:step=ratio:label=k,highs-simplex,no.such_peer"
    command = ["bench", ".", "gallery/grid2d:5", "--solvers", solvers, "--threads", "1"]
    assert main([*command, "--repeats", "2"]) == 0
    first = capfd.readouterr()
    assert "18/18" in first.err
    assert "Skipped no.such_peer: " in first.out

    runs = load_study(Path("study.jsonl")).runs
    for (instance, solver, _), run in runs.items():
        if instance == "broken.mps":
            assert (run.verdict, "broken.mps" in run.message) == ("unreadable", True)
            continue
        assert (run.verdict, run.status) == ("solved", "optimal")
        assert run.objective == pytest.approx(runs[instance, "highs-simplex", 0].objective)
        assert min(run.seconds, run.startup_seconds, run.read_seconds) > 0
        assert run.peak_bytes > 2**20
        assert bool(run.phases) == (solver != "highs-simplex")

    stored, page = Path("study.jsonl").read_bytes(), Path("study.html").read_bytes()
    assert main([*command, "--repeats", "2", "--report", "study.csv"]) == 0
    assert Path("study.jsonl").read_bytes() == stored
    assert "already has 18 of these 18 runs" in capfd.readouterr().err

    Path("plan.mps.gz").unlink()
    assert (
        main(["bench", "--report", "again.html", "--profile", "p.svg", "--scaling", "s.pdf"]) == 0
    )
    assert capfd.readouterr().out == first.out
    assert Path("again.html").read_bytes() == page
    assert b"highs-simplex" in Path("p.svg").read_bytes()
    assert Path("s.pdf").read_bytes().startswith(b"%PDF")


def test_each_way_of_failing_is_a_recorded_result(workplace, capfd):
    expected = {
        "abort": ("crash", "the process died: Killed"),
        "raise": ("crash", "RuntimeError: out of order"),
        "hang": ("hang", "killed after 3.1 s"),
        "hog": ("memory_limit", "killed at"),
        "lie": ("rejected", "claimed optimal, but: primal error"),
        "late": ("time_limit", "stopped after"),
        "chatter": ("solved", ""),
    }
    solvers = ",".join(f"adapters.rogue:fault={fault}:label={fault}" for fault in expected)
    limits = ["--time-limit", "1", "--memory-limit", "250M"]
    assert main(["bench", "gallery/transport:2", "--solvers", solvers, *limits, *QUICK]) == 0
    runs = {run["solver"]: run for run in stored_runs()}
    for fault, (verdict, message) in expected.items():
        assert (runs[fault]["verdict"], runs[fault]["message"][: len(message)]) == (
            verdict,
            message,
        )
    assert runs["chatter"]["peak_bytes"] < 250 * 2**20 < runs["hog"]["peak_bytes"]
    assert "some log line" not in capfd.readouterr().out


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_study_leaves_no_process_and_resumes(launch, gate, stop, status):
    solvers = ["--solvers", "highs-simplex,adapters.rogue:fault=gate"]
    command = ["bench", "gallery/transport:2,3,4", *solvers, *QUICK]
    # A test run in the background inherits an ignored SIGINT.
    script = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import sparselp.cli"
    study = launch("-c", f"{script}; raise SystemExit(sparselp.cli.main())", *command)
    run = gate.held_run()
    supervisor = run.parent()
    study.send_signal(stop)
    assert study.wait(60) == status
    gate.await_end(run)
    gate.await_end(supervisor)
    before = stored_runs()
    assert len(before) == 3

    gate.open()
    assert main(command) == 0
    after = stored_runs()
    assert after[:3] == before
    assert len({(run["instance"], run["solver"]) for run in after}) == len(after) == 6
    assert {run["verdict"] for run in after} == {"solved"}


def test_no_solve_imports_anything_after_the_preload(launch):
    script = f"""if True:
        import sys
        from sparselp import gallery
        from sparselp.study.contestants import parse_contestants, preload
        variants = [f"primal-dual:linear_solver={{name}}" for name in ("ldl", "cg", "amg")]
        contestants = parse_contestants([*{METHODS}, *variants, "auto:crossover=True", "highs"])
        preload(contestants)
        before = set(sys.modules)
        for contestant in contestants:
            contestant.solve(gallery.grid_flow(3), 10, 1)
        print(sorted(set(sys.modules) - before))
    """
    assert launch("-c", script, stdout=subprocess.PIPE).communicate()[0].strip() == b"[]"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "name some LPs"),
        (["gallery/transport:2", "--report", "r.doc"], "must end in one of .html, .md, .csv"),
        (["gallery/transport:2", "--report", "no/r.md"], "cannot be written"),
        (["gallery/transport:2", "--study", "study.md"], "both the study and a report"),
        (["gallery/transport:2", "--solvers", "karmarkar:stride=2"], "unknown option 'stride'"),
        (["gallery/transport:2", "--solvers", "no.such_peer"], "no contestant can run"),
    ],
)
def test_bad_usage_is_one_line_before_anything_is_written(workplace, capfd, arguments, complaint):
    assert main(["bench", *arguments, *QUICK]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert complaint in line
    assert not list(workplace.iterdir())
