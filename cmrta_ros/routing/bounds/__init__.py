"""Lower bounds on the total and on the longest route of any plan."""

from cmrta_ros.routing.bounds.held_karp import HeldKarpBounds
from cmrta_ros.routing.bounds.simple import SimpleBounds
from cmrta_ros.routing.bounds.work_budget import WorkBudget

__all__ = ["HeldKarpBounds", "SimpleBounds", "WorkBudget"]
