"""Drive a differential base along the planned leg, clear of the map's walls and of other robots."""

import math
from collections.abc import Callable, Sequence

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.intent import LOWEST_LEVEL, Intent
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.driver import BASE_FAULT
from cmrta_ros.following.drivers.direct.base_check import BaseCheck
from cmrta_ros.following.drivers.direct.conflict_resolver import DirectConflictResolver
from cmrta_ros.following.drivers.direct.controller import PathController, SpeedLimit
from cmrta_ros.following.drivers.direct.tracked_path import LEG_TOLERANCE, join_leg
from cmrta_ros.following.drivers.pose_history import PoseHistory
from cmrta_ros.following.drivers.progress_checker import ProgressChecker
from cmrta_ros.following.drivers.queueing import QueueingDriver
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import DONE, Outcome, Stop


class DirectDriver(QueueingDriver):
    """A `Driver` that passes each velocity to `command`.

    When a drive times out with no known obstacle, it first runs a `BaseCheck`. If that fails, the
    stop is not to blame: there is no outcome, and the driver has a `fault` for a while. If it
    passes, a drive that stalled is tried once more.

    Args:
        speed: The most metres per second.
        turn_speed: The most radians per second.
        stall_timeout: The seconds for which the robot may get no further.
        traffic_timeout: The seconds for which other robots may keep it from getting nearer.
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
        super().__init__(world_model)
        self._command = command
        self._controller = PathController(speed, turn_speed)
        # Turning round gets the robot no nearer, and is no stall.
        self._stall_timeout = stall_timeout + math.pi / turn_speed
        self._traffic_timeout = traffic_timeout
        self._progress = self._new_progress_checker()
        self._history = PoseHistory()
        self._stop: Stop | None = None
        # None while the robot knows no safe path onto its leg.
        self._resolver: DirectConflictResolver | None = None
        self._velocity = STANDSTILL
        self._is_driving = self._has_left_leg = False
        self._now = -math.inf
        self._base_check: BaseCheck | None = None
        self._pending_failure: Outcome | None = None
        self._retried: Stop | None = None
        self._backoff = Backoff()

    def fault(self, now: float) -> str:
        """Return `BASE_FAULT` for a while after a failed base check, and else ""."""
        return self._backoff.reason(now)

    def _drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._history.add(pose.position)
        self._set_goal(stop, pose.position)
        seconds = now - self._now if self._is_driving else 0.0
        self._is_driving, self._now = True, now
        if self._base_check:
            return self._check_base(self._base_check, pose, seconds)
        resolver = self._resolver
        if resolver is None:
            return self._wait_for_leg(seconds)
        velocity = self._steer(resolver, stop, pose, seconds)
        if velocity is None:
            self._backoff.reset()
            self._has_left_leg = False
            return self._finish(DONE)
        if not (self._progress.is_stalled or self._progress.is_held_up):
            self._send(velocity)
            return None
        self._pending_failure = Outcome("failed", self._failure_reason(resolver))
        if resolver.planner.is_blocked:
            return self._finish(self._pending_failure)
        self._base_check = BaseCheck(self._controller, pose)
        return self._check_base(self._base_check, pose, 0.0)

    def _make_way(self, pose: Pose, now: float) -> bool:
        position, speed = pose.position, self._controller.speed
        self._history.add(position)
        if not (self._is_driving and self._resolver):
            here = Polyline([position])
            self._resolver = DirectConflictResolver(
                self.world_model, speed, here, level=LOWEST_LEVEL
            )
        self._stop = self._base_check = None
        self._is_driving = self._has_left_leg = True
        resolver = self._resolver
        resolver.update(position, now)
        if resolver.yields_to and not resolver.path.is_finished(position):
            limit = self._speed_limit(self.world_model.neighbours_in_reach(position, speed, now))
            self._send(self._controller.follow(resolver.path, pose, limit))
        else:
            self._send(STANDSTILL)
        if not resolver.yields_to and resolver.planner.path.remaining:
            # It stays where it has got to, and does not go back.
            resolver.replace_leg(Polyline([position]))
        return bool(resolver.yields_to)

    def _halt(self) -> None:
        """Command a standstill. The next `drive` to the same stop goes on with its timeouts."""
        self._is_driving = False
        self._send(STANDSTILL)

    def _blocker(self, now: float) -> str:
        obstacle = self._resolver.planner.obstacle if self._resolver else None
        return obstacle.intent.robot if obstacle else ""

    def _moving_intent(self, pose: Pose) -> Intent | None:
        resolver, world_model = self._resolver, self.world_model
        if not (self._is_driving and resolver):
            return None
        stays = resolver.must_wait or self._base_check
        return Intent(
            world_model.robot,
            pose,
            world_model.radius,
            speed=self._velocity.linear,
            top_speed=self._controller.speed,
            way=(pose.position, *([] if stays else resolver.announced_corners()[1:])),
            rank=resolver.rank,
            stands_for=0.0,
        )

    def _send(self, velocity: Velocity) -> None:
        self._velocity = velocity
        self._command(velocity)

    def _finish(self, outcome: Outcome | None) -> Outcome | None:
        """Halt and forget the drive. With no outcome, the next `drive` begins it afresh."""
        self._halt()
        self._stop = self._base_check = self._retried = None
        return outcome

    def _new_progress_checker(self) -> ProgressChecker:
        return ProgressChecker(
            speed=self._controller.speed,
            stall_timeout=self._stall_timeout,
            traffic_timeout=self._traffic_timeout,
        )

    def _set_goal(self, stop: Stop, position: Point) -> None:
        """Make a path along the leg of `stop`, unless the robot is already driving that leg."""
        before, self._stop = self._stop, stop
        is_same_place = before is not None and stop.pose.position == before.pose.position
        if not (before and is_same_place and stop.is_same_goal(before)):
            self._progress = self._new_progress_checker()
            self._resolver = self._base_check = None
        elif stop.leg == before.leg and self._resolver and self._is_driving:
            return
        leg = Polyline([*(stop.leg or [position]), stop.pose.position])
        arc_length, distance = leg.project(position)
        may_plan = self.world_model.avoids_walls or self._has_left_leg
        plans_own_path = may_plan and distance > LEG_TOLERANCE
        path: Polyline | None = Polyline(leg.corners_between(arc_length))
        if not plans_own_path:
            path = join_leg(leg, position, self._history)
        if path is None:
            self._resolver = None
            return
        if self._resolver:
            self._resolver.replace_leg(path)
        else:
            self._resolver = DirectConflictResolver(self.world_model, self._controller.speed, path)
        if plans_own_path:
            self._resolver.planner.request_replan()

    def _wait_for_leg(self, seconds: float) -> Outcome | None:
        """Stand until the allocator sends a leg from here, as it does for a robot that strays."""
        self._progress.update(seconds, 0.0, is_waiting=False, is_in_traffic=False)
        if self._progress.is_stalled or self._progress.is_held_up:
            reason = "its planned way does not start where it is"
            return self._finish(Outcome("handed_back", reason))
        self._send(STANDSTILL)
        return None

    def _steer(
        self, resolver: DirectConflictResolver, stop: Stop, pose: Pose, seconds: float
    ) -> Velocity | None:
        """Return the next command, or None on arrival."""
        position, speed = pose.position, self._controller.speed
        neighbours = self.world_model.neighbours_in_reach(position, speed, self._now)
        resolver.update(position, self._now)
        self._has_left_leg |= resolver.planner.has_detoured
        self._update_progress(resolver, pose, neighbours, seconds)
        if not resolver.must_wait and not resolver.path.is_finished(position):
            return self._controller.follow(resolver.path, pose, self._speed_limit(neighbours))
        if not resolver.leads_to_goal:
            return STANDSTILL
        return self._controller.turn_to(stop.pose.yaw or 0.0, pose) if stop.use_heading else None

    def _speed_limit(self, neighbours: Sequence[Neighbour]) -> SpeedLimit:
        world_model, top_speed = self.world_model, self._controller.speed

        def limit(position: Point, heading: float, speed: float) -> float:
            speed = world_model.robot_speed_limit(neighbours, position, heading, speed)
            return world_model.wall_speed_limit(position, heading, speed, top_speed=top_speed)

        return limit

    def _update_progress(
        self,
        resolver: DirectConflictResolver,
        pose: Pose,
        neighbours: Sequence[Neighbour],
        seconds: float,
    ) -> None:
        planner = resolver.planner
        transient = [other for other in neighbours if other.intent.stands_for < math.inf]
        speed, heading = self._controller.speed, pose.yaw or 0.0
        allowed = self.world_model.robot_speed_limit(transient, pose.position, heading, speed)
        is_waiting = (
            bool(resolver.yields_to)
            or (planner.obstacle is not None and planner.obstacle.intent.stands_for < math.inf)
            or allowed < speed / 2
        )
        self._progress.update_motion(seconds, pose, self._velocity)
        self._progress.update(
            seconds,
            planner.path.remaining,
            is_waiting=is_waiting,
            is_in_traffic=is_waiting or planner.has_detoured,
        )

    def _check_base(self, check: BaseCheck, pose: Pose, seconds: float) -> Outcome | None:
        """Take one step of `check`. Return the drive's failure if the base passes a last time."""
        limit = self._speed_limit(self.world_model.neighbours(self._now))
        velocity = check.step(pose, seconds, limit)
        if not check.is_finished:
            self._send(velocity)
            return None
        if not check.has_passed:
            self._backoff.begin(BASE_FAULT, self._now)
            return self._finish(None)
        self._backoff.reset()
        stop = self._stop
        was_retried = stop and self._retried and stop.is_same_goal(self._retried)
        if was_retried or not self._progress.is_stalled:
            return self._finish(self._pending_failure)
        # A fault of the base may have ended just before the check.
        self._finish(None)
        self._retried = stop
        return None

    def _failure_reason(self, resolver: DirectConflictResolver) -> str:
        planner = resolver.planner
        where = f"{planner.path.remaining:.1f} m before the target"
        if planner.obstacle:
            return f"there is no way past {planner.obstacle.intent.robot}, {where}"
        if planner.is_blocked:
            return f"there is no way wide enough for a radius of {self.world_model.radius:g} m"
        if self._progress.is_stalled:
            return f"stuck {where}"
        return f"held up by {resolver.yields_to or 'other robots'} for too long, {where}"
