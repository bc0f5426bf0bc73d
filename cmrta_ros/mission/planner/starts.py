"""Where and when each robot is free for a new route, after what it is committed to."""

import math
from dataclasses import dataclass, replace

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.legs import metres_between, nearest_free
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.ends import AdjustedRobot, adjust_ends
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.model import Point, Robot, Station
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.protocol import Stop, leg_length

# A robot takes this much more than its route needs, in case it uses more than is planned.
CHARGE_MARGIN = 1.1
# From this share of its full range on, there is nothing more to be had at a charger.
FULL = 0.98
# The share of its reserve that a robot may use to keep a route that it has begun.
_RESERVE_TOLERANCE = 0.25
# The least time for which a robot drives on before a new plan can turn it round.
_LEAST_TURN_SECONDS = 1.0
# The share of `robot_timeout` for which it is taken to drive on over a poor network.
_USUAL_SHARE_OF_TIMEOUT = 0.5
# Plans count no turning and no traffic, so they bring a robot to its end this much early.
_END_BY_SHARE = 0.05
_END_BY_SECONDS = 2.0


@dataclass(frozen=True)
class Start:
    """A robot at the start of the part of its route that the search decides.

    Attributes:
        adjusted: The robot as it is now, with an end that it can reach.
        robot: The same, at the place and with the range and `busy_for` of that start.
        committed: Its present first stop, which it keeps and the search does not see.
        committed_times: The seconds until it arrives at that stop, and until it leaves.
        charger: The one at which it starts: it has a slot there, or is too low to turn away.
        metres: What it drives before that start.
        is_off_duty: It must make for its end at once, and gets no new task.
    """

    snapshot: RobotSnapshot
    adjusted: AdjustedRobot
    robot: Robot
    committed: Stop | None = None
    committed_times: tuple[float, float] = (0.0, 0.0)
    charger: Station | None = None
    metres: float = 0.0
    is_off_duty: bool = False

    @property
    def name(self) -> str:
        return self.robot.name


def find_starts(request: PlanRequest, chargers: Chargers) -> list[Start]:
    """Return the start of each robot of the request."""
    robots = [
        robot
        if not robot.charges or chargers.nearest(robot.position)
        else replace(robot, full_range=None, charge_rate=None)
        for robot in (snapshot.robot for snapshot in request.robots)
    ]
    starts = [
        Start(snapshot, adjusted, adjusted.robot)
        for snapshot, adjusted in zip(
            request.robots, adjust_ends(robots, request.metric), strict=True
        )
    ]
    if request.is_plain:
        return starts
    starts = [_with_tolerance(start, request, chargers) for start in starts]
    starts = [_after_committed_stop(start, request, chargers) for start in starts]
    starts = [_after_reaction(start, request) for start in starts]
    starts = [_at_charger(start, request, chargers) for start in starts]
    return [_on_duty_or_off(start, request) for start in starts]


def _with_tolerance(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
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


def _after_committed_stop(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
    """Return the start after work that has begun, or after a drop-off that it is driving to."""
    snapshot, robot = start.snapshot, start.robot
    stop = snapshot.stops[0] if snapshot.stops else None
    if not (stop and stop.work):
        return start
    if snapshot.work_left is not None:
        metres, seconds = _metres_to_unload(stop, robot, request), snapshot.work_left
    elif snapshot.locked_count and _is_due_dropoff(stop, request):
        metres = metres_between(request.metric, robot.position, stop.work.position)
        onward = chargers.metres_from(stop.work.position) if robot.charges else 0.0
        if not metres + onward <= min(robot.range, MAX_MAGNITUDE):
            return start
        seconds = stop.service_time + request.settings.stop_time
    else:
        return start
    robot = _moved(robot, stop.work.position if metres else robot.position, metres, seconds)
    if stop.kind == "task":
        robot = replace(robot, capacity=max(0.0, robot.capacity - stop.load))
    elif stop.kind == "unload":
        robot = replace(robot, capacity=robot.capacity_after_unloading)
    times = robot.driving_time(metres), robot.busy_for
    return replace(start, robot=robot, committed=stop, committed_times=times, metres=metres)


def _metres_to_unload(stop: Stop, robot: Robot, request: PlanRequest) -> float:
    """Return the way left to a permitted stop. Only an unload has its permit before the arrival."""
    if stop.kind != "unload":
        return 0.0
    metres = metres_between(request.metric, robot.position, stop.pose.position)
    return metres if request.settings.arrival_radius < metres < math.inf else 0.0


def _is_due_dropoff(stop: Stop, request: PlanRequest) -> bool:
    job = request.jobs.get(stop.task_id)
    dropoff = job.task.dropoff if job and stop.kind == "dropoff" else None
    return dropoff is not None and dropoff == stop.work and dropoff.latest >= request.time


def _after_reaction(start: Start, request: PlanRequest) -> Start:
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
    return replace(start, robot=_moved(robot, position, ahead, 0.0), metres=ahead)


def _at_charger(start: Start, request: PlanRequest, chargers: Chargers) -> Start:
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
    robot = _moved(robot, charger.position, metres, 0.0)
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


def _on_duty_or_off(start: Start, request: PlanRequest) -> Start:
    """Return the start with a margin on its `end_by`, or off duty if that leaves it no time."""
    robot = start.robot
    if robot.end_by == math.inf:
        return start
    metres = metres_between(request.metric, robot.position, (robot.end_pose or robot).position)
    end_by = robot.end_by * (1 - _END_BY_SHARE) - _END_BY_SECONDS
    if robot.busy_for + robot.driving_time(metres) < end_by:
        return replace(start, robot=replace(robot, end_by=end_by))
    return off_duty(start)


def off_duty(start: Start) -> Start:
    """Return the start of a robot that only drops off its loads and drives to its end."""
    return replace(start, robot=replace(start.robot, end_by=math.inf), is_off_duty=True)


def _moved(robot: Robot, position: Point, metres: float, seconds: float) -> Robot:
    """Return the robot after it has driven `metres` to `position`, and worked `seconds` there."""
    return replace(
        robot,
        x=position[0],
        y=position[1],
        end=robot.end_pose or "open",
        range=max(0.0, robot.range - metres),
        busy_for=min(robot.busy_for + robot.driving_time(metres) + seconds, MAX_MAGNITUDE),
    )
