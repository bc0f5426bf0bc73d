"""The TSPLIB distances that are not straight lines."""

import numpy as np

from cmrta_ros.model import DistanceTable, FloatArray, Metric

# The format defines GEO with exactly these figures, and its optimal tours depend on them.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388


class GeoDistances(Metric):
    """Whole kilometres on a sphere. x is the longitude and y the latitude, as degrees.minutes."""

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        degrees = np.trunc(points)
        longitudes, latitudes = (_PI * (degrees + 5 * (points - degrees) / 3) / 180).T
        distances = np.empty((len(points), len(points)))
        for row, (longitude, latitude) in enumerate(zip(longitudes, latitudes, strict=True)):
            across = np.cos(longitude - longitudes)
            cosine = (1 + across) * np.cos(latitude - latitudes)
            cosine -= (1 - across) * np.cos(latitude + latitudes)
            distances[row] = np.floor(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine / 2, -1, 1)) + 1)
        np.fill_diagonal(distances, 0)
        return distances


class UnplacedTable(DistanceTable):
    """Distances between nodes that have no positions. Their points only tell them apart."""


def points_on_circle(count: int) -> FloatArray:
    """Return distinct points for nodes that have no positions."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.sin(angles), np.cos(angles)])
