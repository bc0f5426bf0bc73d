"""Measure how much later a plan made on straight lines finishes when driven round the warehouse."""

from dataclasses import replace

import numpy as np

from benchmarks.common import machine, markdown_table
from benchmarks.maps.common import (
    centres,
    is_quick,
    largest_free_component,
    public_map,
    random_cells,
)
from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing import evaluate

FLEETS = [(4, 30), (5, 100), (10, 200)]


def ratios(metric: MapMetric, points: FloatArray, robot_count: int, seconds: float) -> list[float]:
    """Compare the straight-line plan, as driven, with the map's plan and with its own estimate."""
    robots = [Robot(f"robot{i}", x, y) for i, (x, y) in enumerate(points[:robot_count])]
    tasks = [Task(str(i), x, y) for i, (x, y) in enumerate(points[robot_count:])]
    on_map = Problem(robots, tasks, metric=metric)
    informed = solve(on_map, time_limit=seconds).pick()
    promised = solve(replace(on_map, metric=StraightLines()), time_limit=seconds).pick()
    driven = evaluate(on_map, {route.robot: route.tasks for route in promised.routes})
    return [
        driven.longest / informed.longest,
        driven.total / informed.total,
        driven.longest / promised.longest,
    ]


def main() -> None:
    fleets, seeds, seconds = (FLEETS[:1], 1, 0.1) if is_quick(__doc__) else (FLEETS, 10, 1.0)
    grid = public_map("warehouse")
    floor, metric = largest_free_component(grid), MapMetric(grid)
    rows = []
    for robots, tasks in fleets:
        layouts = [
            centres(grid, random_cells(floor, robots + tasks, seed)) for seed in range(seeds)
        ]
        excess = np.array([ratios(metric, points, robots, seconds) for points in layouts]) - 1
        cells = [f"{each.mean():.0%} ({each.min():.0%} to {each.max():.0%})" for each in excess.T]
        rows.append([robots, tasks, *cells])
    print(f"Mean and range of {seeds} random layouts, {seconds:g} s a plan; {machine()}\n")
    header = ["Robots", "Targets", "Later than the map's plan", "More travel", "Later than it said"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
