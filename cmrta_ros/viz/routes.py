"""The routes of a plan on their floor."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike

from cmrta_ros.common.text import count_of
from cmrta_ros.files.tsplib.metrics import GeoDistances, UnplacedTable
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import DistanceTable, FloatArray, Metric, Point, Pose, Problem
from cmrta_ros.viz.floor import draw_planned_floor
from cmrta_ros.viz.style import ALERT, INK, robot_colours, short_label
from cmrta_ros.viz.summary import FleetSummary

_MAX_LABELS = 60
_MAX_ARROWED_ROBOTS = 16
_ARROWS_A_ROUTE = 5
_ARROW_HEAD = Path([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)], closed=True)
_LABEL_SIDES = (
    ((0, 5), "center", "bottom"),
    ((0, -6), "center", "top"),
    ((6, 0), "left", "center"),
    ((-6, 0), "right", "center"),
)
_MARKERS = {"start": "s", "task": "o", "fixed end": "D", "unassigned": "X"}


def draw_routes(
    axes: Axes,
    problem: Problem,
    fleet: FleetSummary,
    tracks: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Draw the map, the fleet's routes and the markers of starts, tasks and ends.

    Args:
        tracks: By robot name, (k, 2) points to draw in place of its planned legs.
    """
    metric = problem.metric
    floor_handles = draw_planned_floor(axes, metric) if isinstance(metric, MapMetric) else []
    if tracks is None:
        polylines = _planned_paths(problem, fleet)
    else:
        polylines = [np.reshape(tracks.get(robot.name, []), (-1, 2)) for robot in problem.robots]
    # Markers shrink as they crowd, from full size at about 60 of them.
    size = float(np.clip(8 / np.sqrt(len(problem.tasks) + 1), 0.13, 1))
    colours = robot_colours(fleet)
    lines = LineCollection(polylines, colors=colours, linewidths=0.35 + 1.65 * size, alpha=0.85)
    axes.add_collection(lines)
    handles = _draw_markers(axes, problem, fleet, size)
    if handles := [*handles, *floor_handles]:
        axes.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.065), ncols=len(handles)
        )
    axes.margins(0.03)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    if sum(len(polyline) > 1 for polyline in polylines) <= _MAX_ARROWED_ROBOTS:
        for polyline, colour in zip(polylines, colours, strict=True):
            _draw_arrows(axes, polyline, colour)
    subject = "Routes" if tracks is None else "Tracks as driven"
    if tracks is not None and not fleet.is_driven:
        subject += ", over the plan"
    _label_axes(axes, problem, fleet, subject)


def _planned_paths(problem: Problem, fleet: FleetSummary) -> list[FloatArray]:
    """Return the corners that each robot drives through, as a (k, 2) array."""
    places = {task.id: task.position for task in problem.tasks}
    polylines = []
    for robot, route in zip(problem.robots, fleet.robots, strict=True):
        stops = [robot.position, *(places[task] for task in route.tasks)]
        if robot.end_pose and not route.stranded:
            stops.append(robot.end_pose.position)
        legs = (problem.metric.leg(a, b) for a, b in pairwise(stops) if a != b)
        polylines.append(np.concatenate([np.empty((0, 2)), *legs]))
    return polylines


def _draw_markers(axes: Axes, problem: Problem, fleet: FleetSummary, size: float) -> list[Artist]:
    """Mark the starts, tasks and ends, and return their handles for the legend."""
    places = {task.id: task.position for task in problem.tasks}
    markers: dict[str, list[tuple[Point, str]]] = {kind: [] for kind in _MARKERS}
    for robot, route, colour in zip(
        problem.robots, fleet.robots, robot_colours(fleet), strict=True
    ):
        markers["start"].append((robot.position, colour))
        markers["task"] += [(places[task], colour) for task in route.tasks]
        if isinstance(robot.end, Pose):
            markers["fixed end"].append((robot.end.position, colour))
    markers["unassigned"] = [(places[task], ALERT) for task in fleet.left_out]
    robot_area = float(np.clip(1500 / (len(_colour_by_point(markers["start"])) + 1), 14, 100))
    styles: dict[str, dict[str, Any]] = {
        "start": {"s": robot_area, "edgecolors": INK, "zorder": 5},
        "task": {"s": 60 * size**1.6, "edgecolors": "white", "linewidths": size**2, "zorder": 3},
        "fixed end": {"s": 0.6 * robot_area, "edgecolors": INK, "zorder": 5},
        "unassigned": {"s": 110 * size, "edgecolors": "white", "linewidths": size, "zorder": 4},
    }
    unassigned_label = "not done" if fleet.is_driven else "unassigned"
    handles: list[Artist] = []
    for kind, marker in _MARKERS.items():
        if shown := _colour_by_point(markers[kind]):
            xs, ys = zip(*shown, strict=True)
            axes.scatter(xs, ys, c=list(shown.values()), marker=marker, **styles[kind])
            colour, label = (ALERT, unassigned_label) if kind == "unassigned" else ("0.45", kind)
            handles.append(Line2D([], [], color=colour, marker=marker, ms=8, ls="", label=label))
    return handles


