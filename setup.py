"""Compile the kernels: every module of the package whose first line is a Cython directive."""

import os
import subprocess
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# One copy of Cython's memoryview support serves all kernels, which halves the build time.
SHARED_SUPPORT = "sparselp._cyutility"
DIRECTIVES = {
    "language_level": 3,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    # Neither is used, and both lengthen the build.
    "auto_pickle": False,
    "emit_code_comments": False,
}
# Without fused multiply-adds, a kernel rounds alike on every processor.
FLAGS = ["/O2"] if os.name == "nt" else ["-g0", "-ffp-contract=off"]
if os.name != "nt" and "-O" not in os.environ.get("CFLAGS", ""):
    FLAGS.append("-O3")
# GCC spends a quarter of the build on code that runs once, at import, and on passes that pore over
# Cython's error branches. Without them it takes a memoryview's release for an overflow.
QUICKER_GCC = [
    '-DCYTHON_SMALL_CODE=__attribute__((optimize("O0")))',
    *("-fno-thread-jumps", "-fno-gcse", "-fno-schedule-insns2", "-fno-ipa-icf"),
    "-Wno-stringop-overflow",
]


class BuildKernels(build_ext):
    """An editable install and ``make`` share one folder, so neither repeats the other's work."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = os.cpu_count()
        if self.inplace:
            self.build_lib = "build/inplace"

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "unix":
            told = subprocess.run([*self.compiler.compiler_so, "--version"], capture_output=True)
            if b"Free Software Foundation" in told.stdout:
                for extension in self.extensions:
                    extension.extra_compile_args = [*FLAGS, *QUICKER_GCC]
        super().build_extensions()


class BuildWithIndexes(build_py):
    """The benchmark sets' indexes travel inside the package, for ``sparselp fetch``."""

    def run(self) -> None:
        super().run()
        for index in Path("data").glob("*/index.toml"):
            target = Path(self.build_lib, "sparselp", index)
            self.mkpath(str(target.parent))
            self.copy_file(str(index), str(target))


def kernels() -> list[Extension]:
    headers = [str(path) for path in Path("sparselp").rglob("*.h")]
    return [
        Extension(
            ".".join(path.with_suffix("").parts),
            [str(path)],
            include_dirs=["."],
            depends=[header for header in headers if Path(header).parent == path.parent],
            extra_compile_args=FLAGS,
        )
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
            nthreads=os.cpu_count(),
        ),
        cmdclass={"build_ext": BuildKernels, "build_py": BuildWithIndexes},
    )
