"""Time the roadmap on four maps, and compare its ways with the shortest at any angle."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.common import markdown_table
from benchmarks.maps.common import (
    ROBOT_RADIUS,
    centres,
    is_quick,
    largest_free_component,
    public_map,
    random_cells,
)
from cmrta_ros.files import read_map
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.roadmap.distances import RoadmapDistances

EXAMPLE = Path(__file__).parents[2] / "examples" / "floor.yaml"
POINTS = 200
COLUMNS = [
    *("Map", "Nodes", "Edges", "Building", "One search", f"Distances among {POINTS}"),
    *("Longer, mean", "Longer, 99th percentile", "Without a way"),
]


def processor_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measure(grid: OccupancyMap) -> list[str]:
    metric = MapMetric(grid, robot_radius=ROBOT_RADIUS)
    building = processor_seconds(lambda: metric.roadmap)
    roadmap, distances = metric.roadmap, RoadmapDistances(metric.roadmap)
    points = centres(grid, random_cells(largest_free_component(grid), POINTS, seed=0))
    places = [(x, y) for x, y in points.tolist()]
    among_all = processor_seconds(lambda: distances.matrix(places, threads=1))
    searching = processor_seconds(lambda: [roadmap.ways_to(place) for place in places])
    is_pair = ~np.eye(POINTS, dtype=np.bool_)
    excess = distances.matrix(places, threads=1)[is_pair] / metric.matrix(points)[is_pair] - 1
    return [
        f"{len(roadmap.points):,}",
        f"{len(roadmap.graph.heads):,}",
        f"{building:.2f} s",
        f"{1000 * searching / POINTS:.1f} ms",
        f"{among_all:.2f} s",
        f"{excess.mean():.1%}",
        f"{np.quantile(excess, 0.99):.1%}",
        str(np.count_nonzero(np.isinf(excess))),
    ]


def main() -> None:
    names = ["tb3_sandbox"] if is_quick(__doc__) else ["tb3_sandbox", "depot", "warehouse"]
    grids = {"the example": read_map(EXAMPLE), **{name: public_map(name) for name in names}}
    print(markdown_table(COLUMNS, [[name, *measure(grid)] for name, grid in grids.items()]))


if __name__ == "__main__":
    main()
