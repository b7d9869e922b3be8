"""Shrink a problem before it is solved, and carry the answer back.

``Presolve(problem, monitor)`` takes a minimisation without crossed bounds. Its ``problem`` has the
same objective values, may have no rows or columns, and has no crossed bounds either. Its ``undo``
restores points, duals, rays and bases. docs/presolve.md describes the rules.

``schedule`` runs the rules on a ``model``, which is an editable ``matrix`` with bounds and costs.
Each rule writes what it did on the ``tape``, and its module also holds the code that undoes it.
"""

from sparselp.transform.presolve.reduction import Presolve
from sparselp.transform.presolve.schedule import ALL

__all__ = ["ALL", "Presolve"]
