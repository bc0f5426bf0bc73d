"""What looks wrong with a map, its keep-out mask, or its zones and lanes."""

import numpy as np

from cmrta_ros.maps.cell_types import InflationSettings
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap

_MAX_ZONES_NAMED = 5


def map_warnings(
    floor: Floor, settings: InflationSettings, mask: OccupancyMap | None, masked: Mask | None
) -> tuple[str, ...]:
    """Return the messages. `masked` are the cells of the map that the `mask` closes."""
    messages = (
        _wall_warning(floor.map, settings),
        _mask_warning(mask, masked),
        _zone_warning(floor),
        _lane_warning(floor),
    )
    return tuple(filter(None, messages))


def _wall_warning(grid: OccupancyMap, settings: InflationSettings) -> str | None:
    highest = int(grid.cells.max())
    if highest >= settings.occupied_threshold:
        return None
    if highest < 1:
        return "the map has no wall at all: none of its cells is occupied"
    return (
        f"the map has no wall at all: its cells go up to {highest}, and only those from "
        f"{settings.occupied_threshold} up are walls; set --occupied-threshold, or "
        f"occupied_threshold, to {highest} or less"
    )


def _mask_warning(mask: OccupancyMap | None, masked: Mask | None) -> str | None:
    if (
        mask is None
        or (masked is not None and masked.any())
        or (highest := int(mask.cells.max())) < 1
    ):
        return None
    if highest >= OCCUPIED:
        return "the keep-out mask closes nothing: its zones are off the map; check its origin"
    return (
        f"the keep-out mask closes nothing: its cells go up to {highest}, "
        f"and as for Nav2 only those of {OCCUPIED} are forbidden"
    )


def _zone_warning(floor: Floor) -> str | None:
    size = floor.map.cells.shape[::-1]
    outside = []
    for zone in floor.rules.zones:
        corners = floor.map.to_grid(zone.polygon)
        if np.any(corners.max(axis=0) <= 0) or np.any(corners.min(axis=0) >= size):
            outside.append(zone.label)
    if not outside:
        return None
    more = len(outside) - _MAX_ZONES_NAMED
    named = ", ".join(outside[:_MAX_ZONES_NAMED]) + (f" and {more} more" if more > 0 else "")
    return f"off the map, and so of no effect: {named}; corners are metres in the map's frame"


def _lane_warning(floor: Floor) -> str | None:
    if not (blocked := floor.blocked_lanes()):
        return None
    return (
        f"{len(blocked)} of {len(floor.rules.lanes)} lanes are cut where they leave the map's free "
        f"floor or have no room for a robot_radius of {floor.robot_radius:g} m, "
        f"as {blocked[0].label} does"
    )
