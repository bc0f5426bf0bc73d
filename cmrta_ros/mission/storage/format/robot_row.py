"""The row of a robot."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from cmrta_ros.mission.fleet import Hold, Slot
from cmrta_ros.mission.storage.format.fields import Fields, check_all_read
from cmrta_ros.model import Point, Pose, Station, checks
from cmrta_ros.protocol import OdometerReading, StopKind
from cmrta_ros.traffic import Space


class TaskStopRow(NamedTuple):
    """A stop of a task, whose own row has its place and its ticket."""

    kind: StopKind
    task_id: str


class StationStopRow(NamedTuple):
    """A stop at a station. The stations are not configured yet when a mission is restored."""

    station: Station
    ticket: int
    charge_to: float


@dataclass(frozen=True, kw_only=True)
class RobotRow:
    """What is stored of a robot.

    Attributes:
        stops: Its route, without the end.
        permitted: The ticket for which it has a permit, or 0.
        position: With `reading`, where it was and what its odometer read when it had `driven`.
    """

    name: str
    follows_route: bool
    stops: list[TaskStopRow | StationStopRow]
    permitted: int
    slot: Slot | None
    hold: Hold | None
    loaded: float
    home: Pose | None
    was_dispatched: bool
    has_set_off: bool
    driven: float
    charged: float
    position: Point | None
    reading: OdometerReading | None
    space: Space | None = None

    @property
    def task_ids(self) -> list[str]:
        """The tasks of its route, each once."""
        return list(dict.fromkeys(s.task_id for s in self.stops if isinstance(s, TaskStopRow)))


def encode_robot(row: RobotRow) -> str:
    hold, slot, reading = row.hold, row.slot, row.reading
    is_plain = all(isinstance(stop, TaskStopRow) and stop.kind == "task" for stop in row.stops)
    return json.dumps(
        {
            "name": row.name,
            "first_seen": _pose_fields(row.home),
            "follows_route": row.follows_route,
            "driven": row.driven,
            "loaded": row.loaded,
            "tasks": row.task_ids,
            "was_sent_off": row.was_dispatched,
            "has_set_off": row.has_set_off,
            "counted_to": row.position,
            "reading": reading and [reading.session, reading.metres],
            "charged": row.charged,
            "stops": None if is_plain else [_stop_fields(stop) for stop in row.stops],
            "permitted": row.permitted,
            "slot": slot and [slot.station, slot.number, slot.ticket],
            "space": row.space and {"points": row.space.points, "reach": row.space.reach},
            "held": hold is not None,
            "sent_to": _pose_fields(hold.destination if hold else None),
        }
    )


def decode_robot(text: str) -> RobotRow:
    fields = json.loads(text)
    tasks, stops, slot = fields.pop("tasks"), fields.pop("stops", None), fields.pop("slot", None)
    destination = _pose_from(fields.pop("sent_to", None))
    position, reading = fields.pop("counted_to", None), fields.pop("reading", None)
    row = RobotRow(
        name=fields.pop("name"),
        home=_pose_from(fields.pop("first_seen")),
        follows_route=fields.pop("follows_route"),
        driven=fields.pop("driven"),
        loaded=fields.pop("loaded"),
        charged=fields.pop("charged", 0.0),
        stops=list(map(_stop_from, stops)) if stops else [TaskStopRow("task", id) for id in tasks],
        permitted=fields.pop("permitted", 0),
        slot=Slot(station=slot[0], number=slot[1], ticket=slot[2]) if slot else None,
        hold=Hold(destination) if fields.pop("held", False) else None,
        was_dispatched=fields.pop("was_sent_off", True),
        has_set_off=fields.pop("has_set_off", True),
        position=Pose(*position).position if position else None,
        reading=OdometerReading(session=reading[0], metres=reading[1]) if reading else None,
        space=_space_from(fields.pop("space", None)),
    )
    check_all_read(fields)
    return row


def _pose_fields(pose: Pose | None) -> Fields | None:
    return {"x": pose.x, "y": pose.y, "yaw": pose.yaw} if pose else None


def _pose_from(fields: Fields | None) -> Pose | None:
    if not fields:
        return None
    pose = Pose(fields.pop("x"), fields.pop("y"), fields.pop("yaw"))
    check_all_read(fields)
    return pose


def _space_from(fields: Fields | None) -> Space | None:
    if not fields:
        return None
    first, *others = (Pose(*point).position for point in fields.pop("points"))
    space = Space((first, *others), checks.number(fields.pop("reach"), "reach", least=0))
    check_all_read(fields)
    return space


def _stop_fields(stop: TaskStopRow | StationStopRow) -> Fields:
    if isinstance(stop, TaskStopRow):
        return {"kind": stop.kind, "task": stop.task_id}
    station = stop.station
    return {
        "kind": station.kind,
        "station": station.id,
        "x": station.x,
        "y": station.y,
        "yaw": station.yaw,
        "service_time": station.service_time,
        "slots": station.slots,
        "place": station.place,
        "ticket": stop.ticket,
        "charge_to": stop.charge_to,
    }


def _stop_from(fields: Fields) -> TaskStopRow | StationStopRow:
    stop: TaskStopRow | StationStopRow
    if "task" in fields:
        stop = TaskStopRow(fields.pop("kind"), fields.pop("task"))
    else:
        station = Station(
            fields.pop("station"),
            fields.pop("x"),
            fields.pop("y"),
            kind=fields.pop("kind"),
            yaw=fields.pop("yaw"),
            service_time=fields.pop("service_time"),
            slots=fields.pop("slots"),
            place=fields.pop("place"),
        )
        stop = StationStopRow(station, fields.pop("ticket"), fields.pop("charge_to"))
    check_all_read(fields)
    return stop
