"""Run a job in a process of its own, under limits on time and memory.

Importing NumPy, SciPy and a solver takes far longer than solving a small LP. So a long-lived
*supervisor* imports them once and forks a child for each job, then watches that child's clock and
memory. It never solves anything itself, and so has no solver's threads or state to pass on. Where
forking is unsafe, children start afresh, which is slower but measures the same.

A job is a picklable generator function. It yields a ``Stage`` whenever it has something to tell,
so what it has told survives its death.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import psutil

CRASH, HANG, MEMORY_LIMIT = "crash", "hang", "memory_limit"
# For work that has no limit of its own, such as starting, reading or verifying.
PATIENCE_SECONDS = 600.0
# Often enough to stop a run before it takes the machine down; seldom enough not to slow it.
WATCH_SECONDS = 0.05
# With no limit given, a run is stopped a little before the system would start killing others.
MEMORY_SHARE = 0.9
_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"),
)
# Ctrl-C is for the study alone to handle: a solver that caught it would give a false result.
_SUPERVISOR = f"""
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve
serve()
"""


class Stage(NamedTuple):
    """What a job has found so far, and how long it may now stay silent."""

    facts: dict[str, Any]
    seconds: float = PATIENCE_SECONDS


Job = Callable[[], Iterator[Stage]]


@dataclass
class Ending:
    """All that a job told, and why it did not finish, if it did not."""

    facts: dict[str, Any] = field(default_factory=dict)
    failure: str | None = None
    message: str = ""


class Supervisor:
    """Runs one job at a time. Jobs may leave files for each other in ``scratch``."""

    def __init__(self, preload: Callable[[], None], threads: int, memory_limit: int | None) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="sparselp-"))
        limit = memory_limit or int(MEMORY_SHARE * psutil.virtual_memory().total)
        self._setup = (preload, limit, self.scratch, os.getpid())
        self._environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
        self._environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        # A Dask worker sets this to return memory early, and so makes every allocation slow.
        self._environment.pop("MALLOC_TRIM_THRESHOLD_", None)
        self._process: Any = None

    def run(self, job: Job) -> Ending:
        try:
            if self._process is None:
                command = [sys.executable, "-P", "-c", _SUPERVISOR]
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=self._environment
                )
                _send(self._setup, self._process.stdin)
            _send(job, self._process.stdin)
            return pickle.load(self._process.stdout)
        except (EOFError, BrokenPipeError):
            self._stop()
            return Ending(failure=CRASH, message="the supervising process died")

    def close(self) -> None:
        self._stop()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with suppress(BrokenPipeError), process:
                if process.poll() is None:
                    _kill_family(process.pid)


def serve() -> None:
    """The supervisor's own process: answer each job on standard input with its ``Ending``."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    preload, memory_limit, scratch, parent = pickle.load(sys.stdin.buffer)
    preload()
    forking = sys.platform == "linux"
    if forking:
        os.register_at_fork(after_in_child=replies.close)
    # Otherwise a collection in the child would copy every page of imported objects, mid-solve.
    gc.freeze()
    context = multiprocessing.get_context("fork" if forking else "spawn")
    with suppress(EOFError, BrokenPipeError), replies:
        while True:
            _send(_watch(context, pickle.load(sys.stdin.buffer), memory_limit, parent), replies)
    shutil.rmtree(scratch, ignore_errors=True)


def _watch(context: Any, job: Job, memory_limit: int, parent: int) -> Ending:
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_perform, args=(job, sender))
    child.start()
    sender.close()
    process, ending = psutil.Process(child.pid), Ending()
    allowed, since = PATIENCE_SECONDS, monotonic()
    try:
        while _is_alive(parent):
            if receiver.poll(WATCH_SECONDS):
                news = receiver.recv()
                if isinstance(news, Ending):
                    return Ending(ending.facts, news.failure, news.message)
                ending.facts |= news.facts
                allowed, since = news.seconds, monotonic()
            elif monotonic() - since > allowed:
                return Ending(ending.facts, HANG, f"killed after {allowed:.3g} s")
            elif (used := process.memory_info().rss) > memory_limit:
                message = f"killed at {used / 2**20:.0f} MiB"
                return Ending(ending.facts | {"peak_bytes": used}, MEMORY_LIMIT, message)
        return ending
    except (EOFError, psutil.NoSuchProcess):
        child.join(WATCH_SECONDS * 20)
        code = child.exitcode or 0
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return Ending(ending.facts, CRASH, f"the process died: {cause}")
    finally:
        if child.exitcode is None:
            _kill_family(child.pid)
        child.join()
        receiver.close()


def _perform(job: Job, sender: Any) -> None:
    try:
        for stage in job():
            sender.send(stage)
        ending = Ending()
    except Exception as error:
        failure = MEMORY_LIMIT if isinstance(error, MemoryError) else CRASH
        ending = Ending(failure=failure, message=f"{type(error).__name__}: {error}")
    sys.stdout.flush()
    sender.send(ending)


def _send(message: object, stream: Any) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _kill_family(pid: int) -> None:
    """Kill a child of ours, and whatever it started."""
    with suppress(psutil.NoSuchProcess):
        head = psutil.Process(pid)
        for member in (head, *head.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                member.kill()
