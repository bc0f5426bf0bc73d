"""What the headings of a table and the keys of a record mean, and in which units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from cmrta_ros.files.fields import ANGLE, FIELDS
from cmrta_ros.files.pose_words import POSE_WORDS, QUATERNION, ROLE_WORDS, pose_part, words_in
from cmrta_ros.files.poses import END, BareAngle
from cmrta_ros.files.text import quote
from cmrta_ros.model import InputError

_UNITS = {name: field.units for name, field in FIELDS.items() if field.units}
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
# The label of the key that a record stands under in a mapping.
ENCLOSING_KEY = "enclosing_key"
# Words that give a field only if nothing above does. The earlier one wins.
_ALIASES = {
    "id": ("id", "name", ENCLOSING_KEY, "label", "waypoint", "wp", "point", "location", "task"),
    "name": ("id", "robot_id", "name", ENCLOSING_KEY, "namespace", "label"),
    "load": ("demand", "demands"),
}
_NAME_OWNERS = POSE_WORDS | ROLE_WORDS | {"task", "stop", "station", "place", "customer", "node"}
_NUMBERING = ("index", "idx", "number", "no", "nr")
_FRAME = re.compile(r"(?:field_)?(?:pose_)?(?:header_)?frame(?:_id)?")
_GEOGRAPHIC = re.compile(r"(?:^|_)(?:lat|latitude|lon|long|lng|longitude|latlon|latlng)(?:_|$)")
_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]\s*")

NOT_METRES = (
    "latitude and longitude are degrees, not metres; project them to the robots' map frame "
    "(or to UTM) and give x and y"
)


class Meaning(NamedTuple):
    """The field that a label names. Of two labels for one field, the lower `rank` is read."""

    field: str
    rank: int = 0
    unit: str = ""


@dataclass(frozen=True)
class Column:
    """Where a field stands in each record, and the factor that turns it into SI units.

    Attributes:
        scale: None if the label states no unit.
        is_alias: The label is another word for the field, such as `name` for `id`.
    """

    index: int
    scale: float | None = None
    is_alias: bool = False

    def convert(self, field: str, number: float) -> float:
        if self.scale is None:
            return BareAngle(number) if field in ("yaw", "end_yaw") else number
        return number * self.scale


@dataclass(frozen=True)
class Layout:
    """The column of each field, and for each label that is not read, the one that outranks it."""

    columns: Mapping[str, Column]
    unread: Mapping[int, str | None]


def is_geographic(label: str) -> bool:
    return bool(_GEOGRAPHIC.search("_".join(words_in(label))))


def is_degrees(unit: str) -> bool:
    return ANGLE.get(unit.lower(), 1) != 1


def names_a_position(headings: Sequence[str]) -> bool:
    """Say whether this row is the header: it has both coordinates, of whichever kind."""
    named = {meaning_of(heading, ("x", "y")).field for heading in headings}
    return {"x", "y"} <= named or sum(map(is_geographic, headings)) >= 2


@lru_cache(256)
def layout_of(labels: tuple[str, ...], fields: tuple[str, ...], noun: str) -> Layout:
    """Say which of `labels` gives each of `fields`, the parts of a quaternion and `frame_id`.

    `noun` is what a message calls the labels: "columns" or "keys".
    """
    meanings = {index: meaning_of(label, fields) for index, label in enumerate(labels) if label}
    _join_planar_quaternion(meanings)
    named = {meaning.field for meaning in meanings.values()}
    ends = [e for e in ("", END) if f"{e}yaw" in fields and named & {f"{e}qz", f"{e}qw"}]
    parts = [end + part for end in ends for part in QUATERNION]
    columns: dict[str, Column] = {}
    unread: dict[int, str | None] = {}
    for index in sorted(meanings, key=lambda each: (meanings[each].field in parts, meanings[each])):
        field, rank, unit = meanings[index]
        rival = columns.get(field) or (columns.get(f"{field[:-2]}yaw") if field in parts else None)
        if field not in (*fields, *parts, "frame_id"):
            unread[index] = None
        elif rival is None:
            columns[field] = Column(index, _scale(field, unit, labels[index]), rank > 0)
        elif meanings[rival.index][:2] == (field, rank) and field != "frame_id":
            first, second = (quote(labels[each]) for each in sorted((rival.index, index)))
            raise InputError(f"the {noun} {first} and {second} both give {field}")
        else:
            unread[index] = labels[rival.index]
    return Layout(columns, dict(sorted(unread.items())))


@lru_cache(4096)
def meaning_of(label: str, fields: tuple[str, ...]) -> Meaning:
    """Return the meaning of a label such as `X`, `x (mm)`, `pose.orientation.w` or `yaw_deg`.

    The field of a label that names none is the label's own words.
    """
    if bracketed := _BRACKETED.fullmatch(label):
        unit = "_".join(words_in(bracketed[2]))
        return _meaning(words_in(bracketed[1]), fields)._replace(unit=unit)
    words = words_in(label)
    for cut in range(1, len(words)):
        meaning, unit = _meaning(words[:cut], fields), "_".join(words[cut:]).removeprefix("in_")
        if meaning.field in fields and unit in _UNITS.get(meaning.field, ()):
            return meaning._replace(unit=unit)
    return _meaning(words, fields)


def _meaning(words: Sequence[str], fields: Sequence[str]) -> Meaning:
    joined = "_".join(words)
    if coordinate := _COORDINATE.fullmatch(joined):
        return Meaning(coordinate[1])
    run_together = {field.replace("_", ""): field for field in fields}
    if (field := run_together.get(joined) or _SYNONYMS.get(joined, joined)) in fields:
        return Meaning(field)
    if part := pose_part(words):
        return Meaning(*part)
    if joined.startswith(END) and (part := pose_part(words[1:])):
        return Meaning(END + part[0], part[1])
    if _FRAME.fullmatch(joined):
        return Meaning("frame_id")
    return _alias(words, fields) or Meaning(joined)


def _alias(words: Sequence[str], fields: Sequence[str]) -> Meaning | None:
    is_owned = len(words) > 1 and words[0] in _NAME_OWNERS
    word = "_".join(words[1:] if is_owned else words)
    for field, aliases in _ALIASES.items():
        if field in fields and word in aliases:
            return Meaning(field, 1 + 2 * aliases.index(word) + is_owned)
    if is_owned and word in _NUMBERING and "id" in fields:
        return Meaning("id", 1 + 2 * len(_ALIASES["id"]))
    return None


def _join_planar_quaternion(meanings: dict[int, Meaning]) -> None:
    """Read `x, y, z, w` as a position and the two parts of a quaternion that a heading needs."""
    indices = {meaning.field: index for index, meaning in meanings.items()}
    z = indices.get("qz", indices.get("z"))
    if "w" in indices and "qw" not in indices and z is not None:
        meanings[z], meanings[indices["w"]] = Meaning("qz", 1), Meaning("qw", 1)


def _scale(field: str, unit: str, label: str) -> float | None:
    if not unit or field not in _UNITS:
        return None
    if unit in _UNITS[field]:
        return _UNITS[field][unit]
    if field in ("x", "y") and (unit in ANGLE or is_geographic(unit)):
        raise InputError(NOT_METRES)
    known = ", ".join(name.replace("_", "/") for name in _UNITS[field])
    raise InputError(f"the unit of column {quote(label)} is not one of: {known}")
