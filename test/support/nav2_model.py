"""Simulated robots whose Nav2 is a model without ROS."""

import math
import random

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.actions import GoalHandle
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.nav2 import Nav2Driver
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.protocol import RobotProfile
from cmrta_ros.sim.headless.robot import SimulatedRobot
from support.fake_server import FakeServer
from support.fixed_routes import have_reported, outcomes_of, simulation_of
from support.stops import task_stop

STEP = 0.25
RADIUS = 0.22
SPEED = 0.45
GOAL_TOLERANCE = 0.25
SENSOR_RANGE = 2.5
SECONDS_TO_SET_OFF = 2.0
SECONDS_OF_RECOVERIES = 20.0


class Nav2Model(FakeServer):
    """A Nav2 that plans round the robots that it sees, or else aborts with 208.

    It stops short of its goal by the stock tolerance.
    """

    def __init__(self, floor, position):
        super().__init__()
        self.position = position
        self._floor = floor
        self._path = self._goal = None
        self._stood = self._ticks = 0

    def send(self, stop):
        goal = GoalHandle(cancel=lambda: setattr(goal, "state", "canceled"), state="running")
        self.goals.append(goal)
        self._goal, self._path, self._stood = stop.pose.position, None, 0
        self._ticks = -round(SECONDS_TO_SET_OFF / STEP)
        return goal

    def move(self, others):
        """Make one step. `others` are the positions of the other robots."""
        if not (self.goals and self.goals[-1].is_open):
            return
        self.answer("running", feedback=NavigationFeedback(self.position))
        seen = [other for other in others if math.dist(other, self.position) < SENSOR_RANGE]
        self._ticks += 1
        if self._ticks < 0:
            return
        if self._ticks % 4 == 0 and not self._is_clear(seen, math.inf):
            corners = _path(self._floor, self.position, self._goal, seen)
            self._path, self.plan = corners and Polyline(corners), tuple(corners) or self.plan
        if math.dist(self.position, self._goal) <= GOAL_TOLERANCE:
            self.answer("succeeded")
        elif self._is_clear(seen, 0.3):
            self.position, self._stood = self._path.point_at(SPEED * STEP), 0
            self._path = Polyline(self._path.corners_between(SPEED * STEP))
        elif (stood := self._stood + STEP) < SECONDS_OF_RECOVERIES:
            self._stood = stood
        else:
            self.answer("aborted", Nav2Error(208))

    def _is_clear(self, seen, metres):
        """Tell if the path comes too close to nobody, unless it is already leaving them."""
        nearest = self._path and [self._path.project(other, end=metres) for other in seen]
        return bool(self._path) and all(gap > 2 * RADIUS or mark == 0 for mark, gap in nearest)


class Nav2Robot(SimulatedRobot):
    """A follower with the Nav2 driver, whose `stops` are tasks at the `targets`."""

    profile = RobotProfile()

    def __init__(self, name, floor, start, *targets, service_time=0.0, has_map=True):
        self.nav2 = Nav2Model(floor, start)
        self.others = []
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
        self._world_model = WorldModel(name, RADIUS)
        self._world_model.walls = Walls(floor) if has_map else None
        super().__init__(name, random.Random(0))

    @property
    def pose(self):
        return Pose(*self.nav2.position, 0.0)

    @property
    def outcomes(self):
        return outcomes_of(self)

    def move(self, seconds):
        self.nav2.move([other.nav2.position for other in self.others])

    def intent(self):
        return self._driver.intent(self.pose, self.follower)

    def _create_driver(self):
        self._driver = Nav2Driver(
            self.nav2,
            arrival_radius=0.4,
            timeout=120,
            timeout_per_metre=10,
            world_model=self._world_model,
        )
        return self._driver

    def _receive_intent(self, intent):
        self._world_model.receive_intent(intent, self.follower.now)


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
        robot.others = [other for other in robots if other is not robot]
    simulation = simulation_of(robots, rate=1 / STEP)
    simulation.run_until(lambda: have_reported(robots), within=seconds)
    return simulation.now
