"""The starts of robots that have little range to spare."""

import math
from dataclasses import replace

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.legs import metres_between, nearest_free
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import CHARGE_MARGIN, FULL, Start, moved, off_duty
from cmrta_ros.model import Station
from cmrta_ros.protocol import leg_length

# The share of its reserve that a robot may use to keep a route that it has begun.
_RESERVE_TOLERANCE = 0.25
# The least time for which a robot drives on before a new plan can turn it round.
_LEAST_TURN_SECONDS = 1.0
# The share of `robot_timeout` for which it is taken to drive on over a poor network.
_USUAL_SHARE_OF_TIMEOUT = 0.5


def with_tolerance(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
    """Return the start with the range that its present route needs, if little is lacking.

    A route may take all of the range, and would be given up for a few centimetres of detour.
    """
    snapshot, robot = start.snapshot, start.robot
    if not (robot.charges and robot.range and snapshot.task_ids):
        return start
    first, *rest = snapshot.stops
    needed = metres_between(request.metric, robot.position, (first.work or first.pose).position)
    last = first
    for stop in rest:
        if last.kind == "charge":
            break
        needed, last = needed + leg_length(stop.leg), stop
    if last.kind != "charge":
        needed += chargers.metres_from((last.work or last.pose).position)
    needed *= 1 + 1e-6
    most = min(robot.range + _RESERVE_TOLERANCE * snapshot.reserve, robot.full_range or 0.0)
    is_nearly_enough = robot.range < needed <= most
    return replace(start, robot=replace(robot, range=needed)) if is_nearly_enough else start


def after_reaction(start: Start, request: PlanRequest) -> Start:
    """Return the start after what a robot that is bound for an end drives before it hears.

    That way may have to be driven back, which matters only if its reserve is too small to cover it.
    """
    snapshot, robot = start.snapshot, start.robot
    stop = snapshot.stops[0] if snapshot.stops else None
    unheard = robot.speed * request.settings.robot_timeout
    if not (robot.charges and stop and stop.leg) or stop.work or snapshot.reserve >= 2 * unheard:
        return start
    leg = Polyline(stop.leg)
    along, gap = leg.project(robot.position)
    ahead = min(_USUAL_SHARE_OF_TIMEOUT * unheard, leg.length - along)
    if gap > ahead:
        return start
    position = nearest_free(request.metric, leg.point_at(along + ahead))
    return replace(start, robot=moved(robot, position, ahead, 0.0), metres=ahead)


def at_charger(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
    """Return the start at a charger, for a robot that has a slot there or is low."""
    snapshot, robot = start.snapshot, start.robot
    if snapshot.last_resort:
        # The search knows nothing of that charger, so for the search the robot goes nowhere.
        robot = replace(robot, range=0.0, full_range=None, charge_rate=None, end="open")
        return off_duty(replace(start, robot=robot, charger=snapshot.last_resort))
    if not robot.charges:
        return start
    if snapshot.has_slot and snapshot.stops[0].station in chargers:
        charger = snapshot.stops[0].station
    elif robot.range <= chargers.metres_from(robot.position) or _must_drive_on(start, request):
        charger = _charger_when_low(start, request, chargers)
    else:
        return start
    assert charger and robot.full_range is not None
    metres = metres_between(request.metric, robot.position, charger.position)
    if metres == math.inf:
        return start
    robot = moved(robot, charger.position, metres, 0.0)
    if start.robot.range < FULL * (start.robot.full_range or 0.0):
        robot = replace(robot, range=robot.range / CHARGE_MARGIN)
    return replace(start, robot=robot, charger=charger, metres=start.metres + metres)


def _must_drive_on(start: Start, request: PlanRequest) -> bool:
    """Return whether the robot is bound for a charger, with no range to spare for turning round.

    It drives on until it hears of a change, and that way must then be driven back.
    """
    stops, robot = start.snapshot.stops, start.robot
    if not (stops and stops[0].kind == "charge" and stops[0].station in request.stations):
        return False
    metres = metres_between(request.metric, robot.position, stops[0].station.position)
    ahead = min(metres, robot.speed * request.settings.robot_timeout)
    return robot.range < metres + 2 * ahead < math.inf


def _charger_when_low(start: Start, request: PlanRequest, chargers: Chargers) -> Station | None:
    """Return the nearest charger, unless turning to it gains too little over the planned one."""
    snapshot, robot = start.snapshot, start.robot
    distances = dict(chargers.by_distance(robot.position))
    nearest = chargers.nearest(robot.position)
    planned = next((stop.station for stop in snapshot.stops if stop.station in distances), None)
    if not (planned and nearest):
        return nearest
    level = robot.range + snapshot.reserve
    is_safe = distances[planned] <= level and snapshot.stops[0].station == planned
    seconds = request.settings.robot_timeout if is_safe else _LEAST_TURN_SECONDS
    turn = seconds * robot.speed
    # With no charger anywhere near its reach, its pose has probably jumped.
    has_jumped = snapshot.has_just_jumped or distances[nearest] > level + turn
    return planned if has_jumped or distances[planned] <= distances[nearest] + turn else nearest
