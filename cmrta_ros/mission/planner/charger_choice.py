"""The charger that a low robot makes for."""

from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.mission.reaction import react
from cmrta_ros.model import Station

# The least time for which a robot drives on before a new plan can turn it round.
_LEAST_REACTION_SECONDS = 1.0


def charger_when_low(start: Start, request: PlanRequest, chargers: Chargers) -> Station | None:
    """Return the charger that is nearest after the robot's reaction distance.

    That is the longest while it can reach the charger that it is bound for, and else the least.
    """
    snapshot, robot = start.snapshot, start.robot
    distances = dict(chargers.by_distance(robot.position))
    planned = next((stop.station for stop in snapshot.stops if stop.station in distances), None)
    if planned and snapshot.has_just_jumped:
        return planned
    first = None if start.committed else snapshot.bound_for
    seconds, level = _LEAST_REACTION_SECONDS, robot.range + snapshot.reserve
    if planned and first and first.station == planned:
        # With no charger anywhere near its reach, its pose has probably jumped unseen.
        is_lost = min(distances.values()) > level + robot.speed * request.settings.robot_timeout
        if is_lost:
            return planned
        if distances[planned] <= level:
            seconds = request.settings.robot_timeout
    reaction = react(request.metric, robot.position, first, robot.speed * seconds)
    return chargers.nearest(reaction.position) or chargers.nearest(robot.position)
