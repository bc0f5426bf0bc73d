"""A simulated robot with a round body and the direct driver."""

import math
import random
import warnings
from itertools import combinations

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver, DirectPathDriver
from cmrta_ros.following.grants import GrantDriver
from cmrta_ros.following.velocity import STANDSTILL
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError, InputWarning, Pose, Robot
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.protocol import RobotProfile, Stop
from cmrta_ros.sim.headless.battery import Battery, Chargers
from cmrta_ros.sim.headless.body import Body
from cmrta_ros.sim.headless.noise import PoseNoise, WheelNoise
from cmrta_ros.sim.headless.referee import TOUCH
from cmrta_ros.sim.headless.robot import SimulatedRobot
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.visit_log import VisitLog

# Radians a second.
TURN_SPEED = 2.0
# Metres a second. Beyond this, one step overshoots the point that the driver aims at.
_MAX_SPEED = 5.0


class DiscRobot(SimulatedRobot):
    """One robot of a problem. It states its own limits, and stops for good when its range is gone.

    Attributes:
        is_stalled: While it is True, the wheels do not turn.
        waited: The seconds for which it has stood although it had somewhere to drive to, or
            waited for a permit.
        pose_noise: The error of its localisation, if it has any.
        visit_log: Where and when it has really worked and charged.
    """

    def __init__(
        self,
        robot: Robot,
        rng: random.Random,
        *,
        radius: float = DEFAULT_RADIUS,
        walls: Walls | None = None,
        turn_speed: float = TURN_SPEED,
        consumption: float = 1.0,
        chargers: Chargers | None = None,
    ) -> None:
        self.body = Body(Pose(robot.x, robot.y, robot.yaw or 0.0), radius, walls)
        self.is_stalled = False
        self.waited = 0.0
        self.pose_noise: PoseNoise | None = None
        self.visit_log = VisitLog(self)
        self._robot = robot
        self._walls = walls
        self._turn_speed = turn_speed
        battery = Battery(robot, consumption=consumption)
        super().__init__(robot.name, rng, battery=battery, chargers=chargers)

    @property
    def pose(self) -> Pose:
        return self.body.pose

    @property
    def can_drive(self) -> bool:
        """Whether it is alive and has not run flat."""
        return self.is_alive and not self.battery.is_flat

    @property
    def profile(self) -> RobotProfile:
        robot, cargo = self._robot, self.cargo
        capacity = robot.capacity_after_unloading if cargo.has_unloaded else robot.capacity
        return RobotProfile(
            speed=robot.speed,
            capabilities=frozenset(robot.capabilities),
            # One that charges gives its state of charge, so the allocator takes off the reserve.
            range=None if robot.charges else self.battery.range,
            full_range=robot.full_range if robot.charges else None,
            charge_rate=robot.charge_rate if robot.charges else None,
            capacity=max(0.0, capacity - cargo.collected),
            full_capacity=robot.capacity_after_unloading,
            end_by=robot.end_by,
            # The default is left to the allocator's `return_to_start`.
            end=None if robot.end == "start" else robot.end,
        )

    def estimate_pose(self) -> Pose:
        body = self.body
        return self.pose_noise.estimate(body.pose, body.distance) if self.pose_noise else body.pose

    def move(self, seconds: float) -> None:
        before = self.body.pose
        if self.can_drive and not self.is_stalled:
            self._move_body(seconds)
        if self.body.pose is before and self.follower.activity in ("driving", "waiting"):
            self.waited += seconds

    def step(self, now: float, seconds: float) -> None:
        if now < self._robot.busy_for:
            self.follower.unavailable_reason = "it is still busy"
        elif not self.can_drive:
            self.follower.unavailable_reason = "its range is used up"
        else:
            self.follower.unavailable_reason = ""
        super().step(now, seconds)
        self.visit_log.observe(now)

    def intent(self) -> Intent:
        return self.driver.intent(self.estimate_pose(), self.follower)

    def _move_body(self, seconds: float) -> None:
        body, battery = self.body, self.battery
        before, commanded = body.distance, abs(body.velocity.linear) * seconds
        body.move(seconds, max_metres=battery.reach)
        battery.drain(commanded if commanded >= battery.reach else body.distance - before)

    def _record_completion(self, stop: Stop) -> None:
        super()._record_completion(stop)
        self.visit_log.record(stop, self._now)

    def _create_driver(self) -> DirectDriver:
        self.body.command(STANDSTILL)
        world_model = WorldModel(self.name, self.body.radius)
        world_model.walls = self._walls
        self.driver = DirectDriver(
            self.body.command,
            speed=self._robot.speed,
            turn_speed=self._turn_speed,
            world_model=world_model,
        )
        return self.driver

    def _create_grant_driver(self) -> GrantDriver:
        path_driver = DirectPathDriver(
            self.body.command,
            speed=self._robot.speed,
            turn_speed=self._turn_speed,
            world_model=self.driver.world_model,
        )
        return GrantDriver(path_driver, path_driver.limits(radius=self.body.radius))

    def _receive_intent(self, intent: Intent) -> None:
        self.driver.world_model.receive_intent(intent, self.follower.now)


def disc_robots(scenario: Scenario, rng: random.Random) -> list[DiscRobot]:
    """Return the robots of a scenario at their starts, with bodies that stop one another.

    They share one `Chargers`.

    Raises InputError if one would start in touch with a wall or another robot.
    """
    walls = scenario.walls
    if fast := [robot.name for robot in scenario.problem.robots if robot.speed > _MAX_SPEED]:
        warnings.warn(
            f"robot {fast[0]!r} is faster than the {_MAX_SPEED:g} m/s up to which the direct "
            "driver keeps to its path, so it will lose time",
            InputWarning,
            stacklevel=2,
        )
    chargers = Chargers(scenario.problem.stations, scenario.problem.metric)
    robots = [
        DiscRobot(
            robot,
            rng,
            radius=scenario.radius_of(robot.name),
            walls=walls,
            consumption=scenario.consumption,
            chargers=chargers,
        )
        for robot in scenario.problem.robots
    ]
    _check_starts(robots, walls)
    bodies = [robot.body for robot in robots]
    for body in bodies:
        body.neighbours = bodies
    for robot in robots:
        if scenario.wheel_error:
            robot.body.wheel_noise = WheelNoise(rng, scenario.wheel_error, robot.body.radius)
        if scenario.pose_error:
            robot.pose_noise = PoseNoise(rng, scenario.pose_error)
    return robots


def _check_starts(robots: list[DiscRobot], walls: Walls | None) -> None:
    for robot in robots:
        (x, y), radius = robot.pose.position, robot.body.radius
        room = float(walls.distance([(x, y)])[0]) if walls else math.inf
        if room < radius + TOUCH:
            where = f"{room:.2f} m from a wall, but its radius is {radius:g} m"
            raise InputError(
                f"robot {robot.name!r} starts at ({x:g}, {y:g}), "
                f"which is {where if room else 'inside a wall'}"
            )
    for one, other in combinations(robots, 2):
        apart = math.dist(one.pose.position, other.pose.position)
        if apart < (needed := one.body.radius + other.body.radius) + TOUCH:
            raise InputError(
                f"robots {one.name!r} and {other.name!r} start {apart:.2f} m apart, "
                f"but their bodies need more than {needed:g} m"
            )
