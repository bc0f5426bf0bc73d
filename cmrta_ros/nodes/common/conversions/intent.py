"""What followers tell each other: Intent.msg."""

import math

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following.avoidance import Intent, Rank, Turn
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
    if turn := intent.turn:
        extras |= {"turn": turn.number, "turn_x": turn.place[0], "turn_y": turn.place[1]}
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
        _turn_from_extras(extras, robot),
        extras.text("blocked_by") or "",
    )
    if sum(map(math.dist, intent.way, intent.way[1:])) > _LONGEST_WAY:
        raise InputError(f"{robot}: way is longer than {_LONGEST_WAY:g} m")
    return intent


def _turn_from_extras(extras: OwnExtras, robot: str) -> Turn | None:
    if (number := extras.number("turn")) is None:
        return None
    x, y = (extras.number(name, least=-MAX_MAGNITUDE) for name in ("turn_x", "turn_y"))
    if x is None or y is None:
        raise InputError(f"{robot}: the extra cmrta.turn needs cmrta.turn_x and cmrta.turn_y")
    return Turn((x, y), int(number))
