"""Run FollowPath goals, each taking the place of the last, and classify their failures."""

import math
from typing import Protocol

from cmrta_ros.following.actions import GoalHandle, RemoteAction
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import (
    ACTIVATION_TIMEOUT,
    ANSWER_TIMEOUT,
    MAX_SILENCE_A_STEP,
    RETRY_DELAY,
    GoalResult,
)
from cmrta_ros.model import Pose

_INVALID_CONTROLLER = 101
# What the server gives for a checker that it does not have: no code on Humble, and later "unknown".
_VAGUE_CODES = (0, 100)

PathGoal = GoalHandle[float, Nav2Error]


class FollowPathAction(RemoteAction[tuple[Pose, ...], float, Nav2Error], Protocol):
    """Nav2's controller server. Its feedback is the robot's speed.

    Attributes:
        controller_id: That of each goal.
    """

    controller_id: str

    def may_run_another_goal(self) -> bool:
        """Return whether a goal runs that is not wanted, or it is too soon to know."""


class PathGoals:
    """Keeps one goal running. A new one takes over within the control loop, without a stop.

    Attributes:
        sent_at: When the latest goal was sent.
    """

    def __init__(self, action: FollowPathAction, *, feedback_timeout: float) -> None:
        self.sent_at = -math.inf
        self._action = action
        self._feedback_timeout = feedback_timeout
        self._goal: PathGoal | None = None
        # Those that were replaced or cancelled, for as long as they may run. How they end is moot.
        self._earlier: list[PathGoal] = []
        self._send_at = self._cancelled_at = -math.inf
        self._first_asked_at = math.inf
        self._blocked_since: float | None = None
        self._rejected_since: float | None = None
        self._was_aborted = False
        self._feedback_count = 0
        self._silence = self._now = 0.0

    @property
    def is_active(self) -> bool:
        """Whether there is a goal whose result has yet to be returned."""
        return self._goal is not None

    @property
    def speed(self) -> float | None:
        """The latest feedback, or None without any."""
        return self._goal.feedback if self._goal else 0.0

    def may_move(self, now: float) -> bool:
        """Return whether a goal that is not the active one may still be moving the robot."""
        self._earlier = [goal for goal in self._earlier if goal.is_open]
        is_stopping = self._earlier and now < self._cancelled_at + ANSWER_TIMEOUT
        self._first_asked_at = min(self._first_asked_at, now)
        if not self._action.is_ready():
            # A server that DDS has yet to discover may be running an earlier follower's goal.
            return now < self._first_asked_at + ANSWER_TIMEOUT
        return bool(is_stopping or self._action.may_run_another_goal())

    def may_send(self, now: float) -> bool:
        """Return whether Nav2 is ready for a new goal."""
        if self._goal:
            return self._goal.state == "running"
        # A goal that is sent while Nav2 halts for a cancellation would be aborted.
        if self.may_move(now):
            self._blocked_since = now if self._blocked_since is None else self._blocked_since
            return False
        self._blocked_since = None
        return now >= self._send_at

    def send(self, path: tuple[Pose, ...], now: float) -> None:
        """Have Nav2 follow `path` from now on."""
        self._earlier = [goal for goal in (*self._earlier, self._goal) if goal and goal.is_open]
        if not self._goal:
            self._silence = 0.0
        self._goal, self.sent_at, self._feedback_count = self._action.send(path), now, 0

    def cancel(self) -> None:
        """Have Nav2 stop the robot."""
        self._blocked_since = None
        if self._goal:
            self._earlier, self._goal = [*self._earlier, self._goal], None
            self._cancelled_at = self._now
            for goal in self._earlier:
                goal.cancel()

    def update(self, now: float) -> GoalResult | None:
        """Return the result of the active goal once there is one, or why none can be sent."""
        seconds, self._now = now - self._now, now
        if not (goal := self._goal):
            if self._blocked_since is None or now < self._blocked_since + ANSWER_TIMEOUT:
                return None
            self._blocked_since = None
            return GoalResult("robot", f"{self._action.name} is busy with another goal")
        is_silent = goal.state == "running" and goal.feedback_count == self._feedback_count
        self._silence = self._silence + min(seconds, MAX_SILENCE_A_STEP) if is_silent else 0.0
        self._feedback_count = goal.feedback_count
        is_overdue = goal.state == "sent" and now >= self.sent_at + ANSWER_TIMEOUT
        if goal.is_open and not is_overdue and self._silence <= self._feedback_timeout:
            return None
        result = self._classify(goal)
        self.cancel()
        self._send_at = now if result.kind == "arrived" else now + RETRY_DELAY
        return result

    def _classify(self, goal: PathGoal) -> GoalResult:
        name = self._action.name
        if goal.state in ("sent", "rejected"):
            if self._rejected_since is None:
                self._rejected_since = self.sent_at
            is_final = self._now - self._rejected_since >= ACTIVATION_TIMEOUT
            reason = f"{name} takes no goals: is Nav2 active?"
            return GoalResult("robot" if is_final else "path", reason)
        self._rejected_since = None
        match goal.state:
            case "aborted":
                return self._classify_abort(goal)
            case "succeeded":
                self._was_aborted = False
                return GoalResult("arrived")
            case "canceled":
                return GoalResult("cancelled")
            case "lost":
                return GoalResult("path", "Nav2 was restarted")
        silence = f"no feedback for {self._feedback_timeout:g} s"
        return GoalResult("robot", f"{name} gave {silence}: has Nav2 died?")

    def _classify_abort(self, goal: PathGoal) -> GoalResult:
        error = goal.result or Nav2Error()
        if error.code == _INVALID_CONTROLLER:
            controller = f"no controller {self._action.controller_id!r}"
            hint = "set controller_id to one of its controller_plugins"
            return GoalResult("robot", f"{self._action.name} has {controller}: {hint}")
        never_began = error.code in _VAGUE_CODES and not goal.feedback_count
        if not (never_began or error.cause == "robot"):
            self._was_aborted = False
            return GoalResult("path", str(error))
        # It may have been deactivated, or have lagged for a moment. Asking once more tells.
        is_repeated = self._was_aborted and not goal.feedback_count
        self._was_aborted = True
        hint = "check controller_id, goal_checker_id and progress_checker_id"
        reason = f"{error}, before it began to drive: {hint}" if never_began else str(error)
        return GoalResult("robot" if is_repeated else "path", reason)
