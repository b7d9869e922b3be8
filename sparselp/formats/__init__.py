"""Model files (MPS and CPLEX LP), solution files and basis files. See docs/formats.md."""

from sparselp.formats.basis import read_basis, write_basis
from sparselp.formats.errors import FormatError, FormatWarning
from sparselp.formats.models import read, read_exact, write
from sparselp.formats.solution import read_solution, write_solution

__all__ = [
    "FormatError",
    "FormatWarning",
    "read",
    "read_basis",
    "read_exact",
    "read_solution",
    "write",
    "write_basis",
    "write_solution",
]
