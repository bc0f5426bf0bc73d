"""The work at a stop: a wait, or a goal for the user's own node."""

from dataclasses import dataclass, replace
from typing import Literal, Protocol

from cmrta_ros.following.actions import GoalHandle, RemoteAction
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.protocol import DONE, Outcome, Stop

Operation = Literal["task", "pickup", "dropoff", "unload", "dock", "undock"]


@dataclass(frozen=True)
class Work:
    """One operation at `stop`. A charge takes two: "dock" before it, and "undock" after it.

    When a follower that has just started undocks, `stop` has no station and no ticket.
    """

    operation: Operation
    stop: Stop

    @classmethod
    def at(cls, stop: Stop) -> "Work":
        """Return what a robot does on arriving at `stop`, which is not the end of a route."""
        assert stop.kind != "end"
        return cls("dock" if stop.kind == "charge" else stop.kind, stop)

    @property
    def service_time(self) -> float:
        """The seconds that were planned for it. All of a charger's are counted for docking."""
        return 0.0 if self.operation == "undock" else self.stop.service_time


class Worker(Protocol):
    """Does the work at a stop."""

    def work(self, work: Work, now: float) -> Outcome | None:
        """Go on with `work`. Called at every step until it gives an outcome."""

    def seconds_left(self, now: float) -> float | None:
        """Return how long the work that has begun will still take, or None if unknown."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot do any work for now, or ""."""


class TimedWork:
    """A `Worker` that waits for the service time."""

    def __init__(self) -> None:
        self._until: float | None = None

    def work(self, work: Work, now: float) -> Outcome | None:
        """Return DONE once the service time has passed since the first call, and else None."""
        if self._until is None:
            self._until = now + work.service_time
        if now < self._until:
            return None
        self._until = None
        return DONE

    def seconds_left(self, now: float) -> float | None:
        """Return what is left of the service time, or None between stops."""
        return None if self._until is None else max(0.0, self._until - now)

    def fault(self, now: float) -> str:
        """Return "", since a robot can always wait."""
        return ""


class DelegatedWork:
    """A `Worker` that sends its work to `action`, whose feedback is the seconds of work left.

    A server that dies is the robot's `fault`, and the stop is handed back.

    Args:
        timeout: The seconds beyond the service time after which the work fails.
    """

    def __init__(self, action: RemoteAction[Work, float, Outcome], *, timeout: float) -> None:
        self._action = action
        self._timeout = timeout
        self._goal: GoalHandle[float, Outcome] | None = None
        self._sent_at = 0.0
        self._backoff = Backoff()

    def work(self, work: Work, now: float) -> Outcome | None:
        """Send the goal at the first call, and return the outcome once there is one."""
        if self._goal is None:
            self._goal, self._sent_at = self._action.send(work), now
        goal = self._goal
        outcome = None
        if fault := self._server_fault(goal, work, now):
            self._backoff.begin(fault, now)
            outcome = Outcome("handed_back", fault)
        elif not goal.is_open:
            self._backoff.reset()
            outcome = self._outcome_of(goal)
        elif self._is_overdue(work, now):
            seconds = work.service_time + self._timeout
            outcome = Outcome("failed", f"{self._action.name} gave no result in {seconds:.0f} s")
        if outcome:
            goal.cancel()
            self._goal = None
        return outcome

    def seconds_left(self, now: float) -> float | None:
        """Return the latest feedback, or None without any."""
        return self._goal.feedback if self._goal else None

    def fault(self, now: float) -> str:
        """Return why the action cannot be used for now, or ""."""
        if not self._action.is_ready():
            return f"nothing serves {self._action.name}"
        return self._backoff.reason(now)

    def _is_overdue(self, work: Work, now: float) -> bool:
        return now - self._sent_at > work.service_time + self._timeout

    def _server_fault(self, goal: GoalHandle[float, Outcome], work: Work, now: float) -> str:
        server = f"the server of {self._action.name}"
        if goal.state == "lost":
            return f"{server} was restarted during the work"
        if goal.is_open and not self._action.is_ready():
            return f"{server} went away"
        if goal.state == "sent" and self._is_overdue(work, now):
            return f"{server} did not answer"
        return ""

    def _outcome_of(self, goal: GoalHandle[float, Outcome]) -> Outcome:
        fallback = f"the goal on {self._action.name} was {goal.state}"
        result = goal.result or DONE
        if goal.state == "succeeded":
            return result
        if goal.state == "aborted" and result.kind != "handed_back":
            return replace(result, kind="failed", reason=result.reason or fallback)
        return Outcome("handed_back", result.reason or fallback)
