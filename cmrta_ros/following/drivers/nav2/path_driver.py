"""Drive a granted stretch by Nav2's FollowPath action, with a path that ends where the grant does.

NavigateToPose would plan a way of its own, and spin and back up to recover.
"""

import math
from collections.abc import Collection

from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.drivers.nav2.driver import DEFAULT_SPEED
from cmrta_ros.following.drivers.nav2.goals import SETTLING_TIME, GoalResult
from cmrta_ros.following.drivers.nav2.path_goals import FollowPathAction, PathGoals
from cmrta_ros.following.drivers.nav2.sections import section_end, section_path
from cmrta_ros.following.drivers.progress_checker import has_moved
from cmrta_ros.following.drivers.uncoordinated import speed_among
from cmrta_ros.following.grants import Hindrance, Stretch
from cmrta_ros.following.grants.margins import NAV2_MARGIN
from cmrta_ros.following.grants.stretch import Vertex
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DrivingLimits

# Metres from the end of its path at which Nav2's stock controller begins to slow down.
_GOAL_APPROACH = 1.4
# Seconds of driving before that at which a longer path is sent, and the least between two paths.
_EXTENSION_TIME = 1.5
_MIN_GOAL_PERIOD = 0.3
# Seconds for which a robot may move less than so many metres and radians near the end of its path.
_STILL_TIME = 1.5
_MIN_MOVE, _MIN_TURN = 0.05, 0.2
# The share of the margin by which a path may be moved away from walls.
_SHIFT_SHARE = 0.5
# Metres along the path to the point that the robot is taken to be heading for.
_HEADING_DISTANCE = 0.5
# Radians. MPPI would turn further than this by an arc, and leave the margin.
_MAX_HEADING_ERROR = 1.0


