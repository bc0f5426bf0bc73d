"""The mission as RViz draws it."""

import colorsys
from collections.abc import Iterator
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cmrta_ros.mission import MissionView, TaskState, TaskView
from cmrta_ros.model import StraightLines
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message

STATE_COLOURS = {
    TaskState.PENDING: ColorRGBA(r=0.95, g=0.85, b=0.25, a=1.0),
    TaskState.ASSIGNED: ColorRGBA(r=0.0, g=0.45, b=0.7, a=1.0),
    TaskState.ACTIVE: ColorRGBA(r=0.35, g=0.8, b=1.0, a=1.0),
    TaskState.UNASSIGNED: ColorRGBA(r=0.8, g=0.4, b=0.7, a=1.0),
    TaskState.DONE: ColorRGBA(r=0.0, g=0.65, b=0.4, a=1.0),
    TaskState.FAILED: ColorRGBA(r=0.85, g=0.15, b=0.0, a=1.0),
    TaskState.CANCELLED: ColorRGBA(r=0.5, g=0.5, b=0.5, a=1.0),
}
_ABSENT = ColorRGBA(r=0.3, g=0.3, b=0.3, a=1.0)
_FLOOR = ColorRGBA(r=0.12, g=0.12, b=0.14, a=1.0)
_FLOOR_MARGIN_METRES = 50.0
_FLOOR_THICKNESS = 0.02
# The arrow of a robot that the mission has forgotten must not stay for ever.
_ARROW_LIFETIME = Duration(sec=30)
# More labels than this hide the map and slow RViz down.
_MAX_LABELS = 100
# Steps of the golden ratio keep any number of hues far apart.
_HUE_STEP = 0.618034


def markers_message(mission: MissionView, header: Header) -> MarkerArray:
    """Return the routes, the targets and their labels, in place of all earlier markers."""
    tasks = [*mission.open_tasks.values(), *mission.closed_tasks.values()]
    markers = [Marker(header=header, action=Marker.DELETEALL), *_routes(mission, header)]
    if tasks:
        markers.append(_targets(tasks, header))
    if len(mission.open_tasks) <= _MAX_LABELS:
        markers += _labels(list(mission.open_tasks.values()), header)
    if isinstance(mission.metric, StraightLines):
        markers.append(_floor(mission, tasks, header))
    return MarkerArray(markers=markers)


def robot_markers_message(mission: MissionView, header: Header) -> MarkerArray:
    """Return an arrow for each robot, at its last pose. One that is out of the fleet is grey."""
    markers = []
    for number, robot in enumerate(mission.robots.values()):
        if robot.pose:
            colour = _colour_of_robot(number) if robot.is_present else _ABSENT
            style = {"pose": pose_to_message(robot.pose), "color": colour}
            arrow = _marker(header, Marker.ARROW, robot.name, 0.2, **style)
            arrow.scale.x, arrow.lifetime = 0.6, _ARROW_LIFETIME
            markers.append(arrow)
    return MarkerArray(markers=markers)


def _colour_of_robot(number: int) -> ColorRGBA:
    red, green, blue = colorsys.hsv_to_rgb(number * _HUE_STEP % 1, 0.85, 0.85)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _marker(header: Header, kind: int, name: str, size: float, **rest: Any) -> Marker:
    return Marker(header=header, type=kind, ns=name, scale=Vector3(x=size, y=size, z=size), **rest)


def _floor(mission: MissionView, tasks: list[TaskView], header: Header) -> Marker:
    """Return a plate under everything, as Publish Point works only on something drawn."""
    points = [(view.job.task.x, view.job.task.y) for view in tasks]
    points += [robot.pose.position for robot in mission.robots.values() if robot.pose]
    xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
    middle = Point(x=(min(xs) + max(xs)) / 2, y=(min(ys) + max(ys)) / 2, z=-_FLOOR_THICKNESS)
    style = {"pose": Pose(position=middle), "color": _FLOOR}
    floor = _marker(header, Marker.CUBE, "floor", _FLOOR_THICKNESS, **style)
    floor.scale.x = max(xs) - min(xs) + 2 * _FLOOR_MARGIN_METRES
    floor.scale.y = max(ys) - min(ys) + 2 * _FLOOR_MARGIN_METRES
    return floor


def _targets(tasks: list[TaskView], header: Header) -> Marker:
    return _marker(
        header,
        Marker.SPHERE_LIST,
        "targets",
        0.3,
        color=ColorRGBA(a=1.0),
        points=[Point(x=view.job.task.x, y=view.job.task.y) for view in tasks],
        colors=[STATE_COLOURS[view.state] for view in tasks],
    )


def _labels(tasks: list[TaskView], header: Header) -> Iterator[Marker]:
    for number, view in enumerate(tasks):
        above = Pose(position=Point(x=view.job.task.x, y=view.job.task.y + 0.3, z=0.4))
        label = {"id": number, "pose": above, "text": view.id}
        colour = STATE_COLOURS[view.state]
        yield _marker(header, Marker.TEXT_VIEW_FACING, "labels", 0.25, color=colour, **label)


def _routes(mission: MissionView, header: Header) -> Iterator[Marker]:
    for number, robot in enumerate(mission.robots.values()):
        points = [Point(x=x, y=y, z=0.02) for stop in robot.stops for x, y in stop.leg]
        if len(points) > 1:
            name, colour = f"route/{robot.name}", _colour_of_robot(number)
            yield _marker(header, Marker.LINE_STRIP, name, 0.06, color=colour, points=points)
