"""Run a study on a Dask cluster.

One task holds all the runs on one LP, so its contestants share a worker and their ratios are fair.
The file travels inside the task, so workers need sparselp but no shared disk. If a worker dies,
Dask gives its task to another, and none of the runs that it had made are kept.
"""

from __future__ import annotations

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import Any

try:
    import distributed
except ImportError:
    raise ImportError("--scheduler needs Dask, which comes with the extra [dask]") from None

from sparselp.study.contestants import Contestant
from sparselp.study.isolation import CRASH
from sparselp.study.records import Conditions, Run
from sparselp.study.runner import Heat, LocalVenue

CONNECT_SECONDS = 10
# How soon a worker that joins late is given something to do.
POLL_SECONDS = 2
# A worker may have many threads, but two runs at once would spoil each other's times.
_ONE_AT_A_TIME = threading.Lock()


class ClusterVenue:
    """The workers of a running scheduler. With none there yet, the study waits for the first."""

    def __init__(self, contestants: list[Contestant], conditions: Conditions, address: str) -> None:
        self._task = (contestants, conditions)
        self._client = distributed.Client(address, timeout=CONNECT_SECONDS)

    def audition(self) -> dict[str, dict[str, str]]:
        """A contestant that is absent from any worker is absent from the study."""
        with _failing_as("the workers cannot run sparselp"):
            if not self._client.nthreads():
                warnings.warn("the scheduler has no workers yet; waiting for one", stacklevel=1)
                self._client.wait_for_workers(1)
            futures = [
                self._submit(_audition, workers=[worker], allow_other_workers=True)
                for worker in self._client.nthreads()
            ]
            auditions = self._client.gather(futures)
        merged: dict[str, dict[str, str]] = {}
        for label in auditions[0]:
            told = [audition[label] for audition in auditions]
            merged[label] = {key: text for facts in told for key, text in facts.items()}
            versions = sorted({facts["version"] for facts in told if "version" in facts})
            if len(versions) > 1:
                raise ValueError(f"the workers differ on {label}: {' and '.join(versions)}")
        return merged

    def run(self, heats: list[Heat]) -> Iterator[list[Run]]:
        waiting = heats[::-1]
        running: dict[distributed.Future, Heat] = {}
        with _failing_as("the cluster failed (the same command resumes the study)"):
            while waiting or running:
                # One task a worker, so that only those files are in memory.
                idle = max(1, len(self._client.nthreads())) - len(running)
                for _ in range(min(idle, len(waiting))):
                    heat = waiting.pop()
                    running[self._submit(_run, Heat(heat.instance.packed(), heat.turns))] = heat
                with suppress(TimeoutError):
                    distributed.wait(list(running), POLL_SECONDS, return_when="FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    yield _runs(future, running.pop(future))

    def close(self) -> None:
        # A client that is trying to reconnect logs a long traceback when it is closed.
        logging.disable(logging.ERROR)
        try:
            self._client.close()
        finally:
            logging.disable(logging.NOTSET)

    def _submit(self, function: Any, *arguments: Any, **placement: Any) -> distributed.Future:
        return self._client.submit(function, *self._task, *arguments, pure=False, **placement)


@contextmanager
def _failing_as(summary: str) -> Iterator[None]:
    """Dask has many exceptions for a lost scheduler or a worker with the wrong software."""
    try:
        yield
    except Exception as error:
        raise OSError(f"{summary}: {type(error).__name__}: {error}") from None


def _runs(future: distributed.Future, heat: Heat) -> list[Run]:
    try:
        return future.result()
    except distributed.KilledWorker:
        return heat.lost(CRASH, "every worker that took this LP died")


def _audition(contestants: list[Contestant], conditions: Conditions) -> dict[str, dict[str, str]]:
    with _ONE_AT_A_TIME, closing(LocalVenue(contestants, conditions)) as venue:
        return venue.audition()


def _run(contestants: list[Contestant], conditions: Conditions, heat: Heat) -> list[Run]:
    worker = str(distributed.get_worker().name)
    with _ONE_AT_A_TIME, closing(LocalVenue(contestants, conditions)) as venue:
        return [replace(run, worker=worker) for runs in venue.run([heat]) for run in runs]