class Nav2PathDriver:
    """A `PathDriver`. An abort that is the path's fault is a hindrance, and the path is sent again.

    Args:
        margin: The metres from the end of a path within which Nav2's success counts.
        speed: The metres per second that the robot is expected to drive at.
        turn_speed: Likewise, in radians per second.
        feedback_timeout, takeover_time: As for `Nav2Driver`.
    """

    def __init__(
        self,
        action: FollowPathAction,
        *,
        margin: float = NAV2_MARGIN,
        speed: float = DEFAULT_SPEED,
        turn_speed: float = 1.5,
        stall_timeout: float = 15.0,
        traffic_timeout: float = 90.0,
        feedback_timeout: float = 5.0,
        takeover_time: float = 30.0,
        world_model: WorldModel | None = None,
    ) -> None:
        self.top_speed = speed
        self.speed = 0.0
        self.stall_timeout = stall_timeout
        self.traffic_timeout = traffic_timeout
        self._action = action
        self._goals = PathGoals(action, feedback_timeout=feedback_timeout)
        self._margin = margin
        self._turn_speed = turn_speed
        self._takeover_time = takeover_time
        self._world_model = world_model or WorldModel()
        self._extension_distance = _GOAL_APPROACH + _EXTENSION_TIME * speed
        # The end of the path, or the heading of the turn, that Nav2 was given last.
        self._target: Vertex | float | None = None
        self._succeeded_at: float | None = None
        # Where and when the robot was last seen to move, or was given its path.
        self._moved = Pose(0, 0), -math.inf
        self._hindrance: Hindrance | None = None
        self._backoff = Backoff()
        self._restarts = action.restarts
        self._taken_over_at = -math.inf

    def limits(self, *, radius: float = 0.0) -> DrivingLimits:
        """Return what to tell the allocator of a robot with this driver."""
        lookahead = self._extension_distance + _EXTENSION_TIME * self.top_speed
        return DrivingLimits(radius, self._margin, self._turn_speed, lookahead)

    def follow(
        self, stretch: Stretch, pose: Pose, now: float, uncoordinated: Collection[str]
    ) -> Hindrance | None:
        """Keep Nav2 on the next section of `stretch`. Return why it does not drive, if known."""
        self._update(now)
        if isinstance(self._target, Vertex) and self._succeeded_at is not None:
            self._check_arrival(stretch, self._target, pose, now - self._succeeded_at, now)
            return None
        if uncoordinated and (robot := self._robot_ahead(uncoordinated, stretch, pose, now)):
            self.halt()
            return robot
        if self._turn_to_path(stretch, pose, now):
            return self._hindrance
        end = section_end(stretch)
        if self._is_path_due(stretch, end, pose, now) and self._goals.may_send(now):
            max_shift = _SHIFT_SHARE * self._margin
            self._send(section_path(stretch, end, self._world_model, max_shift=max_shift), end, now)
            self._moved = pose, now
        return self._hindrance

    def brake(self, stretch: Stretch, pose: Pose, now: float) -> bool:
        """Return True, since Nav2 brakes as it sees fit once its goal is cancelled."""
        return True

    def turn_to(self, heading: float, pose: Pose, now: float) -> bool:
        """Have Nav2 turn on the spot. Return whether it has come within its yaw tolerance."""
        self._update(now)
        if self._target == heading and self._succeeded_at is not None:
            return True
        if (self._target != heading or not self._goals.is_active) and self._goals.may_send(now):
            # Some controllers refuse a path of one pose.
            self._send((Pose(pose.x, pose.y, heading),) * 2, heading, now)
        return False

    def halt(self) -> None:
        """Cancel the goal."""
        self._goals.cancel()
        self.speed, self._target, self._succeeded_at, self._hindrance = 0.0, None, None, None

    def may_move(self, now: float) -> bool:
        """Return whether Nav2 may still be following a path, also one of an earlier follower."""
        return self._goals.may_move(now)

    def fault(self, now: float) -> str:
        """Return why Nav2's controller cannot be used for now, or ""."""
        if self._action.restarts != self._restarts:
            self._restarts = self._action.restarts
            self._backoff.end()
        if not self._action.is_ready():
            hint = "is Nav2's controller server running, on follow_path_action?"
            return f"nothing serves {self._action.name}, which traffic needs: {hint}"
        if now - self._taken_over_at <= self._takeover_time:
            wait = f"it is left alone until {self._takeover_time:g} s afterwards"
            return f"someone else has cancelled its Nav2 goal: {wait}"
        return self._backoff.reason(now)

    def resume(self) -> None:
        """End the wait after a fault, or after someone else's cancel."""
        self._backoff.end()
        self._taken_over_at = -math.inf

    def _update(self, now: float) -> None:
        match self._goals.update(now):
            case GoalResult("arrived"):
                self._succeeded_at, self._hindrance = now, None
            case GoalResult("cancelled"):
                self._taken_over_at = now
            case GoalResult("robot", reason):
                self._backoff.begin(reason, now)
            case GoalResult(_, reason):
                self._hindrance = Hindrance(reason)
        if (speed := self._goals.speed) is not None:
            self.speed = speed

    def _send(self, path: tuple[Pose, ...], target: Vertex | float, now: float) -> None:
        self._goals.send(path, now)
        self._target, self._succeeded_at = target, None

    def _turn_to_path(self, stretch: Stretch, pose: Pose, now: float) -> bool:
        """Turn a robot that would set off facing the wrong way. Return whether that goes on."""
        heading = self._target
        if heading is None:
            distance, heading = _way_ahead(stretch, pose)
            error = math.remainder(heading - (pose.yaw or 0.0), math.tau)
            if distance < _HEADING_DISTANCE / 2 or abs(error) <= _MAX_HEADING_ERROR:
                return False
        return isinstance(heading, float) and not self.turn_to(heading, pose, now)

    def _is_path_due(self, stretch: Stretch, end: Vertex, pose: Pose, now: float) -> bool:
        target = self._target
        if not (self._goals.is_active and isinstance(target, Vertex)):
            return True
        if has_moved(self._moved[0], pose, metres=_MIN_MOVE, radians=_MIN_TURN):
            self._moved = pose, now
        left = target.arc_length - stretch.travelled
        if left <= self._margin and now >= self._moved[1] + _STILL_TIME:
            # Regulated Pure Pursuit stops for good once it finds the robot within the tolerance,
            # even if the goal checker, by another transform, does not. A new path starts it again.
            return True
        is_near = left <= self._extension_distance
        return end is not target and is_near and now >= self._goals.sent_at + _MIN_GOAL_PERIOD

    def _check_arrival(
        self, stretch: Stretch, end: Vertex, pose: Pose, seconds: float, now: float
    ) -> None:
        """Verify a success of `seconds` ago, which the follower's pose may lag behind."""
        distance = math.dist(pose.position, end.point)
        if distance <= self._margin or stretch.reached.arc_length >= end.arc_length:
            stretch.reach(end)
            self._backoff.reset()
        elif seconds < SETTLING_TIME:
            return
        else:
            hint = f"traffic_margin is {self._margin:g} m, and must exceed its xy_goal_tolerance"
            self._backoff.begin(f"Nav2 stops {distance:.2f} m from its path's end: {hint}", now)
        self._target = self._succeeded_at = None

    def _robot_ahead(
        self, robots: Collection[str], stretch: Stretch, pose: Pose, now: float
    ) -> Hindrance | None:
        """Return one of `robots` that the robot would have to slow down for."""
        heading, speed = _way_ahead(stretch, pose)[1], self.top_speed
        _, robot = speed_among(
            self._world_model, robots, pose.position, heading, speed=speed, now=now
        )
        return robot


def _way_ahead(stretch: Stretch, pose: Pose) -> tuple[float, float]:
    """Return the distance and the bearing of the point that a robot at `pose` is to head for."""
    ahead = min(stretch.travelled + _HEADING_DISTANCE, section_end(stretch).arc_length)
    x, y = stretch.point_at(ahead)
    return math.hypot(x - pose.x, y - pose.y), math.atan2(y - pose.y, x - pose.x)
