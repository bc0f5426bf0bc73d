"""Check the `settings` of a problem file against the allocator's parameters."""

from collections.abc import Mapping
from dataclasses import fields
from operator import attrgetter
from typing import Any

from cmrta_ros.files.diagnostics import errors_at
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.settings_section import TOP_LEVEL_KEYS
from cmrta_ros.mission.settings import Settings
from cmrta_ros.routing import PaperSettings

# The parameters that wire the node to ROS and to other files. A problem file cannot set them.
NODE_PARAMETERS = (
    *("robots", "frame_id", "state_file", "problem_file", "use_sim_time"),
    *("map_topic", "map_is_costmap", "keepout_topic", "targets_use_heading"),
)
_PAPER = "paper."
_DEFAULTS: dict[str, Any] = {
    prefix + item.name: item.default
    for prefix, group in (("", Settings), (_PAPER, PaperSettings))
    for item in fields(group)
    if "help" in item.metadata
}


def read_settings(entries: Mapping[str, Element]) -> dict[str, Any]:
    """Return the values in `ProblemFile.settings` that differ from the defaults, by name.

    Warns of those that only a node can be given. Raises InputError, naming the line, for an unknown
    name or a bad value.
    """
    values = {}
    for name, entry in entries.items():
        if name.startswith("robot."):
            raise entry.error(f"{name} is not read here; give it on the robot, under 'robots'")
        if name in _DEFAULTS:
            values[name] = _value(name, entry)
        elif name not in NODE_PARAMETERS:
            raise entry.unknown_key(name, "settings", list(_DEFAULTS | TOP_LEVEL_KEYS))
    if paper := [name for name in values if name.startswith(_PAPER)]:
        # They are right or wrong only together.
        with errors_at(entries[paper[0]].location):
            build_settings(values)
    if ignored := [name for name in entries if name in NODE_PARAMETERS]:
        entries[ignored[0]].location.warn(
            f"ignored, since only a ROS node's own parameters can set them: {', '.join(ignored)}"
        )
    return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


def build_settings(values: Mapping[str, Any]) -> Settings:
    """Return the default settings, changed by `values` as `read_settings` returns them."""
    paper = {name.removeprefix(_PAPER): v for name, v in values.items() if name.startswith(_PAPER)}
    others = {name: value for name, value in values.items() if not name.startswith(_PAPER)}
    return Settings(**others, paper=PaperSettings(**paper))


def changed_settings(settings: Settings) -> dict[str, Any]:
    """Return the values from which `build_settings` makes `settings`."""
    values = {name: attrgetter(name)(settings) for name in _DEFAULTS}
    return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


def _value(name: str, entry: Element) -> Any:
    kind = type(_DEFAULTS[name])
    value: Any = {bool: entry.flag, str: entry.text}.get(kind, entry.number)(name)
    if kind is int and value.is_integer():
        value = int(value)
    if not name.startswith(_PAPER):
        with errors_at(entry.location):
            Settings(**{name: value})
    return value
