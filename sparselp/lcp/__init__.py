"""Linear complementarity: find w, z >= 0 with w - M z = q and wᵀz = 0."""

from sparselp.lcp.classification import Classification, classify
from sparselp.lcp.driver import solve
from sparselp.lcp.enumeration import Solutions, all_solutions
from sparselp.lcp.problem import Result, Status

__all__ = ["Classification", "Result", "Solutions", "Status", "all_solutions", "classify", "solve"]
