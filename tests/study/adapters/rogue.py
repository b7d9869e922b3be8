"""A peer that answers with HiGHS's simplex, after misbehaving in the way that ``fault`` names."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from sparselp.study.peers import highs


def version():
    return "Rogue 1"


def solve(problem, *, fault=None, **limits):
    if not problem.name.startswith("transport"):
        fault = None  # The warm-up must pass, or the study would skip this peer.
    if fault == "abort":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "raise":
        raise RuntimeError("out of order")
    if fault == "hang":
        time.sleep(600)
    if fault == "hog":
        hoard = np.ones(40_000_000)
        time.sleep(hoard.size)
    if fault == "gate":
        _wait_at_gate(problem)
    answer = highs.solve(problem, solver="simplex", **limits)
    if fault == "lie":
        return replace(answer, outcome=replace(answer.outcome, x=0.5 * answer.outcome.x))
    if fault == "late":
        return replace(answer, seconds=1000.0)
    if fault == "chatter":
        print("some log line")
        return replace(answer, seconds=0.25)
    return answer


def _wait_at_gate(problem):
    """On the LP with six rows, say who is here, and wait for as long as the gate is shut."""
    gate = Path(os.environ["ROGUE_GATE"])
    if problem.shape[0] == 6 and gate.exists():
        gate.with_suffix(".tmp").write_text(str(os.getpid()))
        gate.with_suffix(".tmp").rename(gate.with_suffix(".pid"))
        while gate.exists():
            time.sleep(0.02)
