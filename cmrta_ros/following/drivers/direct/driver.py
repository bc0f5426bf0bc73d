"""Drive a differential base along the planned leg, clear of the map's walls and of other robots."""

import math
from collections.abc import Callable, Sequence

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.avoidance.world_model import Neighbour
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.drivers.direct.base_check import BaseCheck
from cmrta_ros.following.drivers.direct.conflict_resolver import DirectConflictResolver
from cmrta_ros.following.drivers.direct.controller import (
    PathController,
    SpeedLimit,
)
from cmrta_ros.following.drivers.pose_history import ON_LEG, PoseHistory
from cmrta_ros.following.drivers.progress_checker import ProgressChecker
from cmrta_ros.following.drivers.stationary import stationary_intent
from cmrta_ros.following.follower import Follower
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import DONE, Outcome, Stop

BASE_FAULT = "its base does not move when told to: check its motors, its stop switch and cmd_vel"


class DirectDriver:
    """A `Driver` that hands each velocity to `command`.

    It fails a stop when it has got no further in `stall_timeout` seconds of driving, or when other
    robots have kept it from getting nearer for `traffic_timeout` seconds. Unless it knows of
    something that there is no way past, it first checks that the base obeys. If that does not, the
    stop is not at fault: there is no outcome, and the driver has `trouble` for a while. If it
    does, a drive that stalled is tried once more.

    Attributes:
        world_model: Keep it told of the map and the other robots, on the clock of `drive`.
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
        self.world_model = world_model or WorldModel()
        self._command = command
        self._helm = PathController(speed, turn_speed)
        # Turning round gets the robot no nearer, and is no stall.
        self._stall_timeout = stall_timeout + math.pi / turn_speed
        self._traffic_timeout = traffic_timeout
        self._patience = self._new_patience()
        self._trail = PoseHistory()
        self._stop: Stop | None = None
        self._pilot: DirectConflictResolver | None = None
        self._velocity = STANDSTILL
        self._is_driving = False
        self._last_time = -math.inf
        self._check: BaseCheck | None = None
        self._failure: Outcome | None = None
        self._retried: Stop | None = None
        self._backoff = Backoff()

    def fault(self, now: float) -> str:
        return self._backoff.reason(now)

    def halt(self) -> None:
        self._is_driving = False
        self._send(STANDSTILL)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._trail.add(pose.position)
        self._aim_for(stop, pose.position)
        seconds = now - self._last_time if self._is_driving else 0.0
        self._is_driving, self._last_time = True, now
        if self._check:
            return self._check_base(self._check, pose, seconds)
        if self._pilot is None:
            # A new route, with a leg from here, follows whatever left the robot off this one.
            self._patience.note(seconds, 0.0, is_waiting=False, is_in_traffic=False)
            velocity: Velocity | None = STANDSTILL
        else:
            velocity = self._steer(self._pilot, stop, pose, seconds)
        if velocity and not (self._patience.is_stalled or self._patience.is_worn_out):
            self._send(velocity)
            return None
        if velocity is None:
            self._backoff.reset()
            return self._end(DONE)
        if self._pilot is None:
            return self._end(Outcome("handed_back", "its planned way does not start where it is"))
        failure = self._failure = Outcome("failed", self._why_failed(self._pilot))
        if self._pilot.detours.is_blocked:
            return self._end(failure)
        self._check = BaseCheck(self._helm, pose)
        return self._check_base(self._check, pose, 0.0)

    def intent(self, pose: Pose, follower: Follower) -> Intent:
        """Return what the other robots should be told."""
        robot, radius = self.world_model.robot, self.world_model.radius
        if self._is_driving and self._pilot:
            way = (pose.position, *self._pilot.way().corners_between(0.0)[1:])
            way = way[:1] if self._pilot.must_wait or self._check else way
            speeds = self._velocity.linear, self._helm.speed
            return Intent(robot, pose, radius, *speeds, way, self._pilot.rank, stands_for=0.0)
        return stationary_intent(self.world_model, pose, follower, last_driven=self._last_time)

    def _send(self, velocity: Velocity) -> None:
        self._velocity = velocity
        self._command(velocity)

    def _end(self, outcome: Outcome | None) -> Outcome | None:
        """Stand and forget the drive. With no outcome, the next `drive` begins it afresh."""
        self.halt()
        self._stop = self._check = self._retried = None
        return outcome

    def _check_base(self, check: BaseCheck, pose: Pose, seconds: float) -> Outcome | None:
        limit = self._speed_limit(self.world_model.neighbours(self._last_time))
        velocity = check.steer(pose, seconds, limit)
        if not check.is_over:
            self._send(velocity)
            return None
        if not check.has_passed:
            self._backoff.begin(BASE_FAULT, self._last_time)
            return self._end(None)
        self._backoff.reset()
        stop = self._stop
        was_retried = stop and self._retried and stop.is_same_goal(self._retried)
        if was_retried or not self._patience.is_stalled:
            return self._end(self._failure)
        # A fault of the base may have ended just before the check.
        self._end(None)
        self._retried = stop
        return None

    def _speed_limit(self, neighbours: Sequence[Neighbour]) -> SpeedLimit:
        bodies = [other.body for other in neighbours]
        return lambda place, heading: min(
            self.world_model.speed_among(bodies, place, heading),
            self.world_model.speed_by_walls(place, heading, self._helm.speed),
        )

    def _new_patience(self) -> ProgressChecker:
        return ProgressChecker(
            speed=self._helm.speed,
            stall_timeout=self._stall_timeout,
            traffic_timeout=self._traffic_timeout,
        )

    def _aim_for(self, stop: Stop, here: Point) -> None:
        before, self._stop = self._stop, stop
        if before is None or not stop.is_same_goal(before):
            self._patience, self._pilot, self._check = self._new_patience(), None, None
        elif stop.leg == before.leg and self._pilot and self._is_driving:
            return
        leg = Polyline([*(stop.leg or [here]), stop.pose.position])
        finds_own_way = self.world_model.checks_legs and leg.project(here)[1] > ON_LEG
        track = leg if finds_own_way else self._trail.way_along(leg, here)
        if track is None:
            self._pilot = None
            return
        if self._pilot:
            self._pilot.take_leg(track)
        self._pilot = self._pilot or DirectConflictResolver(
            self.world_model, self._helm.speed, track
        )
        if finds_own_way:
            self._pilot.detours.go_astray()

    def _steer(
        self, pilot: DirectConflictResolver, stop: Stop, pose: Pose, seconds: float
    ) -> Velocity | None:
        """Return how to move, or None on arrival."""
        here, neighbours = pose.position, self.world_model.neighbours(self._last_time)
        pilot.update(here, neighbours, self._last_time)
        self._note_progress(pilot, pose, neighbours, seconds)
        if not pilot.must_wait and not pilot.course.is_over(here):
            return self._helm.along(pilot.course, pose, self._speed_limit(neighbours))
        if not pilot.is_on_its_way:
            return STANDSTILL
        return self._helm.towards(stop.pose.yaw or 0.0, pose) if stop.use_heading else None

    def _note_progress(
        self,
        pilot: DirectConflictResolver,
        pose: Pose,
        neighbours: Sequence[Neighbour],
        seconds: float,
    ) -> None:
        obstacle = pilot.detours.obstacle
        transient = [o.body for o in neighbours if o.intent.stands_for < math.inf]
        allowed = self.world_model.speed_among(transient, pose.position, pose.yaw or 0.0)
        is_waiting = (
            bool(pilot.yields_to)
            or (obstacle is not None and obstacle.intent.stands_for < math.inf)
            or allowed < self._helm.speed / 2
        )
        self._patience.note_motion(seconds, pose, self._velocity)
        self._patience.note(
            seconds,
            pilot.detours.course.left,
            is_waiting=is_waiting,
            is_in_traffic=is_waiting or pilot.detours.is_diverted,
        )

    def _why_failed(self, pilot: DirectConflictResolver) -> str:
        detours = pilot.detours
        where = f"{detours.course.left:.1f} m before the target"
        if detours.obstacle:
            return f"there is no way past {detours.obstacle.intent.robot}, {where}"
        if detours.is_blocked:
            return f"there is no way wide enough for a radius of {self.world_model.radius:g} m"
        if self._patience.is_stalled:
            return f"stuck {where}"
        return f"held up by {pilot.yields_to or 'other robots'} for too long, {where}"
