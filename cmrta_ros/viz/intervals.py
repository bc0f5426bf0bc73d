"""Bars for what robots do, in rows at y = 1, 2, ..., as all timelines draw them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from cmrta_ros.viz.labels import label_rows
from cmrta_ros.viz.style import CHARGE, INK, NEUTRAL, short_label

# Up to these counts, a timeline has room to name what is done.
MAX_DETAILED_ROBOTS = 12
MAX_DETAILED_VISITS = 200
# How far above the middle of its row a mark stands, in rows.
MARK_RISE = 0.32
_MAX_NAMED_ROBOTS = 60
_DETAILED_ROW_INCHES = 0.72
_ROW_INCHES = 0.3
_MAX_ROWS_INCHES = 7.5
_FRAME_INCHES = 1.15
# Heights are shares of a bar's. Each activity differs from the others in height or in pattern.
_HEIGHTS = {"driving": 0.25, "waiting": 0.6, "working": 1.0, "charging": 1.0, "out": 1.0}
_STYLES: dict[str, dict[str, Any]] = {
    "driving": {"linewidth": 0},
    "waiting": {"facecolor": "white", "edgecolor": NEUTRAL, "hatch": "....", "linewidth": 0.5},
    # The edge shows a visit that takes no time.
    "working": {"linewidth": 0.8},
    "charging": {"facecolor": CHARGE, "edgecolor": INK, "hatch": "////", "linewidth": 0.5},
    "out": {"facecolor": "0.88", "edgecolor": "0.6", "hatch": "xxx", "linewidth": 0},
}


class Interval(NamedTuple):
    """The seconds from `start` to `end` in which a robot keeps to one activity."""

    activity: str
    start: float
    end: float


def timeline_inches(rows: int, *, is_detailed: bool) -> float:
    """Return the height that a timeline needs, with its title, axis and legend."""
    if is_detailed:
        return _FRAME_INCHES + max(rows, 1) * _DETAILED_ROW_INCHES
    return _FRAME_INCHES + min(max(rows, 3) * _ROW_INCHES, _MAX_ROWS_INCHES)


def bar_height(*, is_detailed: bool) -> float:
    """Return the share of a row that its bars take."""
    return 0.3 if is_detailed else 0.62


def draw_intervals(
    axes: Axes, rows: Sequence[Sequence[Interval]], colours: Sequence[str], height: float
) -> list[Artist]:
    """Draw one collection of bars for each activity that occurs, and return legend handles.

    An idle robot has no bar.
    """
    handles: list[Artist] = []
    for activity, style in _STYLES.items():
        spans = [[(s, e) for kind, s, e in row if kind == activity] for row in rows]
        if any(spans):
            paths = [_bars(row, y, _HEIGHTS[activity] * height) for y, row in enumerate(spans, 1)]
            style = {"facecolor": colours, "edgecolor": colours} | style
            axes.add_collection(PathCollection(paths, label=activity, **style), autolim=False)
            handles.append(_legend_key(activity))
    axes.set_ylim(max(len(rows), 1) + 0.6, 0.4)
    return handles


def name_rows(axes: Axes, robots: Sequence[str], notes: Sequence[str]) -> None:
    """Put each robot's name to the left of its row and its note to the right, if there is room."""
    if len(robots) <= _MAX_NAMED_ROBOTS:
        label_rows(axes, list(map(short_label, robots)), notes, min(9.0, 400 / (len(robots) + 1)))
    else:
        axes.locator_params(axis="y", integer=True)
        axes.set_ylabel("robots")


def _bars(spans: Sequence[tuple[float, float]], y: float, height: float) -> Path:
    """Return a rectangle for each (start, end) in one path, since each path is hatched anew."""
    low, high = y - height / 2, y + height / 2
    corners = [[(start, low), (end, low), (end, high), (start, high)] for start, end in spans]
    return Path.make_compound_path_from_polys(np.reshape(corners, (-1, 4, 2)))


def _legend_key(activity: str) -> Artist:
    if activity == "driving":
        return Line2D([], [], color=NEUTRAL, linewidth=2.5, label=activity)
    style: dict[str, Any] = {"facecolor": NEUTRAL} | _STYLES[activity]
    return Patch(label=activity, **style)
