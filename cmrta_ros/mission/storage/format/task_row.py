"""The row of a task."""

import json

from cmrta_ros.mission.storage.format.fields import Fields, check_all_read
from cmrta_ros.mission.tasks import TaskRecord, TaskState
from cmrta_ros.model import Task
from cmrta_ros.protocol import Job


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
    check_all_read(fields)
    return record


def _job_fields(job: Job) -> Fields:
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


def _job_from(fields: Fields) -> Job:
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
    check_all_read(fields, task)
    return job
