"""Tell poses, and collections of them, from the other values of a document."""

import re

from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.flatten import normalise_pose_key
from cmrta_ros.files.documents.number_lists import number_list
from cmrta_ros.files.labels import parse_label
from cmrta_ros.files.pose_labels import POSE_WORDS, ROTATION_WORDS, is_pose_label, split_words

# Keys that ROS itself adds, which are never a pose's name and need no warning.
ROS_KEYS = ("header", "use_sim_time")
_COLLECTION = re.compile(
    r"(?:^|_)(?:(?:way_?point|wp|pose|goal|point|target|location|position|place|station|dock|task)"
    r"(?:s|s?_(?:list|coords|coordinates))|path|route|trajectory)$"
)
_WAYPOINT_NAME = re.compile(r"(?:way_?point|wp|goal|pose|point|target|p)_?\d+|home|dock|start|goal")


def is_pose(element: Element) -> bool:
    """Return whether this is a mapping that gives one position, and is no collection of them."""
    if not isinstance(element.value, dict):
        return False
    mapping = normalise_pose_key(element.value)
    holders = [key for key, child in mapping.items() if holds_position(child)]
    if any(map(is_collection_key, holders)):
        return False
    if any(is_axis_key(key) and not is_nested(child) for key, child in mapping.items()):
        return True
    holders = [key for key in holders if not ROTATION_WORDS.intersection(split_words(key))]
    # `start` and `goal` are a record's pose when alone, and names of places among others.
    return any(
        is_pose_label(split_words(key))
        and (len(holders) == 1 or POSE_WORDS.issuperset(split_words(key)))
        and (is_pose(mapping[key]) or bool(number_list(mapping[key])))
        for key in holders
    )


def holds_position(element: Element) -> bool:
    """Return whether there is an x, a y or a list of numbers anywhere in `element`."""
    if isinstance(element.value, dict):
        return any(
            is_axis_key(key) or holds_position(child) for key, child in element.value.items()
        )
    nested = element.value if isinstance(element.value, list) else ()
    return bool(number_list(element)) or any(map(holds_position, nested))


def is_nested(element: Element) -> bool:
    return isinstance(element.value, list | dict)


def is_axis_key(key: str) -> bool:
    return parse_label(key, ("x", "y")).field in ("x", "y")


def is_collection_key(key: str) -> bool:
    """Return whether `key` names many poses, as `waypoints` or `route` does."""
    return bool(_COLLECTION.search("_".join(split_words(key))))


def is_waypoint_name(key: str) -> bool:
    """Return whether `key` is a usual name of one pose, such as `wp3` or `home`."""
    return bool(_WAYPOINT_NAME.fullmatch("_".join(split_words(key))))
