"""The topic that kills a simulated robot, and when `stop_robot` is killed."""

import math
from collections.abc import Iterable, Sequence

from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.roadmap import Closure
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Allocation, Point
from cmrta_ros.sim.headless import Scenario

TOPIC = "power_cut"
_SHARE_OF_ROUTE = 1 / 3
# Metres. A dead robot in a door or on a target would make the mission impossible.
_FROM_WALLS = 0.85
_FROM_GOALS = 1.2
# What coordinated robots keep from a dead one's points, and an edge that it is granted as it dies.
_FROM_GRANT = 1.25
# About the seconds of driving by which that floor reaches ahead of a robot.
_GRANT_LEAD = 6.0


def is_time_to_cut(
    robot: str,
    place: Point,
    now: float,
    scenario: Scenario,
    plan: Allocation,
    done: set[str],
    granted: Sequence[Point] = (),
) -> bool:
    """Tell whether `robot` is a third into its planned time, at a `place` where others can pass.

    `now` is the second of the mission, and `done` has the ids of the tasks that are no goal now.
    A coordinated robot keeps all the points that it was `granted`, so those must block nothing,
    and it is their far end that must be a third along.
    """
    problem = scenario.problem
    route = plan.route_of(robot)
    if not route.tasks or now + _GRANT_LEAD * bool(granted) < _SHARE_OF_ROUTE * route.finish:
        return False
    goals: list[Point] = [task.position for task in problem.tasks if task.id not in done]
    goals += [r.end_pose.position for r in problem.robots if r.end_pose and r.name != robot]
    if granted and isinstance(problem.metric, MapMetric):
        goals += [other.position for other in problem.robots if other.name != robot]
        return _cuts_nothing_off(granted, goals, problem.metric)
    return blocks_nothing(place, goals, scenario.walls)


def _cuts_nothing_off(points: Sequence[Point], goals: Sequence[Point], metric: MapMetric) -> bool:
    """Tell if the floor that a dead robot's `points` close covers no goal, and parts none."""
    if any(math.dist(point, goal) < _FROM_GRANT for point in points for goal in goals):
        return False
    closed = metric.with_closures([Closure(tuple(points), _FROM_GRANT, "a dead robot")])
    return all(
        closed.why_no_way(goals[0], goal) == metric.why_no_way(goals[0], goal) for goal in goals
    )


def blocks_nothing(place: Point, goals: Iterable[Point], walls: Walls | None) -> bool:
    """Tell if a body at `place` is too far from the walls to close a way, and from all `goals`."""
    is_clear = not walls or walls.distance([place])[0] >= _FROM_WALLS
    return is_clear and all(math.dist(place, goal) >= _FROM_GOALS for goal in goals)
