"""One NavigateToPose goal at a time, and whose fault it is when one goes wrong."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from cmrta_ros.following.actions import ANSWER_TIMEOUT, GoalHandle, RemoteAction
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.progress_checker import has_moved
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

RETRY_DELAY = 1.0
# Nav2 rejects goals until it is activated, which a robot waits this long for.
ACTIVATION_TIMEOUT = 10.0
# Our pose can lag behind Nav2's result.
SETTLING_TIME = 2.0
# While this process is held up, feedback waits unread. So no step counts for more silence.
_LONGEST_STEP = 0.5
# Metres and radians. Nav2's recoveries move a base that obeys by more.
_LEAST_MOVE, _LEAST_TURN = 0.15, 0.4
# Metres of driving after which an earlier fault of the robot is over.
_RECOVERED_AFTER = 1.0


class NavigationFeedback(NamedTuple):
    """Nav2's feedback: where it takes the robot to be, and the metres left of its path."""

    position: Point | None
    remaining: float = 0.0


Goal = GoalHandle[NavigationFeedback, Nav2Error]


class NavigateAction(RemoteAction[NavigationFeedback, Nav2Error], Protocol):
    """Nav2, as the driver sees it.

    Attributes:
        plan: The path that Nav2 planned last, for any goal.
    """

    plan: tuple[Point, ...]

    def may_run_another_goal(self) -> bool:
        """Tell if an unwanted goal of the follower's is running, or it is too soon to know."""

    def pop_takeover(self) -> bool:
        """Tell if someone else's goal is running or has run, and forget those that have ended."""


class GoalResult(NamedTuple):
    """How a goal ended: well, by a fault of the robot, the target or the way, or by a person."""

    kind: Literal["arrived", "robot", "target", "way", "cancelled"]
    reason: str = ""


@dataclass
class _Attempt:
    goal: Goal
    start: Pose
    sent: float
    deadline: float
    succeeded: float | None = None
    has_moved: bool = False
    feedback_count: int = 0
    silence: float = 0.0


