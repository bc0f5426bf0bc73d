"""Find the poses in a document that was written for another program, or printed from a topic."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from cmrta_ros.files.diagnostics import TRUNCATED, Location, join_capped, quote
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.number_lists import number_list
from cmrta_ros.files.documents.pose_collections import KeyPath, PoseCollection, find_collections
from cmrta_ros.files.documents.pose_detection import ROS_KEYS, is_nested, is_pose
from cmrta_ros.files.documents.record_reader import Item
from cmrta_ros.files.labels import NOT_METRES, is_degrees, is_geographic
from cmrta_ros.files.pose_labels import split_words
from cmrta_ros.files.poses import check_frames
from cmrta_ros.files.unused_labels import is_yaw_label

_SI_UNIT = re.compile(r"m|met(?:er|re)s?|rad(?:ians?)?|s|sec(?:onds?)?|si|metric", re.I)
_FRAME_KEY = re.compile(r"(?:(?:way_?point|goal|global|map|reference)s?_)?frame(?:_?id)?")
# A document with more collections than this is refused without a look at the rest.
_MAX_COLLECTIONS = 100


@dataclass(frozen=True)
class Waypoints:
    """The poses of a document.

    Attributes:
        angle_unit: The radians in one unit of a yaw, if the document states that.
    """

    items: Sequence[Item]
    angle_unit: float | None = None


def find_waypoints(documents: Sequence[Element]) -> Waypoints | None:
    """Return the one collection of poses, or None if there is none. Other keys are reported."""
    if all(map(is_pose, documents)):
        return Waypoints([Item(document) for document in documents])
    collection = _choose_collection(documents[-1])
    if collection is None:
        return None
    if len(documents) > 1:
        _check_messages(documents)
    keys, items = collection.keys, collection.items
    if keys and keys[-1] != "ros__parameters" and not collection.has_collection_key:
        collection.element.location.warn(f"the poses are taken from {_describe(keys)}")
    if not items and number_list(collection.element):
        items = _split_by_line(collection)
    context = dict(collection.context)
    unit = _take_angle_unit(context)
    check_frames(_take_frames(context))
    _report_unused_keys(context, len(items))
    return Waypoints(items, unit)


def _report_unused_keys(context: dict[str, Element], pose_count: int) -> None:
    """Warn of the keys beside the poses. Refuse one that seems to hold a yaw for each pose."""
    for key, element in context.items():
        if is_yaw_label(key) and is_nested(element) and len(element.value or ()) == pose_count:
            raise element.error(f"{quote(key)} seems to hold the headings; put each with its pose")
    if ignored := [key for key in context if key not in ROS_KEYS]:
        context[ignored[0]].location.warn(f"keys ignored: {join_capped(list(map(quote, ignored)))}")


def _describe(keys: KeyPath) -> str:
    return quote(".".join(keys[-2:])) if keys else "the top level"


def _choose_collection(document: Element) -> PoseCollection | None:
    """Return the document's only collection, or its only one under a key such as `waypoints`.

    Return None if there is none, and raise InputError if there are several.
    """
    found = list(islice(find_collections(document, (), {}), _MAX_COLLECTIONS + 1))
    if len(found) <= _MAX_COLLECTIONS:
        found = [collection for collection in found if collection.has_collection_key] or found
    if len(found) > 1:
        names = join_capped([_describe(collection.keys) for collection in found])
        raise found[1].element.error(
            f"there are several collections of poses ({names}), "
            "so it is not clear which to read; put the one that you mean in a file of its own"
        )
    if not found and (gps := next(_geographic_mappings(document), None)):
        raise gps.error(NOT_METRES)
    return found[0] if found else None


def _geographic_mappings(element: Element) -> Iterator[Element]:
    """Yield the mappings in `element` that hold a latitude and a longitude."""
    if isinstance(element.value, dict) and sum(map(is_geographic, element.value)) >= 2:
        yield element
    children = element.value.values() if isinstance(element.value, dict) else element.value
    for child in () if isinstance(children, str | None) else children:
        yield from _geographic_mappings(child)


def _split_by_line(collection: PoseCollection) -> list[Item]:
    """Split one long list of numbers into poses, which only its lines can show."""
    numbers = collection.element.items("the poses")
    if numbers[-1].value == "...":
        raise numbers[-1].error(TRUNCATED)
    lines = [list(line) for _, line in groupby(numbers, lambda number: number.line)]
    if len(lines) < 2 or {len(line) for line in lines} not in ({2}, {3}, {7}):
        raise collection.element.error(
            f"it is not clear where each pose ends in this list of {len(numbers)} numbers; "
            "put each pose on a line of its own, as x, y or as x, y, yaw"
        )
    collection.element.location.warn(
        f"each line of {_describe(collection.keys)} is read as one pose"
    )
    return [Item(replace(line[0], value=line)) for line in lines]


def _check_messages(documents: Sequence[Element]) -> None:
    """Allow several documents only as messages of one topic, of which the newest holds."""
    for document in documents:
        if not isinstance(document.value, dict) or "header" not in document.value:
            raise documents[1].error(
                "a second document starts here; a file may hold several only if each is one "
                "pose, or one message of a topic"
            )
    documents[-1].location.warn(f"of {len(documents)} messages, only this last one is read")


def _take_frames(context: dict[str, Element]) -> Iterator[tuple[Location, str]]:
    """Take the first key that names the poses' frame out of `context`, and yield that frame."""
    header = context["header"].value if "header" in context else None
    stated = context | (header if isinstance(header, dict) else {})
    for key, element in stated.items():
        if isinstance(element.value, str) and _FRAME_KEY.fullmatch(key):
            context.pop(key, None)
            yield element.location, element.value
            return


def _take_angle_unit(context: dict[str, Element]) -> float | None:
    """Take the keys that state units out of `context`, and return the radians in a yaw's unit."""
    unit = None
    for key, element in list(context.items()):
        if not {"unit", "units"}.intersection(split_words(key)):
            continue
        for each in element.value.values() if isinstance(element.value, dict) else [element]:
            if is_degrees(word := each.text(key)):
                unit = math.pi / 180
            elif not _SI_UNIT.fullmatch(word):
                raise each.error(f"the unit {quote(word)} is not read; give positions in metres")
        del context[key]
    return unit
