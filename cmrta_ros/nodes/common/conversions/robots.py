"""The robots of a goal of `allocate` or `allocate_jobs`: RobotState.msg and Robot.msg."""

from dataclasses import replace
from typing import Any

from cmrta_ros import msg
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError, Pose, Robot
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.geometry import (
    goal_from_message,
    pose_from_message,
    time_limit_from_message,
)
from cmrta_ros.nodes.common.conversions.places import Places, find_place, resolve_goal
from cmrta_ros.nodes.common.conversions.robot_state import profile_from_message
from cmrta_ros.protocol import RobotProfile


def robot_from_state_message(message: msg.RobotState, settings: Settings) -> Robot:
    """Return a robot to plan for. `settings` hold where it states no speed or end."""
    pose = pose_from_message(message.pose, f"robot {message.name!r}")
    return _robot(message.name, pose, profile_from_message(message), settings)


def robot_from_message(
    message: msg.Robot, settings: Settings, places: Places, *, start: float
) -> Robot:
    """Return a robot to plan for, as `robot_from_state_message` does, for a plan from `start`."""
    what = f"robot {message.name!r}"
    check_no_extras(message.extras, what)
    pose = resolve_goal(goal_from_message(message.pose, what), message.place, places, what)
    # Written so that NaN counts as stated, and is then refused.
    profile = replace(
        profile_from_message(message),
        full_range=None if message.full_range <= 0 else message.full_range,
        charge_rate=None if message.charge_rate <= 0 else message.charge_rate,
        full_capacity=None if message.full_capacity < 0 else message.full_capacity,
        end_by=time_limit_from_message(message.end_by) - start,
    )
    end = message.end_pose.position
    if (end.x or end.y) and message.end != message.END_POSE:
        raise InputError(f"{what}: an end_pose needs the end {message.END_POSE!r}")
    if message.end_place:
        if message.end:
            raise InputError(f"{what}: give either end or end_place, not both")
        profile = replace(profile, end=find_place(message.end_place, places, f"{what}: end_place"))
    return _robot(message.name, pose, profile, settings)


def _robot(name: str, pose: Pose, profile: RobotProfile, settings: Settings) -> Robot:
    defaults = {"speed": settings.speed, "end": "start" if settings.return_to_start else "open"}
    fields: dict[str, Any] = defaults | profile.stated()
    return Robot(name, pose.x, pose.y, yaw=pose.yaw, **fields)
