"""A task's row holds all of its record."""

import dataclasses

from support.missions import job

from cmrta_ros.mission.storage.format.task_row import decode_record, encode_record
from cmrta_ros.mission.tasks import Return, TaskRecord, TaskState
from cmrta_ros.model import Dropoff, Task
from cmrta_ros.protocol import Job, Outcome


def defaults_of(item):
    fields = dataclasses.fields(item)
    return {field.name for field in fields if getattr(item, field.name) == field.default}


def test_every_field_comes_back():
    dropoff = Dropoff(0, 4, yaw=0, service_time=2, earliest=30, latest=40)
    times = {"release": 1, "earliest": 2, "latest": 3, "deadline": 0, "urgent": True}
    names = {"requires": ["lift"], "robots": ["a"], "excluded_robots": ["b"]}
    task = Task(
        "t", 1, 2, yaw=1, service_time=3, load=1, priority=2, dropoff=dropoff, **times, **names
    )
    record = TaskRecord(
        Job(task, 5, 1, (("k", "v"),), 9),
        *(TaskState.ACTIVE, "why", "a", 1, 2, 3, 4, 5.0, 6, ("b",), 7, 8, (9,), {"b": 1}, 10.0),
        *(11, "key", 12, "a", True, job("t", 1, dropoff=(0, 0)), True, 13.0, 0.0, True, "shut", 14),
        load_position=(0.0, 0.0),
        load_return=Return(TaskState.CANCELLED, "on request"),
        is_returning=True,
        is_load_unaccounted=True,
        result=Outcome("failed", "jam", retry=False, extras=(("at", "1"),)),
    )
    assert [defaults_of(item) for item in (record, record.job, record.result)] == [set()] * 3
    assert defaults_of(task) == defaults_of(dropoff) == {"place"}
    assert decode_record(encode_record(record)) == record
