"""The fields of tasks, robots, stations and places, as YAML, JSON and tables all read them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

# For each name of a unit, the factor that turns it into metres, radians or seconds.
Units = Mapping[str, float]

LENGTH = {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": 0.3048, "feet": 0.3048} | (
    dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0)
)
ANGLE = dict.fromkeys(("rad", "radians"), 1.0) | (
    dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
)
MINUTE, HOUR = 60.0, 3600.0
TIME = (
    {"ms": 1e-3}
    | dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
    | dict.fromkeys(("min", "mins", "minute", "minutes"), MINUTE)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR)
    | dict.fromkeys(("d", "day", "days"), 24 * HOUR)
)
# A heading may state a format such as `h:mm`. A plain number under it counts its first part.
_TIME_FORMATS = (
    TIME
    | dict.fromkeys(("h_mm", "hh_mm"), HOUR)
    | dict.fromkeys(("m_ss", "mm_ss"), MINUTE)
    | dict.fromkeys(("h_mm_ss", "hh_mm_ss"), 1.0)
)
SPEED = {"m_s": 1.0, "mps": 1.0, "km_h": 1 / 3.6, "kmh": 1 / 3.6, "mm_s": 1e-3, "cm_s": 1e-2}
_CHARGE_RATE = SPEED | {"m_min": 1 / MINUTE, "m_h": 1 / HOUR}


# What the names of the fields of a robot's end, and of a task's drop-off, begin with.
END, DROPOFF = "end_", "dropoff_"

# A `name` is text that is kept as typed, even "none", and a `reference` is the name of a place. A
# `list` is of words. A `time` is a `duration` that counts from the start of the plan.
Kind = Literal["number", "duration", "time", "flag", "name", "reference", "text", "list"]


@dataclass(frozen=True)
class Field:
    """How the values of one column or key are read.

    Attributes:
        units: Those that a label may state. With none, a stated unit is ignored.
        is_reserved: Its label can mean nothing else. So a label much like it, an unknown unit and
            a column of other values are errors, and not warnings. Leave it off for a new field,
            or tables that were read before would be refused.
    """

    kind: Kind
    units: Units = field(default_factory=dict)
    is_reserved: bool = False


_TIME = Field("time", _TIME_FORMATS)
_POSE = {
    "x": Field("number", LENGTH, is_reserved=True),
    "y": Field("number", LENGTH, is_reserved=True),
    "yaw": Field("number", ANGLE, is_reserved=True),
}
_ID = {"id": Field("name", is_reserved=True)}
_WHERE = _POSE | {"place": Field("reference")}
_SERVICE = {"service_time": Field("duration", _TIME_FORMATS, is_reserved=True)}
_STOP = _WHERE | _SERVICE | {"earliest": _TIME, "latest": _TIME}
_DROPOFF = {DROPOFF + name: replace(each, is_reserved=False) for name, each in _STOP.items()}
_END = {END + name: each for name, each in _WHERE.items()}
_RECORDS = {
    "task": {
        **_ID,
        **_STOP,
        "requires": Field("list", is_reserved=True),
        # Loads only have to agree with capacities, so their unit is the user's own affair.
        "load": Field("number", is_reserved=True),
        "priority": Field("number", is_reserved=True),
        "repeat_after": Field("duration", _TIME_FORMATS, is_reserved=True),
        "max_interval": Field("duration", _TIME_FORMATS),
        "release": _TIME,
        "robots": Field("list"),
        "excluded_robots": Field("list"),
        "deadline": _TIME,
        "urgent": Field("flag"),
        **_DROPOFF,
    },
    "robot": {
        "name": Field("name", is_reserved=True),
        **_WHERE,
        "end": Field("text", is_reserved=True),
        "speed": Field("number", SPEED, is_reserved=True),
        "capabilities": Field("list", is_reserved=True),
        "range": Field("number", LENGTH, is_reserved=True),
        "capacity": Field("number", is_reserved=True),
        "locked": Field("list"),
        "radius": Field("number", LENGTH),
        "full_range": Field("number", LENGTH),
        "charge_rate": Field("number", _CHARGE_RATE),
        "full_capacity": Field("number"),
        "end_by": _TIME,
        **_END,
    },
    "station": {
        **_ID,
        "kind": Field("text", is_reserved=True),
        **_WHERE,
        **_SERVICE,
        "slots": Field("number", is_reserved=True),
    },
    "place": _ID | _POSE,
}

FIELDS = {name: each for fields in _RECORDS.values() for name, each in fields.items()}
# The fields of each kind of record, of which the first names it.
RECORD_FIELDS = {kind: tuple(fields) for kind, fields in _RECORDS.items()}
TASK_FIELDS = RECORD_FIELDS["task"]
POSE_FIELDS, END_FIELDS, DROPOFF_FIELDS = tuple(_POSE), tuple(_END), tuple(_DROPOFF)
NAME_FIELDS = tuple(name for name, each in FIELDS.items() if each.kind == "name")
TIME_FIELDS = tuple(name for name, each in FIELDS.items() if each.kind == "time")


def kind_of(name: str) -> Kind:
    """Return the kind of a field, of `frame_id`, or of a part of a quaternion."""
    if name in FIELDS:
        return FIELDS[name].kind
    return "text" if name in ("frame_id", "dropoff") else "number"


def is_reserved(name: str) -> bool:
    """Return `Field.is_reserved`. The parts of a pose that have no `Field` are reserved."""
    return name not in FIELDS or FIELDS[name].is_reserved
