"""Tardos's exact algorithms: minimum-cost circulations, and general LPs with a small matrix."""

from sparselp.network.circulation import Circulation, min_cost_circulation
from sparselp.network.tardos_general import ExactSolution, tardos_lp

__all__ = ["Circulation", "ExactSolution", "min_cost_circulation", "tardos_lp"]
