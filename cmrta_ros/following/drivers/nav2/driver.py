"""Drive by one NavigateToPose goal for each stop, and take nothing that Nav2 says on trust."""

import math
from itertools import pairwise

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.drivers.nav2.conflict_resolver import Nav2ConflictResolver
from cmrta_ros.following.drivers.nav2.goals import GoalResult, GoalSupervisor, NavigateAction
from cmrta_ros.following.drivers.nav2.mobility_check import MobilityCheck, MobilityCheckGoals
from cmrta_ros.following.drivers.stationary import stationary_intent
from cmrta_ros.following.follower import Follower
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome, Stop

# Metres per second, for foreseeing where a robot that states no speed will be.
DEFAULT_SPEED = 0.4
# After failing to find a way to so many tasks in a row, a robot may be shut into a room.
_SUSPECT_AFTER = 2


class Nav2Driver:
    """A `Driver`. Only a fault of the target fails a stop; one of the robot becomes its `trouble`.

    Args:
        timeout: The seconds that a goal may take, with `timeout_per_metre` more for its leg.
        feedback_timeout: The seconds of silence in mid-goal that mean Nav2 has died.
        takeover_time: The seconds for which the robot is left to someone who has used its Nav2.
        traffic_timeout: The seconds for which other robots may keep it from getting nearer.
        world_model: Keep it told of the map and the other robots, on the clock of `drive`.
    """

    def __init__(
        self,
        server: NavigateAction,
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
        self._server = server
        self._goals = GoalSupervisor(
            server, arrival_radius=arrival_radius, feedback_timeout=feedback_timeout
        )
        self._timeout = timeout
        self._timeout_per_metre = timeout_per_metre
        self._takeover_time = takeover_time
        self._traffic_timeout = traffic_timeout
        self._speed = speed
        self._world_model = world_model or WorldModel()
        self._backoff = Backoff()
        self._restarts = server.restarts
        self._traffic: Nav2ConflictResolver | None = None
        self._aim: Stop | None = None
        self._places = MobilityCheckGoals(self._world_model)
        self._retreat: MobilityCheck | None = None
        # The goal of the retreat that has succeeded on this errand, if one has.
        self._reachable: Stop | None = None
        # The tasks since the last arrival that it found no way to, and those left to other robots.
        self._unreached: set[str] = set()
        self._spared: set[str] = set()
        self._takeover = ""
        self._taken_at = self._driven_at = -math.inf

    def fault(self, now: float) -> str:
        if self._server.restarts != self._restarts:
            self._restarts = self._server.restarts
            self._backoff.end()
        if self._server.pop_takeover():
            self._takeover, self._taken_at = "someone else has sent its Nav2 a goal", now
        if not self._server.is_ready():
            return f"nothing serves {self._server.name}: is Nav2 running in this namespace?"
        if now - self._taken_at <= self._takeover_time:
            return f"{self._takeover}: it is left alone until {self._takeover_time:g} s afterwards"
        return self._backoff.reason(now)

    def resume(self) -> None:
        """Stop waiting out a fault or a takeover that is over."""
        self._backoff.end()
        self._taken_at = -math.inf

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._driven_at = now
        self._places.add(pose.position)
        traffic = self._traffic_for(stop, pose)
        if self._retreat:
            return self._drive_back(self._retreat, stop, pose, now)
        traffic.update(pose.position, self._server.plan, now)
        if traffic.held_up_by:
            self.halt()
            return Outcome("failed", f"held up by {traffic.held_up_by} for too long")
        place = traffic.holding_point
        aim = Stop(place) if place else None if traffic.yields_to else stop
        if self._aim and not (aim and aim.is_same_goal(self._aim)):
            self._goals.drop()
        self._aim = aim
        ending = self._pursue(aim, pose, now) if aim else None
        return self._conclude(ending, traffic, pose) if ending else None

    def halt(self) -> None:
        self._goals.drop()
        self._traffic = self._aim = self._retreat = self._reachable = None

    def intent(self, pose: Pose, follower: Follower) -> Intent:
        """Return what the other robots should be told."""
        if self._traffic and not self._retreat:
            return self._traffic.intent(pose)
        return stationary_intent(self._world_model, pose, follower, last_driven=self._driven_at)

    def _traffic_for(self, stop: Stop, pose: Pose) -> Nav2ConflictResolver:
        if not (self._traffic and self._traffic.stop.is_same_goal(stop)):
            self._traffic = Nav2ConflictResolver(
                self._world_model,
                stop,
                pose.position,
                speed=self._speed,
                timeout=self._traffic_timeout,
            )
        return self._traffic

    def _pursue(self, aim: Stop, pose: Pose, now: float) -> GoalResult | None:
        """Return how the goal has ended, unless it has not or that is the robot's trouble."""
        corners = (pose.position, *aim.leg, aim.pose.position)
        metres = sum(math.dist(a, b) for a, b in pairwise(corners))
        timeout = self._timeout + self._timeout_per_metre * metres
        match ending := self._goals.pursue(aim, pose, now, timeout=timeout):
            case GoalResult("cancelled"):
                self._takeover, self._taken_at = "someone else has cancelled its Nav2 goal", now
            case GoalResult("robot", reason):
                self._backoff.begin(reason, now)
            case _:
                return ending
        return None

    def _conclude(
        self, ending: GoalResult, traffic: Nav2ConflictResolver, pose: Pose
    ) -> Outcome | None:
        if traffic.yields_to:
            traffic.end_drive_aside(pose.position)
            return None
        if ending.kind == "arrived":
            self._backoff.reset()
            self._unreached, self._spared = set(), set()
            return self._finish(DONE)
        traffic.note_failure()
        if traffic.blocker:
            return None
        if ending.kind == "target":
            return self._finish(Outcome("failed", ending.reason))
        self._retreat = self._places.retreat(pose.position, traffic.stop, ending.reason)
        if self._reachable:
            self._retreat.goals.insert(0, self._reachable)
        return None

    def _drive_back(
        self, retreat: MobilityCheck, stop: Stop, pose: Pose, now: float
    ) -> Outcome | None:
        ending = self._pursue(retreat.goals[0], pose, now)
        if retreat.has_got_away(pose.position) or ending == GoalResult("arrived"):
            self._goals.drop()
            self._retreat, self._places.failures = None, 0
            if self._reachable:
                return self._give_up(stop, retreat.reason, now)
            # The target is tried again, for the robot's fault may have ended only just now.
            self._reachable = retreat.goals[0]
        elif ending:
            retreat.goals.pop(0)
            if ending.kind == "way" or not retreat.goals:
                self._retreat = None
                self._places.failures += 1
                doubt = "it cannot drive elsewhere either: is it shut in or lost?"
                self._backoff.begin(f"{retreat.reason}, and {doubt}", now)
        return None

    def _give_up(self, stop: Stop, reason: str, now: float) -> Outcome | None:
        """Fail a stop that a sound robot has not reached, or leave it to other robots once."""
        others = self._unreached - {stop.task_id}
        if stop.ticket and len(others) >= _SUSPECT_AFTER and stop.task_id not in self._spared:
            self._spared.add(stop.task_id)
            doubt = f"as for {len(others)} tasks before: is it shut into a room?"
            self._backoff.begin(f"{reason}, {doubt}", now)
            return None
        if stop.ticket:
            self._unreached.add(stop.task_id)
        return self._finish(Outcome("failed", reason))

    def _finish(self, outcome: Outcome) -> Outcome:
        self.halt()
        return outcome
