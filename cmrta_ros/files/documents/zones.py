"""Zones from a YAML or JSON document."""

from typing import cast

from cmrta_ros.files.diagnostics import closest_match, errors_at, quote
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.parser import read_document
from cmrta_ros.files.text import PathLike
from cmrta_ros.model import Point, Zone
from cmrta_ros.model.site_rules import checked_zones
from cmrta_ros.model.zone import ZONE_KINDS, ZoneKind

_KEYS = ("id", "kind", "polygon", "heading")


def read_zones(path: PathLike) -> tuple[Zone, ...]:
    """Return the zones of a YAML or JSON file: those under its key `zones`, or else its list."""
    document = read_document(path)
    if isinstance(document.value, dict):
        document = document.fields("the file", required=("zones",))["zones"]
    return parse_zones(document)


def parse_zones(listed: Element) -> tuple[Zone, ...]:
    """Return the zones of a list, or of a mapping from ids. One without an id gets its number."""
    zones: dict[str, tuple[Zone, int]] = {}
    for name, item in _items(listed):
        zone = _zone(item, name)
        if zone.id in zones:
            raise item.error(
                f"the zone id {quote(zone.id)} is repeated from line {zones[zone.id][1]}"
            )
        zones[zone.id] = zone, item.line
    with errors_at(listed.location):
        return checked_zones([zone for zone, _ in zones.values()])


def has_zones(listed: Element) -> bool:
    """Return whether an item has a polygon and a zone's kind. Other programs have zones too."""
    return isinstance(listed.value, list | dict) and any(
        isinstance(item.value, dict)
        and "polygon" in item.value
        and "kind" in item.value
        and closest_match(str(item.value["kind"].value), ZONE_KINDS)
        for _, item in _items(listed)
    )


def _items(listed: Element) -> list[tuple[str, Element]]:
    if isinstance(listed.value, dict):
        # One zone, without the dash before it.
        is_one = "polygon" in listed.value and "kind" in listed.value
        return [("zone1", listed)] if is_one else list(listed.value.items())
    return [(f"zone{number}", item) for number, item in enumerate(listed.items("zones"), 1)]


def _zone(item: Element, name: str) -> Zone:
    fields = item.fields("a zone", _KEYS)
    name = fields["id"].text("a zone's id") if "id" in fields else name
    what = f"zone {quote(name)}"
    item.fields(what, required=("kind", "polygon"))
    kind = fields["kind"].text(f"{what}: kind").strip().lower()
    corners = [
        _corner(corner, f"{what}: corner {number}")
        for number, corner in enumerate(fields["polygon"].items(f"{what}: polygon"), 1)
    ]
    heading = fields["heading"].number(f"{what}: heading") if "heading" in fields else None
    with errors_at(item.location):
        return Zone(name, cast("ZoneKind", kind), corners, heading)


def _corner(corner: Element, what: str) -> Point:
    if isinstance(corner.value, dict):
        fields = corner.fields(what, ("x", "y"), required=("x", "y"))
        parts = [fields["x"], fields["y"]]
    elif isinstance(corner.value, list):
        parts = corner.value
    else:
        raise corner.wrong_type(what, "[x, y]")
    if len(parts) != 2:
        raise corner.error(f"{what} must be [x, y], but has {len(parts)} values")
    return parts[0].number(f"{what}: x"), parts[1].number(f"{what}: y")
