"""Flatten a record of a YAML or JSON file to labels such as `pose.position.x`, as a table has."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from cmrta_ros.files.entry import Entry
from cmrta_ros.files.fields import NAME_FIELDS, POSE_FIELDS
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.files.pose_words import (
    EULER_WORDS,
    POSE_WORDS,
    POSITION_WORDS,
    ROTATION_WORDS,
    holds_a_pose,
    pose_part,
    words_in,
)
from cmrta_ros.files.poses import END, ListOrder

TRUNCATED = "'...' shows that this message was cut short; echo it again with --full-length"

_ANGLES = ("roll", "pitch", "yaw")
_POSE_LISTS = {2: ("x", "y"), 3: ("x", "y", "yaw"), 6: ("x", "y", "z", *_ANGLES)}
_PANEL_NAME = re.compile(r"waypoint\d+")
_NUMBER_LIST = re.compile(r"[\[(]?[-+.\de]+(?:(?: *[,;] *| +)[-+.\de]+)+[\])]?")


@dataclass
class Flat:
    """A record's values by label.

    Attributes:
        orders: The order taken for each quaternion that was a list, by the prefix of its fields.
        assumed: What was taken for granted about each list that could mean something else.
    """

    values: dict[str, Entry] = field(default_factory=dict)
    orders: dict[str, ListOrder] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)


def flatten(record: Entry, name: str | None, fields: Collection[str], what: str) -> Flat:
    """Flatten a mapping or a list of numbers. `name` is the key that it stands under, if any."""
    if record.value == "...":
        raise record.error(TRUNCATED)
    if numbers := numbers_in(record):
        named = {"name": numbers[0]} if _is_name(numbers[0]) else {}
        record = replace(
            record, value=named | {"pose": replace(record, value=numbers[len(named) :])}
        )
    if not isinstance(record.value, dict):
        raise record.wrong_type(what, "a mapping, or a list such as [x, y, yaw]")
    flat = Flat()
    _add_mapping(flat, with_plain_pose_key(record.value), "", name, fields)
    return flat


def with_plain_pose_key(mapping: dict[str, Entry]) -> dict[str, Entry]:
    """Shorten a key such as `approach_pose` to `pose`, if a record with a name has no other."""
    if "x" in mapping or mapping.keys().isdisjoint(NAME_FIELDS):
        return mapping
    keys = [key for key in mapping if POSE_WORDS.intersection(words_in(key)[-1:])]
    if len(keys) != 1 or _opens(keys[0]) or words_in(keys[0])[0] == "end":
        return mapping
    if any(_opens(key) and not _is_rotation(key) and key != "header" for key in mapping):
        return mapping
    return {words_in(key)[-1] if key in keys else key: entry for key, entry in mapping.items()}


def numbers_in(entry: Entry) -> list[Entry]:
    """Return the items of a list of numbers, which may be written as one text, or else none."""
    if isinstance(entry.value, str) and _NUMBER_LIST.fullmatch(entry.value):
        return [replace(entry, value=word) for word in re.findall(r"[-+.\de]+", entry.value)]
    if not isinstance(entry.value, list) or len(entry.value) < 2:
        return []
    texts = [item.value for item in entry.value if isinstance(item.value, str)]
    is_numbers = len(texts) == len(entry.value) and any(plain_number(t) is not None for t in texts)
    return entry.value if is_numbers else []


def _is_name(entry: Entry) -> bool:
    text = entry.text("a name")
    return text[:1].isalpha() and plain_number(text) is None


def _add_mapping(
    flat: Flat, mapping: dict[str, Entry], path: str, name: str | None, fields: Collection[str]
) -> None:
    for key, entry in mapping.items():
        # A field such as `load` means the same inside a key such as `waypoint`.
        is_field = (
            path and key in fields and key not in POSE_FIELDS and holds_a_pose(words_in(path))
        )
        label = key if is_field else path + key
        if not _opens(key):
            _add(flat, label, entry)
        elif isinstance(entry.value, dict):
            _add_mapping(flat, entry.value, f"{path}{key}.", name, fields)
        elif (numbers := numbers_in(entry)) and (not _is_rotation(key) or _is_list(entry, numbers)):
            parts = _parts(flat, entry, len(numbers), path + key, mapping, name)
            for part, number in zip(parts, numbers, strict=True):
                _add(flat, f"{path}{key}.{part}", number)
        else:
            _add(flat, label, entry)


@lru_cache(1024)
def _opens(key: str) -> bool:
    return key in ("end", "header") or holds_a_pose(words_in(key))


def _add(flat: Flat, label: str, entry: Entry) -> None:
    if label in flat.values:
        raise entry.error(f"{label} is already given on line {flat.values[label].line}")
    flat.values[label] = entry


def _is_list(entry: Entry, numbers: Sequence[Entry]) -> bool:
    """Tell a list from a heading with a decimal comma."""
    return isinstance(entry.value, list) or len(numbers) > 2


def _is_rotation(label: str) -> bool:
    return any(word in ROTATION_WORDS or word == "q" for word in words_in(label))


def _parts(
    flat: Flat, entry: Entry, count: int, label: str, siblings: Collection[str], name: str | None
) -> Sequence[str]:
    """Name each of the `count` numbers in the list under `label`."""
    words = words_in(label)
    prefix = END if words[0] == "end" else ""
    if _is_rotation(label):
        if count == 4:
            order = _order(words, siblings, name)
            if order.axes not in words:
                flat.orders[prefix] = order
            return list(order.axes)
        if count != 3:
            raise entry.error(f"{label} has {count} numbers, but a quaternion has 4, and angles 3")
        if not EULER_WORDS.intersection(words):
            flat.assumed.append(f"three numbers under {label} are read as roll, pitch, yaw")
        return _ANGLES
    has_heading = any(_is_heading(key) for key in siblings)
    if count == 3 and (words[-1] in POSITION_WORDS or has_heading):
        return ("x", "y", "z")
    if count == 7:
        flat.orders[prefix] = ListOrder("xyzw")
        return ("x", "y", "z", "qx", "qy", "qz", "qw")
    if count not in _POSE_LISTS:
        raise entry.error(
            f"it is not clear what a list of {count} numbers means; "
            "write [x, y, yaw], or name them as in {x: 1, y: 2, yaw: 0}"
        )
    if count > 2:
        flat.assumed.append(f"lists of {count} numbers are read as {', '.join(_POSE_LISTS[count])}")
    return _POSE_LISTS[count]


def _is_heading(key: str) -> bool:
    part = pose_part(words_in(key.removesuffix("_deg").removesuffix("_rad")))
    return part[0] in ("yaw", "qw") if part else holds_a_pose(words_in(key)) and _is_rotation(key)


def _order(words: Sequence[str], siblings: Collection[str], name: str | None) -> ListOrder:
    """Nav2's RViz panel saves `waypointN: {pose: [x, y, z], orientation: [w, x, y, z]}`."""
    for axes in ("wxyz", "xyzw"):
        if axes in words:
            return ListOrder(axes)
    if words != ["orientation"] or "pose" not in siblings:
        return ListOrder("xyzw")
    if name and _PANEL_NAME.fullmatch(name):
        return ListOrder("wxyz", is_sure=len(siblings) == 2)
    return ListOrder("xyzw", is_sure=False)