class GoalSupervisor:
    """Sends a goal, and sends it again for as long as Nav2's answers prove nothing."""

    def __init__(
        self, server: NavigateAction, *, arrival_radius: float, feedback_timeout: float
    ) -> None:
        self._server = server
        self._arrival_radius = arrival_radius
        self._feedback_timeout = feedback_timeout
        self._attempt: _Attempt | None = None
        self._cancelled: Goal | None = None
        self._send_at = -math.inf
        self._blocked_since: float | None = None
        self._rejected_since: float | None = None
        self._was_aborted = False
        self._now = 0.0

    def pursue(self, stop: Stop, pose: Pose, now: float, *, timeout: float) -> GoalResult | None:
        """Go on towards `stop`, which must stay the same until there is an ending or a `drop`.

        Args:
            timeout: The seconds that a goal may take, if one is sent now.
        """
        seconds, self._now = now - self._now, now
        attempt = self._attempt
        if attempt is None:
            if self._may_send():
                self._attempt = _Attempt(self._server.send(stop), pose, now, now + timeout)
            return None
        is_silent = attempt.goal.feedback_count == attempt.feedback_count > 0
        attempt.silence = attempt.silence + min(seconds, _LONGEST_STEP) if is_silent else 0.0
        attempt.feedback_count = attempt.goal.feedback_count
        attempt.has_moved |= has_moved(attempt.start, pose, metres=_LEAST_MOVE, radians=_LEAST_TURN)
        ending = self._judge(attempt, stop, pose)
        if ending:
            self.drop()
            self._send_at = -math.inf if ending.kind == "arrived" else now + RETRY_DELAY
        return ending

    def drop(self) -> None:
        """Cancel the goal, if there is one, and forget what came of earlier tries."""
        self._cancel()
        self._was_aborted, self._rejected_since = False, None

    def _cancel(self) -> None:
        if self._attempt and self._attempt.goal.is_open:
            self._cancelled = self._attempt.goal
            self._cancelled.cancel()
        self._attempt = None

    def _retry(self) -> None:
        self._cancel()
        self._cancelled, self._send_at = None, self._now + RETRY_DELAY

    def _may_send(self) -> bool:
        # A goal that is sent while Nav2 halts for a cancellation would be aborted, and one that is
        # sent too soon might override a person's.
        if (self._cancelled and self._cancelled.is_open) or self._server.may_run_another_goal():
            if self._blocked_since is None:
                self._blocked_since = self._now
            if self._now < self._blocked_since + ANSWER_TIMEOUT:
                return False
        if self._now < self._send_at:
            return False
        self._cancelled = self._blocked_since = None
        return True

    def _judge(self, attempt: _Attempt, stop: Stop, pose: Pose) -> GoalResult | None:
        state = attempt.goal.state
        if state == "sent" and self._now < attempt.sent + ANSWER_TIMEOUT:
            return None
        if state in ("sent", "rejected"):
            return self._wait_for_activation(attempt)
        self._rejected_since = None
        match state:
            case "succeeded":
                return self._check_arrival(attempt, stop, pose)
            case "aborted":
                return self._after_abort(attempt, pose)
            case "canceled":
                return GoalResult("cancelled")
            case "lost":
                self._retry()
                return None
        return self._check_progress(attempt)

    def _wait_for_activation(self, attempt: _Attempt) -> GoalResult | None:
        self._retry()
        if self._rejected_since is None:
            self._rejected_since = attempt.sent
        if self._now - self._rejected_since < ACTIVATION_TIMEOUT:
            return None
        return GoalResult("robot", f"{self._server.name} takes no goals: is Nav2 active?")

    def _check_progress(self, attempt: _Attempt) -> GoalResult | None:
        if attempt.silence > self._feedback_timeout:
            silence = f"no feedback for {self._feedback_timeout:g} s"
            return GoalResult("robot", f"{self._server.name} gave {silence}: has Nav2 died?")
        if self._now > attempt.deadline:
            seconds = self._now - attempt.sent
            return self._blame_way(attempt, f"Nav2 did not arrive in {seconds:.0f} s")
        return None

    def _after_abort(self, attempt: _Attempt, pose: Pose) -> GoalResult | None:
        error = attempt.goal.result or Nav2Error()
        if error.owner == "target":
            return GoalResult("target", str(error))
        if error.code and error.owner == "way":
            return self._blame_way(attempt, str(error))
        # An abort without a code may be a preemption, or Nav2 being deactivated, and a fault of the
        # robot may be a moment's lag. Asking once more tells those from the rest.
        has_recovered = math.dist(pose.position, attempt.start.position) > _RECOVERED_AFTER
        if not self._was_aborted or (error.code and has_recovered):
            self._was_aborted = True
            self._retry()
            return None
        if error.code:
            return GoalResult("robot", str(error))
        if not attempt.goal.feedback_count:
            hint = "check behavior_tree, that Nav2 has the robot's pose, and that it is not busy"
            return GoalResult("robot", f"{error} before it began to drive: {hint}")
        # Humble has no codes at all.
        return self._blame_way(attempt, str(error))

    def _blame_way(self, attempt: _Attempt, reason: str) -> GoalResult:
        """Return the way's fault, unless Nav2 never moved the robot and cannot show why not."""
        progress = attempt.goal.feedback
        has_no_path = (
            progress.remaining <= self._arrival_radius if progress else attempt.goal.result
        )
        if attempt.has_moved or has_no_path:
            return GoalResult("way", reason)
        return GoalResult("robot", f"{reason}, and the base never moved: is it stopped or wedged?")

    def _check_arrival(self, attempt: _Attempt, stop: Stop, pose: Pose) -> GoalResult | None:
        """Nav2 also succeeds at the nearest free place to a goal that is blocked."""
        progress = attempt.goal.feedback
        places = filter(None, [pose.position, progress.position if progress else None])
        miss = min(math.dist(place, stop.pose.position) for place in places)
        if miss <= self._arrival_radius:
            return GoalResult("arrived")
        if attempt.succeeded is None:
            attempt.succeeded = self._now
        if self._now < attempt.succeeded + SETTLING_TIME:
            return None
        return GoalResult("target", f"Nav2 reported success {miss:.2f} m from the target")
