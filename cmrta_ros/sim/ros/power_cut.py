"""The topic that kills a simulated robot, and when `stop_robot` is killed."""

import math
from collections.abc import Iterable

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Allocation, Point
from cmrta_ros.sim.headless import Scenario

TOPIC = "power_cut"
_SHARE_OF_ROUTE = 1 / 3
# Metres. A dead robot in a door or on a target would make the mission impossible.
_FROM_WALLS = 0.85
_FROM_GOALS = 1.2


def is_time_to_cut(
    robot: str, place: Point, now: float, scenario: Scenario, plan: Allocation, done: set[str]
) -> bool:
    """Tell whether `robot` is a third into its planned time, at a `place` where others can pass.

    `now` is the second of the mission, and `done` has the ids of the tasks that are no goal now.
    """
    problem = scenario.problem
    route = plan.route_of(robot)
    if not route.tasks or now < _SHARE_OF_ROUTE * route.finish:
        return False
    goals: list[Point] = [task.position for task in problem.tasks if task.id not in done]
    goals += [r.end_pose.position for r in problem.robots if r.end_pose and r.name != robot]
    return blocks_nothing(place, goals, scenario.walls)


def blocks_nothing(place: Point, goals: Iterable[Point], walls: Walls | None) -> bool:
    """Tell if a body at `place` is too far from the walls to close a way, and from all `goals`."""
    is_clear = not walls or walls.distance([place])[0] >= _FROM_WALLS
    return is_clear and all(math.dist(place, goal) >= _FROM_GOALS for goal in goals)
