"""Drive by one NavigateToPose goal for each stop, and verify each of Nav2's results."""

import math

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.avoidance.intent import LOWEST_LEVEL
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.drivers.nav2.conflict_resolver import Nav2ConflictResolver
from cmrta_ros.following.drivers.nav2.goals import GoalManager, GoalResult, NavigateAction
from cmrta_ros.following.drivers.nav2.mobility_check import MobilityCheck, nearby_targets
from cmrta_ros.following.drivers.pose_history import PoseHistory
from cmrta_ros.following.drivers.queueing import QueueingDriver
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import DONE, Outcome, Stop, leg_length

# Metres per second, for predicting where a robot that states no speed will be.
DEFAULT_SPEED = 0.4
# After finding no path to so many tasks in a row, a robot may be shut into a room.
_MAX_UNREACHED = 2


class Nav2Driver(QueueingDriver):
    """A `Driver`. Only a fault of the target fails a stop; one of the robot becomes its `fault`.

    Args:
        arrival_radius: The metres from the target within which Nav2's success is an arrival.
        timeout: The seconds that a goal may take, with `timeout_per_metre` more for its leg.
        feedback_timeout: The seconds of silence in mid-goal that mean Nav2 has died.
        takeover_time: The seconds for which the robot is left to someone who has used its Nav2.
        traffic_timeout: The seconds for which other robots may keep it from getting nearer.
        speed: The metres per second that the robot is expected to drive at.
    """

    def __init__(
        self,
        action: NavigateAction,
        *,
        arrival_radius: float,
        timeout: float,
        timeout_per_metre: float,
        feedback_timeout: float = 5.0,
        takeover_time: float = 30.0,
        traffic_timeout: float = 90.0,
        speed: float = DEFAULT_SPEED,
        world_model: WorldModel | None = None,
    ) -> None:
        super().__init__(world_model)
        self._action = action
        self._goals = GoalManager(
            action, arrival_radius=arrival_radius, feedback_timeout=feedback_timeout
        )
        self._timeout = timeout
        self._timeout_per_metre = timeout_per_metre
        self._takeover_time = takeover_time
        self._traffic_timeout = traffic_timeout
        self._speed = speed
        self._backoff = Backoff()
        self._restarts = action.restarts
        self._resolver: Nav2ConflictResolver | None = None
        # The stop or the holding point that Nav2 is being sent to.
        self._goal: Stop | None = None
        self._history = PoseHistory()
        self._check: MobilityCheck | None = None
        self._failed_checks = 0
        # The goal with which a mobility check has passed on this drive, if one has.
        self._reachable: Stop | None = None
        # The tasks since the last arrival that it found no path to, and those left to other robots.
        self._unreached: set[str] = set()
        self._deferred: set[str] = set()
        self._takeover = ""
        self._taken_over_at = -math.inf

    def fault(self, now: float) -> str:
        """Return why Nav2 cannot be used for now, or ""."""
        if self._action.restarts != self._restarts:
            self._restarts = self._action.restarts
            self._backoff.end()
        if self._action.pop_takeover():
            self._takeover, self._taken_over_at = "someone else has sent its Nav2 a goal", now
        if not self._action.is_ready():
            return f"nothing serves {self._action.name}: is Nav2 running in this namespace?"
        if now - self._taken_over_at <= self._takeover_time:
            return f"{self._takeover}: it is left alone until {self._takeover_time:g} s afterwards"
        return self._backoff.reason(now)

    def resume(self) -> None:
        """End the wait after a fault, or after a takeover that is over."""
        self._backoff.end()
        self._taken_over_at = -math.inf

    def _drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._history.add(pose.position)
        resolver = self._resolver_for(stop, pose)
        if self._check:
            return self._check_mobility(self._check, stop, pose, now)
        resolver.update(pose.position, self._action.plan, now)
        if resolver.held_up_by:
            return self._finish(Outcome("failed", f"held up by {resolver.held_up_by} for too long"))
        result = self._pursue(resolver, stop, pose, now)
        return self._handle_result(result, resolver, pose) if result else None

    def _make_way(self, pose: Pose, now: float) -> bool:
        self._history.add(pose.position)
        has_yielded = bool(self._resolver and self._resolver.yields_to)
        resolver = self._resolver or self._resolver_for(Stop(pose), pose, level=LOWEST_LEVEL)
        resolver.update(pose.position, (), now)
        if self._pursue(resolver, None, pose, now):
            resolver.end_yield_path(pose.position)
        if has_yielded and not resolver.yields_to:
            # It stays where it has got to, and does not go back.
            self._halt()
        return bool(resolver.yields_to)

    def _halt(self) -> None:
        """Cancel the goal, and forget the drive."""
        self._goals.cancel()
        self._resolver = self._goal = self._check = self._reachable = None

    def _blocker(self, now: float) -> str:
        return self._resolver.impassable_robot(now) if self._resolver else ""

    def _moving_intent(self, pose: Pose) -> Intent | None:
        return self._resolver.intent(pose) if self._resolver and not self._check else None

    def _resolver_for(self, stop: Stop, pose: Pose, *, level: int = 0) -> Nav2ConflictResolver:
        if not (self._resolver and self._resolver.stop.is_same_goal(stop)):
            self._resolver = Nav2ConflictResolver(
                self.world_model,
                stop,
                pose.position,
                speed=self._speed,
                timeout=self._traffic_timeout,
                level=level,
            )
        return self._resolver

    def _pursue(
        self, resolver: Nav2ConflictResolver, stop: Stop | None, pose: Pose, now: float
    ) -> GoalResult | None:
        """Send Nav2 to the holding point, or to `stop` unless it yields. Return any result."""
        holding_point = resolver.holding_point
        goal = Stop(holding_point) if holding_point else None if resolver.yields_to else stop
        if self._goal and not (goal and goal.is_same_goal(self._goal)):
            self._goals.cancel()
        self._goal = goal
        return self._navigate(goal, pose, now) if goal else None

    def _navigate(self, goal: Stop, pose: Pose, now: float) -> GoalResult | None:
        """Return the result of `goal`, or None while it runs or if it ends in a `fault`."""
        metres = leg_length((pose.position, *goal.leg, goal.pose.position))
        timeout = self._timeout + self._timeout_per_metre * metres
        match result := self._goals.navigate(goal, pose, now, timeout=timeout):
            case GoalResult("cancelled"):
                self._takeover = "someone else has cancelled its Nav2 goal"
                self._taken_over_at = now
            case GoalResult("robot", reason):
                self._backoff.begin(reason, now)
            case _:
                return result
        return None

    def _handle_result(
        self, result: GoalResult, resolver: Nav2ConflictResolver, pose: Pose
    ) -> Outcome | None:
        """Return the outcome that `result` gives the drive, or None if the drive goes on."""
        if resolver.yields_to:
            resolver.end_yield_path(pose.position)
            return None
        if result.kind == "arrived":
            self._backoff.reset()
            self._unreached, self._deferred = set(), set()
            return self._finish(DONE)
        resolver.record_failure()
        if resolver.blocker:
            return None
        if result.kind == "target":
            return self._finish(Outcome("failed", result.reason))
        self._begin_mobility_check(pose.position, resolver.stop, result.reason)
        return None

    def _begin_mobility_check(self, position: Point, stop: Stop, reason: str) -> None:
        targets = nearby_targets(self.world_model, self._history, position, stop)
        # Each failed check rotates the targets, or one blocked target would fail them all.
        first = self._failed_checks % len(targets)
        self._check = MobilityCheck(position, targets[first:] + targets[:first], reason)
        if self._reachable:
            self._check.goals.insert(0, self._reachable)

    def _check_mobility(
        self, check: MobilityCheck, stop: Stop, pose: Pose, now: float
    ) -> Outcome | None:
        """Take one step of `check`. Return the failure of `stop` if it passes a second time."""
        result = self._navigate(check.goals[0], pose, now)
        if check.has_passed(pose.position) or result == GoalResult("arrived"):
            self._goals.cancel()
            self._check, self._failed_checks = None, 0
            if self._reachable:
                return self._fail_or_defer(stop, check.reason, now)
            # The target is tried again, for the robot's fault may have ended only just now.
            self._reachable = check.goals[0]
        elif result:
            check.goals.pop(0)
            if result.kind == "path" or not check.goals:
                self._check = None
                self._failed_checks += 1
                hint = "it cannot drive elsewhere either: is it shut in or lost?"
                self._backoff.begin(f"{check.reason}, and {hint}", now)
        return None

    def _fail_or_defer(self, stop: Stop, reason: str, now: float) -> Outcome | None:
        """Fail a stop that a mobile robot has not reached, or leave it to other robots once."""
        others = self._unreached - {stop.task_id}
        if stop.ticket and len(others) >= _MAX_UNREACHED and stop.task_id not in self._deferred:
            self._deferred.add(stop.task_id)
            hint = f"as for {len(others)} tasks before: is it shut into a room?"
            self._backoff.begin(f"{reason}, {hint}", now)
            return None
        if stop.ticket:
            self._unreached.add(stop.task_id)
        return self._finish(Outcome("failed", reason))

    def _finish(self, outcome: Outcome) -> Outcome:
        self._halt()
        return outcome
