"""The form in which a mission is stored. A field may be added with a default, and none may go."""

import json
from dataclasses import dataclass, field

from cmrta_ros.mission.member import Member
from cmrta_ros.mission.record import Job, Record, State
from cmrta_ros.model import Pose, Task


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


def encode_ledger(ledger: Ledger) -> str:
    return json.dumps(vars(ledger))


def decode_ledger(text: str) -> Ledger:
    return Ledger(**json.loads(text))


def encode_record(record: Record) -> str:
    task = vars(record.job.task) | {"requires": sorted(record.job.task.requires)}
    return json.dumps(vars(record) | {"job": vars(record.job) | {"task": task}})


def decode_record(text: str) -> Record:
    values = json.loads(text)
    asked = values.pop("job")
    extras = tuple((str(key), str(value)) for key, value in asked["extras"])
    job = Job(**asked | {"task": Task(**asked["task"]), "extras": extras})
    values["state"] = State(values["state"])
    return Record(job, **values)


def encode_robot(member: Member) -> str:
    return json.dumps(
        {
            "name": member.name,
            "first_seen": member.first_seen and vars(member.first_seen),
            "follows_route": member.follows_route,
            "driven": member.driven,
            "loaded": member.loaded,
            "tasks": member.tasks,
        }
    )


def decode_robot(text: str) -> SavedRobot:
    values = json.loads(text)
    home = values.pop("first_seen")
    return SavedRobot(first_seen=home and Pose(**home), **values)
