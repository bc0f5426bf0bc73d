"""The charger that is out of order, for a robot that could not safely make for another."""

from collections.abc import Sequence

from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import CONSUMPTION_MARGIN, RobotRecord
from cmrta_ros.mission.reaction import react
from cmrta_ros.mission.stations.distances import nearest_station
from cmrta_ros.model import Station
from cmrta_ros.protocol import Stop

# Metres for undocking, and for getting past the robots at another charger.
_MANOEUVRING = 1.0


def last_resort(
    robot: RobotRecord,
    stop: Stop | None,
    chargers: Sequence[Station],
    usable: Sequence[Station],
    context: Context,
) -> Station | None:
    """Return one of `chargers` that is not `usable`, if the robot is to go or stay there.

    Args:
        stop: The first of its route.
    """
    battery, metric = robot.battery(context.settings), context.metric
    if not (usable and chargers != usable and battery and robot.pose):
        return None
    here, reach = robot.pose.position, battery.level / (1 + CONSUMPTION_MARGIN)
    planned = stop.station if stop and stop.station in chargers else None
    _, metres = nearest_station(metric, here, usable)
    is_in_reach = metres + _MANOEUVRING <= reach
    _, way = nearest_station(metric, here, [planned] if planned else [])
    if planned in usable and way <= battery.level:
        return None
    if planned and not is_in_reach and robot.has_just_jumped(context):
        return None if planned in usable else planned
    if stop and planned and planned not in usable and not _stands_at(robot, stop):
        longest = robot.speed(context.settings) * context.settings.robot_timeout
        reaction = react(metric, here, stop, longest)
        _, onward = nearest_station(metric, reaction.position, usable)
        if way <= reach < reaction.metres + onward + _MANOEUVRING:
            return planned
    nearest, _ = nearest_station(metric, here, chargers)
    return None if is_in_reach or nearest in usable else nearest


def _stands_at(robot: RobotRecord, stop: Stop) -> bool:
    state = robot.state
    return state is not None and state.ticket == stop.ticket and state.activity != "driving"
