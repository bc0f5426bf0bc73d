"""From the server's commands to the allocator's services, its parameters and `jobs`."""

import queue
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from geometry_msgs.msg import Point, Pose, Quaternion
from rclpy.node import Node
from std_srvs.srv import Trigger

from cmrta_ros import msg, srv
from cmrta_ros.console.allocator import ABSENT, UnansweredError, UnreachableError
from cmrta_ros.console.state import Json, State
from cmrta_ros.console.submission import Submission
from cmrta_ros.nodes.common.conversions.jobs import job_to_message
from cmrta_ros.nodes.console.remote_parameters import RemoteParameters
from cmrta_ros.nodes.console.watcher import Watcher
from cmrta_ros.protocol import Job

_SERVICES = {
    **dict.fromkeys(("pause", "resume", "replan", "report", "report_csv"), Trigger),
    "cancel_tasks": srv.CancelTasks,
    "retry_tasks": srv.RetryTasks,
    "hold_robot": srv.HoldRobot,
    "release_robot": srv.ReleaseRobot,
    "send_robot": srv.SendRobot,
    "select_plan": srv.SelectPlan,
    "set_zones": srv.SetZones,
}
_ANSWER_SECONDS = 10.0
_REPORT_SECONDS = 60.0
_SECONDS_PER_JOB = 0.002
_SILENT = "the allocator has not answered; it may still carry the command out"


class _Sent(NamedTuple):
    """A command under way.

    Attributes:
        answer: Returns the answer, or None while there is none.
        give_up: Forgets the command, and returns what to say.
    """

    answer: Callable[[], Json | None]
    give_up: Callable[[], str]


class _Command(NamedTuple):
    """`send` returns None while the allocator's end has not been discovered."""

    future: "Future[Json]"
    deadline: float
    send: Callable[[], _Sent | None]
    sent: _Sent | None = None


class Commander:
    """Takes commands from any thread, and sends them in `step`."""

    def __init__(self, node: Node, state: State, watcher: Watcher) -> None:
        self._node = node
        self._state = state
        self._clients = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}
        self._jobs = node.create_publisher(msg.JobArray, "jobs", 100)
        self._parameters = RemoteParameters(node, state, lambda: watcher.allocator_name)
        self._new: queue.SimpleQueue[_Command] = queue.SimpleQueue()
        self._commands: list[_Command] = []

    def call(self, command: str, request: Json) -> "Future[Json]":
        seconds = _REPORT_SECONDS if command.startswith("report") else _ANSWER_SECONDS
        return self._enqueue(partial(self._call, command, request), seconds)

    def submit(self, jobs: Sequence[Job]) -> "Future[Json]":
        seconds = _ANSWER_SECONDS + _SECONDS_PER_JOB * len(jobs)
        return self._enqueue(partial(self._submit, jobs), seconds)

    def step(self) -> None:
        """Send the new commands, and answer those that are done or overdue."""
        self._parameters.step()
        while not self._new.empty():
            if (command := self._new.get()).future.set_running_or_notify_cancel():
                self._commands.append(command)
        self._commands = list(filter(None, map(self._advance, self._commands)))

    def _enqueue(self, send: Callable[[], _Sent | None], seconds: float) -> "Future[Json]":
        self._new.put(command := _Command(Future(), time.monotonic() + seconds, send))
        return command.future

    def _advance(self, command: _Command) -> _Command | None:
        is_there = self._state.get("mission", "link") in ("live", "stale")
        sent = command.sent or (command.send() if is_there else None)
        if answer := sent and sent.answer():
            command.future.set_result(answer)
        elif time.monotonic() > command.deadline or not (sent or is_there):
            command.future.set_exception(
                UnansweredError(sent.give_up()) if sent else UnreachableError(ABSENT)
            )
        else:
            return command._replace(sent=sent)
        return None

    def _call(self, command: str, fields: Json) -> _Sent | None:
        read: Callable[[Any], Json]
        if command == "set_balance":
            client, request, read = self._parameters.setting("balance", fields["balance"])
        else:
            client, read = self._clients[command], _response_json
            request = _SERVICES[command].Request(**_message_fields(fields))
        if not (client and client.service_is_ready()):
            return None
        response = client.call_async(request)

        def give_up() -> str:
            client.remove_pending_request(response)
            return _SILENT

        return _Sent(lambda: read(response.result()) if response.done() else None, give_up)

    def _submit(self, jobs: Sequence[Job]) -> _Sent | None:
        """A topic gives no answer, so events with the same revision, or an alert, stand for one."""
        if not self._jobs.get_subscription_count():
            return None
        submission = Submission(jobs, self._state)
        self._jobs.publish(msg.JobArray(jobs=[job_to_message(job) for job in jobs]))
        return _Sent(submission.answer, submission.progress)


def _message_fields(fields: Json) -> Json:
    """Return a checked request with messages in place of its nested objects."""
    converted = dict(fields)
    if pose := fields.get("pose"):
        position, orientation = Point(**pose["position"]), Quaternion(**pose.get("orientation", {}))
        converted["pose"] = Pose(position=position, orientation=orientation)
    if "zones" in fields:
        converted["zones"] = [
            msg.Zone(**zone | {"polygon": [Point(**corner) for corner in zone["polygon"]]})
            for zone in fields["zones"]
        ]
    return converted


def _response_json(response: Any) -> Json:
    return {name: getattr(response, name) for name in response.get_fields_and_field_types()}
