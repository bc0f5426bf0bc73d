"""The swarm on continuous variables (Eq. 8), for objectives of the user's own."""

from cmrta_ros.continuous.search import ParetoSet, optimise

__all__ = ["ParetoSet", "optimise"]
