"""Drawn maps, and checks of ways on them that share no code with the package's."""

from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.sparse import csgraph, csr_matrix

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.maps.shortest_paths import ShortestPaths

SYMBOLS = {".": 0, "#": 100, "?": -1, "+": 99, "~": 60}


def drawn(picture, resolution=1.0):
    """Return the map of a picture in SYMBOLS, whose last line is row 0."""
    return OccupancyMap([[SYMBOLS[s] for s in line] for line in picture.split()[::-1]], resolution)


def closed_cells(grid, robot_radius):
    """Return the cells whose centre is within the radius of an occupied or unknown cell's."""
    solid = (grid.cells == 100) | (grid.cells < 0)
    if not solid.any():
        return solid
    return ndimage.distance_transform_edt(~solid) <= robot_radius / grid.resolution + 1e-9


def random_points(grid, allowed, count, rng):
    """Return points anywhere in the `allowed` cells."""
    cells = rng.choice(np.argwhere(allowed)[:, ::-1], count)
    return grid.to_world(cells + rng.uniform(0.01, 0.99, (count, 2)))


def length(leg):
    return np.hypot(*np.diff(leg, axis=0).T).sum() if len(leg) else np.inf


def meets(start, ends, cells):
    """Tell for each line from `start` if it touches a square of `cells`, all in grid units."""
    steps = (ends - start)[:, np.newaxis]
    steps = np.where(steps == 0, 1e-300, steps)
    near, far = (cells - start) / steps, (cells + 1 - start) / steps
    enters, leaves = np.minimum(near, far).max(axis=2), np.maximum(near, far).min(axis=2)
    return (np.maximum(enters, 0) <= np.minimum(leaves, 1)).any(axis=1)


def crosses(grid, closed, leg):
    """Tell if any part of `leg` touches a closed cell or leaves the map."""
    corners = grid.to_grid(leg)
    if ((corners < 0) | (corners > closed.shape[::-1])).any():
        return True
    for start, end in pairwise(corners):
        low = np.minimum(start, end).astype(int)
        high = np.maximum(start, end).astype(int) + 1
        cells = np.argwhere(closed[low[1] : high[1], low[0] : high[0]])[:, ::-1] + low
        if meets(start, end[np.newaxis], cells)[0]:
            return True
    return False


def brute_force_distances(grid, closed, points):
    """Try every line among the points and the spots just off each corner of each closed cell."""
    cells = np.argwhere(closed)[:, ::-1]
    offsets = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * (1 + 2e-7) - 1e-7
    spots = (cells[:, np.newaxis] + offsets).reshape(-1, 2)
    spots = spots[((spots > 0) & (spots < closed.shape[::-1])).all(axis=1)]
    spots = spots[~closed[tuple(spots.astype(int).T[::-1])]]
    spots = np.vstack([grid.to_grid(points), spots])
    lengths = [
        np.where(meets(spot, spots, cells), 0, np.hypot(*(spots - spot).T) + 1e-12)
        for spot in spots
    ]
    graph = csr_matrix(np.array(lengths))
    count = len(points)
    return csgraph.dijkstra(graph, indices=range(count))[:, :count] * grid.resolution


def counted_rows(monkeypatch):
    """Return a list that grows by one for each place from which distances are searched."""
    made, distances = [], ShortestPaths.distances

    def counted(*arguments, **options):
        for first, rows in distances(*arguments, **options):
            made.extend(range(first, first + len(rows)))
            yield first, rows

    monkeypatch.setattr(ShortestPaths, "distances", counted)
    return made
