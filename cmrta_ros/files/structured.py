"""Problems and robots from a YAML or JSON document."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cmrta_ros.files import records
from cmrta_ros.files.columns import NOT_METRES, is_geographic
from cmrta_ros.files.entry import Entry
from cmrta_ros.files.records import ProblemFile, Record, blamed_on
from cmrta_ros.model import Pose, Robot, checks

_VERSION = 1
_LENGTHS = ("robot_radius", "snap_tolerance")
_FLAGS = ("unknown_is_free", "use_all_robots")
_FILES = ("map", "keepout")
_KEYS = ("robots", "tasks", *_FILES, *_LENGTHS, "occupied_threshold", *_FLAGS, "version")
# Keys of the user's own, for notes and for YAML anchors.
_OWN_PREFIX = "x-"


def problem_of(document: Entry) -> ProblemFile:
    """Return what a document says. A bare list is a list of tasks."""
    if isinstance(document.value, list):
        return records.tasks_of(_records(document, "task", records.TASK_FIELDS))
    given = _top_fields(document)
    settings: dict[str, Any] = {key: given[key].flag(key) for key in _FLAGS if key in given}
    settings |= {key: _length(given[key], key) for key in _LENGTHS if key in given}
    settings |= {f"{key}_file": _path(given[key], key) for key in _FILES if key in given}
    if "occupied_threshold" in given:
        settings["occupied_threshold"] = _threshold(given["occupied_threshold"])
    tasks = records.tasks_of(_records(given.get("tasks"), "task", records.TASK_FIELDS))
    return replace(tasks, robots=_robots(given.get("robots")), **settings)


def fleet_of(document: Entry) -> tuple[Robot, ...]:
    """Return the robots of a problem, or of a bare list of robots."""
    is_list = isinstance(document.value, list)
    return _robots(document if is_list else _top_fields(document).get("robots"))


def _top_fields(document: Entry) -> dict[str, Entry]:
    keys = document.fields("the file")
    if "image" in keys and "resolution" in keys:
        raise document.error("this is a map, not a problem; name it with --map")
    if "version" in keys and keys["version"].number("version") != _VERSION:
        raise keys["version"].error(f"this release reads only version {_VERSION} of the format")
    if isinstance(document.value, dict):
        ours = {k: entry for k, entry in document.value.items() if not k.startswith(_OWN_PREFIX)}
        document = replace(document, value=ours)
    return document.fields("the file", _KEYS)


def _robots(listed: Entry | None) -> tuple[Robot, ...]:
    return records.robots_of(_records(listed, "robot", records.ROBOT_FIELDS))


def _records(listed: Entry | None, kind: str, known: Sequence[str]) -> Iterator[Record]:
    for item in listed.items(f"{kind}s") if listed else ():
        yield item.place, _fields(item, f"this {kind}", known)


def _fields(item: Entry, what: str, known: Sequence[str]) -> dict[str, Any]:
    for key, entry in item.value.items() if isinstance(item.value, dict) else ():
        if key not in known and is_geographic(key):
            raise entry.error(NOT_METRES)
    given = item.fields(what, known, required=("x", "y"))
    return {key: _value(key, entry) for key, entry in given.items()}


def _value(key: str, entry: Entry) -> object:
    if key in records.LIST_FIELDS:
        if isinstance(entry.value, str):
            return records.words_of(entry.value)
        return [word.text(f"each of {key}") for word in entry.items(key)]
    if key in records.NAME_FIELDS or (key == "end" and isinstance(entry.value, str)):
        return entry.text(key)
    if key == "end":
        fields = _fields(entry, "end", records.POSE_FIELDS)
        with blamed_on(entry.place):
            return Pose(**fields)
    return entry.number(key)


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
