"""Drive by one NavigateToPose goal for each stop, and take nothing that Nav2 says on trust."""

import math
from dataclasses import dataclass
from itertools import pairwise

from cmrta_ros.following.calls import ANSWER_TIMEOUT, Call, Server
from cmrta_ros.following.messages import DONE, Outcome, Stop
from cmrta_ros.model import Pose
from cmrta_ros.model.pose import Point

# Its feedback is where Nav2 takes the robot to be, and its result is Nav2's error, if it names one.
Goal = Call[Point, str]

RETRY_DELAY = 1.0
# Nav2 rejects goals until it is activated. After this long the robot leaves the fleet for as long
# again, so that its tasks do not wait.
INACTIVE_PATIENCE = 10.0
# Our pose can lag behind Nav2's result.
SETTLING_TIME = 2.0


@dataclass
class _Attempt:
    goal: Goal
    sent: float
    deadline: float
    succeeded: float | None = None


class Nav2Driver:
    """A `Driver`. A goal may take `timeout` seconds, and `timeout_per_metre` more for its leg."""

    def __init__(
        self,
        server: Server[Point, str],
        *,
        arrival_radius: float,
        timeout: float,
        timeout_per_metre: float,
    ) -> None:
        self._server = server
        self._arrival_radius = arrival_radius
        self._timeout = timeout
        self._timeout_per_metre = timeout_per_metre
        self._attempt: _Attempt | None = None
        self._cancelled: Goal | None = None
        self._send_at = -math.inf
        self._resting_until = -math.inf
        self._rejected_since: float | None = None
        self._was_aborted = False
        self._now = 0.0

    def trouble(self, now: float) -> str:
        if not self._server.is_there():
            return f"nothing serves {self._server.name}: is Nav2 running in this namespace?"
        if now < self._resting_until:
            return f"{self._server.name} takes no goals: is Nav2 active?"
        return ""

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._now = now
        if self._attempt is None:
            self._send_when_due(stop, pose)
            return None
        outcome = self._judge(self._attempt, stop, pose)
        if outcome:
            self.halt()
        return outcome

    def halt(self) -> None:
        self._drop_goal()
        self._was_aborted, self._rejected_since = False, None

    def _drop_goal(self) -> None:
        if self._attempt and self._attempt.goal.is_open:
            self._cancelled = self._attempt.goal
            self._cancelled.cancel()
            self._send_at = self._now + ANSWER_TIMEOUT
        self._attempt = None

    def _send_when_due(self, stop: Stop, pose: Pose) -> None:
        # A goal that is sent while Nav2 halts for a cancellation would be aborted.
        has_halted = self._cancelled is not None and not self._cancelled.is_open
        if has_halted or self._now >= self._send_at:
            corners = (pose.position, *stop.leg, stop.pose.position)
            metres = sum(math.dist(a, b) for a, b in pairwise(corners))
            deadline = self._now + self._timeout + self._timeout_per_metre * metres
            self._attempt = _Attempt(self._server.send(stop), self._now, deadline)
            self._cancelled, self._send_at = None, -math.inf

    def _judge(self, attempt: _Attempt, stop: Stop, pose: Pose) -> Outcome | None:
        state = attempt.goal.state
        if state == "sent" and self._now < attempt.sent + ANSWER_TIMEOUT:
            return None
        if state in ("sent", "rejected"):
            self._wait_for_activation()
            return None
        self._rejected_since = None
        if state == "succeeded":
            return self._check_arrival(attempt, stop, pose)
        if state == "aborted":
            return self._after_abort(attempt.goal)
        if state == "canceled":
            return Outcome("handed_back", "someone else cancelled its Nav2 goal")
        if self._now > attempt.deadline:
            return Outcome("failed", f"Nav2 did not arrive in {self._now - attempt.sent:.0f} s")
        return None

    def _wait_for_activation(self) -> None:
        self._retry()
        if self._rejected_since is None:
            self._rejected_since = self._now
        elif self._now - self._rejected_since >= INACTIVE_PATIENCE:
            self._resting_until = self._now + INACTIVE_PATIENCE

    def _after_abort(self, goal: Goal) -> Outcome | None:
        # An abort without an error may be a preemption, or Nav2 being deactivated. Asking once
        # more tells those from a target that cannot be reached.
        if goal.result or self._was_aborted:
            return Outcome("failed", ": ".join(filter(None, ["Nav2 aborted", goal.result])))
        self._was_aborted = True
        self._retry()
        return None

    def _retry(self) -> None:
        self._drop_goal()
        self._send_at = self._now + RETRY_DELAY

    def _check_arrival(self, attempt: _Attempt, stop: Stop, pose: Pose) -> Outcome | None:
        """Nav2 also succeeds at the nearest free place to a goal that is blocked."""
        places = filter(None, [pose.position, attempt.goal.feedback])
        miss = min(math.dist(place, stop.pose.position) for place in places)
        if miss <= self._arrival_radius:
            return DONE
        if attempt.succeeded is None:
            attempt.succeeded = self._now
        if self._now < attempt.succeeded + SETTLING_TIME:
            return None
        return Outcome("failed", f"Nav2 reported success {miss:.2f} m from the target")
