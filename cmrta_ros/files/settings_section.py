"""The `settings` of a problem file: the allocator's parameters, of which some shape the problem."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from cmrta_ros.files.diagnostics import Location, errors_at
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.records import ProblemFile
from cmrta_ros.model import checks
from cmrta_ros.model.limits import MIN_SPEED

# The parameters that mean the same as a key at the top of the file, and that key.
TOP_LEVEL_KEYS = {
    "map_file": "map",
    "keepout_file": "keepout",
    "lanes_file": "lanes",
    "lanes_only": "lanes_only",
    "robot_radius": "robot_radius",
    "snap_tolerance": "snap_tolerance",
    "occupied_threshold": "occupied_threshold",
    "unknown_is_free": "unknown_is_free",
    "use_all_robots": "use_all_robots",
}


def split_settings(
    given: Mapping[str, Element],
) -> tuple[dict[str, Element], dict[str, Any], dict[str, Element]]:
    """Sort the `settings` among the top-level keys `given`.

    Returns:
        Those that stand for top-level keys, by key; the fields of a robot that states none; and
        all others, by dotted name such as "paper.alpha".
    """
    settings = dict(_flattened(given["settings"], "")) if "settings" in given else {}
    top_level = {}
    for name, key in TOP_LEVEL_KEYS.items():
        if (entry := settings.pop(name, None)) is None or entry.value == "":
            continue
        if key in given and given[key].value != entry.value:
            raise entry.error(f"{name} contradicts the {key} on line {given[key].line}; keep one")
        top_level[key] = entry
    robot_defaults: dict[str, Any] = {}
    if entry := settings.pop("speed", None):
        speed = entry.number("speed")
        with errors_at(entry.location):
            robot_defaults["speed"] = checks.number(speed, "speed", least=MIN_SPEED)
    if (entry := settings.pop("return_to_start", None)) and not entry.flag("return_to_start"):
        robot_defaults["end"] = "open"
    return top_level, robot_defaults, settings


def warn_of_mission_parts(
    contents: ProblemFile, location: Location, settings: Collection[str]
) -> None:
    """Warn that a single plan ignores the file's `simulation` and these `settings`."""
    unused = [f"settings.{name}" for name in settings]
    if contents.simulation:
        unused.append("simulation")
    if unused:
        location.warn(f"not used in making one plan: {', '.join(unused)}")


def _flattened(mapping: Element, prefix: str) -> Iterator[tuple[str, Element]]:
    for key, entry in mapping.fields("settings").items():
        if isinstance(entry.value, dict):
            yield from _flattened(entry, f"{prefix}{key}.")
        else:
            yield prefix + key, entry
