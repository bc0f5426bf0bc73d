"""What followers tell each other: Intent.msg."""

import math

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following.avoidance import Intent, QueueEntry, Rank
from cmrta_ros.model import InputError, checks
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.nodes.common.conversions.extras import OwnExtras, own_extras_to_message
from cmrta_ros.nodes.common.conversions.geometry import (
    points_from_message,
    points_to_message,
    pose_from_message,
    pose_to_message,
)
from cmrta_ros.protocol import check_robot_name

_LONGEST_WAY = 100.0
_MAX_CORNERS = 2_000
# Leaves room to outrank any level that is accepted.
_MAX_LEVEL = 2**62


def intent_to_message(intent: Intent, header: Header) -> msg.Intent:
    extras: dict[str, str | float | None] = {"blocked_by": intent.blocked_by or None}
    if entry := intent.queue_entry:
        x, y = entry.place
        extras |= {"queue_number": entry.number, "queue_x": x, "queue_y": y}
    return msg.Intent(
        header=header,
        robot=intent.robot,
        pose=pose_to_message(intent.pose),
        radius=intent.radius,
        speed=intent.speed,
        top_speed=intent.top_speed,
        way=points_to_message(intent.way),
        stands_for=-1.0 if math.isinf(intent.stands_for) else intent.stands_for,
        rank_level=intent.rank.level,
        rank_owner=intent.rank.owner,
        rank_hops=intent.rank.hops,
        extras=own_extras_to_message(extras),
    )


def intent_from_message(message: msg.Intent) -> Intent:
    robot = message.robot
    check_robot_name(robot)
    if len(message.way) > _MAX_CORNERS:
        raise InputError(f"{robot}: way has more than {_MAX_CORNERS:,} corners")
    level = checks.whole_number(
        message.rank_level, f"{robot}: rank_level", least=-_MAX_LEVEL, most=_MAX_LEVEL
    )
    extras = OwnExtras(message.extras)
    intent = Intent(
        robot,
        pose_from_message(message.pose),
        checks.number(message.radius, f"{robot}: radius", least=0, most=100),
        checks.number(message.speed, f"{robot}: speed", least=0, most=1000),
        checks.number(message.top_speed, f"{robot}: top_speed", least=0, most=1000),
        points_from_message(message.way),
        Rank(level, message.rank_owner, message.rank_hops),
        message.stands_for if message.stands_for >= 0 else math.inf,
        _queue_entry_from_extras(extras, robot),
        extras.text("blocked_by") or "",
    )
    if sum(map(math.dist, intent.way, intent.way[1:])) > _LONGEST_WAY:
        raise InputError(f"{robot}: way is longer than {_LONGEST_WAY:g} m")
    return intent


def _queue_entry_from_extras(extras: OwnExtras, robot: str) -> QueueEntry | None:
    if (number := extras.number("queue_number")) is None:
        return None
    x, y = (extras.number(name, least=-MAX_MAGNITUDE) for name in ("queue_x", "queue_y"))
    if x is None or y is None:
        raise InputError(f"{robot}: cmrta.queue_number needs cmrta.queue_x and cmrta.queue_y")
    return QueueEntry((x, y), int(number))
