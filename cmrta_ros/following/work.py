"""The work at a target: a wait, or a goal for the user's own node."""

from dataclasses import replace

from cmrta_ros.following.calls import Call, Server
from cmrta_ros.following.messages import DONE, Outcome, Stop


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

    def trouble(self, now: float) -> str:
        return ""


class DelegatedWork:
    """Have a server do the task. Its feedback is the seconds of work that are left."""

    def __init__(self, server: Server[float, Outcome], *, timeout: float) -> None:
        self._server = server
        self._timeout = timeout
        self._call: Call[float, Outcome] | None = None
        self._began = 0.0

    def work(self, stop: Stop, now: float) -> Outcome | None:
        if self._call is None:
            self._call, self._began = self._server.send(stop), now
        call = self._call
        outcome = self._lost(stop, now) if call.is_open else self._answer(call)
        if outcome:
            call.cancel()
            self._call = None
        return outcome

    def seconds_left(self, now: float) -> float | None:
        return self._call.feedback if self._call else None

    def trouble(self, now: float) -> str:
        return "" if self._server.is_there() else f"nothing serves {self._server.name}"

    def _lost(self, stop: Stop, now: float) -> Outcome | None:
        if not self._server.is_there():
            return Outcome("failed", f"the server of {self._server.name} went away")
        allowed = stop.service_time + self._timeout
        if now - self._began > allowed:
            return Outcome("failed", f"{self._server.name} gave no result in {allowed:.0f} s")
        return None

    def _answer(self, call: Call[float, Outcome]) -> Outcome:
        fallback = f"the goal on {self._server.name} was {call.state}"
        said = call.result or DONE
        if call.state == "succeeded":
            return said
        if call.state == "aborted" and said.kind != "handed_back":
            return replace(said, kind="failed", reason=said.reason or fallback)
        return Outcome("handed_back", said.reason or fallback)
