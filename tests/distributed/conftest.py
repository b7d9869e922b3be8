import os
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest


@pytest.fixture
def launch(tmp_path):
    """Start Python on some ranks of a real ``mpiexec``, in a folder of its own."""
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    mpiexec = shutil.which("mpiexec", path=search_path)
    if mpiexec is None or find_spec("mpi4py") is None:
        end = pytest.fail if os.environ.get("SPARSELP_REQUIRE_ALL") else pytest.skip
        end("needs mpi4py and mpiexec: pip install mpi4py mpich")
    jobs = []

    def start(ranks, *arguments):
        command = [mpiexec, "-n", str(ranks), sys.executable, *map(str, arguments)]
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        jobs.append(
            psutil.Popen(command, cwd=tmp_path, stdin=subprocess.DEVNULL, text=True, **pipes)
        )
        return jobs[-1]

    yield start
    for job in jobs:
        if job.poll() is None:
            for process in (*job.children(recursive=True), job):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            job.communicate()
