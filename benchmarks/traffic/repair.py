"""How long the coordinator takes to repair a path, with 100 robots on Nav2's warehouse map.

Times are the CPU time of the one thread. The exit status is 1 if two robots touched.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unittest import mock

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks.common import data_folder, markdown_table
from benchmarks.traffic.task_stream import LIMITS, TaskStream
from cmrta_ros.files import read_map
from cmrta_ros.maps import MapMetric
from cmrta_ros.sim.random_problem import PLANNING_RADIUS
from cmrta_ros.traffic import TrafficPlanner, coordinator, repair
from cmrta_ros.traffic.parking import find_parking_places
from cmrta_ros.traffic.path_finder import PathFinder


@dataclass
class Measurement:
    """Seconds that each call took, and what came of the run.

    Attributes:
        repairs: One robot's, with all its searches and distances, and its share of the retiming.
        reviews: Likewise, of those that sought a better path.
        steps: Whole steps of the coordinator, which include both.
        least_gap: The metres between the two bodies that came nearest to each other.
    """

    repairs: list[float] = field(default_factory=list)
    reviews: list[float] = field(default_factory=list)
    retimings: list[float] = field(default_factory=list)
    steps: list[float] = field(default_factory=list)
    done: int = 0
    least_gap: float = math.inf


def measure(stream: TaskStream, seconds: float) -> Measurement:
    """Run a stream for `seconds` of its own time."""
    result, done, end = Measurement(), stream.done, stream.now + seconds
    finder = stream.coordinator.planner.finder
    while stream.now < end:
        participants = stream.move_robots()
        with (
            _timed(TrafficPlanner, "retime") as retimings,
            _timed(repair, "repair_robot", finder) as repairs,
            _timed(coordinator, "review", finder) as reviews,
        ):
            result.steps.append(_seconds_for(stream.coordinate, participants))
        result.retimings += retimings
        result.repairs += [each + sum(retimings) / len(repairs) for each in repairs]
        result.reviews += [each + sum(retimings) for each in reviews]
        distances = pdist([robot.position for robot in stream.robots.values()])
        result.least_gap = min(result.least_gap, distances.min() - 2 * LIMITS.radius)
    result.done = stream.done - done
    return result


@contextmanager
def _timed(owner: object, name: str, finder: PathFinder | None = None) -> Iterator[list[float]]:
    """Yield a list that gets the seconds of each call, or with `finder` of each that searches."""
    function, seconds = getattr(owner, name), []

    def timed(*arguments: Any, **options: Any) -> Any:
        work, start = finder and finder.work, time.thread_time()
        result = function(*arguments, **options)
        if not finder or finder.work != work:
            seconds.append(time.thread_time() - start)
        return result

    with mock.patch.object(owner, name, timed):
        yield seconds


def _seconds_for(function: Callable[..., object], *arguments: object) -> float:
    start = time.thread_time()
    function(*arguments)
    return time.thread_time() - start


def table(start: Measurement, running: Measurement) -> str:
    rows = {
        "Repair": running.repairs,
        "Review": running.reviews,
        "Retiming alone": running.retimings,
        "Whole step": running.steps,
        "Repair, at the start": start.repairs,
        "Whole step, at the start": start.steps,
    }
    return markdown_table(
        ["", "Count", "Median (ms)", "95th percentile (ms)", "Worst (ms)"],
        [
            [name, len(times), *(f"{1e3 * t:.1f}" for t in np.percentile(times, [50, 95, 100]))]
            for name, times in rows.items()
            if times
        ],
    )


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parse_arguments(arguments)
    metric = MapMetric(
        read_map(data_folder() / f"maps/{given.map}.yaml"), robot_radius=PLANNING_RADIUS
    )
    seconds = _seconds_for(lambda: metric.roadmap)
    print(f"Roadmap of {len(metric.roadmap.points)} nodes: {seconds:.2f} s")
    stream = TaskStream(metric, given.robots, given.seed)
    start, running = measure(stream, given.start), measure(stream, given.seconds)
    planner = stream.coordinator.planner
    seconds = _seconds_for(find_parking_places, metric.roadmap, planner.schedule.spacing)
    print(f"{len(planner.places.parking)} parking places: {seconds:.2f} s")
    print(table(start, running))
    gap = min(start.least_gap, running.least_gap)
    print(
        f"{running.done} tasks done in {given.seconds:g} s, for which the steps took "
        f"{sum(running.steps) / given.seconds:.0%} of a core. Least gap: {gap:.2f} m"
    )
    return int(gap <= 0)


def _parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--map", choices=("warehouse", "depot"), default="warehouse")
    add("--robots", type=int, default=100)
    add("--start", type=float, default=10.0, help="seconds in which all get their first paths")
    add("--seconds", type=float, default=300.0, help="how long it runs after those")
    add("--seed", type=int, default=0)
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(main())
