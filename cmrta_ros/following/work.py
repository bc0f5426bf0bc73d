"""The work at a target: a wait, or a goal for the user's own node."""

from dataclasses import replace

from cmrta_ros.following.actions import GoalHandle, RemoteAction
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.protocol import DONE, Outcome, Stop


class TimedWork:
    """A `Worker` that waits for the task's service time."""

    def __init__(self) -> None:
        self._until: float | None = None

    def work(self, stop: Stop, now: float) -> Outcome | None:
        """Return DONE once the service time has passed since the first call, and else None."""
        if self._until is None:
            self._until = now + stop.service_time
        if now < self._until:
            return None
        self._until = None
        return DONE

    def seconds_left(self, now: float) -> float | None:
        """Return what is left of the service time, or None between tasks."""
        return None if self._until is None else max(0.0, self._until - now)

    def fault(self, now: float) -> str:
        """Return "", since a robot can always wait."""
        return ""


class DelegatedWork:
    """A `Worker` that sends each task to `action`, whose feedback is the seconds of work left.

    A server that dies is the robot's `fault`, and the task is handed back.

    Args:
        timeout: The seconds beyond the service time after which the task fails.
    """

    def __init__(self, action: RemoteAction[float, Outcome], *, timeout: float) -> None:
        self._action = action
        self._timeout = timeout
        self._goal: GoalHandle[float, Outcome] | None = None
        self._sent_at = 0.0
        self._backoff = Backoff()

    def work(self, stop: Stop, now: float) -> Outcome | None:
        """Send the goal at the first call, and return the outcome once there is one."""
        if self._goal is None:
            self._goal, self._sent_at = self._action.send(stop), now
        goal = self._goal
        outcome = None
        if fault := self._server_fault(goal, stop, now):
            self._backoff.begin(fault, now)
            outcome = Outcome("handed_back", fault)
        elif not goal.is_open:
            self._backoff.reset()
            outcome = self._outcome_of(goal)
        elif self._is_overdue(stop, now):
            seconds = stop.service_time + self._timeout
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

    def _is_overdue(self, stop: Stop, now: float) -> bool:
        return now - self._sent_at > stop.service_time + self._timeout

    def _server_fault(self, goal: GoalHandle[float, Outcome], stop: Stop, now: float) -> str:
        server = f"the server of {self._action.name}"
        if goal.state == "lost":
            return f"{server} was restarted during the work"
        if goal.is_open and not self._action.is_ready():
            return f"{server} went away"
        if goal.state == "sent" and self._is_overdue(stop, now):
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
