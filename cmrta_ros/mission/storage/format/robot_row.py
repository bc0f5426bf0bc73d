"""The row of a robot."""

import json
from dataclasses import dataclass

from cmrta_ros.mission.storage.format.fields import check_all_read
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import OdometerReading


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
    check_all_read(fields, home or {})
    return row
