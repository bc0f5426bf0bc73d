"""Problems and robots from YAML or JSON documents."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cmrta_ros.files import records
from cmrta_ros.files.diagnostics import closest_match, errors_at, quote
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.parser import only_document
from cmrta_ros.files.documents.pose_detection import is_collection_key, is_nested
from cmrta_ros.files.documents.record_reader import RecordReader, list_items
from cmrta_ros.files.documents.waypoints import find_waypoints
from cmrta_ros.files.documents.zones import has_zones, parse_zones
from cmrta_ros.files.fields import RECORD_FIELDS
from cmrta_ros.files.numbers import DecimalMark
from cmrta_ros.files.pose_labels import is_pose_label, split_words
from cmrta_ros.files.records import ProblemFile, Record
from cmrta_ros.files.settings_section import split_settings
from cmrta_ros.files.tables.reader import TABLE_SUFFIXES, parse_table_records
from cmrta_ros.files.text import read_text
from cmrta_ros.model import checks

_VERSION = 1
_LISTS = ("robots", "tasks")
_LENGTHS = ("robot_radius", "snap_tolerance")
_FLAGS = ("unknown_is_free", "use_all_robots", "lanes_only")
# The keys that name a file, and how its name ends.
_FILES = {
    "map": (".yaml", ".yml"),
    "keepout": (".yaml", ".yml"),
    "lanes": (".yaml", ".yml", ".json", ".geojson"),
}
_SETTINGS = (*_FILES, *_LENGTHS, "occupied_threshold", *_FLAGS)
_KEYS = (*_LISTS, "stations", "places", "zones", *_SETTINGS, "version")
_SECTIONS = ("settings", "simulation")
_SITE_RULES = ("zones", "lanes", "lanes_only")
# Keys of the user's own, for notes and for YAML anchors.
_EXTENSION_PREFIX = "x-"
_STATION_KINDS = ("charger", "unload")
_SITE_ADVICE = {
    "places": "if they only name poses, add 'tasks: []'",
    "stations": "if robots charge or unload there, give each its kind, charger or unload",
}
_NO_POSES = (
    "found no poses; list them under 'tasks' or 'waypoints', each with x and y, "
    "with position and orientation, or as [x, y, yaw]"
)


def parse_problem(
    documents: Sequence[Element], decimal: DecimalMark | None, *, may_name_tables: bool = True
) -> ProblemFile:
    """Return what a problem file says, or the poses of any other document as tasks.

    `decimal` is the decimal mark of the tables that it names, if it may name any.
    """
    if (found := _foreign_records(documents, "task")) is not None:
        return records.build_contents(found, **_settings(_waypoint_file_settings(documents[0])))
    given = _top_level(only_document(documents))
    for kind in () if may_name_tables else RECORD_FIELDS:
        if _table_path(given, kind):
            key = f"{kind}s"
            raise given[key].error(f"{key} names another file: list them here, or load that one")
    if "waypoints" in given:
        waypoints = replace(documents[0], value={"waypoints": given["waypoints"]})
        found = _waypoints([waypoints], "task")
        if found is None and given["waypoints"].value:
            raise given["waypoints"].error(_NO_POSES)
    tasks = _listed_records(given, "task", decimal) if found is None else found
    top_level, robot_defaults, settings = split_settings(given)
    return records.build_contents(
        tasks,
        **_robots_and_site(given, robot_defaults, decimal),
        robot_defaults=robot_defaults,
        settings=settings,
        simulation=given.get("simulation"),
        zones=parse_zones(given["zones"]) if "zones" in given else (),
        **_settings(given | top_level),
    )


def parse_robots(
    documents: Sequence[Element], defaults: Mapping[str, Any], decimal: DecimalMark | None
) -> ProblemFile:
    """Return a problem file's robots, stations and places, or any other document's poses as robots.

    `defaults` are the fields of a robot that neither it nor the file's `settings` give.
    """
    if (found := _foreign_records(documents, "robot")) is not None:
        return records.build_contents(robots=records.with_defaults(found, defaults))
    given = _top_level(only_document(documents))
    if rules := [key for key in _SITE_RULES if key in given]:
        given[rules[0]].location.warn(
            f"not read from a file of robots, but only from the problem's: {', '.join(rules)}"
        )
    _, own_defaults, _ = split_settings(given)
    return records.build_contents(**_robots_and_site(given, {**defaults, **own_defaults}, decimal))


def _robots_and_site(
    given: Mapping[str, Element], defaults: Mapping[str, Any], decimal: DecimalMark | None
) -> dict[str, Any]:
    """Return the arguments of `build_contents` for the robots, stations and places."""
    return {
        "robots": records.with_defaults(_listed_records(given, "robot", decimal), defaults),
        "stations": _listed_records(given, "station", decimal),
        "places": records.build_places(_listed_records(given, "place", decimal)),
        "tables": tuple(filter(None, (_table_path(given, kind) for kind in RECORD_FIELDS))),
    }


def _foreign_records(documents: Sequence[Element], kind: str) -> list[Record] | None:
    """Return the records of a document that is no problem file, or else None."""
    first = documents[0]
    if isinstance(first.value, dict):
        _refuse_other_kinds(first)
        if _is_problem(first.value):
            return None
        usable = _waypoint_file_settings(first)
        rest = {
            key: element
            for key, element in _without_extensions(first.value).items()
            if key not in usable
        }
        found = _waypoints([replace(first, value=rest), *documents[1:]], kind)
        if (
            found is None
            and rest
            and not any(closest_match(key, _KEYS, similarity=0.7) for key in rest)
        ):
            raise first.error(_NO_POSES)
        if found and kind == "task":
            _warn_of_site_lists(rest)
        return found
    if isinstance(first.value, str):
        return None
    found = None if _is_plain_list(first.items(f"{kind}s")) else _waypoints(documents, kind)
    if found is None:
        return RecordReader(kind, is_strict=True).read(list_items(only_document(documents), kind))
    return found


def _warn_of_site_lists(mapping: Mapping[str, Element]) -> None:
    """Warn of waypoints that may be meant as a site, since a fleet would drive to them all."""
    keys = [key for key in mapping if is_collection_key(key)]
    for key, advice in _SITE_ADVICE.items():
        if keys == [key]:
            mapping[key].location.warn(f"these {key} are read as tasks to visit; {advice}")


def _without_extensions(mapping: Mapping[str, Element]) -> dict[str, Element]:
    return {
        key: element for key, element in mapping.items() if not key.startswith(_EXTENSION_PREFIX)
    }


def _waypoints(documents: Sequence[Element], kind: str) -> list[Record] | None:
    """Return the records of the poses that a document holds anywhere, or None."""
    if (found := find_waypoints(documents)) is None:
        return None
    for element, name in found.items if kind == "robot" else ():
        if name and (name == "end" or is_pose_label(split_words(name))):
            raise element.error(
                f"{quote(name)} is a pose, not a robot; list the robots under 'robots'"
            )
    return RecordReader(kind, is_strict=False, angle_unit=found.angle_unit).read(found.items)


def _is_plain_list(items: Sequence[Element]) -> bool:
    """Return whether this is a problem's own list of tasks or robots, which has no stray keys."""
    return not items or (isinstance(items[0].value, dict) and "x" in items[0].value)


