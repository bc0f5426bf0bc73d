"""Stopping one robot in the middle of its work."""

import math
from collections.abc import Iterable

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Allocation, Point, Problem
from cmrta_ros.sim.referee import Referee

TOPIC = "power_cut"
_SHARE_OF_ROUTE = 1 / 3
# Metres. A dead robot in a door or on a target would make the mission impossible.
_FROM_WALLS = 0.85
_FROM_GOALS = 1.2


def is_time_to_cut(
    robot: str, problem: Problem, plan: Allocation, referee: Referee, began: float, done: set[str]
) -> bool:
    """Tell if `robot` is a third into its planned time, and stands where others can pass."""
    route = next(route for route in plan.routes if route.robot == robot)
    seen = referee.sightings[robot][-1]
    if not route.tasks or seen.time - began < _SHARE_OF_ROUTE * route.cost:
        return False
    goals: list[Point] = [task.position for task in problem.tasks if task.id not in done]
    goals += [r.end_pose.position for r in problem.robots if r.end_pose and r.name != robot]
    return blocks_nothing((seen.x, seen.y), goals, referee.walls)


def blocks_nothing(place: Point, goals: Iterable[Point], walls: Walls | None) -> bool:
    """Tell if a body at `place` is too far from the walls to close a way, and from all `goals`."""
    is_clear = not walls or walls.distance([place])[0] >= _FROM_WALLS
    return is_clear and all(math.dist(place, goal) >= _FROM_GOALS for goal in goals)
