"""Who waited for whom, and the parking places and unmapped obstacles, on a run's floor."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.textpath import TextPath

from cmrta_ros.model import Point
from cmrta_ros.viz.style import INK
from cmrta_ros.viz.summary import ObstacleSummary, WaitSummary

# A picture shows the longest waits, and none that is only a brake for a crossing robot.
_MAX_WAITS = 25
_MIN_WAIT_SECONDS = 2.0
_LETTER_P = TextPath((-0.3, -0.36), "P", size=1)
_PARKING_STYLE: dict[str, Any] = {"marker": _LETTER_P, "color": "#8fb4dc", "mew": 0, "ls": ""}
_OBSTACLE_COLOUR = "#9a6a3a"


def draw_parking_places(axes: Axes, places: Sequence[Point]) -> list[Artist]:
    """Mark the places beneath all else, and return the handle for the legend."""
    if not places:
        return []
    size = float(np.clip(100 / np.sqrt(len(places)), 2, 7))
    axes.plot(*np.transpose(places), ms=size, zorder=0.5, **_PARKING_STYLE)
    return [Line2D([], [], ms=7, label="parking place", **_PARKING_STYLE)]


def draw_obstacles(axes: Axes, obstacles: Sequence[ObstacleSummary]) -> list[Circle]:
    """Return a disc for each obstacle, added to `axes`."""
    discs = [Circle(each.centre, each.radius, color=_OBSTACLE_COLOUR) for each in obstacles]
    for disc in discs:
        axes.add_patch(disc)
    return discs


def obstacle_key(obstacles: Sequence[ObstacleSummary]) -> list[Artist]:
    """Return the handle for the legend, if there are any obstacles."""
    style: dict[str, Any] = {"marker": "o", "color": _OBSTACLE_COLOUR, "ms": 9, "ls": ""}
    return [Line2D([], [], label="obstacle", **style)] if obstacles else []


def draw_waits(axes: Axes, waits: Sequence[WaitSummary], colours: Sequence[str]) -> list[Artist]:
    """Put the seconds of each long wait where it was, and return the handle for the legend.

    The ring has the colour of the robot that waited. An arrow in the colour of the robot that it
    waited for points to where that one was.
    """
    long = [wait for wait in waits if wait.seconds >= _MIN_WAIT_SECONDS]
    shown = sorted(long, key=lambda wait: wait.seconds)[-_MAX_WAITS:]
    for wait in shown:
        axes.add_patch(wait_arrow(wait.position, wait.other_position, colours[wait.other]))
        ring = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colours[wait.robot], "lw": 1.5}
        text = f"{wait.seconds:.0f}"
        axes.text(*wait.position, text, size=7, ha="center", va="center", bbox=ring, zorder=6)
    style: dict[str, Any] = {"marker": "o", "mfc": "white", "color": INK, "ms": 10, "ls": ""}
    return [Line2D([], [], label="seconds waited → for whom", **style)] if shown else []


def wait_arrow(waiting: Point, awaited: Point, colour: str) -> FancyArrowPatch:
    """Return an arrow that is bent, so that it cannot be taken for a track."""
    return FancyArrowPatch(
        waiting,
        awaited,
        arrowstyle="-|>",
        connectionstyle="arc3,rad=0.35",
        mutation_scale=11,
        shrinkA=4,
        shrinkB=3,
        facecolor=colour,
        edgecolor=INK,
        linewidth=0.9,
        zorder=5.8,
    )
