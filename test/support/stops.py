"""Stops of a route, for tests of followers and drivers."""

from cmrta_ros.model import Dropoff, Station, Task
from cmrta_ros.protocol import Job, Stop


def task_stop(pose, task, ticket, *, service_time=0.0, load=0.0, **fields):
    job = Job(Task(task, pose.x, pose.y, service_time=service_time, load=load))
    return Stop(pose, job, ticket, **fields)


def delivery_stop(kind, pose, ticket, **fields):
    job = Job(Task("tote", pose.x, pose.y, load=3, dropoff=Dropoff(pose.x, pose.y)))
    return Stop(pose, job, ticket, kind=kind, **fields)


def station_stop(kind, pose, ticket, *, service_time=0.0, **fields):
    station_kind = "charger" if kind == "charge" else kind
    station = Station("bay", pose.x, pose.y, kind=station_kind, service_time=service_time)
    return Stop(pose, None, ticket, kind=kind, station=station, **fields)
