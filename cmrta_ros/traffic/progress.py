"""How far along its path a robot may be granted the way, and how late it is."""

import math

from cmrta_ros.protocol import DrivingLimits
from cmrta_ros.traffic.timed_path import DURATION, TimedPath, Vehicle

# What a stop costs: the seconds for its report and the next grant, and those for each m/s.
_REACTION_TIME = 0.1
_BRAKING_TIME = 0.35


def vehicle_of(limits: DrivingLimits, speed: float, default_radius: float) -> Vehicle:
    """Return what to plan a robot's paths for."""
    stop_time = _REACTION_TIME + _BRAKING_TIME * speed
    radius = limits.radius or default_radius
    return Vehicle(radius, limits.margin, speed, limits.turn_speed, stop_time)


def grant_limit(path: TimedPath) -> int:
    """Return how many visits may be held: those up to the first stop, or to its standoff."""
    if not path.stops:
        return len(path.visits)
    goal, index = path.stops[0]
    metres = 0.0 if goal.stays else goal.standoff
    # It goes to just within the standoff, where it counts as waiting.
    while index and (metres := metres - math.dist(path.point(index), path.point(index - 1))) > 0:
        index -= 1
    if goal.standoff and not goal.stays:
        index = min(index, max(0, path.stops[0][1] - 1))
    return index + 1


def expected_delay(path: TimedPath, work_left: float | None, moved_at: float, now: float) -> float:
    """Return the seconds until a robot leaves its first point, below 0 if it is past that.

    What has taken longer than it should is expected to take as much longer again.
    """
    if work_left is not None:
        return work_left
    if path.held > 1:
        since, duration = now - moved_at, float(path.visits[1, DURATION])
        return max(-since, since - 2 * duration - _REACTION_TIME)
    if not path.stops or path.stops[0][1] or (goal := path.stops[0][0]).stays:
        return 0.0
    overdue = now - max(moved_at, goal.not_before)
    return max(goal.dwell - min(overdue, 0.0), overdue - goal.dwell) + _REACTION_TIME
