"""The multi-objective particle swarm of Wei, Ji and Cai (2020), for any space and any costs."""

from cmrta_ros.swarm.loop import Space, Swarm
from cmrta_ros.swarm.rules import FrontRules
from cmrta_ros.swarm.solution import Solution

__all__ = ["FrontRules", "Solution", "Space", "Swarm"]
