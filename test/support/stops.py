"""Stops of a route, for tests of followers and drivers."""

from cmrta_ros.model import Task
from cmrta_ros.protocol import Job, Stop


def task_stop(pose, task, ticket, *, service_time=0.0, load=0.0, **fields):
    job = Job(Task(task, pose.x, pose.y, service_time=service_time, load=load))
    return Stop(pose, job, ticket, **fields)
