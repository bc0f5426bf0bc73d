"""Small floors for zones, lanes and closures, and checks that share no code with the package's."""

from itertools import pairwise

import numpy as np
from matplotlib.path import Path

from cmrta_ros.maps import OccupancyMap


def floor_with(width, height, *blocks, resolution=0.05):
    """Return a walled room with blocks (left, bottom, right, top), all in metres."""
    cells = np.full((round(height / resolution), round(width / resolution)), 100)
    cells[1:-1, 1:-1] = 0
    for block in blocks:
        left, bottom, right, top = (round(metres / resolution) for metres in block)
        cells[bottom:top, left:right] = 100
    return OccupancyMap(cells, resolution)


def ring():
    """Return a corridor 1 m wide round a block, in a room of 8 m by 5 m."""
    return floor_with(8, 5, (1, 1, 7, 4))


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def samples(leg, step=0.01):
    """Return points all along a leg."""
    parts = [np.linspace(a, b, int(np.hypot(*(b - a)) / step) + 2) for a, b in pairwise(leg)]
    return np.vstack([leg[:1], *parts])


def inside(polygon, points):
    return Path([*polygon, polygon[0]]).contains_points(points)


def metres_back(zone, leg):
    """Return how far a leg goes against a one-way zone while inside it."""
    points = samples(leg)
    forward = np.diff(points, axis=0) @ (np.cos(zone.heading), np.sin(zone.heading))
    is_inside = inside(zone.polygon, points)
    return -np.minimum(forward, 0)[is_inside[:-1] & is_inside[1:]].sum()


def metres_to_lanes(lanes, points):
    """Return the distance from each point to the nearest lane, to within a centimetre."""
    on_lanes = np.vstack([samples(np.array([lane.start, lane.end])) for lane in lanes])
    return np.array([np.hypot(*(on_lanes - point).T).min() for point in points])
