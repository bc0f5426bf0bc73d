"""The zones and lanes of a site."""

import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from cmrta_ros.model import checks
from cmrta_ros.model.conversions import convert
from cmrta_ros.model.errors import InputError
from cmrta_ros.model.lane import Lane
from cmrta_ros.model.limits import MAX_LANE_METRES, MAX_LANES, MAX_SITE_CORNERS, MAX_ZONES
from cmrta_ros.model.zone import Zone, ZoneKind


@dataclass(frozen=True)
class SiteRules:
    """Where and which way robots may drive, beside what the map says. False if there is no rule.

    Attributes:
        zones: Each is given as a `Zone` or a mapping of its fields.
        lanes: Each is given as a `Lane` or a pair of points. Robots prefer them to other floor.
        lanes_only: Robots leave the lanes only to get to a place beside them.
    """

    zones: Sequence[Zone] = ()
    lanes: Sequence[Lane] = ()
    lanes_only: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "zones", checked_zones(self.zones))
        object.__setattr__(self, "lanes", _checked_lanes(self.lanes))
        object.__setattr__(self, "lanes_only", checks.flag(self.lanes_only, "lanes_only"))
        if self.lanes_only and not self.lanes:
            raise InputError("lanes_only is set, but there are no lanes")

    def __bool__(self) -> bool:
        return bool(self.zones or self.lanes)

    @property
    def has_directions(self) -> bool:
        """Whether a way may differ from the way back, because of lanes or a one-way zone."""
        return bool(self.lanes or self.zones_of("one_way"))

    def zones_of(self, kind: ZoneKind) -> list[Zone]:
        """Return the zones of one kind."""
        return [zone for zone in self.zones if zone.kind == kind]


def checked_zones(given: object) -> tuple[Zone, ...]:
    """Return the zones of a list, or of a mapping from ids, with a `Zone` for each mapping."""
    if isinstance(given, Mapping):
        given = [{"id": key, **z} if isinstance(z, Mapping) else z for key, z in given.items()]
    zones = []
    for number, each in enumerate(_limited(given, "zones", "Zone", MAX_ZONES)):
        zone = convert(Zone, each, f"zones[{number}]") if isinstance(each, Mapping) else each
        if not isinstance(zone, Zone):
            raise InputError(f"zones must all be Zone, but one is {reprlib.repr(zone)}")
        zones.append(zone)
    checks.unique((zone.id for zone in zones), "the zone id")
    if (corners := sum(len(zone.polygon) for zone in zones)) > MAX_SITE_CORNERS:
        raise InputError(
            f"the zones have {corners:,} corners in all, but the limit is {MAX_SITE_CORNERS:,}"
        )
    return tuple(zones)


def _checked_lanes(given: object) -> tuple[Lane, ...]:
    """Return each lane once, but none that ends where it starts."""
    if isinstance(given, str | os.PathLike):
        raise InputError(
            f"lanes must be a list of Lane; to read {os.fspath(given)!r}, "
            "use cmrta_ros.files.read_lanes"
        )
    listed = (_lane(each) for each in _limited(given, "lanes", "Lane", MAX_LANES))
    lanes = tuple(dict.fromkeys(lane for lane in listed if lane.start != lane.end))
    if (metres := sum(lane.length for lane in lanes)) > MAX_LANE_METRES:
        raise InputError(
            f"the lanes are {metres:,.0f} m long in all, but the limit is "
            f"{MAX_LANE_METRES:,.0f} m; are they in metres?"
        )
    return lanes


def _lane(given: object) -> Lane:
    if isinstance(given, Lane):
        return given
    if isinstance(given, Mapping):
        return convert(Lane, given, "a lane")
    if isinstance(given, Iterable) and len(ends := list(islice(given, 3))) == 2:
        return Lane(*ends)
    raise InputError(f"a lane must be a Lane or two points, not {reprlib.repr(given)}")


def _limited(given: object, what: str, kind: str, limit: int) -> list[object]:
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of {kind}, not {reprlib.repr(given)}")
    items = list(islice(given, limit + 1))
    if len(items) > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")
    return items
