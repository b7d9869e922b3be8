"""One line on the hardware and libraries behind a measurement. It names no host, user or path."""

from __future__ import annotations

import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

from sparselp.options import Options

# scikit-sparse is listed because its presence changes what `auto` can choose.
_LIBRARIES = ("numpy", "scipy", "scikit-sparse")


def describe_machine() -> str:
    parts = [
        _processor(),
        f"{Options().thread_count} cores",
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        f"{platform.system()} {platform.machine()}",
        f"Python {platform.python_version()}",
    ]
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            parts.append(f"{library} {metadata.version(library)}")
    return ", ".join(parts)


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or "unknown processor"
