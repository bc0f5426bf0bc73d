"""What the allocator sends to a robot: Route.msg and Heartbeat.msg."""

from collections.abc import Callable

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.extras import OwnExtras, own_extras_to_message
from cmrta_ros.nodes.common.conversions.odometer import (
    odometer_limit_from_extras,
    odometer_limit_to_extras,
)
from cmrta_ros.nodes.common.conversions.stop import stop_from_message, stop_to_message
from cmrta_ros.protocol import Heartbeat, RouteOrder, Stop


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
        extras=odometer_limit_to_extras(order.odometer_limit)
        + own_extras_to_message({"coordinated": "true" if order.is_coordinated else None}),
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
        is_coordinated=OwnExtras(message.extras).flag("coordinated"),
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