def _is_problem(mapping: Mapping[str, Element]) -> bool:
    """Return whether a document has a problem's lists, perhaps under a misspelt key."""
    return mapping.keys() >= {"stations", "places"} or any(
        key in _LISTS
        or (isinstance(element.value, list) and closest_match(key, _LISTS, similarity=0.7))
        or (closest_match(key, ("stations",), similarity=0.8) and _has_station_kinds(element))
        or (closest_match(key, ("zones",), similarity=0.8) and has_zones(element))
        for key, element in mapping.items()
    )


def _has_station_kinds(listed: Element) -> bool:
    """Return whether an item has a station's kind, even if misspelt. Waypoints may have others."""
    items = list_items(listed, "stations") if is_nested(listed) else []
    return any(
        kind.value.lower() != "load"
        and closest_match(kind.value.lower(), _STATION_KINDS, similarity=0.65)
        for item, _ in items
        if isinstance(item.value, dict)
        for key, kind in item.value.items()
        if key.lower() in ("kind", "type") and isinstance(kind.value, str)
    )


def _refuse_other_kinds(document: Element) -> None:
    keys = document.fields("the file")
    if "image" in keys and "resolution" in keys:
        raise document.error("this is a map, not a problem; name it with --map")
    if "type" in keys and keys["type"].value in ("FeatureCollection", "Feature"):
        raise document.error(
            "this is GeoJSON, which is not read as a problem; give a table of id, x and y, "
            "or name a Nav2 route graph with --lanes"
        )


