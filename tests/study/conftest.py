import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from sparselp.study.records import Conditions, Entrant, Plan, Run, Study
from sparselp.study.scores import Scores


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """An empty current folder, from which ``adapters.rogue`` can be named as a peer."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(Path(__file__).parent)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    monkeypatch.setenv("ROGUE_GATE", str(tmp_path / "gate"))
    return tmp_path


@pytest.fixture
def launch(workplace):
    """Start Python with these arguments. Whatever still runs at the end of the test is killed."""
    started = []

    def start(*arguments, **keywords):
        started.append(subprocess.Popen([sys.executable, *arguments], **keywords))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)

    return wait


@pytest.fixture
def gate(workplace, wait_until):
    """Holds the peer ``adapters.rogue:fault=gate`` in the middle of ``gallery/transport:3``."""

    class Gate:
        def held_run(self):
            wait_until((workplace / "gate.pid").exists)
            return psutil.Process(int((workplace / "gate.pid").read_text()))

        def await_end(self, process):
            def ended():
                with suppress(psutil.NoSuchProcess):
                    return process.status() == psutil.STATUS_ZOMBIE
                return True

            wait_until(ended)

        def open(self):
            (workplace / "gate").unlink(missing_ok=True)

    (workplace / "gate").touch()
    yield Gate()
    Gate().open()


@pytest.fixture
def scores_of():
    """Scores from ``{solver: {LP: seconds of each repeat}}``. None misses the limit of 10 s."""

    def build(times):
        first = next(iter(times.values()))
        plan = Plan(
            Conditions(10.0, None, 1, 1e-6),
            dict.fromkeys(first, "abc"),
            {name: Entrant(name, "Solver 1", name.startswith("peer")) for name in times},
            len(next(iter(first.values()))),
            {},
            "2026-01-01",
        )
        facts = {"rows": 2, "cols": 3, "nonzeros": 4, "iterations": 5, "peak_bytes": 2**26}
        runs = [
            Run(lp, solver, repeat, "solved", seconds=seconds, phases={"factor": 1e-3}, **facts)
            if seconds
            else Run(lp, solver, repeat, "rejected", "claimed optimal", seconds=1e-3, **facts)
            for solver, by_lp in times.items()
            for lp, repeats in by_lp.items()
            for repeat, seconds in enumerate(repeats)
        ]
        return Scores(Study(plan, {run.key: run for run in runs}))

    return build
