"""What a change of the map costs a metric that reuses its distances, beside a fresh one."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.common import machine, markdown_table
from benchmarks.maps.common import is_quick, public_map, random_points, with_obstacles
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import FloatArray

_Change = Callable[[OccupancyMap, np.random.Generator], OccupancyMap]


def at_a_wall(grid: OccupancyMap, rng: np.random.Generator) -> OccupancyMap:
    """Return the map with one free cell beside a wall occupied, as a mapper's noise does."""
    cells = grid.cells.copy()
    flat = cells.ravel()
    flat[rng.choice(np.flatnonzero((flat[:-1] == 0) & (flat[1:] == 100)))] = 100
    return OccupancyMap(cells, grid.resolution, grid.origin)


def anywhere(count: int, grid: OccupancyMap, rng: np.random.Generator) -> OccupancyMap:
    return with_obstacles(grid, count, rng)


CHANGES: dict[str, _Change] = {
    "1 cell beside a wall": at_a_wall,
    "1 cell anywhere": partial(anywhere, 1),
    "3 cells anywhere": partial(anywhere, 3),
    "10 cells anywhere": partial(anywhere, 10),
}


def measured(
    grid: OccupancyMap, points: FloatArray, earlier: MapMetric | None = None
) -> tuple[MapMetric, FloatArray, float]:
    """Return the metric, its matrix, and the processor seconds that both took."""
    began = time.process_time()
    metric = MapMetric(grid)
    if earlier:
        metric.reuse(earlier)
    return metric, metric.matrix(points), time.process_time() - began


def compare(change: _Change, points: FloatArray, steps: int) -> list[str]:
    """Each map lacks the cells of the one before, and has others."""
    floor, rng = public_map("warehouse"), np.random.default_rng(0)
    metric, reusing, afresh, error = measured(change(floor, rng), points)[0], [], [], 0.0
    for _ in range(steps):
        grid = change(floor, rng)
        metric, found, seconds = measured(grid, points, metric)
        _, expected, fresh_seconds = measured(grid, points)
        reusing.append(seconds)
        afresh.append(fresh_seconds)
        differs = found != expected
        error = max(error, np.abs(found[differs] - expected[differs]).max(initial=0.0))
    times = (f"{1000 * statistics.median(each):.0f} ms" for each in (reusing, afresh))
    return [*times, f"{error:.0e} m"]


def main() -> None:
    count, steps = (30, 1) if is_quick(__doc__) else (2000, 11)
    points = np.array(random_points(public_map("warehouse"), count, 0))
    rows = [[name, *compare(change, points, steps)] for name, change in CHANGES.items()]
    print(f"{machine()}\n")
    print(markdown_table(["What moves", "Reusing", "Afresh", "Largest difference"], rows))


if __name__ == "__main__":
    main()
