"""The JSON in each row of a state file, field by field.

The keys here are the format, whatever the live classes call their fields. A key never goes, and
never changes its meaning. A new one is read with a default, which says what an older file means:
those that have one below came with format 2.
"""

import json
from dataclasses import dataclass
from typing import Any

from cmrta_ros.mission.tasks import TaskCounters, TaskRecord, TaskState
from cmrta_ros.model import Point, Pose, Task
from cmrta_ros.protocol import Job, OdometerReading

FORMAT_VERSION = 2

_Fields = dict[str, Any]


class UnknownFieldError(Exception):
    """A row has a field that this version would lose. The message is the field's key."""


@dataclass(frozen=True, kw_only=True)
class MissionRow:
    """What is stored once for a mission. `clock` is its time, in seconds."""

    clock: float = 0.0
    plan_number: int = 0
    paused: bool = False
    counters: TaskCounters


@dataclass(frozen=True, kw_only=True)
class RobotRow:
    """What is stored of a robot.

    Attributes:
        position: With `reading`, where it was and what its odometer read when it had `driven`.
    """

    name: str
    follows_route: bool
    task_ids: list[str]
    loaded: float
    home: Pose | None
    was_dispatched: bool
    has_set_off: bool
    driven: float
    position: Point | None
    reading: OdometerReading | None


def encode_mission(row: MissionRow) -> str:
    return json.dumps(
        {
            "clock": row.clock,
            "plan": row.plan_number,
            "paused": row.paused,
            "rounds": row.counters.occurrences,
            "targets": row.counters.targets,
            "closings": row.counters.closings,
            "done": row.counters.done,
            "failed": row.counters.failed,
            "cancelled": row.counters.cancelled,
        }
    )


def decode_mission(text: str) -> MissionRow:
    fields = json.loads(text)
    row = MissionRow(
        clock=fields.pop("clock"),
        plan_number=fields.pop("plan"),
        paused=fields.pop("paused"),
        counters=TaskCounters(
            occurrences=fields.pop("rounds"),
            targets=fields.pop("targets"),
            closings=fields.pop("closings"),
            done=fields.pop("done"),
            failed=fields.pop("failed"),
            cancelled=fields.pop("cancelled"),
        ),
    )
    _check_all_read(fields)
    return row


def encode_robot(row: RobotRow) -> str:
    home, reading = row.home, row.reading
    return json.dumps(
        {
            "name": row.name,
            "first_seen": home and {"x": home.x, "y": home.y, "yaw": home.yaw},
            "follows_route": row.follows_route,
            "driven": row.driven,
            "loaded": row.loaded,
            "tasks": row.task_ids,
            "was_sent_off": row.was_dispatched,
            "has_set_off": row.has_set_off,
            "counted_to": row.position,
            "reading": reading and [reading.session, reading.metres],
        }
    )


def decode_robot(text: str) -> RobotRow:
    fields = json.loads(text)
    home = fields.pop("first_seen")
    position, reading = fields.pop("counted_to", None), fields.pop("reading", None)
    row = RobotRow(
        name=fields.pop("name"),
        home=Pose(home.pop("x"), home.pop("y"), home.pop("yaw")) if home else None,
        follows_route=fields.pop("follows_route"),
        driven=fields.pop("driven"),
        loaded=fields.pop("loaded"),
        task_ids=fields.pop("tasks"),
        was_dispatched=fields.pop("was_sent_off", True),
        has_set_off=fields.pop("has_set_off", True),
        position=Pose(*position).position if position else None,
        reading=OdometerReading(session=reading[0], metres=reading[1]) if reading else None,
    )
    _check_all_read(fields, home or {})
    return row


def encode_record(record: TaskRecord) -> str:
    return json.dumps(
        {
            "job": _job_fields(record.job),
            "state": record.state.value,
            "reason": record.reason,
            "robot": record.robot,
            "closed_as": record.closing_number,
            "round": record.occurrence,
            "offers": record.offers,
            "ticket": record.ticket,
            "due": record.not_before,
            "failures": record.failures,
            "avoid": record.tried_by,
            "times_done": record.times_done,
            "duplicates": record.duplicates,
            "finishes": record.done_tickets,
            "letting_go": record.revoked_from,
            "arrived": record.released_at,
            "overtaken": record.overtaken,
            "target": record.target_key,
            "missed_rounds": record.missed_occurrences,
        }
    )


def decode_record(text: str) -> TaskRecord:
    fields = json.loads(text)
    record = TaskRecord(
        job=_job_from(fields.pop("job")),
        state=TaskState(fields.pop("state")),
        reason=fields.pop("reason"),
        robot=fields.pop("robot"),
        closing_number=fields.pop("closed_as"),
        occurrence=fields.pop("round"),
        offers=fields.pop("offers"),
        ticket=fields.pop("ticket"),
        not_before=fields.pop("due"),
        failures=fields.pop("failures"),
        tried_by=tuple(fields.pop("avoid")),
        times_done=fields.pop("times_done"),
        duplicates=fields.pop("duplicates"),
        done_tickets=tuple(fields.pop("finishes")),
        revoked_from=dict(fields.pop("letting_go")),
        released_at=fields.pop("arrived"),
        overtaken=fields.pop("overtaken"),
        target_key=fields.pop("target"),
        missed_occurrences=fields.pop("missed_rounds", 0),
    )
    _check_all_read(fields)
    return record


def _job_fields(job: Job) -> _Fields:
    task = job.task
    return {
        "task": {
            "id": task.id,
            "x": task.x,
            "y": task.y,
            "yaw": task.yaw,
            "service_time": task.service_time,
            "requires": sorted(task.requires),
            "load": task.load,
            "priority": task.priority,
            "robots": sorted(task.robots),
            "excluded_robots": sorted(task.excluded_robots),
        },
        "repeat_after": job.repeat_after,
        "revision": job.revision,
        "extras": job.extras,
    }


def _job_from(fields: _Fields) -> Job:
    task = fields.pop("task")
    job = Job(
        Task(
            id=task.pop("id"),
            x=task.pop("x"),
            y=task.pop("y"),
            yaw=task.pop("yaw"),
            service_time=task.pop("service_time"),
            requires=task.pop("requires"),
            load=task.pop("load"),
            priority=task.pop("priority"),
            robots=task.pop("robots", ()),
            excluded_robots=task.pop("excluded_robots", ()),
        ),
        repeat_after=fields.pop("repeat_after"),
        revision=fields.pop("revision"),
        extras=tuple((str(key), str(value)) for key, value in fields.pop("extras")),
    )
    _check_all_read(fields, task)
    return job


def _check_all_read(*remainders: _Fields) -> None:
    if unknown := [key for fields in remainders for key in fields]:
        raise UnknownFieldError(min(unknown))
