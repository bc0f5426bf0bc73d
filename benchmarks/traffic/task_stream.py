"""A `Coordinator` with point robots that stall now and then, and never run out of tasks."""

import itertools
import math
import random
from dataclasses import dataclass, field

import numpy as np

from cmrta_ros.maps import MapMetric
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import DrivingLimits, Grant, GrantProgress
from cmrta_ros.traffic import Coordinator, Goal, Participant

STEP_SECONDS = 0.1
SPEED = 1.0
WORK_SECONDS = 3.0
LIMITS = DrivingLimits(radius=0.2, margin=0.1, turn_speed=2.0, lookahead=2.0)
TASKS_PER_ROBOT = 3
# Mean seconds, for each robot, between stalls, and between tasks that take its first one's place.
STALL_INTERVAL = 60.0
SWAP_INTERVAL = 60.0
STALL_SECONDS = (1.0, 8.0)

_START_SPACING = 1.0
_CLOSURE_TIME = 30.0


@dataclass
class PointRobot:
    """Drives its grant at `SPEED`, and turns in no time."""

    name: str
    position: Point
    goals: list[Goal] = field(default_factory=list)
    grant: Grant | None = None
    passed: int = 0
    work_left: float | None = None
    stalled_until: float = 0.0

    def drive(self, metres: float) -> None:
        grant = self.grant
        while grant and self.passed + 1 < grant.first + len(grant.points):
            (x0, y0), (x1, y1) = self.position, grant.points[self.passed + 1 - grant.first]
            length = math.hypot(x1 - x0, y1 - y0)
            if length > metres:
                self.position = x0 + (x1 - x0) * metres / length, y0 + (y1 - y0) * metres / length
                return
            self.position, self.passed, metres = (x1, y1), self.passed + 1, metres - length
        if grant and grant.goal == self.goals[0].position:
            self.work_left = WORK_SECONDS

    def receive(self, grant: Grant) -> None:
        self.grant, self.passed = grant, self.passed if grant.points else 0

    def progress(self, sequence: int) -> GrantProgress:
        grant = self.grant
        return GrantProgress(
            *(self.name, 1, sequence, Pose(*self.position), LIMITS),
            grant_session=grant.session if grant else 0,
            epoch=grant.epoch if grant else 0,
            revision=grant.revision if grant else 0,
            passed=self.passed,
        )

    def participant(self) -> Participant:
        pose, left = Pose(*self.position), self.work_left
        return Participant(pose, SPEED, 1, work_left=left, is_at_goal=left is not None)


class TaskStream:
    """Robots and tasks at random points of a floor's largest piece. No point comes twice.

    Attributes:
        done: How many tasks have been done.
    """

    def __init__(self, metric: MapMetric, robots: int, seed: int) -> None:
        self.coordinator = Coordinator(
            metric.roadmap, radius=LIMITS.radius, session=1, numbers=itertools.count(1)
        )
        self.steps = self.done = 0
        self.robots: dict[str, PointRobot] = {}
        self._rng, self._tickets = random.Random(seed), itertools.count(1)
        assert metric.roadmap.floor, "the roadmap of a map has one"
        self._roadmap, self._floor = metric.roadmap, metric.roadmap.floor
        pieces = self._floor.components(self._roadmap.points)
        self._piece = np.bincount(pieces).argmax()
        while len(self.robots) < robots:
            start, name = self._random_point(), f"robot{len(self.robots) + 1}"
            if all(math.dist(start, r.position) > _START_SPACING for r in self.robots.values()):
                self.robots[name] = PointRobot(name, start)
                self._top_up(self.robots[name])

    @property
    def now(self) -> float:
        return self.steps * STEP_SECONDS

    def move_robots(self) -> dict[str, Participant]:
        """Let one step pass, and give the coordinator the robots' reports and new tasks."""
        self.steps += 1
        for robot in self.robots.values():
            if robot.work_left is None:
                self._drive(robot)
            else:
                self._work(robot, robot.work_left)
            self.coordinator.receive(robot.progress(self.steps))
        return {name: robot.participant() for name, robot in self.robots.items()}

    def coordinate(self, participants: dict[str, Participant]) -> None:
        for grant in self.coordinator.step(self.now, participants, closure_time=_CLOSURE_TIME):
            self.robots[grant.robot].receive(grant)

    def _drive(self, robot: PointRobot) -> None:
        if self._rng.random() < STEP_SECONDS / STALL_INTERVAL:
            robot.stalled_until = self.now + self._rng.uniform(*STALL_SECONDS)
        if self._rng.random() < STEP_SECONDS / SWAP_INTERVAL:
            robot.goals[0] = self._new_goal(robot.position)
            self._top_up(robot)
        if self.now >= robot.stalled_until:
            robot.drive(SPEED * STEP_SECONDS)

    def _work(self, robot: PointRobot, seconds_left: float) -> None:
        robot.work_left = seconds_left - STEP_SECONDS
        if robot.work_left <= 0:
            robot.work_left, self.done = None, self.done + 1
            del robot.goals[0]
            self._top_up(robot)

    def _top_up(self, robot: PointRobot) -> None:
        while len(robot.goals) < TASKS_PER_ROBOT:
            before = robot.goals[-1] if robot.goals else robot
            robot.goals.append(self._new_goal(before.position))
        self.coordinator.set_goals(robot.name, tuple(robot.goals))

    def _new_goal(self, origin: Point) -> Goal:
        point = self._random_point()
        return Goal(next(self._tickets), point, dwell=WORK_SECONDS, metres=math.dist(origin, point))

    def _random_point(self) -> Point:
        while True:
            near = self._roadmap.points[self._rng.randrange(len(self._roadmap.points))]
            point = near + self._floor.pitch * np.array([[self._rng.random() - 0.5 for _ in "xy"]])
            if self._floor.is_free(point)[0] and self._floor.components(point)[0] == self._piece:
                return float(point[0, 0]), float(point[0, 1])
