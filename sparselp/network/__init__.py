"""Minimum-cost circulations, exactly, by Tardos's strongly polynomial algorithm."""

from sparselp.network.circulation import Circulation, min_cost_circulation

__all__ = ["Circulation", "min_cost_circulation"]
