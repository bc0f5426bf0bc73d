"""Drive a differential base along a granted stretch."""

import math
from collections.abc import Callable, Collection

from cmrta_ros.following.avoidance.world_model import WorldModel
from cmrta_ros.following.drivers.direct.stretch_tracking import (
    DECELERATION,
    TURN_ACCELERATION,
    reference,
)
from cmrta_ros.following.drivers.direct.wall_guard import WallGuard
from cmrta_ros.following.drivers.uncoordinated import speed_among
from cmrta_ros.following.grants import Hindrance, Stretch
from cmrta_ros.following.grants.margins import DIRECT_MARGIN, MIN_MARGIN
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DrivingLimits

# Metres before a stop at which it has been reached, and the same if a wall is in the way.
_TOLERANCE = 0.015
_TOLERANCE_AT_A_WALL = MIN_MARGIN
_HEADING_TOLERANCE = 0.05
# Seconds: until a command takes effect, and the usual and the longest step that is allowed for.
_LATENCY = 0.05
_USUAL_STEP = 0.05
_MAX_STEP = 1.0
# Radians per second for each radian of error, and the most of an error to correct in one lag.
_TURN_GAIN = 6.0
_MAX_CORRECTION = 0.7
# Metres that the robot may drift sideways while it turns away a heading error. With an error of
# more radians than the second, it turns on the spot.
_MAX_DRIFT = 0.02
_MAX_HEADING_ERROR = 0.6
# The robot needs a grant of so many seconds at its speed, and of at least so many metres.
_LOOKAHEAD_TIME = 2.0
_MIN_LOOKAHEAD = 1.0


class DirectPathDriver:
    """A `PathDriver` that passes each velocity to `command`. The arguments are `DirectDriver`'s.

    It expects a base that can do 2 m/s² and 8 rad/s², and leaves it to the base to limit those.
    """

    def __init__(
        self,
        command: Callable[[Velocity], object],
        *,
        speed: float,
        turn_speed: float = 1.5,
        stall_timeout: float = 15.0,
        traffic_timeout: float = 90.0,
        world_model: WorldModel | None = None,
    ) -> None:
        self.top_speed = speed
        self.speed = 0.0
        self.stall_timeout = stall_timeout
        self.traffic_timeout = traffic_timeout
        self._command = command
        self._turn_speed = turn_speed
        self._world_model = world_model or WorldModel()
        self._walls = WallGuard(self._world_model)
        self._stepped_at: float | None = None
        self._step = _USUAL_STEP

    def limits(self, *, radius: float = 0.0, margin: float = DIRECT_MARGIN) -> DrivingLimits:
        """Return what to tell the allocator of a robot with this driver."""
        braking = self.top_speed**2 / DECELERATION
        lookahead = max(_MIN_LOOKAHEAD, _LOOKAHEAD_TIME * self.top_speed, braking)
        return DrivingLimits(radius, margin, self._turn_speed, lookahead)

    def follow(
        self, stretch: Stretch, pose: Pose, now: float, uncoordinated: Collection[str]
    ) -> Hindrance | None:
        """Send the next velocity along `stretch`. Return the robot that it brakes for, if any."""
        self._time_step(now)
        speed, hindrance = self.top_speed, None
        if uncoordinated:
            speed, hindrance = speed_among(
                self._world_model,
                uncoordinated,
                pose.position,
                pose.yaw or 0.0,
                speed=speed,
                now=now,
            )
        self._steer(stretch, pose, speed)
        return hindrance

    def brake(self, stretch: Stretch, pose: Pose, now: float) -> bool:
        """Send a lower velocity along `stretch`, or return True if none is left."""
        self._time_step(now)
        speed = self.speed - DECELERATION * self._step
        if speed > 0:
            self._steer(stretch, pose, speed)
        return speed <= 0

    def turn_to(self, heading: float, pose: Pose, now: float) -> bool:
        """Send the next velocity of a turn on the spot. Return whether it faces `heading`."""
        self._time_step(now)
        error = math.remainder(heading - (pose.yaw or 0.0), math.tau)
        is_facing = abs(error) <= _HEADING_TOLERANCE
        self._send(0.0, 0.0 if is_facing else self._turn_rate(error))
        return is_facing

    def halt(self) -> None:
        """Command a standstill."""
        self.speed, self._stepped_at = 0.0, None
        self._command(STANDSTILL)

    def may_move(self, now: float) -> bool:
        """Return False, since the last command is the only one."""
        return False

    def fault(self, now: float) -> str:
        """Return "", since only a test drive shows a fault of the base."""
        return ""

    def _time_step(self, now: float) -> None:
        if self._stepped_at is not None:
            # Steps come unevenly, and the command must suit the longer ones.
            seconds = min(now - self._stepped_at, _MAX_STEP)
            self._step += (seconds - self._step) * (0.5 if seconds > self._step else 0.1)
        self._stepped_at = now

    def _steer(self, stretch: Stretch, pose: Pose, top_speed: float) -> None:
        position, yaw, lag = (pose.x, pose.y), pose.yaw or 0.0, self._step + _LATENCY
        heading, curvature, speed, stop = reference(
            stretch,
            position,
            speed=top_speed,
            turn_speed=self._turn_speed,
            present_speed=self.speed,
            lag=lag,
        )
        is_near_wall = self._walls.is_near(stretch, position, speed, lag)
        is_at_wall = is_near_wall and self._walls.blocks(position, heading)
        if stop:
            left = stop.arc_length - stretch.travelled
            is_within_reach = max(left, math.dist(position, stop.point)) <= _TOLERANCE_AT_A_WALL
            if left <= _TOLERANCE or (is_at_wall and is_within_reach):
                stretch.reach(stop)
                if stretch.ahead:
                    self._steer(stretch, pose, top_speed)
                return
        if is_at_wall:
            heading, curvature = self._walls.heading_along(position, heading), 0.0
        error = math.remainder(heading - yaw, math.tau)
        speed = min(speed, self._speed_with(abs(error)))
        if is_near_wall:
            speed = self._walls.speed_limit(position, yaw, speed, lag)
        self._send(speed, speed * curvature + self._turn_rate(error))

    def _speed_with(self, error: float) -> float:
        """Return the speed at which the robot drifts little while it turns `error` away."""
        if error >= _MAX_HEADING_ERROR:
            return 0.0
        drift_per_speed = error * max(error / (2 * self._turn_speed), 1 / _TURN_GAIN)
        drift = _MAX_DRIFT * (1 - error / _MAX_HEADING_ERROR)
        return drift / drift_per_speed if drift_per_speed else math.inf

    def _turn_rate(self, error: float) -> float:
        gain = min(_TURN_GAIN, _MAX_CORRECTION / (self._step + _LATENCY))
        rate = min(gain * abs(error), math.sqrt(2 * TURN_ACCELERATION * abs(error)))
        return math.copysign(rate, error)

    def _send(self, linear: float, angular: float) -> None:
        self.speed = linear
        self._command(Velocity(linear, max(-self._turn_speed, min(angular, self._turn_speed))))
