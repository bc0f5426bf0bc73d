"""Where and when each robot is free for a new route, after what it is committed to."""

import math
from dataclasses import replace

from cmrta_ros.mission.legs import metres_between
from cmrta_ros.mission.planner.battery_starts import for_battery, with_tolerance
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.ends import adjust_ends
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start, moved, off_duty
from cmrta_ros.model import Robot
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.protocol import Stop

# Plans count no turning and no traffic, so they bring a robot to its end this much early.
_END_BY_SHARE = 0.05
_END_BY_SECONDS = 2.0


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
    starts = [with_tolerance(start, request, chargers) for start in starts]
    starts = [_after_committed_stop(start, request, chargers) for start in starts]
    starts = [for_battery(start, request, chargers) for start in starts]
    return [_on_duty_or_off(start, request) for start in starts]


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
    robot = moved(robot, stop.work.position if metres else robot.position, metres, seconds)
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
