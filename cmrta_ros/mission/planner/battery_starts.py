"""The starts of robots that have little range to spare."""

import math
from dataclasses import replace

from cmrta_ros.mission.legs import metres_between
from cmrta_ros.mission.planner.charger_choice import charger_when_low
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import CHARGE_MARGIN, FULL, Start, moved, off_duty
from cmrta_ros.mission.reaction import react
from cmrta_ros.model import Robot
from cmrta_ros.protocol import leg_length

# The share of its reserve that a robot may use to keep a route that it has begun.
_RESERVE_TOLERANCE = 0.25
# The share of its longest reaction distance that a robot is taken to drive over a poor network.
_USUAL_REACTION_SHARE = 0.5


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


def for_battery(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
    """Return the start at a charger if the robot has a slot or is low, or else after it reacts."""
    snapshot, robot = start.snapshot, start.robot
    if snapshot.last_resort:
        # The search knows nothing of that charger, so for the search the robot goes nowhere.
        robot = replace(robot, range=0.0, full_range=None, charge_rate=None, end="open")
        return off_duty(replace(start, robot=robot, charger=snapshot.last_resort))
    if not robot.charges:
        return start
    reacted = _after_reaction(start, request)
    if snapshot.has_slot and snapshot.stops[0].station in chargers:
        charger = snapshot.stops[0].station
    elif _is_low(reacted.robot, chargers) or _must_drive_on(start, request):
        charger = charger_when_low(start, request, chargers)
    else:
        return reacted
    assert charger and robot.full_range is not None
    metres = metres_between(request.metric, robot.position, charger.position)
    if metres == math.inf:
        return start
    robot = moved(robot, charger.position, metres, 0.0)
    if start.robot.range < FULL * (start.robot.full_range or 0.0):
        robot = replace(robot, range=robot.range / CHARGE_MARGIN)
    return replace(start, robot=robot, charger=charger, metres=start.metres + metres)


def _after_reaction(start: Start, request: PlanRequest) -> Start:
    """Return the start of a robot that is bound for an end, after its usual reaction distance.

    That matters only if its reserve would not cover the longest, there and back.
    """
    snapshot, robot = start.snapshot, start.robot
    stop, longest = snapshot.bound_for, robot.speed * request.settings.robot_timeout
    if not stop or stop.work or snapshot.reserve >= 2 * longest:
        return start
    position, metres = react(request.metric, robot.position, stop, _USUAL_REACTION_SHARE * longest)
    return replace(start, robot=moved(robot, position, metres, 0.0), metres=metres)


def _is_low(robot: Robot, chargers: Chargers) -> bool:
    return robot.range <= chargers.metres_from(robot.position)


def _must_drive_on(start: Start, request: PlanRequest) -> bool:
    """Return whether the robot is bound for a charger, with no range to spare for turning round."""
    stops, robot = start.snapshot.stops, start.robot
    if not (stops and stops[0].kind == "charge" and stops[0].station in request.stations):
        return False
    metres = metres_between(request.metric, robot.position, stops[0].station.position)
    reaction = min(metres, robot.speed * request.settings.robot_timeout)
    return robot.range < metres + 2 * reaction < math.inf
