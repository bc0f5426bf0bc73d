"""Work that another process does, as the goal of an action."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Generic

from cmrta_ros.following.actions import GoalHandle, RemoteAction, Result
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.work import Work
from cmrta_ros.protocol import DONE, Outcome


class ActionWork(ABC, Generic[Result]):
    """A `Worker` that sends its work to `action`, whose feedback is the seconds of work left.

    A server that dies is the robot's `fault`, and the stop is handed back.

    Args:
        timeout: The seconds beyond the service time after which the work fails.
    """

    def __init__(self, action: RemoteAction[Work, float, Result], *, timeout: float) -> None:
        self._action = action
        self._timeout = timeout
        self._goal: GoalHandle[float, Result] | None = None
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
            outcome = self._outcome_of(goal, work)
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

    def _server_fault(self, goal: GoalHandle[float, Result], work: Work, now: float) -> str:
        server = f"the server of {self._action.name}"
        if goal.state == "lost":
            return f"{server} was restarted during the work"
        if goal.is_open and not self._action.is_ready():
            return f"{server} went away"
        if goal.state == "sent" and self._is_overdue(work, now):
            return f"{server} did not answer"
        return ""

    @abstractmethod
    def _outcome_of(self, goal: GoalHandle[float, Result], work: Work) -> Outcome:
        """Return what the end of `goal` means for `work`."""

    def _describe_end(self, goal: GoalHandle[float, Result]) -> str:
        return f"the goal on {self._action.name} was {goal.state}"


class DelegatedWork(ActionWork[Outcome]):
    """A `Worker` for the user's own server, whose result is the outcome."""

    def _outcome_of(self, goal: GoalHandle[float, Outcome], work: Work) -> Outcome:
        result = goal.result or DONE
        if goal.state == "succeeded":
            return result
        reason = result.reason or self._describe_end(goal)
        if goal.state == "aborted" and result.kind != "handed_back":
            return replace(result, kind="failed", reason=reason)
        return Outcome("handed_back", reason, extras=result.extras)
