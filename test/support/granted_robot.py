"""A real follower on a simulated base, whose test plays an allocator that coordinates traffic."""

import math
import random
from itertools import pairwise

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver, DirectPathDriver
from cmrta_ros.following.grants import GrantDriver
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Grant, Heartbeat, RouteOrder
from cmrta_ros.sim.headless.body import Body

STEP = 0.05
_MOVES = [(1, 0), (2, 1), (1, 1), (1, 2)]
_DIRECTIONS = [complex(*move) * 1j**quarter for quarter in range(4) for move in _MOVES]


def points_along(*corners, spacing=0.25):
    """Return the corners, with points at most `spacing` apart between them."""
    points = [tuple(map(float, corners[0]))]
    for start, end in pairwise(corners):
        count = math.ceil(math.dist(start, end) / spacing - 1e-9)
        points += map(tuple, np.linspace(start, end, count + 1)[1:].tolist())
    return points


def lattice_path(rng, edges=30):
    """Return a path from (0, 0) on a lattice of 16 directions, with odd edges at both ends."""

    def odd_edge():
        return rng.uniform(0, 0.5) ** 2 * 1j ** rng.uniform(0, 4)

    points, direction = [0j, odd_edge()], rng.randrange(16)
    for _ in range(edges):
        direction += rng.choice([0] * 12 + [1, -1, 1, -1, 2, -2, 3, -4, 6, 8])
        points.append(points[-1] + 0.25 * _DIRECTIONS[direction % 16])
    return [(point.real, point.imag) for point in [*points, points[-1] + odd_edge()]]


def walls_of(*boxes):
    """Return walls from (-1, -2) to (5, 2) that fill boxes of (left, bottom, right, top)."""
    cells = np.zeros((80, 120), dtype=np.int8)
    for box in boxes:
        left, bottom, right, top = np.rint(np.add(box, (1, 2, 1, 2)) * 20).astype(int)
        cells[bottom:top, left:right] = 100
    return Walls(OccupancyMap(cells, 0.05, Pose(-1, -2)))


class GrantedRobot:
    """Starts at (0, 0) with the direct drivers.

    Args:
        has_inertia: The base does 2 m/s² and 8 rad/s², and obeys one step late.
        noise: The standard deviation of its pose, in metres and radians.
        wheel_error: The share by which its right wheel is too fast, and its left too slow.

    Attributes:
        obeys: Turns a command into what the base makes of it.
        trace: Where it has really been after each step.
    """

    def __init__(
        self,
        *,
        yaw=0.0,
        speed=0.5,
        turn_speed=1.5,
        has_inertia=False,
        noise=0.0,
        wheel_error=0.0,
        walls=None,
        seed=0,
        **options,
    ):
        self.body = Body(Pose(0, 0, yaw), 0.2, walls)
        self.world_model = WorldModel("r", 0.2)
        self.world_model.walls = walls
        self.obeys = lambda velocity: velocity
        self.now = 0.0
        self.trace = []
        self.session, self.epoch = 7, 0
        self._revision = self._order_revision = self._beats = self._runs = 0
        self._speeds = {"speed": speed, "turn_speed": turn_speed}
        self._has_inertia, self._noise, self._wheel_error = has_inertia, noise, wheel_error
        self._rng = random.Random(seed)
        self._options = {"worker": TimedWork(), **options}
        self._velocity = self._late_command = STANDSTILL
        self.restart()

    def restart(self):
        """Start a new follower."""
        self.command = STANDSTILL
        self._runs += 1
        self.driver, grant_driver = self._make_drivers()
        self.follower = Follower(
            "r", self.driver, session=self._runs, grant_driver=grant_driver, **self._options
        )

    def _make_drivers(self):
        options = {**self._speeds, "world_model": self.world_model}
        path_driver = DirectPathDriver(self.send, **options)
        return DirectDriver(self.send, **options), GrantDriver(path_driver, path_driver.limits())

    @property
    def position(self):
        return self.body.pose.position

    @property
    def progress(self):
        return self.follower.next_progress(self.body.pose)

    @property
    def outcomes(self):
        return [report.outcome for report in self.follower.reports]

    def order(self, *stops, is_coordinated=True, **fields):
        self._order_revision += 1
        revision = self._order_revision
        order = RouteOrder(
            "r", self.session, revision, stops, is_coordinated=is_coordinated, **fields
        )
        self.follower.receive_order(order, self.now)
        self.beat()

    def beat(self):
        self._beats += 1
        heartbeat = Heartbeat(self.session, self._beats, 1e6, {"r": self._order_revision})
        self.follower.receive_heartbeat(heartbeat, self.now)

    def next_grant(self, points=(), **fields):
        """Return a grant of the present epoch, without sending it."""
        self._revision += 1
        header = "r", self.session, self.follower.session, self._revision, self.epoch
        return Grant(*header, points=tuple(points), **fields)

    def grant(self, points=(), **fields):
        return self.follower.receive_grant(self.next_grant(points, **fields), self.now)

    def recall(self):
        """Begin an epoch, and run until the robot has confirmed it."""
        self.epoch += 1
        self.grant()
        assert self.run_until(self.has_confirmed, 10)

    def has_confirmed(self):
        return (self.progress.grant_session, self.progress.epoch) == (self.session, self.epoch)

    def begin(self, points, *stops, **fields):
        """Order `stops`, and grant `points` in a new epoch, with the first stop as their goal."""
        self.order(*stops)
        self.recall()
        assert self.grant(points, goal=stops[0].pose.position if stops else None, **fields)

    def run_until(self, condition, seconds=300):
        """Step until `condition()` holds. Return whether it did within `seconds`."""
        for _ in range(round(seconds / STEP)):
            self.step()
            if condition():
                return True
        return False

    def run(self, seconds):
        self.run_until(lambda: False, seconds)

    def step(self):
        self.now += STEP
        pose = self.body.pose
        if self._noise:
            pose = Pose(*(self._rng.gauss(v, self._noise) for v in (pose.x, pose.y, pose.yaw)))
        self.follower.step(self.now, pose)
        self._move()
        self.trace.append(self.position)

    def widest_from(self, points):
        path = Polyline(points)
        return max(path.project(position)[1] for position in self.trace)

    def send(self, velocity):
        self.command = velocity

    def _move(self):
        wanted = self.obeys(self.command)
        if self._has_inertia:
            wanted, self._late_command = self._late_command, wanted
            changes = zip(self._velocity, wanted, (2 * STEP, 8 * STEP), strict=True)
            wanted = Velocity(
                *(min(max(new, old - most), old + most) for old, new, most in changes)
            )
        self._velocity = linear, angular = wanted
        # The wheels are 0.4 m apart.
        self.body.command(Velocity(linear, angular + self._wheel_error * linear / 0.2))
        self.body.move(STEP)
