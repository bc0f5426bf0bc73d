"""From the planned stops of a route to the poses and legs that its robot drives."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.model import Dropoff, Pose, Robot, Station, Task
from cmrta_ros.model.visit import VisitKind
from cmrta_ros.protocol import Job, Leg, Stop, StopKind, leg_length
from cmrta_ros.routing.given_routes import STATION_KINDS


class PlannedStop(NamedTuple):
    """The kind of a stop, the id of its task or station, and the range to charge to there."""

    kind: VisitKind
    id: str
    charge_to: float = 0.0


class _Goal(NamedTuple):
    """A stop that has its work, but no heading or leg yet."""

    place: Task | Dropoff | Station | Pose
    kind: StopKind
    job: Job | None = None
    station: Station | None = None
    charge_to: float = 0.0


def build_stops(
    planned: Sequence[PlannedStop], start: Start, request: PlanRequest, *, to_end: bool
) -> list[Stop]:
    """Return the robot's stops: the committed one, the `planned`, and its end.

    The end is left out if the robot is there already, or does not go `to_end`. A stop that stays as
    it is comes back as the same object, which spares all who compare or convert it. Its ticket
    means nothing, and the others have none.
    """
    snapshot, adjusted = start.snapshot, start.adjusted
    robot, end = adjusted.robot, adjusted.end_out_of_range or adjusted.robot.end_pose
    # A robot on its way home finishes that drive. But with its range used up, it could not even
    # drive the noise in its pose.
    is_homing = bool(snapshot.stops) and not (snapshot.task_ids or adjusted.end_out_of_range)
    may_stay = not (planned or start.committed or is_homing)
    if may_stay and end and _is_at(robot, end, request):
        return []
    stations = {station.id: station for station in (*request.stations, start.charger) if station}
    goals = [_goal_of(stop, request.jobs, stations) for stop in planned]
    if (first := start.committed) and first.work:
        goals.insert(0, _Goal(first.work, first.kind, first.job, first.station, first.charge_to))
    if end and to_end:
        goals.append(_Goal(end, "end"))
    present = {(id(stop.job), stop.kind): stop for stop in snapshot.stops[1:] if stop.job}
    stops: list[Stop] = []
    origin, heading = robot.position, robot.yaw or 0.0
    for goal, kind, job, station, charge_to in goals:
        leg = leg_between(request.metric, origin, goal.position)
        if kind == "end" and adjusted.end_out_of_range:
            left = max(0.0, robot.range - math.fsum(leg_length(each.leg) for each in stops))
            leg = tuple(Polyline(leg or [origin]).corners_between(0.0, left))
            goal = Pose(*leg[-1])
        heading = _final_heading(leg, default=heading) if goal.yaw is None else goal.yaw
        origin, known = goal.position, present.get((id(job), kind)) if stops and leg else None
        if known and known.leg == leg and known.pose.yaw == heading:
            stops.append(known)
            continue
        pose = Pose(*nearest_free(request.metric, goal.position), heading)
        if not stops and goal.yaw is None:
            pose = _keep_active_heading(pose, snapshot)
        stops.append(
            Stop(
                pose,
                job,
                kind=kind,
                station=station,
                charge_to=charge_to,
                use_heading=goal.yaw is not None,
                leg=leg,
            )
        )
    if may_stay and all(leg_length(s.leg) <= request.settings.arrival_radius for s in stops):
        return []
    return stops


def _goal_of(stop: PlannedStop, jobs: Mapping[str, Job], stations: Mapping[str, Station]) -> _Goal:
    if stop.kind in STATION_KINDS:
        station = stations[stop.id]
        return _Goal(station, stop.kind, station=station, charge_to=stop.charge_to)
    job = jobs[stop.id]
    place = job.task.dropoff if job.task.dropoff and stop.kind == "dropoff" else job.task
    return _Goal(place, stop.kind, job)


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
