"""Cancel nonzeros by subtracting rows from rows that resemble them.

``overlaps`` finds such pairs, and ``differences`` chooses among them and subtracts.
docs/presolve.md says when that pays.
"""

from sparselp.transform.cancellation.differences import Cancellation, cancel

__all__ = ["Cancellation", "cancel"]
