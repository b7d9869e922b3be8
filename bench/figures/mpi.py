"""docs/mpi.md: speed and memory of one generated LP on 1, 2 and 4 ranks of one thread each.

The LP has 100 nonzeros a site, and the default is 50 million. Two ranks solve it to 1e-4. The other
runs stop after the iterations that are timed, which include a restart and the final check.
The variable MPIEXEC may name another launcher.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import sparselp
from bench.common import ROOT, print_table

TIMED_ITERATIONS = 50
SOLVING_RANKS = 2


def on_each_rank(sites):
    from mpi4py import MPI

    comm = MPI.COMM_WORLD
    part = sparselp.gallery.covering(sites, comm.rank, comm.size)
    limit = None if comm.size == SOLVING_RANKS else TIMED_ITERATIONS
    result = sparselp.distributed.solve(part, tol=1e-4, threads=1, max_iterations=limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peaks = comm.gather(peak if sys.platform == "darwin" else 1024 * peak)
    if comm.rank == 0:
        first, *_, last = (line for line in result.history if line.iteration <= TIMED_ITERATIONS)
        figures = {
            "step": (last.seconds - first.seconds) / (last.iteration - first.iteration),
            "peak": max(peaks),
            "bytes": result.counts["bytes_exchanged"],
            "end": f"{result.status} at {result.iterations}, {result.times['total']:.0f} s",
        }
        print(json.dumps(figures))


def rows(sites):
    beside_python = shutil.which("mpiexec", path=Path(sys.executable).parent)
    mpiexec = os.environ.get("MPIEXEC", beside_python or "mpiexec")
    alone = None
    for ranks in (1, 2, 4):
        script = [sys.executable, "-m", "bench", "mpi", str(sites), "as_rank=True"]
        command = [mpiexec, "-n", str(ranks), *script]
        run = json.loads(subprocess.check_output(command, cwd=ROOT))
        alone = alone or run
        speed = f"{1e3 * run['step']:.0f}", f"{alone['step'] / run['step']:.2f}"
        memory = f"{run['peak'] / 1e6:.0f}", f"{run['peak'] / alone['peak']:.2f}"
        yield ranks, *speed, *memory, run["bytes"], run["end"]


def main(sites=500_000, as_rank=False):
    if as_rank:
        on_each_rank(sites)
    else:
        memory = "largest peak, MB", "of one rank's"
        print_table(("ranks", "ms an iteration", "speed", *memory, "bytes", "end"), rows(sites))
