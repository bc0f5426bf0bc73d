"""The form in which a mission is stored.

A new format may add fields, whose defaults say what an older file means. None may go. Format 2
added a task's `missed_rounds`, and the last four fields of `SavedRobot`.
"""

import json
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, cast

from cmrta_ros.mission.member import Member
from cmrta_ros.mission.record import Record, State
from cmrta_ros.model import Point, Pose, Task
from cmrta_ros.protocol import Job, OdometerReading

_Row = TypeVar("_Row")


class UnknownFieldError(Exception):
    """A row has a field that this version would lose. The message is the field's name."""


@dataclass
class Ledger:
    """The counts of a mission."""

    clock: float = 0.0
    plan: int = 0
    paused: bool = False
    rounds: int = 0
    targets: int = 0
    closings: int = 0
    done: int = 0
    failed: int = 0
    cancelled: int = 0


@dataclass
class SavedRobot:
    name: str
    first_seen: Pose | None = None
    follows_route: bool = False
    driven: float = 0.0
    loaded: float = 0.0
    tasks: list[str] = field(default_factory=list)
    was_sent_off: bool = True
    has_set_off: bool = True
    # Where it was, and what its own odometer read, when it had driven `driven`.
    counted_to: Point | None = None
    reading: OdometerReading | None = None


def encode_ledger(ledger: Ledger) -> str:
    return json.dumps(vars(ledger))


def decode_ledger(text: str) -> Ledger:
    return _build(Ledger, json.loads(text))


def encode_record(record: Record) -> str:
    task = vars(record.job.task) | {"requires": sorted(record.job.task.requires)}
    del task["robots"], task["excluded_robots"]
    return json.dumps(vars(record) | {"job": vars(record.job) | {"task": task}})


def decode_record(text: str) -> Record:
    values = json.loads(text)
    asked = values.pop("job")
    extras = tuple((str(key), str(value)) for key, value in asked["extras"])
    job = _build(Job, asked | {"task": _build(Task, asked["task"]), "extras": extras})
    return _build(Record, values | {"job": job, "state": State(values["state"])})


def encode_robot(member: Member) -> str:
    is_counted = member.profile.range is not None or not member.has_set_off
    return json.dumps(
        {
            "name": member.name,
            "first_seen": member.first_seen and vars(member.first_seen),
            "follows_route": member.follows_route,
            "driven": member.driven,
            "loaded": member.loaded,
            "tasks": member.tasks,
            "was_sent_off": member.was_sent_off,
            "has_set_off": member.has_set_off,
            "counted_to": member.odometer.position if is_counted else None,
            "reading": member.reading if is_counted else None,
        }
    )


def decode_robot(text: str) -> SavedRobot:
    values = json.loads(text)
    home, place, reading = (values.get(key) for key in ("first_seen", "counted_to", "reading"))
    values["first_seen"] = home and _build(Pose, home)
    values["counted_to"] = place and Pose(*place).position
    values["reading"] = reading and OdometerReading(*reading)
    return _build(SavedRobot, values)


def _build(kind: type[_Row], values: dict[str, Any]) -> _Row:
    if unknown := values.keys() - {item.name for item in fields(cast(Any, kind))}:
        raise UnknownFieldError(min(unknown))
    return kind(**values)
