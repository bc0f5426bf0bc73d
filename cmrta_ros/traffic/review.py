"""Spending spare time on better paths for the robots that others delay."""

from collections.abc import Mapping

from cmrta_ros.traffic.planner import TrafficPlanner

# Seconds of delay that are worth a search, and that a new path must save.
_LEAST_DELAY = 1.0
_LEAST_GAIN = 0.3
# Seconds until a delay that has not grown is looked at again.
_REVIEW_PERIOD = 8.0
# A robot's finish counts by this power, so the last counts the most. Besides, a second of any robot
# counts for the first weight, and one of an urgent robot for the second.
_FINISH_POWER = 5
_LEAST_WEIGHT = 0.1
_URGENT_WEIGHT = 10.0


def review(planner: TrafficPlanner) -> bool:
    """Seek a better path for the robot whose delay matters most. Call it right after `retime`.

    It is tried alone, and then ahead of the robot that it waits for the longest.

    Returns:
        Whether any robot was due for that. One is again after a while, or if its delay grows.
    """
    schedule, waits, delays = planner.schedule, {}, {}
    for robot, path in schedule.paths.items():
        agent = planner.agents[robot]
        if not agent.is_movable or not path.stops or path.stops[-1][1] < path.held:
            continue
        waits[robot] = schedule.waits(robot)
        delay = sum(waits[robot].values()) + path.detour
        is_recent = planner.now - agent.reviewed_at < _REVIEW_PERIOD
        if delay - is_recent * agent.reviewed_delay > _LEAST_DELAY:
            delays[robot] = delay
    if not delays:
        return False
    longest = max(1.0, *(planner.finish(each) - planner.now for each in waits))
    robot = max(delays, key=lambda name: _saving(planner, {name: delays[name]}, longest))
    least = _saving(planner, {robot: _LEAST_GAIN}, longest)
    arrival, groups = schedule.paths[robot].last_arrival, [[robot]]
    if waits[robot]:
        groups.append([robot, max(waits[robot], key=waits[robot].__getitem__)])
    delay = delays[robot]
    for group in groups:
        if delay > _LEAST_DELAY and all(planner.agents[each].is_movable for each in group):
            replacement = planner.replacement()
            goals = {each: planner.schedule.paths[each].goals for each in group}
            if replacement.replace_group(goals):
                before, after = planner.schedule.paths, replacement.schedule.paths
                gains = {
                    each: before[each].last_arrival - after[each].last_arrival for each in group
                }
                if _saving(planner, gains, longest) > least:
                    planner.commit(robot, replacement)
        delay = delays[robot] - (arrival - planner.schedule.paths[robot].last_arrival)
    planner.agents[robot].reviewed_at, planner.agents[robot].reviewed_delay = planner.now, delay
    return True


def _cost(planner: TrafficPlanner, robot: str, seconds_left: float, longest: float) -> float:
    """Return what it counts for that a robot has these seconds left, with `longest` the most."""
    if planner.agents[robot].is_urgent:
        return _URGENT_WEIGHT * seconds_left
    share = max(0.0, seconds_left) / longest
    return _LEAST_WEIGHT * seconds_left + longest * share**_FINISH_POWER / _FINISH_POWER


def _saving(planner: TrafficPlanner, gains: Mapping[str, float], longest: float) -> float:
    """Return what it is worth if each robot is through sooner by its seconds in `gains`."""
    saving = 0.0
    for robot, gain in gains.items():
        left = planner.finish(robot) - planner.now
        saving += _cost(planner, robot, left, longest) - _cost(planner, robot, left - gain, longest)
    return saving
