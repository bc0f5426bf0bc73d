"""Occupancy grids, and travel distances on them."""

from cmrta_ros.maps.metric import MapMetric
from cmrta_ros.maps.occupancy import OccupancyMap

__all__ = ["MapMetric", "OccupancyMap"]
