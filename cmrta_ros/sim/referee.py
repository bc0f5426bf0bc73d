"""What really happened, from the true poses of round robots."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Allocation, FloatArray, Pose, Problem
from cmrta_ros.sim.headless.body import RADIUS

# Metres within which a target is reached, and a gap that is too small to tell from a touch.
REACH = 0.25
TOUCH = 0.005
# Below these metres and radians a second, a robot stands.
_CREEP = 0.02
_SLOW_TURN = 0.1
_SAMPLE_SECONDS = 0.05


class Sighting(NamedTuple):
    time: float
    x: float
    y: float
    yaw: float
    wants_to_drive: bool


class Effort(NamedTuple):
    """One robot's part. `finish` and `waited` are seconds, counted from the first plan."""

    robot: str
    tasks: Sequence[str]
    distance: float
    finish: float
    waited: float


@dataclass(frozen=True)
class Verdict:
    """`misses` has, for each task, how near the robot that did it came: infinite if none did."""

    plan: Allocation
    began: float
    efforts: list[Effort]
    misses: dict[str, float]
    to_walls: float
    between_robots: float

    @property
    def finish(self) -> float:
        return max(effort.finish for effort in self.efforts)

    @property
    def missed(self) -> list[str]:
        return [task for task, miss in self.misses.items() if miss > REACH]

    @property
    def has_contact(self) -> bool:
        return min(self.to_walls, self.between_robots) < TOUCH


class Referee:
    def __init__(self, problem: Problem) -> None:
        self.walls = Walls(problem.metric.map) if isinstance(problem.metric, MapMetric) else None
        self.sightings: dict[str, list[Sighting]] = {robot.name: [] for robot in problem.robots}
        self.now = 0.0
        self._problem = problem

    def see(self, robot: str, time: float, pose: Pose, *, wants_to_drive: bool) -> None:
        seen = self.sightings[robot]
        if not seen or time > seen[-1].time:
            seen.append(Sighting(time, pose.x, pose.y, pose.yaw or 0.0, wants_to_drive))
            self.now = max(self.now, time)

    def track(self, robot: str) -> FloatArray:
        return np.array(self.sightings[robot])[:, 1:3]

    def poses_at(self, robot: str, times: FloatArray) -> FloatArray:
        """Return a row of x, y and yaw for each time."""
        seen, xs, ys, yaws, _ = np.array(self.sightings[robot]).T
        return np.column_stack([np.interp(times, seen, v) for v in (xs, ys, np.unwrap(yaws))])

    def verdict(
        self, plan: Allocation, began: float, done: Mapping[str, Mapping[str, float]]
    ) -> Verdict:
        """Judge a mission. `done` has, by robot, when it reported each of its tasks done."""
        misses = dict.fromkeys((task.id for task in self._problem.tasks), math.inf)
        for robot, tasks in done.items():
            track = Polyline([(x, y) for x, y in self.track(robot).tolist()])
            for task in (task for task in self._problem.tasks if task.id in tasks):
                misses[task.id] = min(misses[task.id], track.project(task.position)[1])
        times = np.arange(began, self.now + _SAMPLE_SECONDS, _SAMPLE_SECONDS)
        places = [self.poses_at(robot, times)[:, :2] for robot in self.sightings]
        apart = [np.hypot(*(one - other).T).min() for one, other in combinations(places, 2)]
        to_walls = self.walls.distance(np.concatenate(places)).min() if self.walls else math.inf
        return Verdict(
            plan,
            began,
            [self._effort(robot, began, done.get(robot, {})) for robot in self.sightings],
            misses,
            float(to_walls) - RADIUS,
            float(min(apart, default=math.inf)) - 2 * RADIUS,
        )

    def _effort(self, robot: str, began: float, done: Mapping[str, float]) -> Effort:
        times, xs, ys, yaws, wants_to_drive = np.array(self.sightings[robot]).T
        seconds, metres = np.diff(times), np.hypot(np.diff(xs), np.diff(ys))
        turns = np.abs(np.diff(np.unwrap(yaws)))
        moves = (metres > _CREEP * seconds) | (turns > _SLOW_TURN * seconds)
        finish = max([times[1:][moves].max(initial=began), *done.values()])
        waits = ~moves & (wants_to_drive[1:] > 0)
        distance = float(metres[times[1:] > began].sum())
        return Effort(robot, list(done), distance, finish - began, float(seconds[waits].sum()))
