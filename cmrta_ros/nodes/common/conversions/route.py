"""What the allocator sends to a robot: Route.msg, RouteStop.msg and Heartbeat.msg."""

from collections.abc import Callable
from dataclasses import dataclass, field

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import InputError, Task
from cmrta_ros.nodes.common.conversions.geometry import (
    points_from_message,
    points_to_message,
    pose_from_message,
    pose_to_message,
)
from cmrta_ros.nodes.common.conversions.odometer import (
    odometer_limit_from_extras,
    odometer_limit_to_extras,
)
from cmrta_ros.nodes.common.conversions.tasks import job_to_message
from cmrta_ros.protocol import Heartbeat, Job, RouteOrder, Stop


@dataclass(frozen=True, kw_only=True)
class _ReceivedStop(Stop):
    """A stop whose task goes on to the robot's work exactly as it came.

    Its `job` holds only what a follower acts on. The rest is neither read nor checked, so a
    follower also passes on what a later allocator adds.
    """

    task_message: msg.Task = field(hash=False)

    @property
    def task_id(self) -> str:
        return str(self.task_message.id)


def stop_to_message(stop: Stop) -> msg.RouteStop:
    return msg.RouteStop(
        kind=msg.RouteStop.TASK if stop.job else msg.RouteStop.END,
        task=stop_to_task_message(stop),
        ticket=stop.ticket,
        held=stop.held,
        pose=pose_to_message(stop.pose),
        use_heading=stop.use_heading,
        leg=points_to_message(stop.leg),
    )


def stop_to_task_message(stop: Stop) -> msg.Task:
    """Return the stop's task: as it was received, if it was. The end of a route has a blank one."""
    if isinstance(stop, _ReceivedStop):
        return stop.task_message
    return job_to_message(stop.job) if stop.job else msg.Task()


def stop_from_message(message: msg.RouteStop) -> Stop:
    """Return a stop for a follower. One of an unknown kind is the end of the route."""
    pose, task = pose_from_message(message.pose), message.task
    leg = points_from_message(message.leg)
    if message.kind != msg.RouteStop.TASK:
        return Stop(pose, held=message.held, use_heading=message.use_heading, leg=leg)
    if not message.ticket:
        raise InputError(f"task {task.id!r} has no ticket")
    # A follower goes by the ticket, and so takes a task without an id, which `Task` would not.
    name = task.id if task.id.strip() else f"ticket {message.ticket}"
    job = Job(Task(name, pose.x, pose.y, service_time=task.service_time, load=task.load))
    return _ReceivedStop(
        pose,
        job,
        message.ticket,
        held=message.held,
        use_heading=message.use_heading,
        leg=leg,
        task_message=task,
    )


def route_to_message(
    order: RouteOrder,
    header: Header,
    convert_stop: Callable[[Stop], msg.RouteStop] = stop_to_message,
) -> msg.Route:
    """Return the order as a Route. `convert_stop` lets a publisher reuse the stops' messages."""
    return msg.Route(
        header=header,
        robot=order.robot,
        plan=order.plan,
        session=order.session,
        revision=order.revision,
        paused=order.paused,
        stops=[convert_stop(stop) for stop in order.stops],
        acknowledged=list(order.acknowledged),
        extras=odometer_limit_to_extras(order.odometer_limit),
    )


def route_from_message(message: msg.Route) -> RouteOrder:
    return RouteOrder(
        message.robot,
        message.session,
        message.revision,
        tuple(map(stop_from_message, message.stops)),
        plan=message.plan,
        paused=message.paused,
        acknowledged=tuple(message.acknowledged),
        odometer_limit=odometer_limit_from_extras(message.extras),
    )


def heartbeat_to_message(heartbeat: Heartbeat, header: Header) -> msg.Heartbeat:
    return msg.Heartbeat(
        header=header,
        session=heartbeat.session,
        sequence=heartbeat.sequence,
        timeout=heartbeat.timeout,
        robots=list(heartbeat.revisions),
        revisions=list(heartbeat.revisions.values()),
    )


def heartbeat_from_message(message: msg.Heartbeat) -> Heartbeat:
    """Return the heartbeat. A robot that is listed without a revision is left out."""
    revisions = dict(zip(message.robots, message.revisions, strict=False))
    return Heartbeat(message.session, message.sequence, message.timeout, revisions)
