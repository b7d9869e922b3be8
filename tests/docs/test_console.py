"""Every console block of the README and the docs runs, in a copy of the checkout.

A command is run as printed, except for what ``stand_ins`` replaces.
"""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
import venv
from pathlib import Path

import pytest

from sparselp.study import datasets
from sparselp.study.fetch import is_intact
from tests.docs.pages import PAGES, ROOT, blocks, label
from tests.study.loopback import dask_arguments

INSTALLS = re.compile(r"^(make demo|pip install)", re.MULTILINE)
WHOLE_STUDY = re.compile(r"bench (speed|netlib|geometric|karmarkar)")
READS_NETLIB = re.compile(r"netlib|-m bench")
STICK = ("kennington", "large/rail507")


def stand_ins(checkout, stick, port):
    """For placeholders, and for what would change the system or need other machines."""
    scheduler, worker = (shlex.join(dask_arguments(role)) for role in ("scheduler", "worker"))
    return {
        "/path/to/sparselp": str(checkout),
        "path/to/sparselp": str(checkout),
        "/media/stick": str(stick),
        "sudo apt-get install": "apt-get install --simulate",
        "dask scheduler": f"exec python {scheduler} --port {port}",
        "dask worker": f"exec python {worker} --no-nanny",
        "SCHEDULER:8786": f"127.0.0.1:{port}",
        "bench large": "bench gallery/transport:3",
    }


def scripts():
    """Each distinct block, without its prompts and comments."""
    places = {}
    for page in PAGES:
        for language, line, code in blocks(page):
            if language == "console":
                script = "\n".join(re.findall(r"^\$ (.*?)(?: +# .*)?$", code, re.MULTILINE))
                places.setdefault(script, f"{label(page)}:{line}")
    for script, place in places.items():
        slow = INSTALLS.search(script) or WHOLE_STUDY.search(script)
        yield pytest.param(script, id=place, marks=[pytest.mark.slow] if slow else [])


def copy_checkout(target, compiled):
    made = [".*", "__pycache__", "build", "dist", "*.egg-info", *([] if compiled else ["*.so"])]
    by_name = shutil.ignore_patterns(*made)

    def left_out(folder, names):
        return names if "pyvenv.cfg" in names else by_name(folder, names)

    shutil.copytree(ROOT, target, ignore=left_out)


def copy_sets(references, target, benchmark_lp):
    """Checked copies, so that no `sparselp fetch` finds anything to download."""
    for reference in references:
        set_name, _, only = reference.partition("/")
        (target / set_name).mkdir(parents=True)
        for name in [only] if only else datasets.load_index(set_name):
            try:
                path = datasets.instance_path(f"{set_name}/{name}")
            except FileNotFoundError:
                benchmark_lp(f"{set_name}/{name}")  # skips, or fails in CI
            assert is_intact(path, datasets.load_index(set_name)[name]), path
            shutil.copyfile(path, target / set_name / path.name)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def await_listener(port):
    deadline = time.monotonic() + 120
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        assert time.monotonic() < deadline, "the scheduler never listened"
        time.sleep(0.1)


class Terminal:
    def __init__(self, folder, programs, data):
        inherited = {k: v for k, v in os.environ.items() if not re.match("PYTEST|SPARSELP|MAKE", k)}
        own = {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "SPARSELP_DATA": str(data)}
        self.keywords = {"cwd": folder, "env": inherited | own, "stdin": subprocess.DEVNULL}

    def run(self, command):
        done = subprocess.run(
            ["bash", "-c", command], capture_output=True, text=True, timeout=1800, **self.keywords
        )
        assert done.returncode == 0, f"{command}\n{done.stdout[-2000:]}{done.stderr[-4000:]}"
        return done.stdout

    def start(self, command):
        return subprocess.Popen(["bash", "-c", command], **self.keywords)


@pytest.mark.parametrize("script", list(scripts()))
def test_a_console_block_runs(script, tmp_path, benchmark_lp, request):
    assert script, "a console block marks its commands with `$ `"
    if "apt-get" in script and not shutil.which("apt-get"):
        pytest.skip("needs apt-get")
    checkout, data, stick = tmp_path / "checkout", tmp_path / "data", tmp_path / "stick"
    copy_sets(["netlib"] if READS_NETLIB.search(script) else [], data, benchmark_lp)
    copy_sets(STICK if "/media/stick" in script else [], stick, benchmark_lp)
    copy_checkout(checkout, compiled=not INSTALLS.search(script))
    programs = Path(sys.executable).parent
    if INSTALLS.search(script):
        venv.create(tmp_path / "fresh", with_pip=True, symlinks=True)
        programs = tmp_path / "fresh/bin"
    terminal, port = Terminal(checkout, programs, data), free_port()
    if "git+file" in script:
        author = "-c user.name=sparselp -c user.email= -c commit.gpgsign=false"
        terminal.run(f"git init -q && git add -A && git {author} commit -qm copy")

    for printed in script.splitlines():
        command = printed
        for placeholder, real in stand_ins(checkout, stick, port).items():
            command = command.replace(placeholder, real)
        if printed.startswith("dask "):
            server = terminal.start(command)
            request.addfinalizer(server.wait)
            request.addfinalizer(server.kill)
            await_listener(port)
        else:
            terminal.run(command)
        if printed.startswith("pip install"):
            solver = "cholmod" if "[cholmod]" in printed else "ldl"
            solve = f"{programs}/sparselp solve checkout/examples/roastery.mps"
            assert "optimal" in terminal.run(f"cd .. && {solve} --linear-solver {solver}").lower()
