"""The robots and stations of a mission, which are only ever sent: FleetStatus.msg and its parts."""

from collections.abc import Mapping, Sequence

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.mission import MissionView, RobotView, StationView, expected_visits
from cmrta_ros.model import Visit
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message, time_to_message
from cmrta_ros.nodes.common.conversions.places import Places, places_to_message, station_to_message
from cmrta_ros.nodes.common.conversions.plans import visit_to_message

# Building a visit's message is slow, and the node does nothing else meanwhile.
MAX_VISITS = 5000


def fleet_status_to_message(
    mission: MissionView, places: Places, header: Header
) -> msg.FleetStatus:
    """Return the fleet's status. Of over `MAX_VISITS` visits, each robot has only its first."""
    visits = expected_visits(mission)
    counts = [len(of_robot) for of_robot in visits.values() if of_robot]
    most = MAX_VISITS if sum(counts) <= MAX_VISITS else MAX_VISITS // len(counts)
    blockers = _blockers(mission.stations)
    return msg.FleetStatus(
        header=header,
        session=mission.session,
        plan=mission.plan_number,
        paused=mission.paused,
        started_at=time_to_message(mission.started_at or 0.0),
        waiting_for=list(mission.waiting_for),
        robots=[
            _robot_to_message(robot, visits.get(name, ()), most, blockers.get(name, ()))
            for name, robot in mission.robots.items()
        ],
        stations=[_station_to_message(station) for station in mission.stations.values()],
        places=places_to_message(places),
    )


def _blockers(stations: Mapping[str, StationView]) -> dict[str, tuple[str, ...]]:
    """Return, for each robot in a queue, the robots that have the slots."""
    return {robot: station.occupants for station in stations.values() for robot in station.queue}


def _robot_to_message(
    view: RobotView, visits: Sequence[Visit], most_visits: int, blocked_by: Sequence[str]
) -> msg.RobotStatus:
    message = msg.RobotStatus(
        name=view.name,
        presence=view.presence.value,
        reason=view.absence,
        warnings=list(view.warnings),
        radius=(view.robot and view.robot.radius) or DEFAULT_RADIUS,
        held=view.is_held,
        waits_for=view.waits_for,
        blocked_by=list(blocked_by),
        load=float(view.load),
        carried=list(view.carried),
        visits=[visit_to_message(visit) for visit in visits[:most_visits]],
        omitted_visits=max(0, len(visits) - most_visits),
    )
    if view.pose:
        message.has_pose, message.pose = True, pose_to_message(view.pose)
    if view.state:
        message.activity, message.task_id = view.state.activity, view.state.task_id
    if view.robot:
        message.range, message.capacity = view.robot.range, view.robot.capacity
    if view.state_of_charge is not None:
        message.state_of_charge = float(view.state_of_charge)
    return message


def _station_to_message(view: StationView) -> msg.StationStatus:
    return msg.StationStatus(
        station=station_to_message(view.station),
        occupants=list(view.occupants),
        queue=list(view.queue),
        fault=view.fault,
    )
