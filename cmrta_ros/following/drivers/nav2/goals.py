"""Run one NavigateToPose goal at a time, and classify its failure."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from cmrta_ros.following.actions import GoalHandle, RemoteAction
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.progress_checker import has_moved
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Seconds that Nav2 gets to answer a goal or a cancellation, since an answer can be lost.
ANSWER_TIMEOUT = 10.0
RETRY_DELAY = 1.0
# Nav2 rejects goals until it is activated, which a robot waits this long for.
ACTIVATION_TIMEOUT = 10.0
# Seconds by which the follower's pose can lag behind Nav2's result.
SETTLING_TIME = 2.0
# While this process is held up, feedback waits unread. So no step counts for more silence.
MAX_SILENCE_A_STEP = 0.5
# Metres and radians. Nav2's recoveries move a base that obeys by more.
_MIN_MOVE, _MIN_TURN = 0.15, 0.4
# Metres of driving after which an earlier fault of the robot is over.
_RECOVERY_DISTANCE = 1.0


class NavigationFeedback(NamedTuple):
    """Nav2's feedback: where it takes the robot to be, and the metres left of its path."""

    position: Point | None
    distance_remaining: float = 0.0


Goal = GoalHandle[NavigationFeedback, Nav2Error]


class NavigateAction(RemoteAction[Stop, NavigationFeedback, Nav2Error], Protocol):
    """Nav2, as the driver sees it.

    Attributes:
        plan: The path that Nav2 planned last, for any goal.
    """

    plan: tuple[Point, ...]

    def may_run_another_goal(self) -> bool:
        """Return whether an unwanted goal of the follower's runs, or it is too soon to know."""

    def pop_takeover(self) -> bool:
        """Return whether someone else's goal is running or has run since the last call."""


class GoalResult(NamedTuple):
    """How a goal ended: in arrival, in a failure with its `Cause`, or cancelled by a person."""

    kind: Literal["arrived", "robot", "target", "path", "cancelled"]
    reason: str = ""


@dataclass
class _Attempt:
    goal: Goal
    start: Pose
    sent_at: float
    deadline: float
    succeeded_at: float | None = None
    has_moved: bool = False
    feedback_count: int = 0
    silence: float = 0.0


