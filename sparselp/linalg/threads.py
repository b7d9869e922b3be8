"""Who runs in parallel.

NumPy, SciPy and the system each bring a BLAS with its own pool of spinning threads, and together
they crowd the processors. So a solve holds them all at one thread, and divides its work itself.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


def loaded_blas() -> list[Any]:
    """threadpoolctl's handles on the BLAS libraries in the process now. This takes milliseconds."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


@cache
def own_blas() -> list[Any]:
    """The libraries behind NumPy and SciPy."""
    import scipy.linalg.cython_blas  # noqa: F401

    return loaded_blas()


class _SerialBlas:
    """The setting belongs to the process: the first solve in sets it, the last out restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._saved: list[int] = []

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._holders == 0:
                self._saved = [library.num_threads for library in own_blas()]
                for library in own_blas():
                    library.set_num_threads(1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if self._holders == 0:
                    for library, count in zip(own_blas(), self._saved, strict=True):
                        library.set_num_threads(count)


serial_blas = _SerialBlas()
