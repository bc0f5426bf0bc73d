"""Spending spare time on better paths for the robots that others delay."""

from collections.abc import Mapping

from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.replacement import Replacement

# Seconds of delay that are worth a search, and that a new path must save.
_LEAST_DELAY = 1.0
_LEAST_GAIN = 0.3
# Seconds until a delay that has not grown is looked at again.
_REVIEW_PERIOD = 8.0
# A robot's delay counts by this power of how much of the longest route its own is, but at least so.
_CRITICALITY_POWER = 4
_LEAST_WEIGHT = 0.1
_URGENT_WEIGHT = 10.0


def review(planner: TrafficPlanner, *, period: float = _REVIEW_PERIOD) -> bool:
    """Seek a better path for the robot whose delay matters most. Call it right after `retime`.

    It is tried alone, and then ahead of the robot that it waits for the longest.

    Returns:
        Whether any robot was due for that. One is again after `period`, or if its delay grows.
    """
    schedule, waits, delays = planner.schedule, {}, {}
    for robot, path in schedule.paths.items():
        agent = planner.agents[robot]
        if not agent.is_movable or not path.stops or path.stops[-1][1] < path.held:
            continue
        waits[robot] = schedule.waits(robot)
        delay = sum(waits[robot].values()) + path.detour
        is_recent = planner.now - agent.reviewed_at < period
        if delay - is_recent * agent.reviewed_delay > _LEAST_DELAY:
            delays[robot] = delay
    if not delays:
        return False
    weights = _weights(planner)
    robot = max(delays, key=lambda name: weights[name] * delays[name])
    arrival, groups = schedule.paths[robot].last_arrival, [[robot]]
    if waits[robot]:
        groups.append([robot, max(waits[robot], key=waits[robot].__getitem__)])
    delay = delays[robot]
    for group in groups:
        if delay > _LEAST_DELAY and all(planner.agents[each].is_movable for each in group):
            replacement = planner.replacement()
            goals = {each: planner.schedule.paths[each].goals for each in group}
            if replacement.replace_group(goals) and _pays(planner, replacement, group, weights):
                planner.commit(robot, replacement)
        delay = delays[robot] - (arrival - planner.schedule.paths[robot].last_arrival)
    planner.agents[robot].reviewed_at, planner.agents[robot].reviewed_delay = planner.now, delay
    return True


def _weights(planner: TrafficPlanner) -> dict[str, float]:
    """Return what a second of each robot's delay counts for."""
    left = {
        robot: max(0.0, planner.finish(robot) - planner.now)
        for robot, agent in planner.agents.items()
        if agent.is_movable
    }
    longest = max(*left.values(), 1.0)
    return {
        robot: _URGENT_WEIGHT
        if planner.agents[robot].is_urgent
        else max(_LEAST_WEIGHT, (seconds / longest) ** _CRITICALITY_POWER)
        for robot, seconds in left.items()
    }


def _pays(
    planner: TrafficPlanner,
    replacement: Replacement,
    group: list[str],
    weights: Mapping[str, float],
) -> bool:
    before, after = planner.schedule.paths, replacement.schedule.paths
    gains = {robot: before[robot].last_arrival - after[robot].last_arrival for robot in group}
    return sum(weights[robot] * gains[robot] for robot in group) > weights[group[0]] * _LEAST_GAIN
