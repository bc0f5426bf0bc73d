"""Job.msg and Dropoff.msg. The fields that Task.msg has too are converted as its are."""

from dataclasses import replace

from cmrta_ros import msg
from cmrta_ros.model import Dropoff, InputError, Pose
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.geometry import (
    goal_fields,
    seconds_from_message,
    time_limit_from_message,
    time_to_message,
)
from cmrta_ros.nodes.common.conversions.places import Places, location_from_message
from cmrta_ros.nodes.common.conversions.tasks import task_fields, task_from_message
from cmrta_ros.protocol import Job


def job_to_message(job: Job) -> msg.Job:
    """Return all of a job whose places have been resolved."""
    task = job.task
    return msg.Job(
        **task_fields(job),
        dropoff=[_dropoff_to_message(task.dropoff)] if task.dropoff else [],
        earliest=time_to_message(task.earliest),
        latest=time_to_message(task.latest),
        deadline=time_to_message(task.deadline),
        urgent=task.urgent,
        release=time_to_message(task.release),
        robots=sorted(task.robots),
        excluded_robots=sorted(task.excluded_robots),
        max_interval=float(job.max_interval),
    )


def job_from_message(message: msg.Job, places: Places) -> Job:
    """Return a job to plan, with the pose of each place that it names."""
    job = task_from_message(message)
    what = job.task.label
    pose = location_from_message(message, places, what)
    try:
        dropoff = _dropoff_from_message(message.dropoff[0], places) if message.dropoff else None
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    task = replace(
        job.task,
        x=pose.x,
        y=pose.y,
        yaw=pose.yaw,
        dropoff=dropoff,
        earliest=seconds_from_message(message.earliest),
        latest=time_limit_from_message(message.latest),
        deadline=time_limit_from_message(message.deadline),
        urgent=message.urgent,
        release=seconds_from_message(message.release),
        robots=message.robots,
        excluded_robots=message.excluded_robots,
    )
    return replace(job, task=task, max_interval=message.max_interval)


def _dropoff_to_message(dropoff: Dropoff) -> msg.Dropoff:
    return msg.Dropoff(
        **goal_fields(Pose(dropoff.x, dropoff.y, dropoff.yaw)),
        service_time=dropoff.service_time,
        earliest=time_to_message(dropoff.earliest),
        latest=time_to_message(dropoff.latest),
    )


def _dropoff_from_message(message: msg.Dropoff, places: Places) -> Dropoff:
    check_no_extras(message.extras, "dropoff")
    pose = location_from_message(message, places, "dropoff")
    return Dropoff(
        pose.x,
        pose.y,
        yaw=pose.yaw,
        service_time=message.service_time,
        earliest=seconds_from_message(message.earliest),
        latest=time_limit_from_message(message.latest),
    )
