"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import socket
import subprocess

import pytest

import sparselp
from sparselp.cli import main
from sparselp.study.journal import load_study
from tests.study.loopback import dask_arguments

distributed = pytest.importorskip("distributed")


def test_a_study_survives_the_death_of_a_worker(workplace, launch, gate, wait_until):
    contact = workplace / "scheduler.json"
    launch(*dask_arguments("scheduler"), "--port", "0", "--scheduler-file", contact)
    wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    workers = {}
    for name in ("first", "second"):
        options = ["--no-nanny", "--nthreads", "2", "--name", name, "--local-directory", name]
        workers[name] = launch(*dask_arguments("worker"), address, *options)
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)

    sparselp.write(sparselp.gallery.staircase(20), "plan.mps")
    solvers = ["--solvers", "primal-dual,adapters.rogue:fault=gate", "--threads", "1"]
    command = ["gallery/transport:2,3,4", "plan.mps", *solvers, "--report", "study.md"]
    study = launch(
        "-m", "sparselp", "bench", *command, "--scheduler", address, stdout=subprocess.PIPE
    )
    run = gate.held_run()
    (victim,) = (name for name in workers if workers[name].pid == run.parent().ppid())
    workers.pop(victim).kill()
    gate.await_end(run)
    gate.open()
    assert b"more than one machine" not in study.communicate(timeout=240)[0]
    assert study.returncode == 0

    runs = load_study(workplace / "study.jsonl").runs
    assert len(runs) == len((workplace / "study.jsonl").read_text().splitlines()) - 1 == 8
    assert {run.verdict for run in runs.values()} == {"solved"}
    assert len({(run.instance, run.worker) for run in runs.values()}) == 4
    assert runs["gallery/transport:3", "primal-dual", 0].worker in workers


def test_a_scheduler_that_is_not_there_is_one_line(workplace, monkeypatch, capfd):
    monkeypatch.setattr("sparselp.study.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*deaf.getsockname())
        assert main(["bench", "gallery/transport:2", "--scheduler", address]) == 2
    assert address in capfd.readouterr().err.splitlines()[-1]
