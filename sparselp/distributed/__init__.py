"""One LP over the ranks of an MPI communicator, by PDHG. Each rank holds some of the columns.

``ranks`` has all calls to MPI, ``exchange`` sums the rows that ranks share, and ``driver`` runs
the solve. docs/mpi.md is the manual.
"""

from sparselp.distributed.driver import solve
from sparselp.distributed.reading import read

__all__ = ["read", "solve"]
