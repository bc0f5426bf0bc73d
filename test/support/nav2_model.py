"""Robots whose Nav2 is a model without ROS, on a clock of their own."""

import math

import numpy as np

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.following.actions import GoalHandle
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.nav2 import Nav2Driver
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Heartbeat, RouteOrder
from support.fake_server import FakeServer
from support.stops import task_stop

STEP = 0.25
RADIUS = 0.22
SPEED = 0.45
GOAL_TOLERANCE = 0.25
SENSOR_RANGE = 2.5
SECONDS_TO_SET_OFF = 2.0
SECONDS_OF_RECOVERIES = 20.0


class Nav2Robot(FakeServer):
    """A follower and its Nav2, which plans round the robots that it sees, or else aborts with 208.

    It stops short of its goal by the stock tolerance.
    """

    def __init__(self, name, floor, start, *targets, service_time=0.0, has_map=True):
        super().__init__()
        self.place = start
        self.world_model = WorldModel(name, RADIUS)
        self.world_model.walls = Walls(floor) if has_map else None
        self.driver = Nav2Driver(
            self,
            arrival_radius=0.4,
            timeout=120,
            timeout_per_metre=10,
            world_model=self.world_model,
        )
        self.follower = Follower("r", self.driver, TimedWork())
        self.stops = tuple(
            task_stop(
                Pose(*b),
                f"t{ticket}",
                ticket,
                service_time=service_time,
                leg=tuple(_path(floor, a, b)),
            )
            for ticket, (a, b) in enumerate(zip((start, *targets), targets, strict=False), 1)
        )
        self._floor = floor
        self._path = self._goal = None
        self._stood = self._ticks = 0

    @property
    def outcomes(self):
        return [report.outcome for report in self.follower.reports]

    def send(self, stop):
        call = GoalHandle(cancel=lambda: setattr(call, "state", "canceled"), state="running")
        self.calls.append(call)
        self._goal, self._path, self._stood = stop.pose.position, None, 0
        self._ticks = -round(SECONDS_TO_SET_OFF / STEP)
        return call

    def move(self, others):
        if not (self.calls and self.calls[-1].is_open):
            return
        self.answer("running", feedback=NavigationFeedback(self.place))
        seen = [other for other in others if math.dist(other, self.place) < SENSOR_RANGE]
        self._ticks += 1
        if self._ticks < 0:
            return
        if self._ticks % 4 == 0 and not self._is_clear(seen, math.inf):
            corners = _path(self._floor, self.place, self._goal, seen)
            self._path, self.plan = corners and Polyline(corners), tuple(corners) or self.plan
        if math.dist(self.place, self._goal) <= GOAL_TOLERANCE:
            self.answer("succeeded")
        elif self._is_clear(seen, 0.3):
            self.place, self._stood = self._path.point_at(SPEED * STEP), 0
            self._path = Polyline(self._path.corners_between(SPEED * STEP))
        elif (stood := self._stood + STEP) < SECONDS_OF_RECOVERIES:
            self._stood = stood
        else:
            self.answer("aborted", Nav2Error(208))

    def _is_clear(self, seen, metres):
        """Tell if the path comes too close to nobody, unless it is already leaving them."""
        nearest = self._path and [self._path.project(other, end=metres) for other in seen]
        return bool(self._path) and all(gap > 2 * RADIUS or mark == 0 for mark, gap in nearest)


def _path(floor, start, end, obstacles=()):
    cells = floor.cells.copy()
    rows, columns = np.indices(cells.shape)
    for x, y in floor.to_grid(obstacles) if obstacles else ():
        cells[np.hypot(columns + 0.5 - x, rows + 0.5 - y) < RADIUS / floor.resolution] = 100
    metric = MapMetric(OccupancyMap(cells, floor.resolution), robot_radius=RADIUS + 0.08)
    return list(map(tuple, metric.leg(start, end).tolist()))


def drive(robots, seconds=400):
    """Step until every stop has its report, and return the time."""
    for robot in robots:
        robot.follower.receive_order(RouteOrder("r", 1, 1, robot.stops), 0.0)
    for number, now in enumerate(np.arange(0, seconds, STEP).tolist(), 1):
        for robot in robots:
            pose = Pose(*robot.place, 0.0)
            robot.follower.receive_heartbeat(Heartbeat(1, number, 30.0, {"r": 1}), now)
            robot.follower.step(now, pose)
            intent = robot.driver.intent(pose, robot.follower)
            others = [other for other in robots if other is not robot]
            for other in others:
                other.world_model.receive_intent(intent, now)
            robot.move([other.place for other in others])
        if all(len(robot.outcomes) == len(robot.stops) for robot in robots):
            return now
    raise AssertionError(f"still on their way, at {[robot.place for robot in robots]}")
