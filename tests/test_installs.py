"""Ways to install that take minutes: the portable wheel, and the newer API of scikit-sparse."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import ROOT
from tests.docs.test_console import copy_checkout

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")]


def run(*command, cwd=None, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "MAKE"))}
    env = inherited | {key: str(value) for key, value in variables.items()}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def test_the_wheel_installs_and_solves_without_a_compiler(tmp_path):
    copy_checkout(tmp_path / "checkout", compiled=False)
    run("make", "wheel", f"PYTHON={sys.executable}", cwd=tmp_path / "checkout")
    (wheel,) = (tmp_path / "checkout/dist").glob("*.whl")
    assert "manylinux" in wheel.name
    run(sys.executable, "-m", "venv", tmp_path / "fresh")
    bare = {"cwd": tmp_path, "PATH": tmp_path / "fresh/bin"}
    run("pip", "install", "--only-binary", ":all:", wheel, **bare)
    for suffix in ("mps", "lp"):
        assert "12157" in run("sparselp", "solve", ROOT / f"examples/roastery.{suffix}", **bare)


def test_scikit_sparse_0_5_on_a_recent_suitesparse(tmp_path):
    micromamba = shutil.which("micromamba") or pytest.skip("needs micromamba on the PATH")
    prefix, packages = tmp_path / "suitesparse", tmp_path / "packages"
    channel = ("--override-channels", "--channel", "conda-forge")
    run(micromamba, "create", "--yes", "--prefix", prefix, *channel, "suitesparse>=7.4")
    run(
        *(sys.executable, "-m", "pip", "install", "--no-deps", "--no-cache-dir"),
        *("--target", packages, "scikit-sparse>=0.5.1,<0.6"),
        SUITESPARSE_INCLUDE_DIR=prefix / "include/suitesparse",
        SUITESPARSE_LIB_DIR=prefix / "lib",
        LDFLAGS=f"-L{prefix}/lib -Wl,-rpath,{prefix}/lib",
        CFLAGS="-O0 -g0",
        CXXFLAGS="-O0 -g0",
    )
    using = {"cwd": ROOT, "PYTHONPATH": packages, "SPARSELP_REQUIRE_ALL": 1}
    run(sys.executable, "-c", "from sksparse.cholmod import CholeskyFactor", **using)
    told = run(sys.executable, "-m", "pytest", "-q", "-k", "cholmod", "tests/linalg", **using)
    assert " passed" in told
    solve = ("solve", "examples/roastery.mps", "--linear-solver", "cholmod", "--no-presolve")
    assert "optimal" in run(sys.executable, "-m", "sparselp", *solve, **using).lower()
