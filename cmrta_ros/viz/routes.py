"""The routes of a plan on their floor."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, partial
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
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from cmrta_ros.common.text import count_of
from cmrta_ros.files.tsplib.metrics import GeoDistances, UnplacedTable
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import DistanceTable, FloatArray, Metric, Point, Pose, Problem
from cmrta_ros.viz.floor import draw_planned_floor
from cmrta_ros.viz.labels import LabelPlacer, Side
from cmrta_ros.viz.style import ALERT, CHARGE, INK, LATE_RING, NEUTRAL, robot_colours, short_label
from cmrta_ros.viz.summary import FleetSummary
from cmrta_ros.viz.traffic import draw_obstacles, draw_parking_places, draw_waits, obstacle_key

_MAX_LABELS = 60
_MAX_ARROWED_ROBOTS = 16
_MAX_LEGEND_COLUMNS = 7
_ARROWS_A_ROUTE = 5
_ARROW_HEAD = Path([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)], closed=True)
_LIGHTNING = Path(
    [(0.45, 1), (-0.6, -0.15), (-0.08, -0.15), (-0.45, -1), (0.6, 0.2), (0.08, 0.2), (0.45, 1)],
    closed=True,
)
_MARKERS = {
    "start": "s",
    "task": "o",
    "pickup": "^",
    "dropoff": "v",
    "fixed end": "D",
    "unassigned": "X",
}
_STATION_STYLES: dict[str, dict[str, Any]] = {
    "charger": {"marker": _LIGHTNING, "mfc": CHARGE, "ms": 17, "mew": 0.9},
    "unload": {"marker": "H", "mfc": "white", "ms": 12, "mew": 1.8},
}


def draw_routes(
    axes: Axes,
    problem: Problem,
    fleet: FleetSummary,
    tracks: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Draw the map, the fleet's routes and the markers of starts, tasks, stations and ends.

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
    deliveries = sum(1 for task in problem.tasks if task.dropoff)
    size = float(np.clip(8 / np.sqrt(len(problem.tasks) + deliveries + 1), 0.13, 1))
    colours = robot_colours(fleet)
    # Deliveries cross the whole floor, so from about 200 of them lines fade to let markers show.
    alpha = float(np.clip(12 / np.sqrt(deliveries + 1), 0.2, 0.85))
    lines = LineCollection(polylines, colors=colours, linewidths=0.35 + 1.65 * size, alpha=alpha)
    axes.add_collection(lines)
    handles = _draw_markers(axes, problem, fleet, size)
    handles += [*draw_stations(axes, problem), *_ring_late_tasks(axes, fleet, size)]
    traffic = fleet.traffic
    draw_obstacles(axes, traffic.obstacles)
    handles += [*draw_waits(axes, traffic.waits, colours), *obstacle_key(traffic.obstacles)]
    handles += draw_parking_places(axes, traffic.parking_places)
    if handles := [*handles, *floor_handles]:
        columns = len(handles) if len(handles) <= _MAX_LEGEND_COLUMNS else (len(handles) + 1) // 2
        axes.legend(
            handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.065), ncols=columns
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


def _stops(problem: Problem, fleet: FleetSummary) -> list[list[tuple[str, Point]]]:
    """Return the kind and place of each robot's visits, or of its tasks if it has no schedule."""
    places = {task.id: task.position for task in problem.tasks}
    return [
        [(visit.kind, (visit.x, visit.y)) for visit in route.visits]
        or [("task", places[task]) for task in route.tasks]
        for route in fleet.robots
    ]


def _planned_paths(problem: Problem, fleet: FleetSummary) -> list[FloatArray]:
    """Return the corners that each robot drives through, as a (k, 2) array."""
    # Deliveries drive the same legs again and again, and on a map each takes a search.
    leg = cache(problem.metric.leg)
    polylines = []
    for robot, route, stops in zip(
        problem.robots, fleet.robots, _stops(problem, fleet), strict=True
    ):
        points = [robot.position, *(point for _, point in stops)]
        if robot.end_pose and not route.stranded:
            points.append(robot.end_pose.position)
        legs = (leg(a, b) for a, b in pairwise(points) if a != b)
        polylines.append(np.concatenate([np.empty((0, 2)), *legs]))
    return polylines


