"""Costs that no plan can go under."""

from cmrta_ros.routing.bounds.allowance import Allowance
from cmrta_ros.routing.bounds.quick import LowerBounds
from cmrta_ros.routing.bounds.tight import TightBounds

__all__ = ["Allowance", "LowerBounds", "TightBounds"]