def _colour_by_point(markers: Sequence[tuple[Point, str]]) -> dict[Point, str]:
    """Return a colour for each point. One that several robots share, such as a depot, is in ink."""
    colours: dict[Point, str] = {}
    for point, colour in markers:
        colours[point] = colour if colours.get(point, colour) == colour else INK
    return colours


def _draw_arrows(axes: Axes, polyline: FloatArray, colour: str) -> None:
    """Show the direction at even distances along the polyline."""
    steps = np.diff(polyline, axis=0)
    lengths = np.hypot(*steps.T)
    reached = np.cumsum(lengths)
    if not lengths.any():
        return
    wanted = (np.arange(_ARROWS_A_ROUTE) + 0.4) / _ARROWS_A_ROUTE * reached[-1]
    for index in set(np.searchsorted(reached, wanted).tolist()):
        angle = np.degrees(np.arctan2(steps[index, 1], steps[index, 0]))
        head = MarkerStyle(_ARROW_HEAD, transform=Affine2D().rotate_deg(angle))
        # Off the middle, so that the arrows of a way there and back do not cancel.
        axes.plot(*(polyline[index] + 0.6 * steps[index]), marker=head, color=colour, ms=11, mew=0)


def _label_axes(axes: Axes, problem: Problem, fleet: FleetSummary, subject: str) -> None:
    served = len(problem.tasks) - len(fleet.left_out)
    used = sum(1 for route in fleet.robots if route.tasks)
    if fleet.planned_total is None:
        total = f"{sum(robot.distance for robot in fleet.robots):,.1f} m in all"
    else:
        total = f"planned total {fleet.planned_total:,.1f} s"
    axes.set_title(
        f"{subject}: {served:,} of {count_of(len(problem.tasks), 'task')} on {used:,} of "
        f"{count_of(len(problem.robots), 'robot')}; {total}, "
        f"longest {fleet.longest:,.1f} s"
    )
    across, up = _axis_labels(problem.metric)
    axes.set(xlabel=across, ylabel=up)
    if isinstance(problem.metric, UnplacedTable):
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_visible(False)


def _axis_labels(metric: Metric) -> tuple[str, str]:
    if isinstance(metric, UnplacedTable):
        return "The file gives no positions: the nodes are on a ring, and lengths mean nothing", ""
    if isinstance(metric, DistanceTable):
        return "x, for display only: distances come from a table", "y"
    if isinstance(metric, GeoDistances):
        return "longitude", "latitude"
    return ("x (m)", "y (m)") if isinstance(metric, MapMetric) else ("x", "y")


def label_tasks(axes: Axes, problem: Problem) -> None:
    """Put each id at the first side of its task where it covers no other id, task or robot."""
    if len(problem.tasks) > _MAX_LABELS:
        return
    centres = axes.transData.transform(np.reshape(problem.points(), (-1, 2)))
    taken = [Bbox([centre - 4, centre + 4]) for centre in centres]
    view = axes.get_window_extent().padded(8)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for task in problem.tasks:
        for offset, across, up in _LABEL_SIDES:
            label = axes.annotate(
                short_label(task.id),
                task.position,
                offset,
                textcoords="offset points",
                ha=across,
                va=up,
            )
            label.set(fontsize=8, color=INK, path_effects=halo, zorder=6, in_layout=False)
            box = label.get_window_extent()
            if not box.count_overlaps(taken) and view.count_contains(box.corners()) == 4:
                taken.append(box)
                break
            label.remove()
