"""Compile the kernels: every module of the package whose first line is a Cython directive."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# One copy of Cython's memoryview support serves all kernels, which halves the build time.
SHARED_SUPPORT = "sparselp._cyutility"
DIRECTIVES = {
    "language_level": 3,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}
# Without fused multiply-adds, a kernel rounds alike on every processor.
FLAGS = ["/O2"] if os.name == "nt" else ["-O3", "-g0", "-ffp-contract=off"]


def kernels() -> list[Extension]:
    return [
        Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
        for path in sorted(Path("sparselp").rglob("*.py"))
        if path.read_bytes().startswith(b"# cython:")
    ]


if __name__ == "__main__":
    support = Extension(SHARED_SUPPORT, ["build/cython/_cyutility.c"], extra_compile_args=FLAGS)
    Path("build/cython").mkdir(parents=True, exist_ok=True)
    setup(
        ext_modules=cythonize(
            [support, *kernels()],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED_SUPPORT,
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
