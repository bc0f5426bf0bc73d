"""One stop of a route: RouteStop.msg, and the task in the goal of PerformTask.action."""

import copy
from dataclasses import dataclass, field
from typing import Literal

from cmrta_ros import msg
from cmrta_ros.following import Work
from cmrta_ros.model import InputError, Pose, Station, Task
from cmrta_ros.nodes.common.conversions.extras import OwnExtras, own_extras_to_message
from cmrta_ros.nodes.common.conversions.geometry import (
    points_from_message,
    points_to_message,
    pose_from_message,
    pose_to_message,
)
from cmrta_ros.nodes.common.conversions.tasks import task_to_message
from cmrta_ros.protocol import Job, Stop

_JOB_STOPS = ("task", "pickup", "dropoff")
_STATION_OF_STOP: dict[str, Literal["charger", "unload"]] = {
    "charge": "charger",
    "unload": "unload",
}


@dataclass(frozen=True, kw_only=True)
class _ReceivedStop(Stop):
    """A stop whose task goes on to the robot's work exactly as it came.

    Its `job` or `station` holds only what a follower acts on. The rest is neither read nor checked,
    so a follower also passes on what a later allocator adds.
    """

    task_message: msg.Task = field(hash=False)

    @property
    def task_id(self) -> str:
        return str(self.task_message.id) if self.job else ""


def stop_to_message(stop: Stop) -> msg.RouteStop:
    """Return the stop. A task that needs no permit, or an end, has no extras of the package's."""
    extras = {
        "needs_permit": "true" if stop.needs_permit else None,
        "standoff": stop.standoff or None,
        "charge_to": stop.charge_to or None,
    }
    return msg.RouteStop(
        kind=stop.kind,
        task=_task_message(stop),
        ticket=stop.ticket,
        held=stop.held,
        pose=pose_to_message(stop.pose),
        use_heading=stop.use_heading,
        leg=points_to_message(stop.leg),
        extras=own_extras_to_message(extras),
    )


def stop_from_message(message: msg.RouteStop) -> Stop:
    """Return a stop for a follower. One of an unknown kind is the end of the route."""
    pose, task, kind = pose_from_message(message.pose), message.task, message.kind
    leg = points_from_message(message.leg)
    job = station = None
    if kind in _JOB_STOPS:
        # A follower goes by the ticket, and so takes a task without an id, which `Task` would not.
        name = task.id if task.id.strip() else f"ticket {message.ticket}"
        job = Job(Task(name, pose.x, pose.y, service_time=task.service_time, load=task.load))
    elif station_kind := _STATION_OF_STOP.get(kind):
        station = Station(
            task.id, *pose.position, kind=station_kind, service_time=task.service_time
        )
    else:
        return Stop(pose, held=message.held, use_heading=message.use_heading, leg=leg)
    if not message.ticket:
        raise InputError(f"{'task' if job else 'station'} {task.id!r} has no ticket")
    extras = OwnExtras(message.extras)
    return _ReceivedStop(
        pose,
        job,
        message.ticket,
        kind=kind,
        station=station,
        charge_to=extras.limit("charge_to") or 0.0,
        held=message.held,
        needs_permit=extras.flag("needs_permit"),
        standoff=extras.number("standoff") or 0.0,
        use_heading=message.use_heading,
        leg=leg,
        task_message=task,
    )


def work_to_message(work: Work) -> msg.Task:
    """Return the task for a work server. Any but a plain task names its operation in its extras."""
    task = _task_message(work.stop)
    if work.operation == "task":
        return task
    task = copy.copy(task)
    (operation,) = own_extras_to_message({"operation": work.operation})
    task.extras = [*(extra for extra in task.extras if extra.key != operation.key), operation]
    task.service_time = work.service_time
    return task


def _task_message(stop: Stop) -> msg.Task:
    """Return the work at a stop, with its own pose and service time. An end has a blank task."""
    if isinstance(stop, _ReceivedStop):
        return stop.task_message
    if stop.kind == "end":
        return msg.Task()
    if not stop.job:
        return msg.Task(
            id=stop.station.id if stop.station else "",
            pose=pose_to_message(stop.pose),
            use_heading=stop.use_heading,
            service_time=stop.service_time,
        )
    task = task_to_message(stop.job)
    if stop.kind == "dropoff" and (dropoff := stop.job.task.dropoff):
        task.pose = pose_to_message(Pose(dropoff.x, dropoff.y, dropoff.yaw))
        task.use_heading, task.service_time = dropoff.yaw is not None, dropoff.service_time
    return task
