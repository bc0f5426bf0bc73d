"""The work at a target: a wait, or a goal for the user's own node."""

from dataclasses import replace

from cmrta_ros.following.actions import GoalHandle, RemoteAction
from cmrta_ros.following.backoff import Backoff
from cmrta_ros.protocol import DONE, Outcome, Stop


class TimedWork:
    """Wait out the task's service time."""

    def __init__(self) -> None:
        self._until: float | None = None

    def work(self, stop: Stop, now: float) -> Outcome | None:
        if self._until is None:
            self._until = now + stop.service_time
        if now < self._until:
            return None
        self._until = None
        return DONE

    def seconds_left(self, now: float) -> float | None:
        return None if self._until is None else max(0.0, self._until - now)

    def fault(self, now: float) -> str:
        return ""


class DelegatedWork:
    """Have a server do the task. Its feedback is the seconds of work that are left.

    A server that dies is the robot's trouble, and the task is handed back.
    """

    def __init__(self, server: RemoteAction[float, Outcome], *, timeout: float) -> None:
        self._server = server
        self._timeout = timeout
        self._call: GoalHandle[float, Outcome] | None = None
        self._began = 0.0
        self._backoff = Backoff()

    def work(self, stop: Stop, now: float) -> Outcome | None:
        if self._call is None:
            self._call, self._began = self._server.send(stop), now
        call = self._call
        outcome = None
        if fault := self._server_fault(call, stop, now):
            self._backoff.begin(fault, now)
            outcome = Outcome("handed_back", fault)
        elif not call.is_open:
            self._backoff.reset()
            outcome = self._answer(call)
        elif self._is_overdue(stop, now):
            seconds = stop.service_time + self._timeout
            outcome = Outcome("failed", f"{self._server.name} gave no result in {seconds:.0f} s")
        if outcome:
            call.cancel()
            self._call = None
        return outcome

    def seconds_left(self, now: float) -> float | None:
        return self._call.feedback if self._call else None

    def fault(self, now: float) -> str:
        if not self._server.is_ready():
            return f"nothing serves {self._server.name}"
        return self._backoff.reason(now)

    def _is_overdue(self, stop: Stop, now: float) -> bool:
        return now - self._began > stop.service_time + self._timeout

    def _server_fault(self, call: GoalHandle[float, Outcome], stop: Stop, now: float) -> str:
        server = f"the server of {self._server.name}"
        if call.state == "lost":
            return f"{server} was restarted during the work"
        if call.is_open and not self._server.is_ready():
            return f"{server} went away"
        if call.state == "sent" and self._is_overdue(stop, now):
            return f"{server} did not answer"
        return ""

    def _answer(self, call: GoalHandle[float, Outcome]) -> Outcome:
        fallback = f"the goal on {self._server.name} was {call.state}"
        said = call.result or DONE
        if call.state == "succeeded":
            return said
        if call.state == "aborted" and said.kind != "handed_back":
            return replace(said, kind="failed", reason=said.reason or fallback)
        return Outcome("handed_back", said.reason or fallback)
