"""What the command line knows of an MPI launcher, without loading MPI."""

from __future__ import annotations

import os

# MPICH and its relatives, and Slurm with PMI-2; then Open MPI.
_PREFIXES = ("PMI_", "OMPI_COMM_WORLD_")


def launched(key: str, default: int) -> int:
    """The launcher's ``RANK`` or ``SIZE`` for this process."""
    values = (os.environ.get(prefix + key, "") for prefix in _PREFIXES)
    return next((int(value) for value in values if value.isdecimal()), default)
