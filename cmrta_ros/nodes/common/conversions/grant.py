"""What coordinated traffic adds to the protocol: Grant.msg and GrantProgress.msg."""

from typing import get_args

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import InputError, checks
from cmrta_ros.nodes.common.conversions.geometry import (
    points_from_message,
    points_to_message,
    pose_from_message,
    pose_to_message,
)
from cmrta_ros.protocol import DrivingLimits, Grant, GrantProgress, ProgressStatus, check_robot_name

# The least and the most that a robot may state. Beyond them is a mistake, such as a wrong unit.
_LIMIT_RANGES = {
    "radius": (0, 100),
    "margin": (0, 100),
    "turn_speed": (0.001, 1000),
    "lookahead": (0, 10_000),
}


def grant_to_message(grant: Grant, header: Header) -> msg.Grant:
    return msg.Grant(
        header=header,
        robot=grant.robot,
        session=grant.session,
        follower_session=grant.follower_session,
        revision=grant.revision,
        epoch=grant.epoch,
        first=grant.first,
        points=points_to_message(grant.points),
        goal=points_to_message([grant.goal] if grant.goal else []),
        uncoordinated=list(grant.uncoordinated),
    )


def grant_from_message(message: msg.Grant) -> Grant:
    try:
        points, goals = points_from_message(message.points), points_from_message(message.goal)
    except InputError as error:
        raise InputError(f"a point of the grant: {error}") from None
    return Grant(
        message.robot,
        message.session,
        message.follower_session,
        message.revision,
        message.epoch,
        first=message.first,
        points=points,
        goal=goals[0] if goals else None,
        uncoordinated=tuple(message.uncoordinated),
    )


def progress_to_message(progress: GrantProgress, header: Header) -> msg.GrantProgress:
    return msg.GrantProgress(
        header=header,
        robot=progress.robot,
        session=progress.session,
        sequence=progress.sequence,
        pose=pose_to_message(progress.pose),
        **{name: float(value) for name, value in progress.limits._asdict().items()},
        grant_session=progress.grant_session,
        epoch=progress.epoch,
        revision=progress.revision,
        passed=progress.passed,
        status=progress.status,
    )


def progress_from_message(message: msg.GrantProgress) -> GrantProgress:
    """Return the progress. A status of a later version counts as "halted"."""
    check_robot_name(message.robot)
    what = f"robot {message.robot!r}"
    limits = {
        name: checks.number(getattr(message, name), f"{what}: {name}", least=least, most=most)
        for name, (least, most) in _LIMIT_RANGES.items()
    }
    return GrantProgress(
        message.robot,
        message.session,
        message.sequence,
        pose_from_message(message.pose, what),
        DrivingLimits(**limits),
        grant_session=message.grant_session,
        epoch=message.epoch,
        revision=message.revision,
        passed=message.passed,
        status=message.status if message.status in get_args(ProgressStatus) else "halted",
    )
