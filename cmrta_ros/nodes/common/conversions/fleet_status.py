"""The robots and stations of a mission, which are only ever sent: FleetStatus.msg and its parts."""

from collections.abc import Sequence

import numpy as np
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.polylines import corners_of
from cmrta_ros.mission import MissionView, RobotView, StationView, expected_visits
from cmrta_ros.model import Point
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.nodes.common.conversions.geometry import (
    points_to_message,
    pose_to_message,
    time_to_message,
)
from cmrta_ros.nodes.common.conversions.places import Places, places_to_message, station_to_message
from cmrta_ros.nodes.common.conversions.plans import visit_to_message

# Building a visit's message is slow, and takes the interpreter from the rest of the node.
MAX_VISITS = 5000


def fleet_status_to_message(
    mission: MissionView, places: Places, header: Header
) -> msg.FleetStatus:
    """Return the fleet's status. Of over `MAX_VISITS` visits, each robot has only its first."""
    visits = expected_visits(mission)
    counts = [len(of_robot) for of_robot in visits.values() if of_robot]
    most = MAX_VISITS if sum(counts) <= MAX_VISITS else MAX_VISITS // len(counts)
    message = fleet_summary_to_message(mission, header)
    message.places = places_to_message(places)
    for robot, view in zip(message.robots, mission.robots.values(), strict=True):
        pause_point()
        robot.visits = [visit_to_message(visit) for visit in visits[view.name][:most]]
        robot.omitted_visits = max(0, len(visits[view.name]) - most)
        if (traffic := view.traffic) and traffic.planned:
            robot.planned = points_to_message(corners((*traffic.granted[-1:], *traffic.planned)))
    return message


def fleet_summary_to_message(mission: MissionView, header: Header) -> msg.FleetStatus:
    """Return the status without what is slow to build: visits, planned paths and places."""
    return msg.FleetStatus(
        header=header,
        session=mission.session,
        plan=mission.plan_number,
        paused=mission.paused,
        traffic=mission.settings.traffic and isinstance(mission.metric, MapMetric),
        started_at=time_to_message(mission.started_at or 0.0),
        waiting_for=list(mission.waiting_for),
        robots=[_robot_to_message(robot, mission) for robot in mission.robots.values()],
        stations=[_station_to_message(station) for station in mission.stations.values()],
    )


def _robot_to_message(view: RobotView, mission: MissionView) -> msg.RobotStatus:
    message = msg.RobotStatus(
        name=view.name,
        presence=view.presence.value,
        reason=view.absence,
        warnings=list(view.warnings),
        radius=(view.robot and view.robot.radius) or DEFAULT_RADIUS,
        held=view.is_held,
        waits_for=view.waits_for,
        blocked_by=blocked_by(view, mission),
        load=float(view.load),
        carried=list(view.carried),
    )
    if view.pose:
        message.has_pose, message.pose = True, pose_to_message(view.pose)
    if view.state:
        message.activity, message.task_id = view.state.activity, view.state.task_id
    if view.robot:
        # A plan's capacity does not count the deliveries on board.
        delivering = sum(mission.open_tasks[task].due_task.load for task in view.carried)
        message.range = view.robot.range
        message.capacity = max(0.0, view.robot.capacity - delivering)
    if view.state_of_charge is not None:
        message.state_of_charge = float(view.state_of_charge)
    if traffic := view.traffic:
        message.coordinated = True
        message.granted = points_to_message(corners(traffic.granted))
        message.waited = float(traffic.waited)
        message.finish = time_to_message(traffic.finish or 0.0)
    return message


def blocked_by(robot: RobotView, mission: MissionView) -> list[str]:
    """Return the robot that must pass before this one, and those in the slots that it awaits."""
    names = [robot.traffic.waits_for] if robot.traffic and robot.traffic.waits_for else []
    for station in mission.stations.values():
        if robot.waits_for and robot.name in station.queue:
            names += station.occupants
    return list(dict.fromkeys(names))


def corners(path: Sequence[Point]) -> list[Point]:
    """Return the ends of a path, and the points at which it turns."""
    return [(x, y) for x, y in corners_of(np.array(path)).tolist()]


def _station_to_message(view: StationView) -> msg.StationStatus:
    return msg.StationStatus(
        station=station_to_message(view.station),
        occupants=list(view.occupants),
        queue=list(view.queue),
        fault=view.fault,
    )
