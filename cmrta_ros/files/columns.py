"""What the headings of a table mean, and in which units."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cmrta_ros.files.text import Place, likely, quote

Units = Mapping[str, float]

_LENGTH = {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": 0.3048, "feet": 0.3048} | (
    dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0)
)
_ANGLE = dict.fromkeys(("rad", "radians"), 1.0) | (
    dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
)
_TIME = {"ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0} | (
    dict.fromkeys(("s", "sec", "seconds"), 1.0)
)
_SPEED = {"m_s": 1.0, "mps": 1.0, "km_h": 1 / 3.6, "kmh": 1 / 3.6, "mm_s": 1e-3, "cm_s": 1e-2}
# Loads only have to agree with capacities, so their unit is the user's own affair.
_UNITS: dict[str, Units] = {
    **dict.fromkeys(("x", "y", "end_x", "end_y", "range"), _LENGTH),
    **dict.fromkeys(("yaw", "end_yaw"), _ANGLE),
    **dict.fromkeys(("service_time", "repeat_after"), _TIME),
    "speed": _SPEED,
}
_POSITION_WORDS = r"(?:pos|position|pose|pose_position|coord|coordinate|start)"
_COORDINATE = re.compile(rf"(?:{_POSITION_WORDS}_?)?([xy])(?:_?{_POSITION_WORDS})?")
_SYNONYMS = {
    "task_id": "id",
    "robot": "name",
    "robot_name": "name",
    "capability": "capabilities",
    "easting": "x",
    "northing": "y",
}
# These may mean something else, so they are only suggested.
_OTHER_WORDS = {"name": "id", "label": "id", "heading": "yaw", "theta": "yaw", "demand": "load"}
_GEOGRAPHIC = re.compile(r"(?:^|_)(?:lat|latitude|lon|long|lng|longitude|latlon|latlng)(?:_|$)")
_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]\s*")
# Close enough to be a slip of the finger. `road` beside `load` is not.
_MISSPELT = 0.85

NOT_METRES = (
    "latitude and longitude are degrees, not metres; project them to the robots' map frame "
    "(or to UTM) and give x and y"
)


@dataclass(frozen=True)
class Column:
    """Where a field stands in each row, and the factor that turns it into SI units."""

    index: int
    scale: float = 1.0


def is_geographic(heading: str) -> bool:
    return bool(_GEOGRAPHIC.search(_words(heading)))


def names_a_position(headings: Sequence[str]) -> bool:
    """Say whether this row is the header: it has both coordinates, of whichever kind."""
    named = {_split(heading, ("x", "y"))[0] for heading in headings}
    return {"x", "y"} <= named or sum(map(is_geographic, headings)) >= 2


def columns_of(headings: Sequence[str], fields: Sequence[str], place: Place) -> dict[str, Column]:
    """Return the column of each field that the header names. Other columns are reported."""
    columns: dict[str, Column] = {}
    others = []
    for index, heading in enumerate(headings):
        field, unit = _split(heading, fields)
        if field in columns:
            first = headings[columns[field].index]
            raise place.error(f"the columns {quote(first)} and {quote(heading)} both give {field}")
        if field in fields:
            columns[field] = Column(index, _scale(field, unit, heading, place))
        elif heading:
            others.append(heading)
    if not {"x", "y"} <= columns.keys():
        raise place.error(NOT_METRES)
    if "name" in fields and "name" not in columns and "id" in map(_words, others):
        return columns_of(["name" if _words(h) == "id" else h for h in headings], fields, place)
    _report(others, [field for field in fields if field not in columns], place)
    return columns


def _report(others: Sequence[str], absent: Sequence[str], place: Place) -> None:
    notes = []
    for heading in others:
        name = _split(heading, ())[0]
        if meant := likely(name, absent, similarity=_MISSPELT):
            raise place.error(
                f"unknown column {quote(heading)}; did you mean {meant!r}? "
                "If not, rename it and it will be ignored"
            )
        meant = likely(_OTHER_WORDS.get(name, name), absent, similarity=0.7)
        notes.append(quote(heading) + (f" (did you mean {meant!r}?)" if meant else ""))
    if notes:
        more = f" and {len(notes) - 20} more" if len(notes) > 20 else ""
        place.warn(f"columns ignored: {', '.join(notes[:20])}{more}")


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading[:200])
    return re.sub(r"[^\w°]+", "_", spaced.lower()).strip("_")


def _split(heading: str, fields: Sequence[str]) -> tuple[str, str]:
    """Return the field and the unit of a heading such as `X`, `x (mm)` or `yaw_deg`."""
    if bracketed := _BRACKETED.fullmatch(heading):
        return _field(_words(bracketed[1]), fields), _words(bracketed[2])
    words = _words(heading)
    for cut in (match.start() for match in re.finditer("_", words)):
        field, unit = _field(words[:cut], fields), words[cut + 1 :].removeprefix("in_")
        if field in fields and unit in _UNITS.get(field, ()):
            return field, unit
    return _field(words, fields), ""


def _field(words: str, fields: Sequence[str]) -> str:
    if coordinate := _COORDINATE.fullmatch(words):
        return coordinate[1]
    run_together = {field.replace("_", ""): field for field in fields}
    return run_together.get(words) or _SYNONYMS.get(words, words)


def _scale(field: str, unit: str, heading: str, place: Place) -> float:
    if not unit or field not in _UNITS:
        return 1.0
    if unit in _UNITS[field]:
        return _UNITS[field][unit]
    if field in ("x", "y") and (unit in _ANGLE or is_geographic(unit)):
        raise place.error(NOT_METRES)
    known = ", ".join(name.replace("_", "/") for name in _UNITS[field])
    raise place.error(f"the unit of column {quote(heading)} is not one of: {known}")