def _draw_markers(axes: Axes, problem: Problem, fleet: FleetSummary, size: float) -> list[Artist]:
    """Mark the starts, the tasks' stops and the ends, and return their handles for the legend."""
    places = {task.id: task.position for task in problem.tasks}
    markers: dict[str, list[tuple[Point, str]]] = defaultdict(list)
    for robot, stops, colour in zip(
        problem.robots, _stops(problem, fleet), robot_colours(fleet), strict=True
    ):
        markers["start"].append((robot.position, colour))
        for kind, point in stops:
            markers[kind].append((point, colour))
        if isinstance(robot.end, Pose):
            markers["fixed end"].append((robot.end.position, colour))
    markers["unassigned"] = [(places[task], ALERT) for task in fleet.left_out]
    robot_area = float(np.clip(1500 / (len(_colour_by_point(markers["start"])) + 1), 14, 100))
    stop_style = {"edgecolors": "white", "linewidths": size**2, "zorder": 3}
    styles: dict[str, dict[str, Any]] = {
        "start": {"s": robot_area, "edgecolors": INK, "zorder": 5},
        "task": {"s": 60 * size**1.6, **stop_style},
        "pickup": {"s": 100 * size**1.6, **stop_style},
        "dropoff": {"s": 100 * size**1.6, **stop_style},
        "fixed end": {"s": 0.6 * robot_area, "edgecolors": INK, "zorder": 5},
        "unassigned": {"s": 110 * size, "edgecolors": "white", "linewidths": size, "zorder": 4},
    }
    labels = {"dropoff": "drop-off", "unassigned": "not done" if fleet.is_driven else "unassigned"}
    handles: list[Artist] = []
    for kind, marker in _MARKERS.items():
        if shown := _colour_by_point(markers[kind]):
            xs, ys = zip(*shown, strict=True)
            axes.scatter(xs, ys, c=list(shown.values()), marker=marker, **styles[kind])
            colour, label = ALERT if kind == "unassigned" else NEUTRAL, labels.get(kind, kind)
            handles.append(Line2D([], [], color=colour, marker=marker, ms=8, ls="", label=label))
    return handles


def draw_stations(axes: Axes, problem: Problem) -> list[Artist]:
    """Mark each station by its kind, visited or not, and return the handles for the legend."""
    handles: list[Artist] = []
    for kind, style in _STATION_STYLES.items():
        if points := [station.position for station in problem.stations if station.kind == kind]:
            handles += axes.plot(
                *np.transpose(points), ls="", mec=INK, zorder=5.5, label=kind, **style
            )
    return handles


def _ring_late_tasks(axes: Axes, fleet: FleetSummary, size: float) -> list[Artist]:
    """Ring each place where a task is finished late, and return the handle for the legend."""
    points = {(visit.x, visit.y) for visit in fleet.late_visits}
    if not points:
        return []
    style: dict[str, Any] = LATE_RING | {"ms": 3 + 12 * size, "mew": 0.5 + size}
    axes.plot(*np.transpose(sorted(points)), zorder=4, **style)
    return [Line2D([], [], ms=10, label="late", **LATE_RING)]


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


def label_places(axes: Axes, problem: Problem) -> None:
    """Name the stations, tasks and drop-offs that have room for it, if there are few of them."""
    delivered_to = defaultdict(list)
    for task in problem.tasks:
        if task.dropoff:
            delivered_to[task.dropoff.position].append(task.id)
    are_tasks_few = len(problem.tasks) + len(delivered_to) <= _MAX_LABELS
    # Among a crowd of small markers, a station's name matters more than those that it covers.
    placer = LabelPlacer(axes, problem.points() if are_tasks_few else [])
    halo = [withStroke(linewidth=2.5, foreground="white")]
    place = partial(placer.place, fontsize=8, color=INK, path_effects=halo)
    if len(problem.stations) <= _MAX_LABELS:
        for station in problem.stations:
            place(short_label(station.id), station.position, _sides(10), fontweight="bold")
    if are_tasks_few:
        for task in problem.tasks:
            place(short_label(task.id), task.position, _sides(6))
        names = {pose.position: name for name, pose in problem.places.items()}
        for point, ids in delivered_to.items():
            text = names.get(point, ids[0] if len(ids) == 1 else count_of(len(ids), "drop-off"))
            place(short_label(text), point, _sides(6), fontstyle="italic")


def _sides(gap: float) -> list[Side]:
    """Return the sides of a marker, `gap` points from its middle, the best first."""
    return [
        # A text's box has room for descenders.
        Side((0, gap - 1), "center", "bottom"),
        Side((0, -gap), "center", "top"),
        Side((gap, 0), "left", "center"),
        Side((-gap, 0), "right", "center"),
    ]
