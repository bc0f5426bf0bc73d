"""From the task ids of a route to the poses and legs that its robot drives."""

import math

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.mission.planner.ends import AdjustedRobot
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.model import Pose, Robot, Route, Task
from cmrta_ros.protocol import Job, Leg, Stop, leg_length


def build_stops(
    route: Route, snapshot: RobotSnapshot, adjusted: AdjustedRobot, request: PlanRequest
) -> list[Stop]:
    """Return the stops of `route`, without tickets, and its end if the robot has to drive there."""
    robot, end = adjusted.robot, adjusted.end_out_of_range or adjusted.robot.end_pose
    # A robot on its way home finishes that drive. But with its range used up, it could not even
    # drive the noise in its pose.
    is_homing = bool(snapshot.stops) and not (snapshot.task_ids or adjusted.end_out_of_range)
    may_stay = not (route.tasks or is_homing)
    if may_stay and end and _is_at(robot, end, request):
        return []
    jobs = [request.jobs[task] for task in route.tasks]
    goals: list[tuple[Job | None, Task | Pose]] = [(job, job.task) for job in jobs]
    if end and not route.stranded:
        goals.append((None, end))
    stops: list[Stop] = []
    origin, heading = robot.position, robot.yaw or 0.0
    for job, goal in goals:
        leg = leg_between(request.metric, origin, goal.position)
        if job is None and adjusted.end_out_of_range:
            left = max(0.0, robot.range - math.fsum(leg_length(stop.leg) for stop in stops))
            leg = tuple(Polyline(leg or [origin]).corners_between(0.0, left))
            goal = Pose(*leg[-1])
        heading = _final_heading(leg, default=heading) if goal.yaw is None else goal.yaw
        pose = Pose(*nearest_free(request.metric, goal.position), heading)
        if not stops and goal.yaw is None:
            pose = _keep_active_heading(pose, snapshot)
        stops.append(Stop(pose, job, leg=leg, use_heading=goal.yaw is not None))
        origin = goal.position
    if may_stay and all(leg_length(s.leg) <= request.settings.arrival_radius for s in stops):
        return []
    return stops


def _is_at(robot: Robot, end: Pose, request: PlanRequest) -> bool:
    """Return True if it is plain, without a search for a path, that the robot has arrived."""
    metric, here = request.metric, robot.position
    if math.dist(here, end.position) > request.settings.arrival_radius:
        return False
    if not isinstance(metric, MapMetric):
        return True
    return not metric.why_blocked(here) and metric.in_sight(here, end.position)


def _final_heading(leg: Leg, *, default: float) -> float:
    """Return the direction of the leg's last segment, or `default` if it has no length."""
    for x, y in reversed(leg):
        if (x, y) != leg[-1]:
            return math.atan2(leg[-1][1] - y, leg[-1][0] - x)
    return default


def _keep_active_heading(pose: Pose, snapshot: RobotSnapshot) -> Pose:
    """Return the pose that the robot is driving to, if `pose` differs from it only in heading.

    With another heading, it would seem a new goal.
    """
    active = snapshot.stops[0] if snapshot.active_task else None
    if active and active.leg and not active.use_heading and active.pose.position == pose.position:
        return active.pose
    return pose
