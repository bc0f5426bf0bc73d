"""An end that a robot can reach, in place of one that it cannot."""

from dataclasses import replace

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.model import Metric, Pose, Problem
from cmrta_ros.routing import evaluate

# What a robot that cannot get home may spend on tasks beside its way there.
_DETOUR_SHARE = 0.05
_LEAST_DETOUR_METRES = 0.5


def with_reachable_ends(request: PlanRequest) -> PlanRequest:
    """Return the request in which each robot that can drive at all can also reach its end.

    The `warning` of each snapshot says what was wrong, if anything was.
    """
    snapshots = [
        _less_the_way_to_free_floor(snapshot, request.metric) for snapshot in request.robots
    ]
    idle = evaluate(
        Problem([snapshot.robot for snapshot in snapshots], [], metric=request.metric), {}
    )
    checked = (
        _with_nearer_end(snapshot, request.metric) if route.stranded else snapshot
        for snapshot, route in zip(snapshots, idle.routes, strict=True)
    )
    return replace(request, robots=tuple(checked))


def _less_the_way_to_free_floor(snapshot: RobotSnapshot, metric: Metric) -> RobotSnapshot:
    """Distances on a map begin at the nearest free place, and getting there takes range too."""
    robot = snapshot.robot
    if metric.why_blocked(robot.position):
        return snapshot
    way = Polyline([robot.position, nearest_free(metric, robot.position)]).length
    return (
        replace(snapshot, robot=replace(robot, range=max(0.0, robot.range - way)))
        if way
        else snapshot
    )


def _with_nearer_end(snapshot: RobotSnapshot, metric: Metric) -> RobotSnapshot:
    robot, end = snapshot.robot, snapshot.robot.end_pose
    if end is None or not metric.can_leave(robot.position):
        return replace(
            snapshot, warning=f"it cannot drive: it is {metric.why_blocked(robot.position)}"
        )
    faults = []
    leg = leg_between(metric, robot.position, end.position)
    if not leg and isinstance(metric, MapMetric):
        blocked = metric.why_blocked(end.position)
        faults.append(f"its end is {blocked}" if blocked else "no way leads to its end")
        end = Pose(*(metric.nearest_reachable(robot.position, end.position) or robot.position))
        leg = leg_between(metric, robot.position, end.position)
    way = Polyline(leg or [robot.position])
    robot, out_of_range = replace(robot, end=end), None
    if way.length > robot.range:
        faults.append(f"its range is {way.length - robot.range:.2f} m short of its end")
        detour = max(_LEAST_DETOUR_METRES, _DETOUR_SHARE * robot.range)
        mark = robot.range - detour
        robot, out_of_range = replace(robot, end=Pose(*way.point_at(mark))), end
        robot = robot if mark > 0 else replace(robot, end="start")
    warning = f"{', and '.join(faults)}, so it goes as near as it can" if faults else ""
    return replace(snapshot, robot=robot, end_out_of_range=out_of_range, warning=warning)
