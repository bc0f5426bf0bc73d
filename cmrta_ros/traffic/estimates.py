"""When a robot is expected at its goals: by its path, and beyond that by the way's length."""

import math
from collections.abc import Sequence

from cmrta_ros.traffic.timed_path import ARRIVE, Goal, TimedPath, Vehicle

# A path on the roadmap, with its corners and some traffic, takes this much longer than the way.
_DETOUR_FACTOR = 1.06
# Radians that a robot turns on the spot at a stop, on average, and at one with a heading.
_TURN_AT_STOP = 1.0
_TURNS_WITH_HEADING = math.pi


def arrivals(path: TimedPath, goals: Sequence[Goal], vehicle: Vehicle) -> list[float]:
    """Return when the robot gets to each goal. The stops of `path` must be the first of them."""
    times = [float(path.visits[index, ARRIVE]) for _, index in path.stops]
    time = path.done_at(path.stops[-1][1] if path.stops else 0)
    for number, goal in enumerate(goals[len(times) :], start=len(times)):
        metres = goal.metres if number else _metres_to_first(path, goal)
        turn = _TURN_AT_STOP if goal.yaw is None else _TURNS_WITH_HEADING
        time += _DETOUR_FACTOR * metres / vehicle.speed + turn / vehicle.turn_speed
        times.append(time)
        time = max(time, goal.not_before) + goal.dwell + vehicle.stop_time
    return times


def departures(path: TimedPath, goals: Sequence[Goal], arrivals: Sequence[float]) -> list[float]:
    """Return when the work ends at each goal that has an arrival."""
    times = [max(time, g.not_before) + g.dwell for g, time in zip(goals, arrivals, strict=False)]
    if times and path.stops and not path.stops[0][1]:
        times[0] = path.done_at(0)
    return times


def finish(path: TimedPath, goals: Sequence[Goal], vehicle: Vehicle) -> float:
    """Return when the robot is through with its last goal, or with none when it comes to rest."""
    if not goals:
        return float(path.visits[-1, ARRIVE])
    if len(path.stops) == len(goals) and not goals[-1].stays:
        return path.done_at(path.stops[-1][1])
    return max(arrivals(path, goals, vehicle)[-1], goals[-1].not_before) + goals[-1].dwell


def _metres_to_first(path: TimedPath, goal: Goal) -> float:
    # The way's length is from where the robot was when it got the goal.
    return max(goal.metres, math.dist(path.point(0), goal.position))
