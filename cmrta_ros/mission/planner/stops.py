"""From the task ids of a route to the places, headings and ways that a robot drives."""

import math

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.model import Pose, Route, Task
from cmrta_ros.protocol import Job, Leg, Stop, leg_length


def stops_of(route: Route, snapshot: RobotSnapshot, request: PlanRequest) -> list[Stop]:
    """Return the stops of `route`, without tickets, and its end if the robot has to drive there."""
    jobs = [request.jobs[task] for task in route.tasks]
    goals: list[tuple[Job | None, Task | Pose]] = [(job, job.task) for job in jobs]
    robot, end = snapshot.robot, snapshot.end_out_of_range or snapshot.robot.end_pose
    if end and not route.stranded:
        goals.append((None, end))
    stops: list[Stop] = []
    origin, heading = robot.position, robot.yaw or 0.0
    for job, goal in goals:
        leg = leg_between(request.metric, origin, goal.position)
        if job is None and snapshot.end_out_of_range:
            left = max(0.0, robot.range - math.fsum(leg_length(stop.leg) for stop in stops))
            leg = tuple(Polyline(leg or [origin]).corners_between(0.0, left))
            goal = Pose(*leg[-1])
        heading = _bearing(leg, heading) if goal.yaw is None else goal.yaw
        pose = Pose(*nearest_free(request.metric, goal.position), heading)
        if not stops and goal.yaw is None:
            pose = _as_before(pose, snapshot)
        stops.append(Stop(pose, job, leg=leg, use_heading=goal.yaw is not None))
        origin = goal.position
    # With its range used up, a robot could not even drive the noise in its pose.
    is_homing = bool(snapshot.stops) and not (snapshot.task_ids or snapshot.end_out_of_range)
    is_away = any(leg_length(stop.leg) > request.settings.arrival_radius for stop in stops[:1])
    return stops if jobs or is_away or is_homing else []


def _bearing(leg: Leg, otherwise: float) -> float:
    for x, y in reversed(leg):
        if (x, y) != leg[-1]:
            return math.atan2(leg[-1][1] - y, leg[-1][0] - x)
    return otherwise


def _as_before(pose: Pose, snapshot: RobotSnapshot) -> Pose:
    """Keep the heading at the goal that a robot is driving to, or it would seem a new goal."""
    before = snapshot.stops[0] if snapshot.active_task else None
    is_same = before and before.leg and not before.use_heading
    return before.pose if before and is_same and before.pose.position == pose.position else pose
