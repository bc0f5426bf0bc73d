"""The row of a task. What format 2 has added is left out while it has its default."""

import json
from collections.abc import Iterable

from cmrta_ros.mission.storage.format.fields import Fields, check_all_read
from cmrta_ros.mission.tasks import Return, TaskRecord, TaskState
from cmrta_ros.model import Dropoff, Pose, Task
from cmrta_ros.protocol import Job, Outcome

# The fields that are stored as they are, under their own names.
_PLAIN_RECORD_FIELDS = (
    *("carrier", "is_on_board", "permit_session", "is_returning", "is_load_unaccounted"),
    *("suspension", "is_repeat", "released_at", "interval_start", "is_overdue"),
)
_PLAIN_TASK_FIELDS = ("release", "earliest", "latest", "deadline", "urgent")
_DROPOFF_FIELDS = ("x", "y", "yaw", "service_time", "earliest", "latest")


def encode_record(record: TaskRecord) -> str:
    load_return, result = record.load_return, record.result
    optional = {
        "due_job": record.adjusted_job and _job_fields(record.adjusted_job),
        "load_position": record.load_position,
        "return": load_return
        and {"ends_as": load_return.ends_as.value, "reason": load_return.reason},
        "result": result
        and {"kind": result.kind, **_non_defaults(result, ("reason", "retry", "extras"))},
    }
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
            "arrived": record.arrived_at,
            "overtaken": record.overtaken,
            "target": record.target_key,
            "missed_rounds": record.missed_occurrences,
            **_non_defaults(record, _PLAIN_RECORD_FIELDS),
            **{key: value for key, value in optional.items() if value},
        }
    )


def decode_record(text: str) -> TaskRecord:
    fields = json.loads(text)
    due_job, position = fields.pop("due_job", None), fields.pop("load_position", None)
    back, result = fields.pop("return", {}), fields.pop("result", {})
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
        arrived_at=fields.pop("arrived"),
        overtaken=fields.pop("overtaken"),
        target_key=fields.pop("target"),
        missed_occurrences=fields.pop("missed_rounds", 0),
        adjusted_job=_job_from(due_job) if due_job else None,
        load_position=Pose(*position).position if position else None,
        load_return=Return(TaskState(back.pop("ends_as")), back.pop("reason")) if back else None,
        result=_outcome_from(result) if result else None,
        **_take(fields, _PLAIN_RECORD_FIELDS),
    )
    check_all_read(fields, back, result)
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
            **_non_defaults(task, _PLAIN_TASK_FIELDS),
            **({"dropoff": _non_defaults(task.dropoff, _DROPOFF_FIELDS)} if task.dropoff else {}),
        },
        "repeat_after": job.repeat_after,
        "revision": job.revision,
        "extras": job.extras,
        **_non_defaults(job, ["max_interval"]),
    }


def _job_from(fields: Fields) -> Job:
    task = fields.pop("task")
    dropoff = task.pop("dropoff", {})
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
            dropoff=Dropoff(**_take(dropoff, _DROPOFF_FIELDS)) if dropoff else None,
            **_take(task, _PLAIN_TASK_FIELDS),
        ),
        repeat_after=fields.pop("repeat_after"),
        revision=fields.pop("revision"),
        extras=_pairs_from(fields.pop("extras")),
        **_take(fields, ["max_interval"]),
    )
    check_all_read(fields, task, dropoff)
    return job


def _outcome_from(fields: Fields) -> Outcome:
    extras = _pairs_from(fields.pop("extras", ()))
    return Outcome(fields.pop("kind"), extras=extras, **_take(fields, ("reason", "retry")))


def _pairs_from(pairs: Iterable[list[str]]) -> tuple[tuple[str, str], ...]:
    return tuple((str(key), str(value)) for key, value in pairs)


def _non_defaults(
    item: TaskRecord | Job | Task | Dropoff | Outcome, names: Iterable[str]
) -> Fields:
    declared = item.__dataclass_fields__
    return {
        name: value for name in names if (value := getattr(item, name)) != declared[name].default
    }


def _take(fields: Fields, names: Iterable[str]) -> Fields:
    """Take those of `names` out of `fields` that it has."""
    return {name: fields.pop(name) for name in names if name in fields}
