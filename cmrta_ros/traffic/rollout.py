"""Trying goals on a copy of the present paths, to see when the robots would be through."""

from collections.abc import Mapping, Sequence

from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.review import review
from cmrta_ros.traffic.timed_path import Goal
from cmrta_ros.traffic.wall_clearance import clear_of_walls

# Rounds in which each robot without a path tries again, since others have moved meanwhile.
_ROUNDS = 3
# Expansions after which a rollout goes by the ways' lengths for the robots that are left.
_MAX_WORK = 1_000_000


def roll_out(planner: TrafficPlanner, goals: Mapping[str, Sequence[Goal]]) -> dict[str, float]:
    """Return the seconds until each robot would be through. `planner` stays as it is.

    A robot that is not in `goals` keeps those that it has.
    """
    planner = planner.copy()
    for robot, wanted in goals.items():
        radius = planner.schedule.vehicles[robot].radius
        planner.set_goals(robot, clear_of_walls(wanted, planner.schedule.roadmap, radius))
    for _ in range(_ROUNDS):
        planner.retry_all()
        planner.retime()
        planner.repair(_MAX_WORK - planner.finder.work)
    planner.retime()
    for _ in planner.agents:
        if planner.finder.work >= _MAX_WORK or not review(planner):
            break
        planner.retime()
    return {robot: planner.finish(robot) - planner.now for robot in planner.agents}
