"""Seeking paths for the robots whose own no longer lead through their next goals."""

import math
from collections.abc import Sequence

from cmrta_ros.traffic.horizon import fleet_horizon, is_running_out
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.replacement import Replacement
from cmrta_ros.traffic.timed_path import Goal

# Seconds from one repair of a robot to the next. They double with each that fails.
_FIRST_RETRY = 0.25
_RETRY_DOUBLINGS = 4
# After so many failures to get to where it is to stay, a robot takes any place that it can get to.
_TRIES_FOR_AN_END = 4
# Seconds that it must save to move robots that there is a way round, and how many are then moved.
_GAIN_OF_MOVING = 4.0
_MOST_MOVED = 2


def due_for_repair(planner: TrafficPlanner, now: float) -> list[str]:
    """Return the robots for which a path is to be sought by `now`."""
    paths, seconds = (
        planner.schedule.paths,
        fleet_horizon(planner.horizon_seconds, len(planner.agents)),
    )
    return [
        robot
        for robot, agent in planner.agents.items()
        if agent.is_movable and max(agent.retry_at, agent.yields_until) <= now
        if agent.is_outdated or is_running_out(paths[robot], len(agent.goals), now, seconds)
    ]


def repair(planner: TrafficPlanner, max_work: float = math.inf) -> None:
    """Repair the robots that are due, until `max_work` expansions have been spent.

    Urgent robots come first, then those with no path at all, and then the longest routes.
    """

    def precedence(robot: str) -> tuple[bool, bool, float]:
        has_path = bool(planner.schedule.paths[robot].stops)
        return not planner.agents[robot].is_urgent, has_path, -planner.finish(robot)

    limit = planner.finder.work + max_work
    for robot in sorted(due_for_repair(planner, planner.now), key=precedence):
        if planner.finder.work < limit:
            repair_robot(planner, robot)


def repair_robot(planner: TrafficPlanner, robot: str) -> None:
    """Give a robot a path through the goals of its horizon, or else its first, or else to rest."""
    agent, horizon = planner.agents[robot], planner.horizon()
    wanted = horizon.goals(robot)
    goals, obstruction = horizon.reachable(robot, wanted)
    # A path that is not outdated gives way only to one through more goals.
    planned = 0 if agent.is_outdated else len(planner.schedule.paths[robot].stops)
    for tried in (goals, goals[:1]) if len(goals) > 1 else (goals,):
        if len(tried) > planned:
            obstruction = _plan_or_explain(planner, robot, tried)
            if not obstruction:
                agent.is_outdated = False
                break
    is_for_end = obstruction and goals and goals[0].stays
    if is_for_end and agent.failures >= _TRIES_FOR_AN_END:
        _end_elsewhere(planner, robot, goals[0])
    stops = planner.schedule.paths[robot].stops
    if not stops and _is_behind_uncoordinated(planner, robot):
        _yield(planner, robot)
    if agent.is_outdated and not stops:
        _stand_or_park(planner, robot)
        agent.is_outdated = False
    agent.obstruction = "" if stops else obstruction
    agent.failures = agent.failures + 1 if len(stops) < len(wanted) else 0
    agent.retry_at = planner.now + _FIRST_RETRY * 2 ** min(agent.failures, _RETRY_DOUBLINGS)
    if stops and stops[-1][0].stays:
        agent.displaced_at = None


def _plan_or_explain(planner: TrafficPlanner, robot: str, goals: Sequence[Goal]) -> str:
    """Give a robot a path through `goals`, or else return what is in its way."""
    replacement = planner.replacement()
    if replacement.clear_way(robot, goals):
        planner.commit(robot, _without_long_detour(planner, replacement, robot, goals))
        return ""
    obstruction = _in_words(planner, replacement.obstructor)
    # Those that are to follow close behind it may leave it no time to turn.
    if dependents := planner.dependents(robot):
        group = {other: planner.schedule.paths[other].goals for other in dependents}
        if (replacement := planner.replacement()).replace_group({robot: goals} | group):
            planner.commit(robot, replacement)
            return ""
    return obstruction


def _in_words(planner: TrafficPlanner, obstructor: str) -> str:
    if not obstructor:
        return "the others"
    return obstructor if planner.agents[obstructor].is_obstacle else f"robot {obstructor}"


def _without_long_detour(
    planner: TrafficPlanner, found: Replacement, robot: str, goals: Sequence[Goal]
) -> Replacement:
    """Return `found`, unless it goes a long way round robots that it pays to move."""
    path, cleared = found.schedule.paths[robot], planner.replacement()
    if found.displaced or path.detour < _GAIN_OF_MOVING:
        return found
    if not 0 < cleared.count_movable_in_way(robot, goals) <= _MOST_MOVED:
        return found
    if not cleared.clear_way(robot, goals, goes_round=False):
        return found
    gain = path.last_arrival - cleared.schedule.paths[robot].last_arrival
    return cleared if gain > _GAIN_OF_MOVING else found


def _end_elsewhere(planner: TrafficPlanner, robot: str, end: Goal) -> None:
    """Have a robot that others keep from its end park, and count that as its end."""
    if (replacement := planner.replacement()).replace(robot, ()):
        path = replacement.schedule.paths[robot]
        replacement.schedule.set_path(robot, path._replace(stops=((end, len(path.visits) - 1),)))
        planner.commit(robot, replacement)


def _is_behind_uncoordinated(planner: TrafficPlanner, robot: str) -> bool:
    """Return whether an uncoordinated robot stands on the way to this one's first goal."""
    schedule, goals = planner.schedule, planner.agents[robot].goals
    if not (goals and any(agent.is_uncoordinated for agent in planner.agents.values())):
        return False
    way = schedule.roadmap.way(schedule.paths[robot].point(0), goals[0].position)
    standing = schedule.standing_on(robot, way) if len(way) else []
    return any(planner.agents[other].is_uncoordinated for other in standing)


def _yield(planner: TrafficPlanner, robot: str) -> None:
    """Have a robot park, and not turn back on its way there: the other may be waiting for it."""
    if (replacement := planner.replacement()).replace(robot, ()):
        planner.commit(robot, replacement)
        planner.agents[robot].is_outdated = False
        planner.agents[robot].yields_until = planner.schedule.paths[robot].last_arrival


def _stand_or_park(planner: TrafficPlanner, robot: str) -> None:
    """Have a robot with no goal to make for stand, or else park, so that it hinders nobody."""
    agent, held = planner.agents[robot], planner.schedule.paths[robot].held_part()
    may_stand = not planner.dependents(robot) and (
        (agent.keeps_its_place and not agent.goals)
        or not planner.horizon().others_have_unplanned_goals(robot)
        or planner.places.is_out_of_the_way(held.point(-1))
    )
    if may_stand:
        planner.schedule.set_path(robot, held)
    elif (replacement := planner.replacement()).replace(robot, ()):
        planner.commit(robot, replacement)
