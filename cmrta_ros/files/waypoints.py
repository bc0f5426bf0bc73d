"""Find the poses in a document that was written for another program, or printed from a topic."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from cmrta_ros.files.columns import NOT_METRES, is_degrees, is_geographic, meaning_of
from cmrta_ros.files.entry import Entry
from cmrta_ros.files.fields import TASK_FIELDS
from cmrta_ros.files.flattening import TRUNCATED, numbers_in, with_plain_pose_key
from cmrta_ros.files.mappings import Item
from cmrta_ros.files.pose_words import POSE_WORDS, ROTATION_WORDS, holds_a_pose, words_in
from cmrta_ros.files.poses import check_frames
from cmrta_ros.files.text import Place, quote
from cmrta_ros.files.unread import listing, names_a_heading

_COLLECTION = re.compile(
    r"(?:^|_)(?:(?:way_?point|wp|pose|goal|point|target|location|position|place|station|dock|task)"
    r"(?:s|s?_(?:list|coords|coordinates))|path|route|trajectory)$"
)
_WAYPOINT_NAME = re.compile(r"(?:way_?point|wp|goal|pose|point|target|p)_?\d+|home|dock|start|goal")
_PLURAL = re.compile(
    r"(?:(?<=[a-z]{3})|(?<=\b[xy])|(?<=\bid))(?<!degree)(?<!radian)(?<!meter)(?<!metre)s(?![a-z])"
)
_SI_UNIT = re.compile(r"m|met(?:er|re)s?|rad(?:ians?)?|s|sec(?:onds?)?|si|metric", re.I)
_FRAME_KEY = re.compile(r"(?:(?:way_?point|goal|global|map|reference)s?_)?frame(?:_?id)?")
_NOT_SETTINGS = ("header", "use_sim_time")
# A document with more collections than this is refused without a look at the rest.
_MOST_GROUPS = 100

_Keys = tuple[str, ...]


@dataclass(frozen=True)
class Waypoints:
    """The poses of a document.

    Attributes:
        angle_unit: The radians in one unit of a heading, if the document states that.
    """

    items: Sequence[Item]
    angle_unit: float | None = None


@dataclass(frozen=True)
class _Group:
    """Poses that stand together, the keys that lead to them, and the keys around them."""

    keys: _Keys
    entry: Entry
    items: Sequence[Item]
    around: dict[str, Entry]

    @property
    def is_named_as_poses(self) -> bool:
        return any(map(_names_poses, self.keys))


def find_waypoints(documents: Sequence[Entry]) -> Waypoints | None:
    """Return the one collection of poses, or None if there is none. Other keys are reported."""
    if all(map(is_pose, documents)):
        return Waypoints([Item(document) for document in documents])
    group = _chosen(documents[-1])
    if group is None:
        return None
    if len(documents) > 1:
        _check_messages(documents)
    if group.keys and group.keys[-1] != "ros__parameters" and not group.is_named_as_poses:
        group.entry.place.warn(f"the poses are taken from {_shown(group.keys)}")
    items = _split_by_line(group) if numbers_in(group.entry) and not group.items else group.items
    around = dict(group.around)
    unit = _stated_unit(around)
    check_frames(_stated_frames(around))
    for key, entry in around.items():
        if names_a_heading(key) and _is_nested(entry) and len(entry.value or ()) == len(items):
            raise entry.error(f"{quote(key)} seems to hold the headings; put each with its pose")
    if ignored := [key for key in around if key not in _NOT_SETTINGS]:
        around[ignored[0]].place.warn(f"keys ignored: {listing(list(map(quote, ignored)))}")
    return Waypoints(items, unit)


def is_pose(entry: Entry) -> bool:
    """Say whether this is a mapping that gives one position, and is no collection of them."""
    if not isinstance(entry.value, dict):
        return False
    mapping = with_plain_pose_key(entry.value)
    holders = [key for key, child in mapping.items() if _holds_position(child)]
    if any(map(_names_poses, holders)):
        return False
    if any(_axis(key) and not _is_nested(child) for key, child in mapping.items()):
        return True
    holders = [key for key in holders if not ROTATION_WORDS.intersection(words_in(key))]
    # `start` and `goal` are a record's pose when alone, and names of places among others.
    return any(
        holds_a_pose(words_in(key))
        and (len(holders) == 1 or POSE_WORDS.issuperset(words_in(key)))
        and (is_pose(mapping[key]) or bool(numbers_in(mapping[key])))
        for key in holders
    )


def _axis(key: str) -> bool:
    return meaning_of(key, ("x", "y")).field in ("x", "y")


def _is_nested(entry: Entry) -> bool:
    return isinstance(entry.value, list | dict)


def _holds_position(entry: Entry) -> bool:
    if isinstance(entry.value, dict):
        return any(_axis(key) or _holds_position(child) for key, child in entry.value.items())
    nested = entry.value if isinstance(entry.value, list) else ()
    return bool(numbers_in(entry)) or any(map(_holds_position, nested))


def _names_poses(key: str) -> bool:
    return bool(_COLLECTION.search("_".join(words_in(key))))


def _shown(keys: _Keys) -> str:
    return quote(".".join(keys[-2:])) if keys else "the top level"


def _chosen(document: Entry) -> _Group | None:
    groups = list(islice(_groups(document, (), {}), _MOST_GROUPS + 1))
    if len(groups) <= _MOST_GROUPS:
        groups = [group for group in groups if group.is_named_as_poses] or groups
    if len(groups) > 1:
        names = listing([_shown(group.keys) for group in groups])
        raise groups[1].entry.error(
            f"there are several collections of poses ({names}), "
            "so it is not clear which to read; put the one that you mean in a file of its own"
        )
    if not groups and (gps := next(_geographic(document), None)):
        raise gps.error(NOT_METRES)
    return groups[0] if groups else None


def _geographic(entry: Entry) -> Iterator[Entry]:
    if isinstance(entry.value, dict) and sum(map(is_geographic, entry.value)) >= 2:
        yield entry
    children = entry.value.values() if isinstance(entry.value, dict) else entry.value
    for child in () if isinstance(children, str | None) else children:
        yield from _geographic(child)


def _groups(entry: Entry, keys: _Keys, around: dict[str, Entry]) -> Iterator[_Group]:
    if isinstance(entry.value, dict):
        yield from _groups_in_mapping(entry, entry.value, keys, around)
    elif isinstance(entry.value, list):
        items = [_listed_item(child) for child in entry.value]
        if any(is_pose(item.entry) or numbers_in(item.entry) for item in items):
            yield _Group(keys, entry, items, around)
        elif numbers_in(entry) and (not keys or _names_poses(keys[-1])):
            yield _Group(keys, entry, (), around)
        else:
            for number, child in enumerate(entry.value, start=1):
                yield from _groups(child, (*keys, str(number)), around)


def _listed_item(entry: Entry) -> Item:
    """Take the name from an item such as `- kitchen: {x: 1, y: 2}`."""
    if isinstance(entry.value, dict) and len(entry.value) == 1 and not is_pose(entry):
        ((name, child),) = entry.value.items()
        if not _names_poses(name) and (is_pose(child) or numbers_in(child)):
            return Item(child, name)
    return Item(entry)


def _groups_in_mapping(
    entry: Entry, mapping: dict[str, Entry], keys: _Keys, around: dict[str, Entry]
) -> Iterator[_Group]:
    def without(*taken: str) -> dict[str, Entry]:
        return around | {key: child for key, child in mapping.items() if key not in taken}

    columns = _columns(mapping)
    if sum(map(_axis, map(_column_label, columns))) >= 2:
        yield _Group(keys, entry, _with_columns(None, columns), without(*columns))
        return
    names = _names_of_poses(mapping, keys)
    if names:
        rest = around | {key: child for key, child in mapping.items() if key not in names}
        yield _Group(keys, entry, [Item(child, key) for key, child in names.items()], rest)
    for key, child in mapping.items():
        if key in names or not _holds_position(child) or key in columns:
            continue
        for group in _groups(child, (*keys, key), {}):
            if group.entry is child and isinstance(child.value, list) and group.items and columns:
                items = _with_columns(group.items, columns)
                yield replace(group, items=items, around=without(key, *columns))
            else:
                yield replace(group, around=without(key) | group.around)


def _names_of_poses(mapping: dict[str, Entry], keys: _Keys) -> dict[str, Entry]:
    """Return those items of a mapping that are poses, each under its name."""
    is_collection = bool(keys) and _names_poses(keys[-1])
    named = {
        key: e for key, e in mapping.items() if key not in _NOT_SETTINGS and not _names_poses(key)
    }
    if poses := {key: child for key, child in named.items() if is_pose(child)}:
        # Among waypoints, a mapping without a position has a slip in it, which must be named.
        faulty = {key for key, e in named.items() if is_collection and isinstance(e.value, dict)}
        listed = {key for key, e in named.items() if numbers_in(e) and _is_waypoint_name(key)}
        return {
            key: e for key, e in named.items() if key in poses or key in faulty or key in listed
        }
    lists = {key: child for key, child in named.items() if numbers_in(child)}
    # Gains and limits are lists of numbers too, so something must show that these are poses.
    has_settings = any(
        not isinstance(child.value, list) and "frame" not in key and key not in lists
        for key, child in named.items()
    )
    if is_collection or not has_settings:
        return lists
    return {key: child for key, child in lists.items() if _is_waypoint_name(key)}


def _is_waypoint_name(key: str) -> bool:
    return bool(_WAYPOINT_NAME.fullmatch("_".join(words_in(key))))


def _columns(mapping: dict[str, Entry]) -> dict[str, Entry]:
    """Return lists that give one field of each pose, as ROS parameters must: `waypoints_x`."""
    fields = (*TASK_FIELDS, "z", "w", "qx", "qy", "qz", "qw")
    return {
        key: child
        for key, child in mapping.items()
        if isinstance(child.value, list)
        and not _names_poses(key)
        and not _is_waypoint_name(key)
        and meaning_of(_column_label(key), TASK_FIELDS).field in fields
    }


def _column_label(key: str) -> str:
    """Return the key without its plurals, but for those of a unit."""
    return _PLURAL.sub("", key)


def _with_columns(items: Sequence[Item] | None, columns: dict[str, Entry]) -> list[Item]:
    """Give each item its value from each of `columns`. Without items, the columns are all."""
    lists = {key: column.items(key) for key, column in columns.items()}
    if items is None:
        items = [Item(replace(value, value={})) for value in next(iter(lists.values()))]
    for key, values in lists.items():
        if len(values) != len(items):
            raise columns[key].error(f"{key} has {len(values)} values for {len(items)} poses")
    joined = []
    for index, (entry, name) in enumerate(items):
        own = entry.value if isinstance(entry.value, dict) else {"pose": entry}
        added = {_column_label(key): values[index] for key, values in lists.items()}
        joined.append(Item(replace(entry, value=added | own), name))
    return joined


def _split_by_line(group: _Group) -> list[Item]:
    """Split one long list of numbers into poses, which only its lines can show."""
    numbers = group.entry.items("the poses")
    if numbers[-1].value == "...":
        raise numbers[-1].error(TRUNCATED)
    lines = [list(line) for _, line in groupby(numbers, lambda number: number.line)]
    if len(lines) < 2 or {len(line) for line in lines} not in ({2}, {3}, {7}):
        raise group.entry.error(
            f"it is not clear where each pose ends in this list of {len(numbers)} numbers; "
            "put each pose on a line of its own, as x, y or as x, y, yaw"
        )
    group.entry.place.warn(f"each line of {_shown(group.keys)} is read as one pose")
    return [Item(replace(line[0], value=line)) for line in lines]


def _check_messages(documents: Sequence[Entry]) -> None:
    """Allow several documents only as messages of one topic, of which the newest holds."""
    for document in documents:
        if not isinstance(document.value, dict) or "header" not in document.value:
            raise documents[1].error(
                "a second document starts here; a file may hold several only if each is one "
                "pose, or one message of a topic"
            )
    documents[-1].place.warn(f"of {len(documents)} messages, only this last one is read")


def _stated_frames(around: dict[str, Entry]) -> Iterator[tuple[Place, str]]:
    """Take the first key that names the poses' frame out of `around`, and yield that frame."""
    header = around["header"].value if "header" in around else None
    stated = around | (header if isinstance(header, dict) else {})
    for key, entry in stated.items():
        if isinstance(entry.value, str) and _FRAME_KEY.fullmatch(key):
            around.pop(key, None)
            yield entry.place, entry.value
            return


def _stated_unit(around: dict[str, Entry]) -> float | None:
    """Take the keys that state units out of `around`, and return that of headings."""
    unit = None
    for key, entry in list(around.items()):
        if not {"unit", "units"}.intersection(words_in(key)):
            continue
        for each in entry.value.values() if isinstance(entry.value, dict) else [entry]:
            if is_degrees(word := each.text(key)):
                unit = math.pi / 180
            elif not _SI_UNIT.fullmatch(word):
                raise each.error(f"the unit {quote(word)} is not read; give positions in metres")
        del around[key]
    return unit
