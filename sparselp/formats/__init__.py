"""Model files (MPS and CPLEX LP), solution files and basis files."""

from sparselp.formats.errors import FormatError, FormatWarning
from sparselp.formats.models import read, read_exact, write

__all__ = ["FormatError", "FormatWarning", "read", "read_exact", "write"]
