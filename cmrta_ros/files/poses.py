"""Turn the parts of poses into x, y and a yaw in radians, judging by all the records of a file."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from cmrta_ros.files.diagnostics import Location, errors_at, quote
from cmrta_ros.files.fields import DROPOFF, END
from cmrta_ros.files.pose_labels import QUATERNION
from cmrta_ros.files.records import Record
from cmrta_ros.model import InputError

# What the fields of each pose of a record begin with.
PREFIXES = ("", END, DROPOFF)
YAW_FIELDS = tuple(f"{prefix}yaw" for prefix in PREFIXES)

# A full turn, as people round it.
FULL_TURN = 6.3
_HALF_TURN = FULL_TURN / 2
# Radians that were never wrapped may pass a full turn, but only step by step as far as this.
_SURELY_DEGREES = 15
_UNIT_TOLERANCE = 0.1
_SLIGHT_TILT = math.radians(2)
_MAX_TILT = math.radians(30)
# A column of that name may also number the frames of a video.
_FRAME_NAME = re.compile(r"[A-Za-z_/][\w/-]*")
_SAY_THE_UNIT = "name it yaw_deg or yaw_rad to state the unit"


class UnitlessAngle(float):
    """An angle whose unit the file does not state."""


class QuaternionOrder(NamedTuple):
    """The assumed order of a quaternion that was a list, and whether the file's layout proves it.

    It is kept in a record under `order`, and the record's qx to qw were filled in that order.
    """

    axes: str
    is_certain: bool = True


def normalise_poses(records: Iterable[Record]) -> list[Record]:
    """Return the records with a `yaw` in radians."""
    normalised = list(records)
    check_frames((location, fields.pop("frame_id", "")) for location, fields in normalised)
    _infer_angle_unit(normalised)
    for prefix in PREFIXES:
        _infer_quaternion_order(normalised, prefix)
        _convert_quaternions(normalised, prefix)
    return normalised


def check_frames(frames: Iterable[tuple[Location, str]]) -> None:
    """Refuse poses in several frames, and warn of a frame that is not the map's."""
    locations: dict[str, Location] = {}
    for location, frame in frames:
        if _FRAME_NAME.fullmatch(frame):
            locations.setdefault(frame.lstrip("/"), location)
    if len(locations) > 1:
        first, second, *_ = locations
        raise locations[second].error(
            f"this pose is in the frame {quote(second)}, and an earlier one in {quote(first)}; "
            "give all poses in one frame"
        )
    for frame, location in locations.items():
        if frame != "map":
            location.warn(f"poses in the frame {quote(frame)} are taken as they are, untransformed")


def look_like_yaws(values: Sequence[float]) -> bool:
    """Return whether these are yaws as people type them, such as 1.57, or 0, 90 and 180."""
    if all(abs(value) <= FULL_TURN for value in values):
        return any(map(_is_typed_in_radians, values))
    return all(abs(value) <= 360 and value % 45 == 0 for value in values)


def _is_typed_in_radians(angle: float) -> bool:
    """Return whether `angle` is a multiple of an eighth of a turn, to two or more decimals."""
    eighths = abs(angle) / (math.pi / 4)
    return (
        0.5 < eighths < 8.5 and abs(eighths - round(eighths)) < 0.007 and angle != round(angle, 1)
    )


def _infer_angle_unit(records: Sequence[Record]) -> None:
    """Convert the yaws that state no unit from degrees, if their values show that they are."""
    angles = [
        (location, fields, key)
        for location, fields in records
        for key in YAW_FIELDS
        if isinstance(fields.get(key), UnitlessAngle) and math.isfinite(fields[key])
    ]
    if not angles:
        return
    values = [fields[key] for _, fields, key in angles]
    largest = max(values, key=abs)
    location = angles[values.index(largest)][0]
    if abs(largest) <= FULL_TURN:
        return
    cause = f"the heading {largest:g} is more than a full turn in radians"
    if not _SURELY_DEGREES <= abs(largest) <= 360 or _may_be_unwrapped(values):
        location.warn(f"{cause}, but is read as radians; {_SAY_THE_UNIT}")
        return
    typed = [value for value in values if not value.is_integer()]
    if typed and all(map(_is_typed_in_radians, typed)):
        raise location.error(f"{cause}, but {typed[0]:g} looks like radians; {_SAY_THE_UNIT}")
    location.warn(f"{cause}, so all headings are read as degrees; {_SAY_THE_UNIT}")
    for _, fields, key in angles:
        fields[key] = math.radians(fields[key])


