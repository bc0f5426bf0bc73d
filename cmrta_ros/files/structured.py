"""Problems and robots from YAML or JSON documents."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cmrta_ros.files import records
from cmrta_ros.files.documents import only_document
from cmrta_ros.files.entry import Entry
from cmrta_ros.files.mappings import RecordReader, items_of
from cmrta_ros.files.pose_words import holds_a_pose, words_in
from cmrta_ros.files.records import ProblemFile, Record, blamed_on
from cmrta_ros.files.text import likely, quote
from cmrta_ros.files.waypoints import find_waypoints
from cmrta_ros.model import Pose, Robot, checks

_VERSION = 1
_LISTS = ("robots", "tasks")
_LENGTHS = ("robot_radius", "snap_tolerance")
_FLAGS = ("unknown_is_free", "use_all_robots")
_FILES = ("map", "keepout")
_SETTINGS = (*_FILES, *_LENGTHS, "occupied_threshold", *_FLAGS)
_KEYS = (*_LISTS, "places", *_SETTINGS, "version")
# Keys of the user's own, for notes and for YAML anchors.
_OWN_PREFIX = "x-"
_NO_POSES = (
    "found no poses; list them under 'tasks' or 'waypoints', each with x and y, "
    "with position and orientation, or as [x, y, yaw]"
)


def problem_of(documents: Sequence[Entry]) -> ProblemFile:
    """Return what a problem file says, or the poses of any other document as tasks."""
    if (found := _bare_records(documents, "task")) is not None:
        return replace(records.tasks_of(found), **_settings(_usable_settings(documents[0])))
    given = _top_fields(only_document(documents))
    places = _places(given)
    if "waypoints" in given:
        waypoints = replace(documents[0], value={"waypoints": given["waypoints"]})
        found = _waypoints([waypoints], "task")
        if found is None and given["waypoints"].value:
            raise given["waypoints"].error(_NO_POSES)
    tasks = records.tasks_of(_listed(given, "task", places) if found is None else found)
    robots = records.robots_of(_listed(given, "robot", places))
    return replace(tasks, robots=robots, **_settings(given))


def fleet_of(documents: Sequence[Entry]) -> tuple[Robot, ...]:
    """Return the robots of a problem file, or the poses of any other document as robots."""
    if (found := _bare_records(documents, "robot")) is None:
        given = _top_fields(only_document(documents))
        found = _listed(given, "robot", _places(given))
    return records.robots_of(found)


def _bare_records(documents: Sequence[Entry], kind: str) -> list[Record] | None:
    """Return the records of a document that is no problem file, or else None."""
    first = documents[0]
    if isinstance(first.value, dict):
        _refuse_other_kinds(first)
        if _is_problem(first.value):
            return None
        usable = _usable_settings(first)
        rest = {
            key: entry for key, entry in _without_notes(first.value).items() if key not in usable
        }
        found = _waypoints([replace(first, value=rest), *documents[1:]], kind)
        if found is None and rest and not any(likely(key, _KEYS, similarity=0.7) for key in rest):
            raise first.error(_NO_POSES)
        return found
    if isinstance(first.value, str):
        return None
    found = None if _is_plain_list(first.items(f"{kind}s")) else _waypoints(documents, kind)
    if found is None:
        return RecordReader(kind, is_strict=True).read(items_of(only_document(documents), kind))
    return found


def _without_notes(mapping: Mapping[str, Entry]) -> dict[str, Entry]:
    return {key: entry for key, entry in mapping.items() if not key.startswith(_OWN_PREFIX)}


def _waypoints(documents: Sequence[Entry], kind: str) -> list[Record] | None:
    if (found := find_waypoints(documents)) is None:
        return None
    for entry, name in found.items if kind == "robot" else ():
        if name and (name == "end" or holds_a_pose(words_in(name))):
            raise entry.error(
                f"{quote(name)} is a pose, not a robot; list the robots under 'robots'"
            )
    return RecordReader(kind, is_strict=False, angle_unit=found.angle_unit).read(found.items)


def _is_plain_list(items: Sequence[Entry]) -> bool:
    """Say whether this is a problem's own list of tasks or robots, which has no stray keys."""
    return not items or (isinstance(items[0].value, dict) and "x" in items[0].value)


def _is_problem(mapping: Mapping[str, Entry]) -> bool:
    """Say whether a document has a problem's lists, or a list under a slip for one of them."""
    return any(
        key in _LISTS or (isinstance(entry.value, list) and likely(key, _LISTS, similarity=0.7))
        for key, entry in mapping.items()
    )


def _refuse_other_kinds(document: Entry) -> None:
    keys = document.fields("the file")
    if "image" in keys and "resolution" in keys:
        raise document.error("this is a map, not a problem; name it with --map")
    if "type" in keys and keys["type"].value in ("FeatureCollection", "Feature"):
        raise document.error("this is GeoJSON, which is not read; give a table of id, x and y")


def _usable_settings(document: Entry) -> dict[str, Entry]:
    """Return the settings in a file of waypoints, where `map` may also be a mere name."""
    mapping = document.value if isinstance(document.value, dict) else {}
    return {
        key: entry
        for key, entry in mapping.items()
        if key in _SETTINGS
        and isinstance(entry.value, str)
        and (key not in _FILES or entry.value.lower().endswith((".yaml", ".yml")))
    }


def _top_fields(document: Entry) -> dict[str, Entry]:
    keys = document.fields("the file")
    if "version" in keys and keys["version"].number("version") != _VERSION:
        raise keys["version"].error(f"this release reads only version {_VERSION} of the format")
    if "tasks" in keys and "waypoints" in keys:
        raise keys["waypoints"].error("give either tasks or waypoints, not both")
    if isinstance(document.value, dict):
        document = replace(document, value=_without_notes(document.value))
    return document.fields("the file", (*_KEYS, "waypoints"))


def _settings(given: Mapping[str, Entry]) -> dict[str, Any]:
    settings: dict[str, Any] = {key: given[key].flag(key) for key in _FLAGS if key in given}
    settings |= {key: _length(given[key], key) for key in _LENGTHS if key in given}
    settings |= {f"{key}_file": _path(given[key], key) for key in _FILES if key in given}
    if "occupied_threshold" in given:
        settings["occupied_threshold"] = _threshold(given["occupied_threshold"])
    return settings


def _listed(given: Mapping[str, Entry], kind: str, places: Mapping[str, Pose]) -> list[Record]:
    key = f"{kind}s"
    items = items_of(given[key], key) if key in given else []
    return RecordReader(kind, is_strict=True, places=places).read(items)


def _places(given: Mapping[str, Entry]) -> dict[str, Pose]:
    named = records.tasks_of(_listed(given, "place", {})).tasks
    return {place.id: Pose(place.x, place.y, place.yaw) for place in named}


def _path(entry: Entry, key: str) -> Path:
    named = Path(os.path.expanduser(entry.text(key)))  # noqa: PTH111 (never raises)
    return entry.path.parent / named


def _threshold(entry: Entry) -> int:
    value = entry.number("occupied_threshold")
    with blamed_on(entry.place):
        return checks.whole_number(value, "occupied_threshold", least=1, most=100)


def _length(entry: Entry, key: str) -> float:
    metres = entry.number(key)
    with blamed_on(entry.place):
        return checks.number(metres, key, least=0)
