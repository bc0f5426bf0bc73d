"""The mission as RViz draws it."""

from collections.abc import Iterator, Sequence

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.mission import MissionView, StationView, TaskState, TaskView
from cmrta_ros.model import Point as Position
from cmrta_ros.model import StraightLines
from cmrta_ros.nodes.allocator.marker_shapes import colour_of_robot, label, marker
from cmrta_ros.nodes.allocator.traffic_markers import traffic_markers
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
_STATION_COLOURS = {
    "charger": ColorRGBA(r=0.95, g=0.6, b=0.1, a=1.0),
    "unload": ColorRGBA(r=0.6, g=0.45, b=0.3, a=1.0),
}
_FAULT = STATE_COLOURS[TaskState.FAILED]
_HELD_OPACITY = 0.4
_ABSENT = ColorRGBA(r=0.3, g=0.3, b=0.3, a=1.0)
_FLOOR = ColorRGBA(r=0.12, g=0.12, b=0.14, a=1.0)
_FLOOR_MARGIN_METRES = 50.0
_FLOOR_THICKNESS = 0.02
# The arrow of a robot that the mission has forgotten must not stay for ever.
_ROBOT_LIFETIME = Duration(sec=30)
# More labels than this hide the map and slow RViz down.
_MAX_LABELS = 100


def markers_message(
    mission: MissionView, header: Header, site: Sequence[Marker] = ()
) -> MarkerArray:
    """Return `site`, the routes, stops, stations and labels, in place of earlier markers."""
    tasks = [*mission.open_tasks.values(), *mission.closed_tasks.values()]
    markers = [Marker(header=header, action=Marker.DELETEALL), *site, *_routes(mission, header)]
    deliveries = [(view, view.due_task.dropoff) for view in tasks]
    for name, shape, stops in (
        ("targets", Marker.SPHERE_LIST, [(view, view.due_task.position) for view in tasks]),
        ("dropoffs", Marker.CUBE_LIST, [(view, at.position) for view, at in deliveries if at]),
    ):
        if stops:
            markers.append(_stops(name, shape, stops, header))
    for number, station in enumerate(mission.stations.values()):
        markers += _station(station, number, header)
    if len(mission.open_tasks) <= _MAX_LABELS:
        markers += _labels(list(mission.open_tasks.values()), header)
    if isinstance(mission.metric, StraightLines):
        markers.append(_floor(mission, tasks, header))
    return MarkerArray(markers=markers)


def robot_markers_message(mission: MissionView, header: Header) -> MarkerArray:
    """Return an arrow for each robot, at its last pose. Grey is out of the fleet, faint held.

    With `traffic`, the granted stretches and the waits follow the arrows.
    """
    markers = []
    for number, robot in enumerate(mission.robots.values()):
        if robot.pose:
            colour = colour_of_robot(number) if robot.is_present else _ABSENT
            if robot.is_present and robot.is_held:
                colour.a = _HELD_OPACITY
            style = {"pose": pose_to_message(robot.pose), "color": colour}
            arrow = marker(header, Marker.ARROW, robot.name, 0.2, **style)
            arrow.scale.x = 0.6
            markers.append(arrow)
    if mission.settings.traffic:
        markers += traffic_markers(mission, header)
    for each in markers:
        each.lifetime = _ROBOT_LIFETIME
    return MarkerArray(markers=markers)


def _floor(mission: MissionView, tasks: list[TaskView], header: Header) -> Marker:
    """Return a plate under everything, as Publish Point works only on something drawn."""
    points = [view.due_task.position for view in tasks]
    points += [robot.pose.position for robot in mission.robots.values() if robot.pose]
    points += [view.station.position for view in mission.stations.values()]
    xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
    middle = Point(x=(min(xs) + max(xs)) / 2, y=(min(ys) + max(ys)) / 2, z=-_FLOOR_THICKNESS)
    style = {"pose": Pose(position=middle), "color": _FLOOR}
    floor = marker(header, Marker.CUBE, "floor", _FLOOR_THICKNESS, **style)
    floor.scale.x = max(xs) - min(xs) + 2 * _FLOOR_MARGIN_METRES
    floor.scale.y = max(ys) - min(ys) + 2 * _FLOOR_MARGIN_METRES
    return floor


def _stops(name: str, shape: int, stops: list[tuple[TaskView, Position]], header: Header) -> Marker:
    """Return one shape at each position, in the colour of its task's state."""
    return marker(
        header,
        shape,
        name,
        0.3,
        color=ColorRGBA(a=1.0),
        points=[Point(x=x, y=y) for _, (x, y) in stops],
        colors=[STATE_COLOURS[view.state] for view, _ in stops],
    )


def _labels(tasks: list[TaskView], header: Header) -> Iterator[Marker]:
    """Yield each task's id at its next stop or stranded load, with its carrier and lateness."""
    for number, view in enumerate(tasks):
        task, lines = view.due_task, [view.id]
        at = task.position
        if task.dropoff and view.is_on_board:
            at = view.load_position or task.dropoff.position
            lines.append(f"on:{view.carrier}")
        if view.is_overdue:
            lines.append("overdue")
        colour = STATE_COLOURS[view.state]
        yield label(header, "labels", at, id=number, text="\n".join(lines), color=colour)


def _station(view: StationView, number: int, header: Header) -> list[Marker]:
    """Return a disc, and a label with the id and the slots that are taken, or else the fault."""
    station = view.station
    style = {"id": number, "color": _FAULT if view.fault else _STATION_COLOURS[station.kind]}
    middle = Pose(position=Point(x=station.x, y=station.y))
    disc = marker(header, Marker.CYLINDER, "stations", 0.6, pose=middle, **style)
    disc.scale.z = _FLOOR_THICKNESS
    use = "failed" if view.fault else f"{len(view.occupants)}/{station.slots}"
    text = f"{station.id}\n{use}"
    return [disc, label(header, "station labels", station.position, text=text, **style)]


def _routes(mission: MissionView, header: Header) -> Iterator[Marker]:
    for number, robot in enumerate(mission.robots.values()):
        pause_point()
        points = [Point(x=x, y=y, z=0.02) for stop in robot.stops for x, y in stop.leg]
        if len(points) > 1:
            name, colour = f"route/{robot.name}", colour_of_robot(number)
            yield marker(header, Marker.LINE_STRIP, name, 0.06, color=colour, points=points)
