"""How much memory a factor may still take."""

import math
import os
from contextlib import suppress
from pathlib import Path

# Any machine has this much to spare, and asking takes longer than a small solve.
ALWAYS_AVAILABLE = 2**26


def fits(size: float) -> bool:
    """Whether ``size`` more bytes can be had."""
    return size <= ALWAYS_AVAILABLE or size <= available_bytes()


def available_bytes() -> float:
    """The least that the machine, the container and the process's own limit leave."""
    return min(_machine_bytes(), _container_bytes(), _address_space_bytes())


def describe(size: float) -> str:
    return f"{size / 1e9:.3g} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


def _figure(path: str, key: str) -> int:
    return int(Path(path).read_text().split(key)[1].split()[0])


def _machine_bytes() -> float:
    with suppress(OSError, IndexError):
        return 1024 * _figure("/proc/meminfo", "MemAvailable:")
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _container_bytes() -> float:
    for folder, limit, used in (
        ("/sys/fs/cgroup", "memory.max", "anon "),
        ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
    ):
        with suppress(OSError, ValueError, IndexError):
            return int(Path(folder, limit).read_text()) - _figure(f"{folder}/memory.stat", used)
    return math.inf


def _address_space_bytes() -> float:
    with suppress(ImportError, OSError, IndexError):
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            return limit - 1024 * _figure("/proc/self/status", "VmSize:")
    return math.inf
