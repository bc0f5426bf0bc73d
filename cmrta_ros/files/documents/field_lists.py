"""Poses given as one list for each field, such as `waypoints_x`, as ROS parameters must be."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.pose_detection import is_collection_key, is_waypoint_name
from cmrta_ros.files.documents.record_reader import Item
from cmrta_ros.files.fields import TASK_FIELDS
from cmrta_ros.files.labels import parse_label

_PLURAL = re.compile(
    r"(?:(?<=[a-z]{3})|(?<=\b[xy])|(?<=\bid))(?<!degree)(?<!radian)(?<!meter)(?<!metre)s(?![a-z])"
)


def field_lists(mapping: dict[str, Element]) -> dict[str, Element]:
    """Return the lists in `mapping` that each give one field of all poses, by key."""
    fields = (*TASK_FIELDS, "z", "w", "qx", "qy", "qz", "qw")
    return {
        key: child
        for key, child in mapping.items()
        if isinstance(child.value, list)
        and not is_collection_key(key)
        and not is_waypoint_name(key)
        and parse_label(field_label(key), TASK_FIELDS).field in fields
    }


def field_label(key: str) -> str:
    """Return the key without its plurals, but for those of a unit."""
    return _PLURAL.sub("", key)


def zip_field_lists(items: Sequence[Item] | None, lists: dict[str, Element]) -> list[Item]:
    """Return the items, each with its value from each of `lists`. With None, make the items."""
    values_by_key = {key: element.items(key) for key, element in lists.items()}
    if items is None:
        items = [Item(replace(value, value={})) for value in next(iter(values_by_key.values()))]
    for key, values in values_by_key.items():
        if len(values) != len(items):
            raise lists[key].error(f"{key} has {len(values)} values for {len(items)} poses")
    joined = []
    for index, (element, name) in enumerate(items):
        own = element.value if isinstance(element.value, dict) else {"pose": element}
        added = {field_label(key): values[index] for key, values in values_by_key.items()}
        joined.append(Item(replace(element, value=added | own), name))
    return joined
