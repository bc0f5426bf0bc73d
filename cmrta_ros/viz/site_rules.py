"""One-way zones, exclusive zones and lanes in a picture of a map."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import FloatArray, Lane, SiteRules, Zone
from cmrta_ros.model.zone import ZoneKind

# Above the map, and below all that robots do.
_ZORDER = 0.2
_ONE_WAY_INK = "#5b87b8"
_ZONE_STYLES: dict[ZoneKind, dict[str, Any]] = {
    "one_way": {"facecolor": "#5b87b824", "edgecolor": "#5b87b880", "label": "one-way zone"},
    "exclusive": {"facecolor": "#e0b0202e", "edgecolor": "#c49a1c", "label": "exclusive zone"},
}
_LANE_INK = "#7d8896"
_LANE_STYLE: dict[str, Any] = {"color": "#d9dee5", "linewidth": 4.5, "label": "lane"}
# In diagonals of the map's known part.
_ARROW_LENGTH = 0.016
_ARROW_SPACING = 0.045


def draw_site_rules(axes: Axes, rules: SiteRules, grid: OccupancyMap) -> list[Artist]:
    """Draw all but the keep-out zones, which are cells of the map. Return handles for a legend.

    The view is left alone, so what is off the map may not show.
    """
    handles: list[Artist] = []
    if not rules:
        return handles
    known = [np.flatnonzero((grid.cells >= 0).any(axis=axis)) for axis in (0, 1)]
    width, height = (np.ptp(each) + 1 if len(each) else 1 for each in known)
    diagonal = np.hypot(width, height) * grid.resolution
    for kind, style in _ZONE_STYLES.items():
        if zones := rules.zones_of(kind):
            shapes = PolyCollection([z.polygon for z in zones], lw=0.8, zorder=_ZORDER, **style)
            axes.add_collection(shapes, autolim=False)
            handles.append(Patch(lw=0.8, **style))
    corners = grid.to_world(
        [(x, y) for x in (0, grid.cells.shape[1]) for y in (0, len(grid.cells))]
    )
    arrows = [
        _in_zone(zone, corners, diagonal * _ARROW_SPACING) for zone in rules.zones_of("one_way")
    ]
    _draw_arrows(axes, arrows, diagonal * _ARROW_LENGTH, _ONE_WAY_INK)
    if rules.lanes:
        ends = [(lane.start, lane.end) for lane in rules.lanes]
        lines = LineCollection(ends, capstyle="round", zorder=_ZORDER, **_LANE_STYLE)
        axes.add_collection(lines, autolim=False)
        backs = {(end, start) for start, end in ends}
        arrows = [_on_lane(lane) for lane in rules.lanes if (lane.start, lane.end) not in backs]
        _draw_arrows(axes, arrows, diagonal * _ARROW_LENGTH, _LANE_INK)
        handles.append(Line2D([], [], **_LANE_STYLE))
    return handles


def _in_zone(zone: Zone, map_corners: FloatArray, spacing: float) -> FloatArray:
    """Return the x, y and heading of arrows spread over a zone, or of one at its middle."""
    corners = np.array(zone.polygon)
    low, high = np.clip(
        [corners.min(axis=0), corners.max(axis=0)], map_corners.min(axis=0), map_corners.max(axis=0)
    )
    counts = np.clip((high - low) // spacing, 1, 2 / _ARROW_SPACING).astype(int)
    shares = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n for n in counts)), axis=-1)
    points = low + shares.reshape(-1, 2) * (high - low)
    points = points[Path([*corners, corners[0]]).contains_points(points)]
    points = points if len(points) else corners.mean(axis=0, keepdims=True)
    return np.column_stack([points, np.full(len(points), zone.heading)])


def _on_lane(lane: Lane) -> FloatArray:
    across, up = np.subtract(lane.end, lane.start)
    return np.array([[lane.start[0] + across / 2, lane.start[1] + up / 2, np.arctan2(up, across)]])


def _draw_arrows(axes: Axes, arrows: list[FloatArray], length: float, colour: str) -> None:
    """Draw an open arrowhead at each row of x, y and heading."""
    if arrows:
        x, y, heading = np.vstack(arrows).T[..., np.newaxis]
        shape = length * np.array([-0.25 + 0.35j, 0.25, -0.25 - 0.35j])
        points = x + 1j * y + shape * np.exp(1j * heading)
        heads = list(np.stack([points.real, points.imag], axis=-1))
        lines = LineCollection(heads, colors=colour, linewidths=1, zorder=_ZORDER)
        axes.add_collection(lines, autolim=False)
