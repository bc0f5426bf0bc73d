"""Making stops without a plan, and taking stops out of a route."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from cmrta_ros.mission.tasks import TaskRecord
from cmrta_ros.model import Dropoff, Point, Pose, Station, Task
from cmrta_ros.protocol import Job, Stop, StopKind


def task_stop(record: TaskRecord, kind: StopKind) -> Stop:
    """Return a stop of a task that is in a route, with its ticket but with no leg."""
    place = work_at(record.due_job, kind)
    return Stop(
        Pose(place.x, place.y, place.yaw),
        record.due_job,
        record.dropoff_ticket if kind == "dropoff" else record.ticket,
        kind=kind,
        use_heading=place.yaw is not None,
    )


def station_stop(station: Station, *, ticket: int = 0, charge_to: float = 0.0) -> Stop:
    """Return a stop to charge or to unload, with no leg."""
    return Stop(
        Pose(station.x, station.y, station.yaw),
        ticket=ticket,
        kind="charge" if station.kind == "charger" else "unload",
        station=station,
        charge_to=charge_to,
        use_heading=station.yaw is not None,
    )


def work_at(job: Job, kind: StopKind) -> Task | Dropoff:
    """Return what says where and when the job's stop of that kind is."""
    return (job.task.dropoff or job.task) if kind == "dropoff" else job.task


def has_window(work: Task | Dropoff) -> bool:
    return work.earliest > 0 or work.latest < math.inf


def without_tasks(stops: Sequence[Stop], tasks: Collection[str]) -> list[Stop]:
    """Return the stops that are of none of `tasks`, as `without_stops` does."""
    return without_stops(stops, lambda stop: stop.task_id in tasks) if tasks else list(stops)


def without_stops(stops: Sequence[Stop], is_dropped: Callable[[Stop], bool]) -> list[Stop]:
    """Return the other stops. A dropped leg joins the next one, so that stays drivable."""
    kept: list[Stop] = []
    detour: list[Point] = []
    for stop in stops:
        if is_dropped(stop):
            detour += stop.leg[:-1]
        else:
            kept.append(replace(stop, leg=(*detour, *stop.leg)) if detour else stop)
            detour = []
    return kept
