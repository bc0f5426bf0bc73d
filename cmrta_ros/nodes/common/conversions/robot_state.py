"""What a robot sends to the allocator: RobotState.msg and TaskReport.msg."""

import math

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.action import PerformTask
from cmrta_ros.common.alerts import log_text
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.nodes.common.conversions.extras import (
    OwnExtras,
    extras_to_message,
    own_extras_to_message,
    result_extras_from_message,
)
from cmrta_ros.nodes.common.conversions.geometry import (
    goal_from_message,
    pose_from_message,
    pose_to_message,
)
from cmrta_ros.nodes.common.conversions.odometer import odometer_from_extras, odometer_to_extras
from cmrta_ros.protocol import (
    EXTENSIONS,
    GRANTS,
    Outcome,
    RobotProfile,
    RobotState,
    TaskReport,
    check_robot_name,
)

OUTCOME_KINDS = ("done", "failed", "handed_back")
_NOT_STATED = -1.0
_UNDERSTOOD = EXTENSIONS | {GRANTS}
# The values of a profile that the message has no field for. Each is an extra of the same name.
_PROFILE_EXTRAS = ("full_range", "charge_rate", "battery_reserve", "full_capacity", "end_by")
# Seconds. More counts as not known, so that no sum of them passes the model's limit.
_MAX_WORK_LEFT = math.sqrt(MAX_MAGNITUDE)


def robot_state_to_message(state: RobotState, header: Header) -> msg.RobotState:
    extras = {
        "understands": " ".join(sorted(state.understands)) or None,
        "state_of_charge": state.state_of_charge,
        **{name: getattr(state.profile, name) for name in _PROFILE_EXTRAS},
    }
    message = msg.RobotState(
        header=header,
        name=state.name,
        localized=state.pose is not None,
        available=state.available,
        reason=state.reason,
        follows_route=state.follows_route,
        session=state.session,
        sequence=state.sequence,
        route_session=state.route_session,
        route_revision=state.route_revision,
        activity=state.activity,
        task_id=state.task_id,
        ticket=state.ticket,
        work_left=_NOT_STATED if state.work_left is None else float(state.work_left),
        reports=[report_to_message(report) for report in state.reports],
        extras=odometer_to_extras(state.odometer) + own_extras_to_message(extras),
    )
    if state.pose:
        message.pose = pose_to_message(state.pose)
    _write_profile(state.profile, message)
    return message


def robot_state_from_message(message: msg.RobotState) -> RobotState:
    name = message.name
    check_robot_name(name)
    extras = OwnExtras(message.extras)
    return RobotState(
        name=name,
        pose=pose_from_message(message.pose, f"robot {name!r}") if message.localized else None,
        available=message.available,
        reason=log_text(message.reason),
        profile=profile_from_message(message),
        follows_route=message.follows_route,
        session=message.session,
        sequence=message.sequence,
        route_session=message.route_session,
        route_revision=message.route_revision,
        activity=message.activity,
        task_id=message.task_id,
        ticket=message.ticket,
        work_left=message.work_left if 0 <= message.work_left < _MAX_WORK_LEFT else None,
        reports=tuple(map(report_from_message, message.reports)),
        odometer=odometer_from_extras(message.extras, message.session),
        # A later follower may understand more than this version can ask for.
        understands=_UNDERSTOOD.intersection((extras.text("understands") or "").split()),
        state_of_charge=extras.number("state_of_charge", most=1),
    )


def _write_profile(profile: RobotProfile, message: msg.RobotState) -> None:
    message.speed = float(profile.speed or 0)
    message.capabilities = sorted(profile.capabilities or ())
    message.range = _NOT_STATED if profile.range is None else float(profile.range)
    message.capacity = _NOT_STATED if profile.capacity is None else float(profile.capacity)
    if isinstance(profile.end, Pose):
        message.end, message.end_pose = msg.RobotState.END_POSE, pose_to_message(profile.end)
    else:
        message.end = profile.end or ""


def profile_from_message(message: msg.RobotState | msg.Robot) -> RobotProfile:
    """Return what the robot states that it can do."""
    end = message.end or None
    if end == msg.RobotState.END_POSE:
        end = goal_from_message(message.end_pose, f"robot {message.name!r}: end_pose")
    extras = OwnExtras(message.extras)
    # Written so that NaN counts as stated, and is then refused.
    profile = RobotProfile(
        speed=None if message.speed <= 0 else message.speed,
        capabilities=frozenset(message.capabilities) or None,
        range=None if message.range < 0 else message.range,
        capacity=None if message.capacity < 0 else message.capacity,
        end=end,
        full_range=extras.limit("full_range"),
        charge_rate=extras.number("charge_rate"),
        battery_reserve=extras.number("battery_reserve", most=1),
        full_capacity=extras.limit("full_capacity"),
        end_by=extras.limit("end_by"),
    )
    profile.check(message.name)
    return profile


def report_to_message(report: TaskReport) -> msg.TaskReport:
    return msg.TaskReport(
        task_id=report.task_id,
        ticket=report.ticket,
        outcome=report.outcome.kind,
        reason=report.outcome.reason,
        retry=report.outcome.retry,
        extras=extras_to_message(report.outcome.extras),
    )


def report_from_message(message: msg.TaskReport) -> TaskReport:
    if message.outcome not in OUTCOME_KINDS:
        raise InputError(
            f"the outcome of task {message.task_id!r} is {message.outcome!r}, "
            f"which is none of {', '.join(OUTCOME_KINDS)}"
        )
    return TaskReport(message.task_id, message.ticket, outcome_from_message(message))


def outcome_from_message(message: msg.TaskReport | PerformTask.Result) -> Outcome:
    """Return the outcome, whose kind must be one of `OUTCOME_KINDS`, cut to a bounded size."""
    extras = result_extras_from_message(message.extras)
    return Outcome(message.outcome, log_text(message.reason), message.retry, extras)
