"""Poses as `ros2 topic echo --csv` prints them: no header, and all of a message on one line."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from cmrta_ros.files.diagnostics import TRUNCATED, Location, quote
from cmrta_ros.files.limits import MAX_ROWS
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.files.pose_labels import QUATERNION
from cmrta_ros.files.poses import QuaternionOrder, normalise_poses
from cmrta_ros.files.records import Record
from cmrta_ros.files.text import iter_lines

# Seconds, nanoseconds and a frame.
_HEADER = re.compile(r"\d+,\d+,(?:[A-Za-z_/][\w/.-]*)?")
_POSE = ("x", "y", "z", *QUATERNION)
_COVARIANCE = 36


def is_topic_echo(text: str) -> bool:
    """Return whether a text opens with a pose, stamped or not, or with a PointStamped."""
    cells = _cells(next(iter_lines(text.lstrip()[:2_000]), ""))
    body = cells
    while _is_stamped(body):
        body = body[3:]
    is_stamped = len(body) < len(cells)
    numbers = [number for number in map(plain_number, body[: len(_POSE)]) if number is not None]
    if len(numbers) == len(body) == 3:
        return is_stamped and all("." in cell for cell in body)
    is_pose = len(numbers) == len(_POSE) and abs(math.hypot(*numbers[3:]) - 1) < 0.01
    return is_pose and (is_stamped or len(body) == len(_POSE))


def parse_topic_echo(text: str, path: Path) -> list[Record]:
    """Return a record for each line, or for each pose of the last PoseArray or Path."""
    messages: list[list[Record]] = []
    count = 0
    for number, line in enumerate(iter_lines(text), start=1):
        if cells := _cells(line):
            location = Location(path, number)
            messages.append(list(islice(_poses(cells, location), MAX_ROWS + 1)))
            if (count := count + len(messages[-1])) > MAX_ROWS:
                raise location.error(f"there are more poses than the limit of {MAX_ROWS - 1:,}")
            if len(messages) == 1 and not _is_stamped(cells):
                location.warn(f"there is no header, so the columns are read as {', '.join(_POSE)}")
    if len(messages) > 1 and any(len(poses) > 1 for poses in messages):
        location.warn(f"of {len(messages)} messages, only this last one is read")
        messages = messages[-1:]
    return normalise_poses(record for poses in messages for record in poses)


def _cells(line: str) -> list[str]:
    """Split a line, also as a spreadsheet saves it again. One with no value has no cells."""
    if re.search(r"[;|]|\S\t", line):
        line = re.sub(r"[;|\t]", ",", line.replace(",", "."))
    cells = [cell.strip().strip('"') for cell in line.split(",")]
    while cells and not cells[-1].strip("-"):
        cells.pop()
    return cells


def _is_stamped(cells: Sequence[str]) -> bool:
    return bool(_HEADER.fullmatch(",".join(cells[:3])))


def _poses(cells: Sequence[str], location: Location) -> Iterator[Record]:
    """Yield the record of each pose in the cells of one message."""
    if cells[-1] == "...":
        raise location.error(TRUNCATED)
    if not _is_stamped(cells):
        if len(cells) != len(_POSE):
            raise location.error(f"this row has {len(cells)} cells, but a pose has {len(_POSE)}")
        yield location, _fields(cells, "", location) | {"order": QuaternionOrder("xyzw")}
        return
    frame, body = cells[2], cells[3:]
    is_path = _is_stamped(body)
    if not is_path and len(body) in (3, len(_POSE) + _COVARIANCE):
        yield location, _fields(body[: len(_POSE)], frame, location)
        return
    step = len(_POSE) + 3 * is_path
    if len(body) % step:
        raise location.error(
            "this is no PointStamped, PoseStamped, PoseWithCovarianceStamped, PoseArray or Path"
        )
    for end in range(step, len(body) + 1, step):
        own_frame = body[end - step + 2] if is_path else ""
        yield location, _fields(body[end - len(_POSE) : end], own_frame or frame, location)


def _fields(cells: Sequence[str], frame: str, location: Location) -> dict[str, object]:
    fields: dict[str, object] = {"frame_id": frame}
    for name, cell in zip(_POSE, cells, strict=False):
        if (number := plain_number(cell)) is None:
            raise location.error(f"{name} must be a number, not {quote(cell)}")
        if name != "z":
            fields[name] = number
    return fields
