"""Lists of numbers such as `[1, 2, 1.57]`, and which part of a pose each number is."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.files.pose_labels import (
    EULER_WORDS,
    POSITION_WORDS,
    is_pose_label,
    is_rotation_label,
    pose_part,
    split_words,
)
from cmrta_ros.files.poses import QuaternionOrder

_ANGLES = ("roll", "pitch", "yaw")
_POSE_LISTS = {2: ("x", "y"), 3: ("x", "y", "yaw"), 6: ("x", "y", "z", *_ANGLES)}
_PANEL_NAME = re.compile(r"waypoint\d+")
_NUMBER_LIST = re.compile(r"[\[(]?[-+.\de]+(?:(?: *[,;] *| +)[-+.\de]+)+[\])]?")


class ListLayout(NamedTuple):
    """The part of a pose that each number of a list is.

    Attributes:
        order: The order that was assumed for a quaternion.
        assumption: A warning, if the list could mean something else.
    """

    parts: Sequence[str]
    order: QuaternionOrder | None = None
    assumption: str | None = None


def number_list(element: Element) -> list[Element]:
    """Return the items of a list of numbers, which may be written as one text, or else none."""
    if isinstance(element.value, str) and _NUMBER_LIST.fullmatch(element.value):
        return [replace(element, value=word) for word in re.findall(r"[-+.\de]+", element.value)]
    if not isinstance(element.value, list) or len(element.value) < 2:
        return []
    texts = [item.value for item in element.value if isinstance(item.value, str)]
    is_numbers = len(texts) == len(element.value) and any(
        plain_number(t) is not None for t in texts
    )
    return element.value if is_numbers else []


def list_layout(
    element: Element, label: str, siblings: Collection[str], name: str | None
) -> ListLayout:
    """Return the layout of the list of numbers under `label`, or raise InputError.

    Args:
        siblings: The keys of the mapping that holds the list.
        name: The key that the whole record stands under, if any.
    """
    words, count = split_words(label), len(number_list(element))
    if is_rotation_label(label):
        if count == 4:
            order = _quaternion_order(words, siblings, name)
            return ListLayout(list(order.axes), None if order.axes in words else order)
        if count != 3:
            raise element.error(
                f"{label} has {count} numbers, but a quaternion has 4, and angles 3"
            )
        assumption = f"three numbers under {label} are read as roll, pitch, yaw"
        return ListLayout(_ANGLES, None, None if EULER_WORDS.intersection(words) else assumption)
    if count == 3 and (words[-1] in POSITION_WORDS or any(map(_is_orientation, siblings))):
        return ListLayout(("x", "y", "z"))
    if count == 7:
        return ListLayout(("x", "y", "z", "qx", "qy", "qz", "qw"), QuaternionOrder("xyzw"))
    if count not in _POSE_LISTS:
        raise element.error(
            f"it is not clear what a list of {count} numbers means; "
            "write [x, y, yaw], or name them as in {x: 1, y: 2, yaw: 0}"
        )
    assumption = f"lists of {count} numbers are read as {', '.join(_POSE_LISTS[count])}"
    return ListLayout(_POSE_LISTS[count], None, assumption if count > 2 else None)


def _is_orientation(key: str) -> bool:
    """Return whether `key` gives a yaw or a whole orientation."""
    part = pose_part(split_words(key.removesuffix("_deg").removesuffix("_rad")))
    return (
        part[0] in ("yaw", "qw")
        if part
        else is_pose_label(split_words(key)) and is_rotation_label(key)
    )


def _quaternion_order(
    words: Sequence[str], siblings: Collection[str], name: str | None
) -> QuaternionOrder:
    """Return the order that the label's `words` state, or else the usual one for such a file.

    Nav2's RViz panel saves `waypointN: {pose: [x, y, z], orientation: [w, x, y, z]}`.
    """
    for axes in ("wxyz", "xyzw"):
        if axes in words:
            return QuaternionOrder(axes)
    if words != ["orientation"] or "pose" not in siblings:
        return QuaternionOrder("xyzw")
    if name and _PANEL_NAME.fullmatch(name):
        return QuaternionOrder("wxyz", is_certain=len(siblings) == 2)
    return QuaternionOrder("xyzw", is_certain=False)
