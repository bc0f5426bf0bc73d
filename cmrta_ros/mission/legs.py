"""The way between two points, as a robot drives it."""

from cmrta_ros.maps import MapMetric
from cmrta_ros.model import Metric, Point
from cmrta_ros.protocol import Leg


def leg_between(metric: Metric, origin: Point, destination: Point) -> Leg:
    """Return the corners of the way, or none where no way leads."""
    return tuple((x, y) for x, y in metric.leg(origin, destination).tolist())


def standing_place(metric: Metric, point: Point) -> Point:
    return (metric.nearest_free(point) or point) if isinstance(metric, MapMetric) else point
