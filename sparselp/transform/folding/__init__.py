"""Fold an LP along its symmetries, and spread the answer back.

``refinement`` groups the rows and the columns that the data cannot tell apart, and ``quotient``
makes one row or column of each group. docs/presolve.md gives the mathematics.
"""

from sparselp.transform.folding.quotient import Folding, fold

__all__ = ["Folding", "fold"]
