"""The path between two points, as a robot drives it."""

import numpy as np

from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.polylines import as_points
from cmrta_ros.model import Metric, Point
from cmrta_ros.protocol import Leg


def leg_between(metric: Metric, origin: Point, destination: Point) -> Leg:
    """Return the corners of the path, or none where there is no path."""
    if isinstance(metric, MapMetric):
        return metric.leg_points(origin, destination)
    return as_points(metric.leg(origin, destination))


def metres_between(metric: Metric, origin: Point, destination: Point) -> float:
    """Return the length of the path, or inf where there is none."""
    return float(metric.matrix(np.array([origin, destination]))[0, 1])


def nearest_free(metric: Metric, point: Point) -> Point:
    """Return where a robot stands to be at `point`, which on a map may be too near a wall."""
    return (metric.nearest_free(point) or point) if isinstance(metric, MapMetric) else point
