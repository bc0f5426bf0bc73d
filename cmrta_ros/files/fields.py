"""The fields of tasks and robots in files. YAML, JSON and tables all read them from this table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

# For each name of a unit, the factor that turns it into metres, radians or seconds.
Units = Mapping[str, float]

LENGTH = {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": 0.3048, "feet": 0.3048} | (
    dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0)
)
ANGLE = dict.fromkeys(("rad", "radians"), 1.0) | (
    dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
)
TIME = {"ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0} | (
    dict.fromkeys(("s", "sec", "seconds"), 1.0)
)
SPEED = {"m_s": 1.0, "mps": 1.0, "km_h": 1 / 3.6, "kmh": 1 / 3.6, "mm_s": 1e-3, "cm_s": 1e-2}


@dataclass(frozen=True)
class Field:
    """How the values of one column or key are read.

    Attributes:
        kind: A `name` is text that is kept as typed, even "none". A `list` is of words.
        units: Those that a label may state. With none, a stated unit is ignored.
        refuses_misspelling: An unknown label much like this field's is an error, not a warning.
            Leave it off for a new field, or files that were read before would be refused.
    """

    kind: Literal["number", "name", "text", "list"]
    units: Units = field(default_factory=dict)
    refuses_misspelling: bool = False


_POSE = {
    "x": Field("number", LENGTH, refuses_misspelling=True),
    "y": Field("number", LENGTH, refuses_misspelling=True),
    "yaw": Field("number", ANGLE, refuses_misspelling=True),
}
_TASK = {
    "id": Field("name", refuses_misspelling=True),
    **_POSE,
    "service_time": Field("number", TIME, refuses_misspelling=True),
    "requires": Field("list", refuses_misspelling=True),
    # Loads only have to agree with capacities, so their unit is the user's own affair.
    "load": Field("number", refuses_misspelling=True),
    "priority": Field("number", refuses_misspelling=True),
    "repeat_after": Field("number", TIME, refuses_misspelling=True),
    "release": Field("number", TIME),
    "robots": Field("list"),
    "excluded_robots": Field("list"),
}
_ROBOT = {
    "name": Field("name", refuses_misspelling=True),
    **_POSE,
    "end": Field("text", refuses_misspelling=True),
    "speed": Field("number", SPEED, refuses_misspelling=True),
    "capabilities": Field("list", refuses_misspelling=True),
    "range": Field("number", LENGTH, refuses_misspelling=True),
    "capacity": Field("number", refuses_misspelling=True),
    "locked": Field("list"),
    "radius": Field("number", LENGTH),
}
_END = {f"end_{name}": pose_field for name, pose_field in _POSE.items()}

FIELDS = _TASK | _ROBOT | _END
POSE_FIELDS, END_FIELDS = tuple(_POSE), tuple(_END)
TASK_FIELDS, ROBOT_FIELDS = tuple(_TASK), tuple(_ROBOT)
NAME_FIELDS = tuple(name for name, each in FIELDS.items() if each.kind == "name")
LIST_FIELDS = tuple(name for name, each in FIELDS.items() if each.kind == "list")
# All that hold no number.
TEXT_FIELDS = tuple(name for name, each in FIELDS.items() if each.kind != "number")
