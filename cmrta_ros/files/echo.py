"""Poses as `ros2 topic echo --csv` prints them: no header, and all of a message on one line."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cmrta_ros.files.flattening import TRUNCATED
from cmrta_ros.files.limits import MAX_ROWS
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.files.pose_words import QUATERNION
from cmrta_ros.files.poses import ListOrder, settle_poses
from cmrta_ros.files.records import Record
from cmrta_ros.files.text import Place, lines_of, quote

# Seconds, nanoseconds and a frame.
_HEADER = re.compile(r"\d+,\d+,(?:[A-Za-z_/][\w/.-]*)?,")
_NUMBER = r"-?\d+\.\d+(?:e[-+]\d+)?|-?\de[-+]\d+"
_STAMPED = re.compile(
    rf"\s*{_HEADER.pattern}(?:{_HEADER.pattern})?(?:(?:{_NUMBER})(?:,|$)){{3}}", re.M
)
_BARE_POSE = re.compile(rf"\s*(?:(?:{_NUMBER}),){{6}}(?:{_NUMBER})$", re.M)
_POSE = ("x", "y", "z", *QUATERNION)
_COVARIANCE = 36


def is_echo(text: str) -> bool:
    """Say whether a text opens with a stamped message, or with a Pose."""
    if bare := _BARE_POSE.match(text):
        return abs(sum(float(part) ** 2 for part in bare[0].split(",")[3:]) - 1) < 0.01
    return bool(_STAMPED.match(text))


def parse_echo(text: str, path: Path) -> list[Record]:
    """Return a record for each line, or for each pose of the last PoseArray or Path."""
    messages: list[list[Record]] = []
    count = 0
    for number, line in enumerate(lines_of(text), start=1):
        if line.strip():
            place = Place(path, number)
            messages.append([])
            for record in _poses(line.strip(), place):
                messages[-1].append(record)
                if (count := count + 1) > MAX_ROWS:
                    raise place.error(f"there are more poses than the limit of {MAX_ROWS - 1:,}")
    if not _STAMPED.match(text):
        Place(path).warn(f"there is no header, so the columns are read as {', '.join(_POSE)}")
    if len(messages) > 1 and any(len(poses) > 1 for poses in messages):
        place.warn(f"of {len(messages)} messages, only this last one is read")
        messages = messages[-1:]
    return settle_poses(record for poses in messages for record in poses)


def _poses(line: str, place: Place) -> Iterator[Record]:
    if line.endswith("..."):
        raise place.error(TRUNCATED)
    cells = line.rstrip(",").split(",")
    if not _HEADER.match(line + ","):
        if len(cells) != len(_POSE):
            raise place.error(f"this row has {len(cells)} cells, but a pose has {len(_POSE)}")
        yield place, _fields(cells, "", place) | {"order": ListOrder("xyzw")}
        return
    frame, body = "".join(cells[2:3]), cells[3:]
    is_path = bool(_HEADER.match(",".join(body[:4])))
    if not is_path and len(body) in (3, len(_POSE) + _COVARIANCE):
        body = body[: len(_POSE)]
        yield place, _fields(body, frame, place)
        return
    step = len(_POSE) + 3 * is_path
    if len(body) % step:
        raise place.error(
            "this is no PointStamped, PoseStamped, PoseWithCovarianceStamped, PoseArray or Path"
        )
    for end in range(step, len(body) + 1, step):
        own_frame = body[end - step + 2] if is_path else ""
        yield place, _fields(body[end - len(_POSE) : end], own_frame or frame, place)


def _fields(cells: Sequence[str], frame: str, place: Place) -> dict[str, object]:
    fields: dict[str, object] = {"frame_id": frame}
    for name, cell in zip(_POSE, cells, strict=False):
        if (number := plain_number(cell)) is None:
            raise place.error(f"{name} must be a number, not {quote(cell)}")
        if name != "z":
            fields[name] = number
    return fields
