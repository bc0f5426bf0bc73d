"""Find every collection of poses in a document, at any depth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.field_lists import field_label, field_lists, zip_field_lists
from cmrta_ros.files.documents.number_lists import number_list
from cmrta_ros.files.documents.pose_detection import (
    ROS_KEYS,
    holds_position,
    is_axis_key,
    is_collection_key,
    is_pose,
    is_waypoint_name,
)
from cmrta_ros.files.documents.record_reader import Item

KeyPath = tuple[str, ...]


@dataclass(frozen=True)
class PoseCollection:
    """Poses that stand together in a document.

    Attributes:
        keys: The path of keys that leads to `element`.
        items: The poses. One flat list of numbers, which has yet to be split, has none.
        context: The other keys on that path, which may state a frame or units.
    """

    keys: KeyPath
    element: Element
    items: Sequence[Item]
    context: dict[str, Element]

    @property
    def has_collection_key(self) -> bool:
        return any(map(is_collection_key, self.keys))


def find_collections(
    element: Element, keys: KeyPath, context: dict[str, Element]
) -> Iterator[PoseCollection]:
    """Yield the collections in `element`, which stands under `keys` and beside `context`."""
    if isinstance(element.value, dict):
        yield from _collections_in_mapping(element, element.value, keys, context)
    elif isinstance(element.value, list):
        items = [_listed_item(child) for child in element.value]
        if any(is_pose(item.element) or number_list(item.element) for item in items):
            yield PoseCollection(keys, element, items, context)
        elif number_list(element) and (not keys or is_collection_key(keys[-1])):
            yield PoseCollection(keys, element, (), context)
        else:
            for number, child in enumerate(element.value, start=1):
                yield from find_collections(child, (*keys, str(number)), context)


def _listed_item(element: Element) -> Item:
    """Return a list's item, with the name of one such as `- kitchen: {x: 1, y: 2}`."""
    if isinstance(element.value, dict) and len(element.value) == 1 and not is_pose(element):
        ((name, child),) = element.value.items()
        if not is_collection_key(name) and (is_pose(child) or number_list(child)):
            return Item(child, name)
    return Item(element)


def _collections_in_mapping(
    element: Element, mapping: dict[str, Element], keys: KeyPath, context: dict[str, Element]
) -> Iterator[PoseCollection]:
    """Yield the mapping's field lists, or else its named poses and the collections below it."""

    def without(*taken: str) -> dict[str, Element]:
        return context | {key: child for key, child in mapping.items() if key not in taken}

    lists = field_lists(mapping)
    if sum(map(is_axis_key, map(field_label, lists))) >= 2:
        yield PoseCollection(keys, element, zip_field_lists(None, lists), without(*lists))
        return
    if names := _named_poses(mapping, keys):
        items = [Item(child, key) for key, child in names.items()]
        yield PoseCollection(keys, element, items, without(*names))
    for key, child in mapping.items():
        if key in names or not holds_position(child) or key in lists:
            continue
        for collection in find_collections(child, (*keys, key), {}):
            is_sibling_list = collection.element is child and isinstance(child.value, list)
            if lists and is_sibling_list and collection.items:
                items = zip_field_lists(collection.items, lists)
                yield replace(collection, items=items, context=without(key, *lists))
            else:
                yield replace(collection, context=without(key) | collection.context)


def _named_poses(mapping: dict[str, Element], keys: KeyPath) -> dict[str, Element]:
    """Return those items of a mapping that are poses, each under its name."""
    is_collection = bool(keys) and is_collection_key(keys[-1])
    named = {
        key: child
        for key, child in mapping.items()
        if key not in ROS_KEYS and not is_collection_key(key)
    }
    if any(map(is_pose, named.values())):
        return {
            key: child
            for key, child in named.items()
            if is_pose(child)
            or (number_list(child) and is_waypoint_name(key))
            # Among waypoints, a mapping without a position has a typo in it, which must be named.
            or (is_collection and isinstance(child.value, dict))
        }
    number_lists = {key: child for key, child in named.items() if number_list(child)}
    # Gains and limits are lists of numbers too, so something must show that these are poses.
    has_settings = any(
        not isinstance(child.value, list) and "frame" not in key and key not in number_lists
        for key, child in named.items()
    )
    if is_collection or not has_settings:
        return number_lists
    return {key: child for key, child in number_lists.items() if is_waypoint_name(key)}