def _may_be_unwrapped(angles: Sequence[float]) -> bool:
    """Return whether these could be radians that wind on from within a turn, as along a spiral."""
    return abs(angles[0]) <= FULL_TURN and all(
        abs(b - a) <= _HALF_TURN for a, b in pairwise(angles)
    )


def _infer_quaternion_order(records: Sequence[Record], prefix: str) -> None:
    """Reorder quaternions that were lists, if only the other order leaves the robot upright."""
    listed = [record for record in records if f"{prefix}order" in record[1]]
    if not listed:
        return
    orders: list[QuaternionOrder] = [fields.pop(f"{prefix}order") for _, fields in listed]
    usual, others = [], []
    for order, (_, fields) in zip(orders, listed, strict=True):
        values = [fields[f"{prefix}q{axis}"] for axis in order.axes]
        other = dict(zip(_other_order(order), values, strict=True))
        usual.append([fields[prefix + part] for part in QUATERNION])
        others.append([other[axis] for axis in "xyzw"])
    usual_tilt, other_tilt = (max(map(_tilt, each)) for each in (usual, others))
    is_certain = orders[0].is_certain and usual_tilt < other_tilt + _SLIGHT_TILT
    location = listed[0][0]
    if other_tilt <= _MAX_TILT < usual_tilt:
        axes = ", ".join(_other_order(orders[0]))
        location.warn(f"quaternions are read as {axes}: the usual order would tip the robot over")
        for (_, fields), values in zip(listed, others, strict=True):
            fields.update(zip((prefix + part for part in QUATERNION), values, strict=True))
    elif other_tilt <= _MAX_TILT and not is_certain:
        location.warn(
            f"quaternions are read as {', '.join(orders[0].axes)}, but the other order fits too; "
            "write them as {x: 0, y: 0, z: 0, w: 1} to settle it"
        )


def _other_order(order: QuaternionOrder) -> str:
    return "xyzw" if order.axes == "wxyz" else "wxyz"


def _convert_quaternions(records: Sequence[Record], prefix: str) -> None:
    """Replace each record's quaternion, in the fields that begin with `prefix`, by a yaw."""
    keys = [prefix + part for part in QUATERNION]
    empty = []
    for location, fields in records:
        if fields.keys().isdisjoint(keys):
            continue
        if keys[-1] not in fields:
            raise location.error("this quaternion has no w; if its z is an angle, name that yaw")
        quaternion = [fields.pop(key, 0.0) for key in keys]
        if any(quaternion):
            with errors_at(location):
                fields[f"{prefix}yaw"] = _yaw(quaternion)
        else:
            empty.append(location)
    if empty:
        empty[0].warn("a quaternion of four zeros is no rotation, so it gives no heading")


def _yaw(quaternion: Sequence[float]) -> float:
    """Return the yaw of x, y, z, w. One that is not an upright rotation raises InputError."""
    x, y, z, w = quaternion
    shown = f"the quaternion x {x:g}, y {y:g}, z {z:g}, w {w:g}"
    length = math.hypot(*quaternion)
    if not abs(length - 1) <= _UNIT_TOLERANCE:
        raise InputError(f"{shown} has the length {length:.3g}, not 1; correct it, or give a yaw")
    if _tilt(quaternion) > _MAX_TILT:
        raise InputError(
            f"{shown} tips the robot by {math.degrees(_tilt(quaternion)):.0f}°; "
            "check the order of its parts, or give a yaw"
        )
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z) + 0.0


def _tilt(quaternion: Sequence[float]) -> float:
    """Return the angle between the robot's z axis and the vertical."""
    x, y, z, w = quaternion
    return 2 * math.atan2(math.hypot(x, y), math.hypot(z, w))