class GoalManager:
    """Sends a goal, and sends it again for as long as Nav2's answers prove nothing."""

    def __init__(
        self, action: NavigateAction, *, arrival_radius: float, feedback_timeout: float
    ) -> None:
        self._action = action
        self._arrival_radius = arrival_radius
        self._feedback_timeout = feedback_timeout
        self._attempt: _Attempt | None = None
        self._cancelled: Goal | None = None
        self._send_at = -math.inf
        self._blocked_since: float | None = None
        self._rejected_since: float | None = None
        self._was_aborted = False
        self._now = 0.0

    def navigate(self, stop: Stop, pose: Pose, now: float, *, timeout: float) -> GoalResult | None:
        """Send or watch the goal for `stop`. Return its result once there is one.

        Args:
            stop: It must stay the same until there is a result, or `cancel` is called.
            timeout: The seconds that a goal may take, if one is sent now.
        """
        seconds, self._now = now - self._now, now
        attempt = self._attempt
        if attempt is None:
            if self._may_send():
                self._attempt = _Attempt(self._action.send(stop), pose, now, now + timeout)
            return None
        is_silent = attempt.goal.feedback_count == attempt.feedback_count > 0
        attempt.silence = attempt.silence + min(seconds, MAX_SILENCE_A_STEP) if is_silent else 0.0
        attempt.feedback_count = attempt.goal.feedback_count
        attempt.has_moved |= has_moved(attempt.start, pose, metres=_MIN_MOVE, radians=_MIN_TURN)
        result = self._evaluate(attempt, stop, pose)
        if result:
            self.cancel()
            self._send_at = -math.inf if result.kind == "arrived" else now + RETRY_DELAY
        return result

    def cancel(self) -> None:
        """Cancel the goal, if there is one, and forget the earlier attempts."""
        self._cancel_attempt()
        self._was_aborted, self._rejected_since = False, None

    def _cancel_attempt(self) -> None:
        if self._attempt and self._attempt.goal.is_open:
            self._cancelled = self._attempt.goal
            self._cancelled.cancel()
        self._attempt = None

    def _retry(self) -> None:
        self._cancel_attempt()
        self._cancelled, self._send_at = None, self._now + RETRY_DELAY

    def _may_send(self) -> bool:
        # A goal that is sent while Nav2 halts for a cancellation would be aborted, and one that is
        # sent too soon might override a person's.
        if (self._cancelled and self._cancelled.is_open) or self._action.may_run_another_goal():
            if self._blocked_since is None:
                self._blocked_since = self._now
            if self._now < self._blocked_since + ANSWER_TIMEOUT:
                return False
        if self._now < self._send_at:
            return False
        self._cancelled = self._blocked_since = None
        return True

    def _evaluate(self, attempt: _Attempt, stop: Stop, pose: Pose) -> GoalResult | None:
        state = attempt.goal.state
        if state == "sent" and self._now < attempt.sent_at + ANSWER_TIMEOUT:
            return None
        if state in ("sent", "rejected"):
            return self._wait_for_activation(attempt)
        self._rejected_since = None
        match state:
            case "succeeded":
                return self._check_arrival(attempt, stop, pose)
            case "aborted":
                return self._classify_abort(attempt, pose)
            case "canceled":
                return GoalResult("cancelled")
            case "lost":
                self._retry()
                return None
        return self._check_progress(attempt)

    def _wait_for_activation(self, attempt: _Attempt) -> GoalResult | None:
        self._retry()
        if self._rejected_since is None:
            self._rejected_since = attempt.sent_at
        if self._now - self._rejected_since < ACTIVATION_TIMEOUT:
            return None
        return GoalResult("robot", f"{self._action.name} takes no goals: is Nav2 active?")

    def _check_progress(self, attempt: _Attempt) -> GoalResult | None:
        if attempt.silence > self._feedback_timeout:
            silence = f"no feedback for {self._feedback_timeout:g} s"
            return GoalResult("robot", f"{self._action.name} gave {silence}: has Nav2 died?")
        if self._now > attempt.deadline:
            seconds = self._now - attempt.sent_at
            return self._classify_path_failure(attempt, f"Nav2 did not arrive in {seconds:.0f} s")
        return None

    def _classify_abort(self, attempt: _Attempt, pose: Pose) -> GoalResult | None:
        error = attempt.goal.result or Nav2Error()
        if error.cause == "target":
            return GoalResult("target", str(error))
        if error.code and error.cause == "path":
            return self._classify_path_failure(attempt, str(error))
        # An abort without a code may be a preemption, or Nav2 being deactivated, and a fault of the
        # robot may be a moment's lag. Asking once more tells those from the rest.
        has_recovered = math.dist(pose.position, attempt.start.position) > _RECOVERY_DISTANCE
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
        return self._classify_path_failure(attempt, str(error))

    def _classify_path_failure(self, attempt: _Attempt, reason: str) -> GoalResult:
        """Blame the path, unless Nav2 had one and never moved the robot."""
        feedback = attempt.goal.feedback
        has_no_path = (
            feedback.distance_remaining <= self._arrival_radius if feedback else attempt.goal.result
        )
        if attempt.has_moved or has_no_path:
            return GoalResult("path", reason)
        return GoalResult("robot", f"{reason}, and the base never moved: is it stopped or wedged?")

    def _check_arrival(self, attempt: _Attempt, stop: Stop, pose: Pose) -> GoalResult | None:
        """Verify a success, which Nav2 also reports near a goal that is blocked."""
        feedback = attempt.goal.feedback
        positions = filter(None, [pose.position, feedback.position if feedback else None])
        distance = min(math.dist(position, stop.pose.position) for position in positions)
        if distance <= self._arrival_radius:
            return GoalResult("arrived")
        if attempt.succeeded_at is None:
            attempt.succeeded_at = self._now
        if self._now < attempt.succeeded_at + SETTLING_TIME:
            return None
        return GoalResult("target", f"Nav2 reported success {distance:.2f} m from the target")