def _waypoint_file_settings(document: Element) -> dict[str, Element]:
    """Return the settings in a file of waypoints, where `map` may also be a mere name."""
    mapping = document.value if isinstance(document.value, dict) else {}
    return {
        key: element
        for key, element in mapping.items()
        if key in _SETTINGS
        and isinstance(element.value, str)
        and (key not in _FILES or _names_file(element.value, key))
    }


def _names_file(text: str, key: str) -> bool:
    names = (text, text.rpartition("#")[0]) if key == "lanes" else (text,)
    return any(name.lower().endswith(_FILES[key]) for name in names)


def _top_level(document: Element) -> dict[str, Element]:
    """Return the keys of a problem file, checked against those that it may have."""
    keys = document.fields("the file")
    if "version" in keys and keys["version"].number("version") != _VERSION:
        raise keys["version"].error(f"this release reads only version {_VERSION} of the format")
    if "tasks" in keys and "waypoints" in keys:
        raise keys["waypoints"].error("give either tasks or waypoints, not both")
    if isinstance(document.value, dict):
        document = replace(document, value=_without_extensions(document.value))
    return document.fields("the file", (*_KEYS, *_SECTIONS, "waypoints"))


def _settings(given: Mapping[str, Element]) -> dict[str, Any]:
    settings: dict[str, Any] = {key: given[key].flag(key) for key in _FLAGS if key in given}
    settings |= {key: _length(given[key], key) for key in _LENGTHS if key in given}
    settings |= {f"{key}_file": _path(given[key], key) for key in _FILES if key in given}
    if "occupied_threshold" in given:
        settings["occupied_threshold"] = _threshold(given["occupied_threshold"])
    return settings


def _listed_records(
    given: Mapping[str, Element], kind: str, decimal: DecimalMark | None
) -> list[Record]:
    """Return the records of this `kind` that the problem lists, or that a table of it holds."""
    key = f"{kind}s"
    if table := _table_path(given, kind):
        with errors_at(given[key].location):
            text = read_text(table)
        return parse_table_records(text, table, kind, decimal)
    items = list_items(given[key], key) if key in given else []
    return RecordReader(kind, is_strict=True).read(items)


def _table_path(given: Mapping[str, Element], kind: str) -> Path | None:
    """Return the table that stands in place of the list of this `kind`, or None."""
    listed = given.get(key := f"{kind}s")
    if listed and isinstance(listed.value, str) and listed.value.lower().endswith(TABLE_SUFFIXES):
        return _path(listed, key)
    return None


def _path(element: Element, key: str) -> Path:
    if key == "lanes" and not isinstance(element.value, str):
        raise element.wrong_type(key, "the file of a Nav2 route graph or an Open-RMF nav graph")
    named = Path(os.path.expanduser(element.text(key)))  # noqa: PTH111 (never raises)
    return element.path.parent / named


def _threshold(element: Element) -> int:
    value = element.number("occupied_threshold")
    with errors_at(element.location):
        return checks.whole_number(value, "occupied_threshold", least=1, most=100)


def _length(element: Element, key: str) -> float:
    metres = element.number(key)
    with errors_at(element.location):
        return checks.number(metres, key, least=0)
