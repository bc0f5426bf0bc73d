"""Task.msg and the plain targets of a PoseArray."""

from collections.abc import Sized
from typing import Any

from geometry_msgs.msg import PoseArray

from cmrta_ros import msg
from cmrta_ros.model import InputError, Pose, Task
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.nodes.common.conversions.extras import extras_to_message
from cmrta_ros.nodes.common.conversions.geometry import goal_fields, goal_from_message
from cmrta_ros.protocol import Job


def task_to_message(job: Job) -> msg.Task:
    """Return as much of a job as Task.msg holds. The rest is for the allocator alone."""
    return msg.Task(**task_fields(job))


def task_fields(job: Job) -> dict[str, Any]:
    """Return the fields of Task.msg, which Job.msg has too."""
    task = job.task
    return {
        "id": task.id,
        **goal_fields(Pose(task.x, task.y, task.yaw)),
        "service_time": task.service_time,
        "required_capabilities": sorted(task.requires),
        "load": task.load,
        "priority": task.priority,
        "repeat_after": float(job.repeat_after),
        "revision": job.revision,
        "extras": extras_to_message(job.extras),
    }


def task_from_message(message: msg.Task | msg.Job) -> Job:
    """Return what the fields of Task.msg ask for. A rule of a later version is refused."""
    goal = goal_from_message(message.pose, f"task {message.id!r}", use_heading=message.use_heading)
    task = Task(
        message.id,
        goal.x,
        goal.y,
        yaw=goal.yaw,
        service_time=message.service_time,
        requires=message.required_capabilities,
        load=message.load,
        priority=message.priority,
    )
    extras = tuple((extra.key, extra.value) for extra in message.extras)
    job = Job(task, message.repeat_after, message.revision, extras)
    job.check_extras()
    return job


def targets_from_message(message: PoseArray, *, use_heading: bool = False) -> list[Pose]:
    """Return the poses. With `use_heading`, only a quaternion of all zeros means any heading."""
    check_task_count(message.poses)
    return [
        goal_from_message(pose, f"target {n}", use_heading=use_heading and bool(pose.orientation.w))
        for n, pose in enumerate(message.poses, start=1)
    ]


def check_task_count(tasks: Sized) -> None:
    """Raise InputError for more tasks than a problem may have, before any is converted."""
    if len(tasks) > MAX_TASKS:
        raise InputError(f"it has {len(tasks):,} tasks, but the limit is {MAX_TASKS:,}")
