"""Speed and memory of one generated LP on 1, 2 and 4 ranks of one thread each.

    python bench/mpi.py [SITES]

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

TIMED_ITERATIONS = 50
SOLVING_RANKS = 2


def on_each_rank(sites: int) -> None:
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


def main(sites: int) -> None:
    beside_python = shutil.which("mpiexec", path=Path(sys.executable).parent)
    mpiexec = os.environ.get("MPIEXEC", beside_python or "mpiexec")
    print("| ranks | ms an iteration | speed | largest peak, MB | of one rank's | bytes | end |")
    print("| --- " * 7 + "|")
    alone = None
    for ranks in (1, 2, 4):
        command = [mpiexec, "-n", str(ranks), sys.executable, __file__, str(sites), "--rank"]
        run = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        alone = alone or run
        print(
            f"| {ranks} | {1e3 * run['step']:.0f} | {alone['step'] / run['step']:.2f} "
            f"| {run['peak'] / 1e6:.0f} | {run['peak'] / alone['peak']:.2f} "
            f"| {run['bytes']} | {run['end']} |",
            flush=True,
        )


if __name__ == "__main__":
    (on_each_rank if "--rank" in sys.argv else main)(int(sys.argv[1]) if sys.argv[1:] else 500_000)
