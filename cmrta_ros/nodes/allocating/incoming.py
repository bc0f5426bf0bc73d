"""From messages to the mission's values. Each function raises InputError for what it refuses."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from cmrta_ros.common.alerts import Alerts, printable
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.maps.limits import check_size
from cmrta_ros.model import InputError, Pose, Task, checks
from cmrta_ros.model.limits import MAX_MAGNITUDE, MAX_TASKS
from cmrta_ros.nodes.extras import odometer_of
from cmrta_ros.nodes.geometry import pose_from_message
from cmrta_ros.protocol import Job, Outcome, RobotProfile, RobotState, TaskReport, check_robot_name

_OUTCOMES = ("done", "failed", "handed_back")


@contextmanager
def refusals(alerts: Alerts, source: str) -> Iterator[None]:
    """TaskReport a refused message as a problem of `source`, which its next good message clears."""
    try:
        yield
    except InputError as error:
        alerts.set(source, f"{source}: message ignored: {error}")
    else:
        alerts.clear(source)


def seconds_of(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def check_count(count: int) -> None:
    if count > MAX_TASKS:
        raise InputError(f"it has {count:,} tasks, but the limit is {MAX_TASKS:,}")


def goal_of(message: Any, what: str, *, use_heading: bool = False) -> Pose:
    """Return a pose to drive to. The default orientation asks for no heading."""
    try:
        pose = pose_from_message(message)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return pose if pose.yaw or use_heading else Pose(pose.x, pose.y)


def targets_of(message: Any, *, use_heading: bool = False) -> list[Pose]:
    """With `use_heading`, only a quaternion of all zeros asks for no heading."""
    check_count(len(message.poses))
    return [
        goal_of(pose, f"target {n}", use_heading=use_heading and bool(pose.orientation.w))
        for n, pose in enumerate(message.poses, start=1)
    ]


def job_of(message: Any) -> Job:
    pose = goal_of(message.pose, f"task {message.id!r}", use_heading=message.use_heading)
    task = Task(
        message.id,
        pose.x,
        pose.y,
        yaw=pose.yaw,
        service_time=message.service_time,
        requires=message.required_capabilities,
        load=message.load,
        priority=message.priority,
    )
    extras = tuple((extra.key, extra.value) for extra in message.extras)
    return Job(task, message.repeat_after, message.revision, extras)


def checked_job_of(message: Any) -> Job:
    """Return a job that is to be planned, which must not hold a rule of a later version."""
    job = job_of(message)
    job.check_extras()
    return job


def profile_of(message: Any) -> RobotProfile:
    end = message.end or None
    if end == "pose":
        end = goal_of(message.end_pose, f"robot {message.name!r}: end_pose")
    # Written so that NaN counts as stated, and is then refused.
    profile = RobotProfile(
        speed=None if message.speed <= 0 else message.speed,
        capabilities=frozenset(message.capabilities) or None,
        range=None if message.range < 0 else message.range,
        capacity=None if message.capacity < 0 else message.capacity,
        end=end,
    )
    profile.check(message.name)
    return profile


def place_of(message: Any) -> Pose:
    try:
        return pose_from_message(message.pose)
    except InputError as error:
        raise InputError(f"robot {message.name!r}: {error}") from None


def status_of(message: Any) -> RobotState:
    check_robot_name(message.name)
    work_left = message.work_left
    return RobotState(
        name=message.name,
        pose=place_of(message) if message.localized else None,
        available=message.available,
        reason=printable(message.reason),
        profile=profile_of(message),
        follows_route=message.follows_route,
        session=message.session,
        sequence=message.sequence,
        route_session=message.route_session,
        route_revision=message.route_revision,
        activity=message.activity,
        task_id=message.task_id,
        ticket=message.ticket,
        work_left=work_left if 0 <= work_left < math.sqrt(MAX_MAGNITUDE) else None,
        reports=tuple(map(_report_of, message.reports)),
        odometer=odometer_of(message),
    )


def _report_of(message: Any) -> TaskReport:
    if message.outcome not in _OUTCOMES:
        raise InputError(
            f"the outcome of task {message.task_id!r} is {message.outcome!r}, "
            f"which is none of {', '.join(_OUTCOMES)}"
        )
    outcome = Outcome(message.outcome, printable(message.reason), message.retry)
    return TaskReport(message.task_id, message.ticket, outcome)


def map_of(message: Any) -> OccupancyMap:
    info = message.info
    check_size(info.width, info.height)
    if len(message.data) != info.width * info.height:
        raise InputError(
            f"the map is {info.width} by {info.height} cells, but has {len(message.data):,} values"
        )
    # The message holds 0.05 as a float32, which would be a hair off the same map from a file.
    resolution = checks.number(float(f"{info.resolution:.7g}"), "the map's resolution")
    cells = np.frombuffer(message.data, dtype=np.int8).reshape(info.height, info.width)
    return OccupancyMap(cells, resolution, goal_of(info.origin, "the map's origin"))
